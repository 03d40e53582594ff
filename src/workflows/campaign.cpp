#include "workflows/campaign.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "bifid/core/error.hpp"
#include "core/bytes.hpp"
#include "simulators/function.hpp"
#include "simulators/levels.hpp"
#include "uq/choice.hpp"
#include "uq/design.hpp"
#include "uq/law_lines.hpp"

namespace bifid {
namespace {

/// A bare number stays one, as it may be a correlation.
Rule distribution_rule() {
  return {
      "a law such as normal(mean=10, std=0.5), discrete(2, 8) or choice(steel, alu), or a constant",
      [](std::string_view text) -> std::optional<std::string> {
        if (const auto number = parse_number(text)) return fmt::format("{}", *number);
        return parse_distribution(text).text;
      }};
}

/// A campaign whose runs are all yet to come.
Campaign campaign_of(const Simulator& simulator, const Settings& settings, const JointLaw& law,
                     const std::string& level, const Matrix& points) {
  const SimulatorType& type = find_simulator(settings.text("data.model"));
  Campaign campaign{Level{level, Matrix(0, law.size()), Matrix(0, std::ssize(simulator.outputs()))},
                    type.recipe(settings, level)};
  campaign.recipe["data.model"] = type.name;
  campaign.runs.origin.source = fmt::format("the {}-fidelity runs", level);
  campaign.runs.lacks = simulator.lacks(level);
  campaign.fillers =
      law.from_normals(Matrix::Zero(1, law.size()))(0, campaign.runs.lacks).transpose();
  for (const FieldOutput& field : simulator.fields()) {
    campaign.fields.emplace_back(field, simulator.coordinates(level, std::ssize(campaign.fields)));
  }
  campaign.append(points);
  return campaign;
}

/// The part of a recipe that describes the inputs.
std::string inputs_recipe(const std::string& described, const JointLaw& law, const Level& runs) {
  Names lacked;
  for (const Index j : runs.lacks) lacked.push_back(law.marginals()[j].name);
  return lacked.empty() ? described : described + "; without " + join(lacked);
}

/// It also takes the simulator that only Python can give, without naming it.
Rule model_rule() {
  const Rule named = rules::or_word(rules::one_of(simulator_names()), "");
  return {named.description, rules::or_word(named, function_simulator().name).normalise};
}

}  // namespace

Schema sampling_schema() {
  const Rule pool_size = rules::integer(0, most_runs);
  Schema schema{{
      {"data.model", "", model_rule(), "The simulator to sample"},
      {"sample.design", "random", rules::one_of(design_names()), "How the points are spread"},
      {"sample.nested", "true", rules::flag(),
       "Whether the larger pool begins with the points of the smaller"},
      {"sample.low", "0", pool_size, "Low-fidelity runs; 0 for as many as the study needs"},
      {"sample.high", "0", pool_size, "High-fidelity runs; 0 for as many as the study needs"},
      {"sample.retry_failed", "false", rules::flag(),
       "Whether to make the runs again that the journal records as failed"},
      {"inputs.*", "", distribution_rule(),
       "The distribution of an input; or correlation(a, b) = 0.5 for two that depend on each "
       "other"},
  }};
  schema += middle_level_settings(
      {"sample.{}", "0", pool_size, "The runs of a level between low and high"});
  return schema += simulator_schema();
}

JointLaw law_in_force(const Simulator& simulator, const Settings& settings) {
  const JointLaw own(simulator.inputs());
  const Inputs inputs = own.inputs();
  std::vector<LawLine> lines = lines_of(own);
  for (const auto& [name, text] : settings.section("inputs")) {
    if (is_correlation_name(name)) {
      lines.push_back({name, text, "inputs." + name});
      continue;
    }
    const auto line = std::ranges::find(lines, name, &LawLine::name);
    if (line == lines.end()) {
      throw InputError(fmt::format("inputs.{}: the inputs of {} are {}{}", name,
                                   settings.text("data.model"), join(inputs.names),
                                   did_you_mean(name, inputs.names)));
    }
    line->text = text;
  }
  const JointLaw given = parse_joint_law(lines, "[inputs]");
  // The simulator knows a label by its place among its own.
  std::vector<UncertainInput> marginals = given.marginals();
  for (Index j = 0; j < inputs.size(); ++j) {
    marginals[j].distribution = matched_law(marginals[j].distribution, inputs, j);
  }
  return {std::move(marginals), given.correlations()};
}

Campaign designed_campaign(const Simulator& simulator, const Settings& settings,
                           const std::string& level, Index count, Index fewest) {
  const JointLaw law = law_in_force(simulator, settings);
  const std::string& design = settings.text("sample.design");
  const bool nested = settings.flag("sample.nested");
  const Index first = nested ? fewest : count;
  const Random stream =
      Random(settings.integer("study.seed")).fork("sample").fork(nested ? "nested" : level);
  const Matrix unit_points = nested_unit_design(design, law.size(), first, count, stream);
  Campaign campaign = campaign_of(simulator, settings, law, level, law.from_uniforms(unit_points));

  Names laws;
  for (const LawLine& line : lines_of(law)) laws.push_back(line.name + " = " + line.text);
  campaign.recipe["inputs"] = inputs_recipe(join(laws, "; "), law, campaign.runs);
  campaign.recipe.merge(settings.values({"study.seed", "sample.nested", "sample.design"}));
  // Every point of a Latin hypercube depends on its size, so it cannot grow as the others can.
  if (design == "lhs") {
    campaign.recipe["sample.design"] = fmt::format("lhs of {} points", count) +
                                       (first < count ? fmt::format(" around {}", first) : "");
  }
  return campaign;
}

Campaign campaign_at(const Simulator& simulator, const Settings& settings, const std::string& level,
                     const Matrix& points) {
  const JointLaw law = law_in_force(simulator, settings);
  Campaign campaign = campaign_of(simulator, settings, law, level, points);
  Names names;
  for (const auto& [name, distribution] : law.marginals()) {
    const Names& labels = distribution.domain.labels;
    names.push_back(labels.empty() ? name : fmt::format("{} ({})", name, join(labels)));
  }
  campaign.recipe["inputs"] = inputs_recipe(join(names), law, campaign.runs);
  campaign.recipe["sample.design"] =
      fmt::format("given points with checksum {:08x}",
                  checksum(Record().set("points", campaign.runs.x).encode()));
  return campaign;
}

data::Runs runs_of(const Simulator& simulator, const Settings& settings,
                   const std::vector<Campaign>& campaigns) {
  data::Runs runs{law_in_force(simulator, settings).inputs(), simulator.outputs(), {}};
  for (const SampledField& top : campaigns.back().fields) {
    runs.fields.push_back({top.output().name, top.nodes(), top.output().axes, top.output().unit});
  }
  for (const Campaign& campaign : campaigns) {
    runs.levels.push_back(campaign.runs);
    for (std::size_t k = 0; k < runs.fields.size(); ++k) {
      FieldLevel level = campaign.fields[k].level(campaign.runs.size());
      for (const auto& [row, reason] : campaign.failures)
        level.values.row(row).setConstant(not_a_number);
      runs.fields[k].levels.push_back(std::make_shared<const FieldLevel>(std::move(level)));
    }
  }
  for (Field& field : runs.fields) {
    if (field.high().coordinates.size() == 0) field.axes.clear();
  }
  return runs;
}

void Campaign::append(const Matrix& points) {
  const Index count = points.rows();
  if (count == 0) return;
  runs.x.conservativeResize(runs.x.rows() + count, Eigen::NoChange);
  runs.y.conservativeResize(runs.x.rows(), Eigen::NoChange);
  runs.x.bottomRows(count) = points;
  runs.y.bottomRows(count).setConstant(not_a_number);
  for (Index k = 0; k < fillers.size(); ++k) runs.x.col(runs.lacks[k]).setConstant(fillers[k]);
}

std::string Campaign::scope() const {
  return fmt::format("sample{}{}/{}", label.empty() ? "" : ":", label, runs.name);
}

std::optional<Index> Campaign::row_of(std::string_view key) const {
  const std::string prefix = scope() + "/";
  if (!key.starts_with(prefix)) return std::nullopt;
  Index row = -1;
  std::from_chars(key.data() + prefix.size(), key.data() + key.size(), row);
  if (row < 0 || row >= runs.size()) return std::nullopt;
  return row;
}

Names Campaign::failure_lines() const {
  Names lines;
  for (const auto& [row, reason] : failures) {
    lines.push_back(fmt::format("{}-fidelity run {} failed: {}", runs.name, row, reason));
  }
  return lines;
}

}  // namespace bifid
