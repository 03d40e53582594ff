#include "workflows/propagate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "bifid/core/error.hpp"
#include "core/stop.hpp"
#include "core/transport.hpp"
#include "files/inputs_file.hpp"
#include "methods/method.hpp"
#include "tables/pools.hpp"
#include "tables/scan.hpp"
#include "uq/design.hpp"
#include "uq/sensitivity.hpp"
#include "uq/shapley.hpp"
#include "workflows/field_evidence.hpp"
#include "workflows/propagate_events.hpp"
#include "workflows/propagate_field_choice.hpp"
#include "workflows/propagation_jumps.hpp"
#include "workflows/propagation_warnings.hpp"

namespace bifid {
namespace {

/// An output is two tasks, so that a single one can use two workers. A letter tells them apart.
constexpr char values_part = 'v';
constexpr char sensitivity_part = 's';

/// Enough draws to compare the distributions with the training rows.
constexpr Index compared_draws = 8192;

Vector listed_numbers(const Settings& settings, std::string_view key) {
  if (settings.text(key) == "auto") return {};
  const std::vector<double> numbers = settings.numbers(key);
  Vector values(std::ssize(numbers));
  std::ranges::copy(numbers, values.begin());
  return values;
}

PropagationOptions propagation_options(const Settings& settings) {
  return {listed_numbers(settings, "propagate.quantiles"),
          listed_numbers(settings, "propagate.thresholds")};
}

void propagate_outputs(const FittedModel& model, const Settings& settings, const JointLaw& law,
                       const Matrix& points, const Session& session, UqResults& results) {
  Record context;
  context.set("settings", settings_to_record(settings));
  context.set("runs", model.data.save()).set("method", model.method);
  if (law.empty()) {
    context.set("points", points);
  } else {
    context.set("law", law.save());
  }
  Job job;
  for (Index k = 0; k < std::ssize(model.outputs); ++k) {
    Record task;
    task.set("output", static_cast<double>(k)).set("surrogate", model.surrogate->output(k)->save());
    const std::string saved = task.encode();
    job.tasks.push_back({std::to_string(k) + values_part, values_part + saved, 1});
    if (law.empty()) continue;
    job.tasks.push_back({std::to_string(k) + sensitivity_part, sensitivity_part + saved, 1});
  }
  results.outputs.resize(model.outputs.size());
  std::map<std::size_t, Estimates> indices;
  job.on_outcome = [&](const Outcome& outcome) {
    const std::size_t k = std::stoul(outcome.key);
    if (outcome.failed) {
      throw ComputeError(fmt::format("{}: {}", model.data.outputs[k], outcome.output));
    }
    const Record record = Record::decode(outcome.output);
    if (outcome.key.back() == sensitivity_part) {
      indices[k] = Estimates::load(record);
    } else {
      results.outputs[k] = Propagation::load(record);
    }
  };
  if (!session.run(propagation_job, "propagating", std::move(context), std::move(job))) {
    throw Stopped{};
  }
  for (const auto& [k, estimates] : indices) {
    if (law.is_independent()) {
      results.outputs[k].set_sobol(estimates);
    } else {
      results.outputs[k].set_shapley(estimates);
    }
  }
}

/// Whether more samples could narrow no interval of these statistics by more than a twentieth, or
/// by more than `unseen`.
bool is_settled(const Estimates& found, double unseen = 0) {
  const auto width = [](const Matrix& ends) { return (ends.col(1) - ends.col(0)).array().eval(); };
  return (width(found.sampling) <= (width(found.surrogate) / 3).max(unseen)).all();
}

bool is_settled(const Propagation& output) {
  constexpr double unseen_share = 0.01;  // of the variance
  return is_settled(output.mean) && is_settled(output.deviation) && is_settled(output.quantiles) &&
         is_settled(output.sobol_first, unseen_share) &&
         is_settled(output.sobol_total, unseen_share) && is_settled(output.shapley, unseen_share);
}

/// Tries an eighth of the default samples, where the model's error is large enough to hide theirs.
/// Returns whether they were enough, and `results` then holds their figures.
bool propagate_few_samples(const FittedModel& model, Settings settings, const JointLaw& law,
                           const Session& session, UqResults& results) {
  constexpr double least_relative_error = 0.1;
  const auto is_rough = [](const FittedOutput& output) {
    return output.validation.relative_error > least_relative_error;
  };
  // Thresholds and events may lie far out in a tail, and fields share the samples.
  if (law.empty() || settings.is_given("propagate.count") || !model.fields.empty() ||
      settings.text("propagate.thresholds") != "auto" ||
      !settings.text("propagate.events").empty() || !std::ranges::all_of(model.outputs, is_rough)) {
    return false;
  }
  UqResults trial = results;
  trial.samples = default_samples / 8;
  settings.set("propagate.count", std::to_string(trial.samples));
  propagate_outputs(model, settings, law, {}, session, trial);
  if (!std::ranges::all_of(trial.outputs, [](const Propagation& it) { return is_settled(it); }))
    return false;
  results = std::move(trial);
  return true;
}

void compare_with_training_range(const FittedModel& model, const Matrix& points,
                                 UqResults& results) {
  RangeCheck range = training_range(model);
  range.add(points);
  results.share_outside = range.share_outside();
  if (results.share_outside == 0) return;
  results.warnings.push_back(
      fmt::format("{:.3g}% of the samples lie outside the training range; the farthest has {}",
                  100 * results.share_outside, range.farthest()));
}

}  // namespace

Schema propagate_schema() {
  Schema schema{{
      {"propagate.distributions", "", rules::or_word(rules::path(), ""),
       "A file with a line per input, such as q = uniform(9, 11)"},
      {"propagate.samples", "", rules::or_word(rules::path(), ""),
       "Or a table of the inputs, which may be correlated"},
      {"propagate.events", "", rules::text(),
       "Give the probability of each, such as tip < -6.5 or stress > 300; commas stand between "
       "them"},
      {"propagate.count", std::to_string(default_samples),
       rules::integer(fewest_samples, 1'000'000'000),
       "How many samples to draw from the distributions. Unless it is given, an eighth may do "
       "where the surrogate's error is far above theirs"},
      {"propagate.outputs", "*", rules::text(), "The outputs, fields or nodes, by name or pattern"},
      {"propagate.quantiles", "0.01,0.025,0.05,0.25,0.5,0.75,0.95,0.975,0.99",
       rules::list_of(rules::number(0, 1)), "The probabilities of the quantiles"},
      {"propagate.thresholds", "auto", rules::or_word(rules::list_of(rules::number()), "auto"),
       "Give P(Y > T) for each; auto is the mean plus 1, 2 and 3 standard deviations"},
  }};
  schema += reading_schema();
  return schema += session_schema();
}

FittedModel propagated_outputs(const FittedModel& model, const Settings& settings) {
  const std::vector<Event> events = events_asked_of(model, settings);
  if (settings.text("propagate.outputs") == "*") return model;
  const Names names = propagated_names(model.data);
  return with_chosen_names(model, choose_names(settings, "propagate.outputs", names, "the model"),
                           events);
}

InputSource read_input_source(const Settings& settings, const data::Runs& runs,
                              const Notify& notify) {
  const std::string& table = settings.text("propagate.samples");
  const std::string& file = settings.text("propagate.distributions");
  if (table.empty() == file.empty()) {
    throw InputError(
        fmt::format("give either --distributions INPUTS.ini or --samples TABLE; the first has a "
                    "line for each input, such as {} = uniform(9, 11)",
                    runs.inputs.names.front()));
  }
  if (table.empty()) return {.laws = read_distributions(file, runs)};
  return {.samples = read_input_samples(table, runs, read_options(settings), notify)};
}

void add_checks_against_runs(const data::Runs& runs, const Matrix& points, UqResults& results) {
  for (Index k = 0; k < std::ssize(runs.outputs); ++k) {
    MultiFidelityMean check = multi_fidelity_mean(runs, k, points);
    // The runs that succeeded are no draws from inputs that reach where others fail.
    if (results.outputs[k].failed.samples > 0.01) check.rows_follow_inputs = false;
    results.checks.push_back(check);
    Index failed = 0;
    for (const Level& level : runs.levels) {
      const Trials trials = trials_of(level, k);
      // A table with no value of an output at all did not compute it.
      if (trials.succeeded.rows() > 0) failed += trials.failed.rows();
    }
    results.failed_runs.push_back(failed);
  }
}

UqResults propagate_model(const FittedModel& model, const InputSource& source,
                          const Settings& settings, const Session& session) {
  UqResults results;
  results.input_names = model.data.inputs.names;
  results.output_names = model.data.outputs;
  results.input_units = model.data.inputs.units;
  results.output_units = model.data.output_units;
  results.method = model.method;
  results.data_checksum = model.data.checksum();
  results.probabilities = listed_numbers(settings, "propagate.quantiles");
  const Random random = Random(settings.integer("study.seed")).fork("source");
  Matrix points;
  if (source.laws.empty()) {
    if (settings.is_given("propagate.count")) {
      throw InputError("-n is for --distributions; with --samples every row is used");
    }
    points = InputSamples::from_table(source.samples, random).points;
    results.samples = points.rows();
  } else {
    for (const UncertainInput& law : source.laws.marginals()) {
      results.distributions.push_back(law.distribution.text);
    }
    if (!source.laws.is_independent()) results.correlations = source.laws.correlation_matrix();
    results.samples = settings.integer("propagate.count");
    check_sample_count(results.samples, source.laws.size());
    points = sample_design("sobol", source.laws, compared_draws, random);
  }
  session.executor.configure(settings);
  const PropagatedFields fields(model);
  std::vector<FieldResults> found =
      fields.propagate(results, source.laws, points, propagation_options(settings),
                       Random(settings.integer("study.seed")), session);
  if (!model.outputs.empty() &&
      !propagate_few_samples(model, settings, source.laws, session, results))
    propagate_outputs(model, settings, source.laws, points, session, results);
  results.events = propagate_events(model, fields, events_asked_of(model, settings), source,
                                    results.samples, random.fork("events"));
  allow_for_displaced_jumps(model, results);
  add_checks_against_runs(model.data, points, results);
  compare_with_training_range(model, points, results);
  const bool chose_thresholds = settings.text("propagate.thresholds") != "auto";
  for (std::string& warning :
       propagation_warnings(with_fields_as_outputs(model), points,
                            with_exposed_nodes(results, found), chose_thresholds)) {
    results.warnings.push_back(std::move(warning));
  }
  results.fields = std::move(found);
  for (const std::string& warning : results.warnings) session.notify("warning: " + warning);
  return results;
}

TaskFunction propagation_job(const Record& context) {
  const Settings settings = settings_from_record(propagate_schema(), context.child("settings"));
  const Random random(settings.integer("study.seed"));
  const PropagationOptions options = propagation_options(settings);
  const JointLaw law = context.has("law") ? JointLaw::load(context.child("law")) : JointLaw();
  const Index count = settings.integer("propagate.count");
  const auto samples =
      std::make_shared<const InputSamples>(law.empty() ? InputSamples{context.matrix("points")}
                                                       : InputSamples::draw(law, count, random));
  const data::Runs runs = data::Runs::load(context.child("runs"));
  const EvidenceList evidence = evidence_of(runs, context.text("method"));
  return [=](std::string_view input) {
    const Record task = Record::decode(input.substr(1));
    const auto surrogate = load_surrogate(task.child("surrogate"));
    if (input[0] == sensitivity_part) {
      const Estimates shares = law.is_independent()
                                   ? sobol_indices(*surrogate, *samples, random)
                                   : shapley_effects(*surrogate, law, count, random);
      return shares.save().encode();
    }
    PropagationOptions own = options;
    const Index output = task.integer("output");
    own.evidence = evidence.at(output).get();
    own.known_constant = is_round_off_of_zero(runs.high().select(output).y);
    return describe_output(*surrogate, samples->points, own, random).save().encode();
  };
}

}  // namespace bifid
