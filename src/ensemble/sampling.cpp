#include "ensemble/sampling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <ctime>

#include "bifid/core/error.hpp"
#include "core/bytes.hpp"
#include "core/record.hpp"
#include "core/statistics.hpp"
#include "uq/design.hpp"

namespace bifid {
namespace {

Rule distribution_rule() {
  return {
      "one of uniform(lower, upper), normal(mean, std), truncated_normal(mean, std, lower, upper), "
      "lognormal(mu, sigma), triangular(lower, mode, upper), beta(alpha, beta, lower, upper), "
      "weibull(shape, scale) and constant(value), with lower < upper and positive spreads",
      [](std::string_view text) -> std::optional<std::string> {
        try {
          return parse_distribution(text).text;
        } catch (const InputError&) {
          return std::nullopt;
        }
      }};
}

SettingValues model_recipe(const Settings& settings, Fidelity fidelity) {
  const ModelType& type = find_model(settings.text("data.model"));
  SettingValues recipe = type.recipe(settings, fidelity);
  recipe["data.model"] = type.name;
  return recipe;
}

double thread_seconds() {
  timespec now{};
  ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) * 1e-9;
}

}  // namespace

Schema sampling_schema() {
  const Rule pool_size = rules::integer(0, most_runs);
  Schema schema{{
      {"data.model", "", rules::or_word(rules::one_of(model_names()), ""),
       "The simulator to sample"},
      {"sample.design", "random", rules::one_of(design_names()), "How the points are spread"},
      {"sample.nested", "true", rules::flag(),
       "Whether the larger pool begins with the points of the smaller"},
      {"sample.low", "0", pool_size, "Low-fidelity runs; 0 for as many as the study needs"},
      {"sample.high", "0", pool_size, "High-fidelity runs; 0 for as many as the study needs"},
      {"sample.retry_failed", "false", rules::flag(),
       "Whether to make the runs again that the journal records as failed"},
      {"inputs.*", "", distribution_rule(), "The distribution of an input, such as uniform(9, 11)"},
  }};
  return schema += model_schema();
}

Names names_of(const std::vector<UncertainInput>& inputs) {
  Names names;
  for (const UncertainInput& input : inputs) names.push_back(input.name);
  return names;
}

std::vector<UncertainInput> inputs_in_force(const Model& model, const Settings& settings) {
  std::vector<UncertainInput> inputs = model.inputs();
  for (const auto& [name, law] : settings.section("inputs")) {
    const auto input = std::ranges::find(inputs, name, &UncertainInput::name);
    if (input == inputs.end()) {
      throw InputError(fmt::format("inputs.{}: the inputs of {} are {}{}", name,
                                   settings.text("data.model"), join(names_of(inputs)),
                                   did_you_mean(name, names_of(inputs))));
    }
    input->distribution = parse_distribution(law);
  }
  return inputs;
}

Campaign designed_campaign(const Model& model, const Settings& settings, Fidelity fidelity,
                           const PoolSizes& sizes) {
  const std::vector<UncertainInput> inputs = inputs_in_force(model, settings);
  const std::string& design = settings.text("sample.design");
  const Index count = fidelity == Fidelity::low ? sizes.low : sizes.high;
  const bool nested = settings.flag("sample.nested");
  const Index first = nested ? std::min(sizes.low, sizes.high) : count;
  const Random stream = Random(settings.integer("study.seed"))
                            .fork("sample")
                            .fork(nested ? "nested" : name_of(fidelity));
  Campaign campaign{fidelity,
                    apply_distributions(inputs, nested_unit_design(design, std::ssize(inputs),
                                                                   first, count, stream)),
                    model_recipe(settings, fidelity)};

  Names laws;
  for (const UncertainInput& input : inputs) {
    laws.push_back(input.name + " = " + input.distribution.text);
  }
  campaign.recipe["inputs"] = join(laws, "; ");
  campaign.recipe.merge(settings.values({"study.seed", "sample.nested", "sample.design"}));
  // Every point of a Latin hypercube depends on its size, so it cannot grow as the others can.
  if (design == "lhs") {
    campaign.recipe["sample.design"] = fmt::format("lhs of {} points", count) +
                                       (first < count ? fmt::format(" around {}", first) : "");
  }
  return campaign;
}

