#include "cli/model_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <span>
#include <utility>

#include "cli/text_table.hpp"
#include "core/digits.hpp"
#include "core/statistics.hpp"
#include "tables/names.hpp"
#include "tables/table_writer.hpp"
#include "validation/verdict.hpp"

namespace bifid {
namespace {

/// More outputs than this get no verdict, and no line for each level, of their own.
constexpr std::size_t most_detailed_outputs = 4;

/// A scalar output, or a field as a whole.
struct ModelResult {
  std::string name;
  std::string unit;
  const FittedOutput* fitted = nullptr;
  double rmse = not_a_number;  // in the unit
  std::string nodes = {};
};

std::vector<ModelResult> results_of(const FittedModel& model) {
  std::vector<ModelResult> results;
  const data::Runs& runs = model.data;
  for (Index k = 0; k < std::ssize(model.outputs); ++k) {
    const double size = std::sqrt(runs.high().select(k).y.array().square().mean());
    results.push_back({runs.outputs[k], runs.output_units.empty() ? "" : runs.output_units[k],
                       &model.outputs[k], model.outputs[k].validation.error * size});
  }
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    const Field& field = runs.fields[f];
    const Vector& errors = model.fields[f].node_errors;
    results.push_back({field.name, field.unit, &model.fields[f].whole,
                       errors.size() > 0 ? std::sqrt(errors.array().square().mean()) : not_a_number,
                       std::to_string(field.nodes.size())});
  }
  return results;
}

/// Errors from a few rows are rough, so a gain under a tenth is not called one.
bool is_gain(double factor) { return 0.9 * factor > 1; }

double gain_of_cheaper_levels(const Validation& validation) {
  return validation.high_only_error / validation.held_out_error;
}

std::string worth_in_words(double factor) {
  return is_gain(factor) ? "helped, by a factor of " + format_uncertain(factor, factor)
                         : "did not help";
}

/// Breaks the lines at spaces, and indents all but the first.
std::string wrapped(const std::string& paragraph) {
  constexpr std::size_t width = 100;
  std::string text;
  std::size_t line_start = 0;
  for (const std::string& word : split(paragraph, ' ')) {
    if (text.size() - line_start + word.size() >= width) {
      line_start = text.size() + 1;
      text += "\n ";
    }
    text += (text.empty() ? "" : " ") + word;
  }
  return text + "\n";
}

/// Of many outputs, only the least trusted one.
std::string format_verdicts(const std::vector<ModelResult>& results) {
  const auto line_of = [](const ModelResult& result) {
    return wrapped(result.name + ". " + result.fitted->verdict);
  };
  if (results.front().fitted->verdict.empty()) {
    return "This model is from release 1, whose figures can be too good. Fit it again for a "
           "verdict.\n";
  }
  std::string text;
  if (results.size() <= most_detailed_outputs) {
    for (const ModelResult& result : results) text += line_of(result);
    return text;
  }
  const auto worst = std::ranges::min_element(results, {}, [](const ModelResult& result) {
    return std::pair{trust_in(result.fitted->verdict), -result.fitted->validation.relative_error};
  });
  return "The least trusted output; the model file and bifid report have every verdict:\n" +
         line_of(*worst);
}

/// An error from a few rows is known to two digits at best.
std::string percent(double error) {
  return std::isnan(error) ? "" : format_uncertain(100 * error, 100 * error) + "%";
}

std::string format_scores(const FittedModel& model, const std::vector<ModelResult>& results) {
  std::vector<Names> rows{{"output", "nodes", "trust", "cross-validated error", "likely range",
                           "in its unit", "of the spread", "in 95% interval", "correlation",
                           "low-fidelity data", "choice"}};
  const std::size_t cheaper = model.data.cheaper().size();
  for (const ModelResult& result : results) {
    const FittedOutput& output = *result.fitted;
    const Validation& validation = output.validation;
    const bool has_rmse = !result.unit.empty() && !std::isnan(result.rmse);
    const bool has_worth = cheaper > 0 && !std::isnan(validation.high_only_error);
    rows.push_back(
        {result.name, result.nodes,
         output.verdict.empty() ? "" : lower_case(name_of(trust_in(output.verdict))),
         cell("{:.1e}", validation.error),
         cell("{:.1e} to ", validation.error_lower) + cell("{:.1e}", validation.error_upper),
         has_rmse ? format_uncertain(result.rmse, result.rmse) + " " + result.unit : result.unit,
         percent(validation.relative_error), cell("{:.0f}%", 100 * validation.coverage),
         cheaper == 1 ? cell("{:.4f}", validation.correlation) : "",
         has_worth ? worth_in_words(gain_of_cheaper_levels(validation)) : "",
         output.choice == model.method ? "" : output.choice});
  }
  return format_text_table(rows);
}

double entry_for_level(const Vector& scores, Index level) {
  return level < scores.size() ? scores[level] : not_a_number;
}

/// The correlation, the error without the level and its worth, as the medians over the results.
Names level_worth(std::span<const ModelResult> results, Index level) {
  const auto median = [&](const auto& score) {
    std::vector<double> known;
    for (const ModelResult& result : results) {
      if (const double value = score(result.fitted->validation); !std::isnan(value))
        known.push_back(value);
    }
    if (known.empty()) return not_a_number;
    return statistics_of(Eigen::Map<const Vector>(known.data(), std::ssize(known))).median;
  };
  const auto without = [&](const Validation& v) { return entry_for_level(v.error_without, level); };
  const double factor = median([&](const Validation& v) { return without(v) / v.held_out_error; });
  // Of two levels that tell the same, neither is missed.
  const bool others_suffice = !is_gain(factor) && is_gain(median(gain_of_cheaper_levels));
  const std::string words = others_suffice ? "added nothing to the others" : worth_in_words(factor);
  return {cell("{:.4f}", median([&](const Validation& v) {
                 return entry_for_level(v.level_correlation, level);
               })),
          cell("{:.1e}", median(without)), std::isnan(factor) ? "" : words};
}

std::string format_levels(const data::Runs& runs, std::span<const ModelResult> results) {
  std::vector<Names> rows{
      {"level", "table", "rows", "output", "correlation", "error without it", "worth"}};
  const std::size_t step = results.size() > most_detailed_outputs ? results.size() : 1;
  for (Index l = 0; l < std::ssize(runs.levels); ++l) {
    const Level& level = runs.levels[l];
    Names lead{level.name, std::filesystem::path(level.origin.source).filename().string(),
               std::to_string(level.size())};
    if (&level == &runs.high()) rows.push_back(concatenated(lead, Names(4)));
    for (std::size_t k = 0; k < results.size() && &level != &runs.high(); k += step) {
      lead.push_back(step > 1 ? "the median" : results.size() > 1 ? results[k].name : "");
      rows.push_back(
          concatenated(std::exchange(lead, Names(3)), level_worth(results.subspan(k, step), l)));
    }
  }
  return format_text_table(rows);
}

/// Nothing where all inputs are plain numbers.
std::string format_inputs(const data::Runs& runs) {
  std::vector<Names> rows{{"input", "unit", "values", "not in"}};
  for (Index j = 0; j < runs.inputs.size(); ++j) {
    Names lacking;
    for (const Level& level : runs.levels) {
      if (std::ranges::count(level.lacks, j) > 0) lacking.push_back(level.name);
    }
    const std::string values = runs.inputs.kind(j) == InputKind::whole
                                   ? "whole numbers"
                                   : list_names(runs.inputs.labels(j));
    if (runs.inputs.unit(j).empty() && values.empty() && lacking.empty()) continue;
    rows.push_back({runs.inputs.names[j], runs.inputs.unit(j), values, join(lacking)});
  }
  return rows.size() == 1 ? "" : "\n" + format_text_table(rows);
}

std::string format_mesh(const Field& field, const FittedField& fitted, const data::Runs& runs) {
  Names counts;
  for (std::size_t l = 0; l < field.levels.size(); ++l)
    counts.push_back(fmt::format("{} at {}", field.levels[l]->values.cols(), runs.levels[l].name));
  std::string text =
      fmt::format("{} is the field {} to {}, {}, and is built from {}. Its nodes: {}.", field.name,
                  field.nodes.front(), field.nodes.back(),
                  field.axes.empty() ? "without coordinates" : "over " + join(field.axes),
                  count_of(fitted.surrogate->shapes.cols(), "shape"), join(counts));
  if (fitted.worst_run < fitted.run_errors.size() &&
      !std::isnan(fitted.run_errors[fitted.worst_run])) {
    text += fmt::format(" The worst held-out run is number {}, with an RMSE of {:.3g}{}.",
                        fitted.worst_run + 1, fitted.run_errors[fitted.worst_run],
                        field.unit.empty() ? "" : " " + field.unit);
  }
  return wrapped(text);
}

std::string rows_in_words(const data::Runs& runs) {
  const Index high = runs.high().size();
  if (runs.cheaper().empty()) return count_of(high, "row") + " of one fidelity";
  Names counts;
  for (const Level& level : runs.cheaper()) counts.push_back(std::to_string(level.size()));
  return fmt::format("{} low- and {} high-fidelity rows", join(counts, " + "), high);
}

}  // namespace

