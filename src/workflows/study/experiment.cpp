#include "workflows/study/experiment.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "bifid/core/error.hpp"
#include "core/bytes.hpp"
#include "methods/encoding.hpp"
#include "simulators/levels.hpp"
#include "tables/pools.hpp"

namespace bifid {
namespace {

bool is_simulated(const Settings& settings) { return !settings.text("data.model").empty(); }

/// The keys that decide the runs.
Names data_keys(const Settings& settings) {
  Schema schema = table_schema();
  schema += sampling_schema();
  Names keys;
  for (const Setting& setting : schema.settings) keys.push_back(setting.key);
  if (is_simulated(settings)) keys.emplace_back("study.seed");
  return keys;
}

/// A simulator's pools follow the study's needs, so "auto" there means the paper's beam study.
void default_simulated_counts(Settings& settings) {
  const auto fill = [&](std::string_view pool, std::string_view key, std::string_view rows) {
    if (settings.integer(pool) == 0 && settings.text(key) == "auto") settings.set(key, rows);
  };
  fill("sample.low", "data.n_low", "250");
  fill("sample.high", "data.n_high", "20");
  fill("sample.high", "data.n_validation", "50");
}

/// The rows of a simulator's middle levels step from those of low to those of high by equal
/// factors.
void default_middle_counts(Settings& settings) {
  const Names levels = make_simulator(settings, {})->levels();
  const auto rows_of = [&](const std::string& level) {
    const bool is_given = settings.text(count_key(level)) != "auto";
    return std::max(2.0, settings.number(is_given ? count_key(level) : "sample." + level));
  };
  for (std::size_t k = 1; k + 1 < levels.size(); ++k) {
    const std::string key = count_key(levels[k]);
    if (settings.integer("sample." + levels[k]) > 0 || settings.text(key) != "auto") continue;
    settings.set(key, std::to_string(std::lround(
                          geometric_between(rows_of("low"), rows_of("high"), levels, levels[k]))));
  }
}

/// A sweep may add a level, which then needs its count.
std::vector<Case> cases_of(const Settings& settings) {
  std::vector<Case> cases = expand_sweeps(settings, data_keys(settings));
  for (Case& one : cases) {
    if (one.source != 0 && is_simulated(one.settings)) default_middle_counts(one.settings);
  }
  return cases;
}

/// The runs to make of each level. Each validation point may have a run at a cheaper level too,
/// which a draw then passes over.
Rows pool_sizes(const Case& first, const std::vector<Case>& cases, const Names& levels) {
  Rows pools(levels.size());
  for (const Case& one : cases) {
    if (one.source != first.source) continue;
    const RowCounts needed = rows_needed(one, levels.size() - 1);
    Rows rows = needed.training();
    for (std::size_t k = 0; k < levels.size(); ++k) {
      // Even where no method reads them yet, so that adding one leaves the pools as they are.
      const std::string key = count_key(levels[k]);
      if (k < needed.low.size() && one.settings.text(key) != "auto")
        rows[k] = std::max(rows[k], one.settings.integer(key));
      pools[k] = std::max(pools[k], rows[k] + needed.validation);
    }
  }
  for (std::size_t k = 0; k < levels.size(); ++k) {
    if (const Index given = first.settings.integer("sample." + levels[k]); given > 0)
      pools[k] = given;
  }
  return pools;
}

/// A study fits each output by itself.
void keep_scalars(data::Runs& runs, const Notify& notify) {
  if (runs.outputs.empty()) {
    throw InputError(
        "a study compares the methods on single outputs, and there are only fields; name some "
        "columns "
        "as outputs, or fit the fields with bifid fit");
  }
  for (const Field& field : runs.fields)
    notify(fmt::format("the study leaves out the field {}", field.name));
  runs.fields.clear();
}

}  // namespace

std::filesystem::path experiment_named(const std::string& name,
                                       const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::path shipped = folder / (name + ".ini");
  if (std::filesystem::is_regular_file(name, error) || name.find('/') != std::string::npos ||
      !std::filesystem::is_regular_file(shipped, error)) {
    return name;
  }
  return shipped;
}

Settings experiment_settings(const std::filesystem::path& file, const Overrides& overrides) {
  Settings settings = load_settings(experiment_schema(), file, overrides);
  const auto overridden = [&](std::string_view key) {
    return std::ranges::count(overrides, key, &Settings::Entry::first) > 0;
  };
  // A source among the overrides replaces the file's, with all that says how to read it.
  if (!overridden("data.model") && (overridden("data.low") || overridden("data.high"))) {
    settings.reset("data.model");
  }
  const bool new_model = overridden("data.model") && is_simulated(settings);
  if (new_model || (overridden("data.low") && overridden("data.high"))) {
    for (const Setting& setting : table_schema().settings) {
      if (!overridden(setting.key)) settings.reset(setting.key);
    }
  }
  const bool has_tables = !settings.text("data.low").empty() || !settings.text("data.high").empty();
  if (is_simulated(settings) == has_tables) {
    throw InputError(has_tables
                         ? "give data.model or tables, but not both"
                         : "there is no data: give --low FILE --high FILE --outputs NAME, or "
                           "an experiment file with data.model or data.low and data.high");
  }
  if (!is_simulated(settings)) return settings;
  default_simulated_counts(settings);
  default_middle_counts(settings);
  return settings;
}

Experiment::Experiment(Settings settings, const Notify& notify) : settings_(std::move(settings)) {
  const std::vector<Case> cases = cases_of(settings_);
  for (const Case& one : cases) {
    if (one.source < runs_.size()) continue;
    samplings_.push_back({one.settings});
    if (is_simulated(one.settings)) {
      add_simulator(one, cases, notify);
    } else {
      shapes_.push_back(shape_of(runs_.emplace_back(load_runs(one.settings, notify))));
    }
  }
  if (settings_.flag("search.enabled") && runs_.front().cheaper().empty()) {
    throw InputError(
        "search.enabled chooses on the rows of a cheaper level, and there is none; sweep "
        "network.hidden instead");
  }
  std::ranges::for_each(describe_draws(plan()), notify);
}

void Experiment::add_simulator(const Case& first, const std::vector<Case>& cases,
                               const Notify& notify) {
  const Settings& settings = first.settings;
  const std::unique_ptr<Simulator> simulator = make_simulator(settings, {});
  const Names levels = simulator->levels();
  const Rows pools = pool_sizes(first, cases, levels);

  Sampling& sampling = samplings_.back();
  for (std::size_t k = 0; k < levels.size(); ++k) {
    sampling.campaigns.push_back(
        designed_campaign(*simulator, settings, levels[k], pools[k], std::ranges::min(pools)));
    sampling.campaigns.back().label = first.label();
    simulation_costs_.insert(simulation_costs_.end(), pools[k], simulator->cost(levels[k]));
  }
  data::Runs runs = runs_of(*simulator, settings, sampling.campaigns);
  keep_scalars(runs, notify);
  sampling.outputs = choose_names(settings, "data.outputs", runs.outputs,
                                  "the simulator " + settings.text("data.model"));
  runs_.push_back(runs.with_outputs(sampling.outputs));
  // The plan is made before the runs, so it takes them all to succeed.
  const Index high = pools.back();
  DataShape shape{
      Encoding(runs).columns(), std::ssize(sampling.outputs), {}, {high, high, Rows(high, 1)}};
  for (const Index pool : std::span(pools).first(pools.size() - 1)) {
    shape.low.push_back(
        {pool, pool, Rows(settings.flag("sample.nested") ? std::min(pool, high) : 0, 1)});
  }
  shapes_.push_back(std::move(shape));
}

Plan Experiment::plan() const { return make_plan(cases_of(settings_), shapes_); }

bool Experiment::simulate(const std::filesystem::path& output, const Session& session,
                          Journal& journal) {
  bool complete = true;
  for (std::size_t source = 0; source < runs_.size(); ++source) {
    auto& [settings, campaigns, outputs] = samplings_[source];
    if (campaigns.empty()) continue;
    // A label is the user's text, so its checksum names its runs' folder.
    const std::string& label = campaigns.front().label;
    const std::string suffix = label.empty() ? "" : fmt::format(".{:08x}", checksum(label));
    complete &= run_campaigns(campaigns, settings, output.string() + suffix, session, &journal);
    for (std::size_t level = 0; level < campaigns.size(); ++level) {
      runs_[source].levels[level].y = campaigns[level].runs.y(every, outputs);
      runs_[source].levels[level].cost = campaigns[level].runs.cost;
    }
  }
  return complete;
}

Names Experiment::failures(std::size_t source) const {
  Names lines;
  for (const Campaign& campaign : samplings_[source].campaigns) {
    std::ranges::move(campaign.failure_lines(), std::back_inserter(lines));
  }
  return lines;
}

}  // namespace bifid