Campaign campaign_at(const Model& model, const Settings& settings, Fidelity fidelity,
                     Matrix points) {
  SettingValues recipe = model_recipe(settings, fidelity);
  recipe["inputs"] = join(names_of(inputs_in_force(model, settings)));
  recipe["sample.design"] = fmt::format("given points with checksum {:08x}",
                                        checksum(Record().set("points", points).encode()));
  return {fidelity, std::move(points), std::move(recipe)};
}

std::string scope_of(const Campaign& campaign) {
  return fmt::format("sample{}{}/{}", campaign.label.empty() ? "" : ":", campaign.label,
                     name_of(campaign.fidelity));
}

std::string run_key(const Campaign& campaign, Index row) {
  return fmt::format("{}/{}", scope_of(campaign), row);
}

std::optional<Index> row_in(const Campaign& campaign, std::string_view key) {
  const std::string prefix = scope_of(campaign) + "/";
  if (!key.starts_with(prefix)) return std::nullopt;
  Index row = -1;
  std::from_chars(key.data() + prefix.size(), key.data() + key.size(), row);
  if (row < 0 || row >= campaign.points.rows()) return std::nullopt;
  return row;
}

std::string encode_run(const Campaign& campaign, Index row) {
  ByteWriter writer;
  writer.number(campaign.fidelity == Fidelity::high);
  writer.number(row);
  for (const double value : campaign.points.row(row)) writer.number(value);
  return writer.take();
}

std::string perform_run(Model& model, std::string_view encoded_run) {
  ByteReader reader(encoded_run);
  const Fidelity fidelity = reader.number<bool>() ? Fidelity::high : Fidelity::low;
  const std::string name = fmt::format("{}-{:06}", name_of(fidelity), reader.number<Index>());
  Vector point(reader.remaining() / sizeof(double));
  for (double& value : point) value = reader.number<double>();

  const double start = thread_seconds();
  const Simulation simulation = model.run(fidelity, point, name);
  const double seconds = thread_seconds() - start + simulation.child_seconds;
  if (!simulation.outputs.allFinite()) throw ComputeError("an output is not a finite number");
  return Record().set("outputs", simulation.outputs).set("seconds", seconds).encode();
}

PoolBuilder::PoolBuilder(const Campaign& campaign, Index outputs, std::vector<double> failure_marks)
    : fidelity_(campaign.fidelity),
      failure_marks_(std::move(failure_marks)),
      pool_{campaign.points, Matrix::Constant(campaign.points.rows(), outputs, not_a_number)},
      seconds_(Vector::Constant(campaign.points.rows(), not_a_number)) {}

void PoolBuilder::succeed(Index row, std::string_view result) {
  const Record record = Record::decode(result);
  const Matrix& outputs = record.matrix("outputs", pool_.y.cols(), 1);
  for (const double mark : failure_marks_) {
    if ((outputs.array() != mark).all()) continue;
    return fail(row, fmt::format("an output is {}, which is in data.failed", mark));
  }
  pool_.y.row(row) = outputs.transpose();
  seconds_[row] = record.number("seconds");
  reasons_.erase(row);
}

void PoolBuilder::fail(Index row, const std::string& reason) {
  pool_.y.row(row).setConstant(not_a_number);
  seconds_[row] = not_a_number;
  reasons_[row] = reason;
}

bool PoolBuilder::has_succeeded(Index row) const { return std::isfinite(seconds_[row]); }

double PoolBuilder::mean_seconds() const { return statistics_of(seconds_).mean; }

Names PoolBuilder::failures() const {
  Names lines;
  for (const auto& [row, reason] : reasons_) {
    lines.push_back(fmt::format("{}-fidelity run {} failed: {}", name_of(fidelity_), row, reason));
  }
  return lines;
}

}  // namespace bifid