std::string format_model(const std::string& file, const FittedModel& model) {
  const std::vector<ModelResult> results = results_of(model);
  std::string text =
      fmt::format("{}: {}{} on {}; cross-validation: {}\n\n{}\n{}", file, model.method,
                  model.members > 1 ? fmt::format(" with {} members", model.members) : "",
                  rows_in_words(model.data), model.validation_scheme, format_scores(model, results),
                  format_verdicts(results));
  for (std::size_t f = 0; f < model.fields.size(); ++f)
    text += "\n" + format_mesh(model.data.fields[f], model.fields[f], model.data);
  if (model.data.cheaper().size() > 1) text += "\n" + format_levels(model.data, results);
  return text + format_inputs(model.data);
}

std::string format_model_csv(const FittedModel& model) {
  const std::vector<ModelResult> results = results_of(model);
  const bool has_units =
      std::ranges::any_of(results, [](const ModelResult& one) { return !one.unit.empty(); });
  // For a single cheaper level, high_only_error and correlation say it all.
  const Index levels = model.data.cheaper().size() > 1 ? std::ssize(model.data.cheaper()) : 0;
  std::string text = "output";
  for (const auto& [name, score] : validation_scores) text += fmt::format(",{}", name);
  text += has_units ? ",choice,verdict,unit" : ",choice,verdict";
  for (Index l = 0; l < levels; ++l)
    text += fmt::format(",error_without_{0},correlation_{0}", model.data.levels[l].name);
  for (const ModelResult& result : results) {
    const FittedOutput& output = *result.fitted;
    text += "\n" + csv_field(result.name);
    for (const auto& [name, score] : validation_scores)
      text += "," + cell("{}", output.validation.*score);
    text += fmt::format(",{},{}", csv_field(output.choice), csv_field(output.verdict));
    if (has_units) text += "," + (result.unit.empty() ? "" : csv_field(result.unit));
    for (Index l = 0; l < levels; ++l) {
      for (const Vector* scores :
           {&output.validation.error_without, &output.validation.level_correlation})
        text += "," + cell("{}", entry_for_level(*scores, l));
    }
  }
  return text + "\n";
}

Names model_warnings(const FittedModel& model) {
  std::map<std::string, Names> outputs_of;
  for (const ModelResult& result : results_of(model)) {
    for (const std::string& warning : result.fitted->warnings)
      outputs_of[warning].push_back(result.name);
  }
  Names lines;
  for (const auto& [warning, outputs] : outputs_of) {
    const std::string named =
        outputs.size() <= 3 ? join(outputs)
                            : fmt::format("{} and {} more", outputs.front(), outputs.size() - 1);
    lines.push_back(fmt::format("warning: {}: {}", named, warning));
  }
  return lines;
}

}  // namespace bifid
