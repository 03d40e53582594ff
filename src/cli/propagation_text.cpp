#include "cli/propagation_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "cli/event_text.hpp"
#include "cli/field_text.hpp"
#include "cli/text_table.hpp"
#include "core/digits.hpp"
#include "tables/table_writer.hpp"
#include "workflows/propagation_warnings.hpp"

namespace bifid {
namespace {

/// One statistic of one output.
struct Figure {
  std::string label;
  Estimates estimate;
  /// The output's spread, where the statistic is a value of the output; else NaN.
  double spread = not_a_number;
  double extrapolated = not_a_number;
  double failed = not_a_number;

  /// With the digits that its interval supports.
  [[nodiscard]] std::string shown(double number) const {
    if (spread == 0) return format_resolved(number, 0);
    return format_uncertain(number, (estimate.both(0, 1) - estimate.both(0, 0)) / 2);
  }

  [[nodiscard]] std::string shown_interval(double lower, double upper) const {
    return std::isnan(lower) ? "" : fmt::format("{} to {}", shown(lower), shown(upper));
  }

  /// The estimate and its interval.
  [[nodiscard]] Names cells() const {
    if (std::isnan(estimate.value[0])) return {"undefined", ""};
    return {shown(estimate.value[0]), shown_interval(estimate.both(0, 0), estimate.both(0, 1))};
  }

  /// The longer arm of an interval.
  [[nodiscard]] std::string arm(const Matrix& interval) const {
    const double value = estimate.value[0];
    return cell("+-{:.1e}", std::max(value - interval(0, 0), interval(0, 1) - value));
  }
};

std::string unit_in(const Names& units, std::size_t place) {
  return units.empty() ? "" : units[place];
}

/// Such as "tip [mm]".
std::string output_heading(const UqResults& results, std::size_t k) {
  const std::string unit = unit_in(results.output_units, k);
  const std::string& name = results.output_names[k];
  const bool is_shown = name.ends_with("[" + unit + "]") || name.ends_with("(" + unit + ")");
  return unit.empty() || is_shown ? name : name + " [" + unit + "]";
}

/// The inputs' laws, where they have units, labels or correlations to show.
std::string input_lines(const UqResults& results) {
  const Names& names = results.input_names;
  std::vector<Names> rows{{"input", "unit", "distribution"}};
  bool is_plain = results.correlations.size() == 0;
  for (std::size_t j = 0; j < results.distributions.size(); ++j) {
    rows.push_back({names[j], unit_in(results.input_units, j), results.distributions[j]});
    is_plain = is_plain && rows.back()[1].empty() && !rows.back()[2].starts_with("choice");
  }
  if (is_plain) return "";
  std::string text = "\n" + format_text_table(rows);
  if (results.correlations.size() == 0) return text;
  for (Index a = 0; a < results.correlations.rows(); ++a) {
    for (Index b = a + 1; b < results.correlations.cols(); ++b) {
      const double value = results.correlations(a, b);
      if (value != 0) text += fmt::format("correlation({}, {}) = {}\n", names[a], names[b], value);
    }
  }
  return text + "Sobol indices mislead where inputs are dependent, so Shapley effects are given.\n";
}

void add_index_figures(const UqResults& results, const Propagation& output,
                       std::vector<Figure>& figures) {
  for (Index j = 0; j < output.sobol_first.value.size(); ++j) {
    figures.push_back({"Sobol first " + results.input_names[j], output.sobol_first.segment(j, 1)});
  }
  for (Index j = 0; j < output.sobol_total.value.size(); ++j) {
    figures.push_back({"Sobol total " + results.input_names[j], output.sobol_total.segment(j, 1)});
  }
  for (Index j = 0; j < output.shapley.value.size(); ++j) {
    figures.push_back({"Shapley " + results.input_names[j], output.shapley.segment(j, 1)});
  }
}

/// The mean and the deviation come first.
std::vector<Figure> figures_of(const UqResults& results, const Propagation& output) {
  std::vector<Figure> figures{
      {"mean", output.mean, output.spread(), output.extrapolated.samples, output.failed.samples},
      {"std", output.deviation},
      {"skewness", output.skewness},
      {"kurtosis", output.kurtosis}};
  const Names labels = tail_labels(results, output);
  const Vector extrapolated = output.extrapolated.tails();
  const Vector failed = output.failed.tails();
  const Index quantiles = results.probabilities.size();
  for (Index i = 0; i < std::ssize(labels); ++i) {
    figures.push_back({labels[i],
                       i < quantiles ? output.quantiles.segment(i, 1)
                                     : output.exceedance.segment(i - quantiles, 1),
                       i < quantiles ? output.spread() : not_a_number, extrapolated[i], failed[i]});
  }
  add_index_figures(results, output, figures);
  return figures;
}

std::string check_line(const MultiFidelityMean& check, const Figure& mean) {
  if (std::isnan(check.value) || std::isnan(mean.estimate.value[0])) return "";
  const Matrix& interval = mean.estimate.both;
  const char* verdict =
      check.meets(interval(0, 0), interval(0, 1)) ? "agrees" : "DISAGREES with the surrogate";
  if (!check.rows_follow_inputs) {
    verdict = "no check, as the training rows do not follow these inputs";
  }
  const auto shown = [&](double x) { return format_uncertain(x, (check.upper - check.lower) / 2); };
  return fmt::format("Multi-fidelity Monte Carlo mean from {} pairs{}: {} ({}); {}\n", check.pairs,
                     check.levels > 2 ? fmt::format(" and {} levels", check.levels) : "",
                     shown(check.value), shown(check.lower) + " to " + shown(check.upper), verdict);
}

std::string doubt_lines(const Propagation& output, const Figure& mean, Index failed_runs) {
  std::string text;
  if (!std::isnan(mean.extrapolated)) {
    text = fmt::format("Of the samples, {} rest on extrapolation", format_share(mean.extrapolated));
    if (failed_runs > 0) {
      text += fmt::format(", and {} lie where runs fail (judged from {})",
                          format_share(mean.failed), count_of(failed_runs, "failed run"));
    }
    text += ".\n";
  }
  const Matrix& envelope = mean.estimate.envelope;
  const Matrix& interval = mean.estimate.both;
  if (!output.constant &&
      envelope(0, 1) - envelope(0, 0) > 1.2 * (interval(0, 1) - interval(0, 0))) {
    text += fmt::format("Were the surrogate's errors all to lean one way, the mean could be {}.\n",
                        mean.shown_interval(envelope(0, 0), envelope(0, 1)));
  }
  for (const std::string& note : output.notes) text += fmt::format("Note: {}.\n", note);
  return text;
}

std::string output_table(const UqResults& results, std::size_t k) {
  const Propagation& output = results.outputs[k];
  const std::vector<Figure> figures = figures_of(results, output);
  std::vector<Names> rows{{output_heading(results, k), "estimate", "95% interval", "sampling error",
                           "surrogate error", "extrapolated", "runs fail"}};
  for (const Figure& figure : figures) {
    Names cells = figure.cells();
    if (std::isnan(figure.estimate.value[0]) && !output.constant && !output.notes.empty()) {
      cells[1] = "cannot be estimated";
    }
    rows.push_back({figure.label, cells[0], cells[1], figure.arm(figure.estimate.sampling),
                    figure.arm(figure.estimate.surrogate), format_share(figure.extrapolated),
                    results.failed_runs[k] > 0 ? format_share(figure.failed) : ""});
  }
  return fmt::format("\n{}{}{}", format_text_table(rows),
                     doubt_lines(output, figures.front(), results.failed_runs[k]),
                     check_line(results.checks[k], figures.front()));
}

std::string output_lines(const UqResults& results) {
  const bool is_correlated = results.correlations.size() > 0;
  std::vector<Names> rows{{"output", "mean", "95% interval", "std", "95% interval",
                           is_correlated ? "largest Shapley effect" : "largest total Sobol index",
                           "extrapolated", "runs fail"}};
  std::map<std::string, Names> outputs_by_note;
  for (std::size_t k = 0; k < results.outputs.size(); ++k) {
    const Propagation& output = results.outputs[k];
    const std::vector<Figure> figures = figures_of(results, output);
    const Names mean = figures[0].cells();
    const Names deviation = figures[1].cells();
    std::string leader;
    const Vector& total = is_correlated ? output.shapley.value : output.sobol_total.value;
    if (total.size() > 0 && total.allFinite()) {
      Index j = 0;
      const double largest = total.maxCoeff(&j);
      leader = fmt::format("{} {:.3f}", results.input_names[j], largest);
    }
    rows.push_back({output_heading(results, k), mean[0], mean[1], deviation[0], deviation[1],
                    leader, format_share(output.extrapolated.samples),
                    results.failed_runs[k] > 0 ? format_share(output.failed.samples) : ""});
    for (const std::string& note : output.notes) outputs_by_note[note].push_back(rows.back()[0]);
  }
  std::string text = "\n" + format_text_table(rows);
  for (const auto& [note, names] : outputs_by_note) {
    text +=
        fmt::format("Note on {}{}: {}.\n", names.front(),
                    names.size() > 1 ? fmt::format(" and {} more", names.size() - 1) : "", note);
  }
  return text;
}

std::string csv_line_of(const std::string& output, const Figure& figure, const std::string& unit) {
  std::string text = (output.empty() ? "" : csv_field(output)) + "," + csv_field(figure.label);
  const Estimates& estimate = figure.estimate;
  for (const double number : {estimate.value[0], estimate.both(0, 0), estimate.both(0, 1),
                              figure.extrapolated, figure.failed}) {
    text += "," + cell("{}", number);
  }
  const bool has_unit = !unit.empty() && (figure.label == "std" || !std::isnan(figure.spread));
  return text + "," + (has_unit ? csv_field(unit) : "") + "\n";
}

std::string scalar_csv_lines(const UqResults& results) {
  std::string text;
  for (std::size_t k = 0; k < results.outputs.size(); ++k) {
    for (const Figure& figure : figures_of(results, results.outputs[k])) {
      text += csv_line_of(results.output_names[k], figure, unit_in(results.output_units, k));
    }
  }
  return text;
}

/// The field as a whole under its name, then its summary, then each node.
std::string field_csv_lines(const UqResults& results, const FieldResults& field) {
  std::vector<Figure> whole{{"std", field.whole.deviation}};
  add_index_figures(results, field.whole, whole);
  std::string text;
  for (const Figure& figure : whole) text += csv_line_of(field.name, figure, field.unit);
  text += scalar_csv_lines(field.summary);
  for (Index node = 0; node < field.table.count; ++node) {
    for (const Figure& figure : figures_of(results, field.table.node(node))) {
      text += csv_line_of(field.nodes[node], figure, field.unit);
    }
  }
  return text;
}

}  // namespace

std::string format_propagation(const UqResults& results) {
  std::string text = fmt::format("{} through the method {}\n", count_of(results.samples, "sample"),
                                 results.method);
  if (!results.outputs.empty() && results.outputs.front().cdf.surrogate.hasNaN()) {
    text +=
        "The intervals leave out the surrogate's error, as this method has no measure of it;\n"
        "auto, the Gaussian processes and ensembles (bifid fit --members) have one.\n";
  }
  text += input_lines(results);
  if (results.outputs.size() > 3) {
    text += output_lines(results);
  } else {
    for (std::size_t k = 0; k < results.outputs.size(); ++k) text += output_table(results, k);
  }
  for (const FieldResults& field : results.fields) {
    const UqResults& summary = field.summary;
    const Figure mean = figures_of(summary, summary.outputs.back()).front();
    text += format_field_nodes(results, field) + output_lines(summary);
    if (const std::string check = check_line(summary.checks.back(), mean); !check.empty()) {
      text += fmt::format("Of {}: {}", summary.output_names.back(), check);
    }
  }
  return text + format_events(results.events);
}

std::string format_propagation_csv(const UqResults& results) {
  std::string text = "output,statistic,estimate,lower,upper,extrapolated,failed,unit\n";
  text += scalar_csv_lines(results);
  for (const FieldResults& field : results.fields) text += field_csv_lines(results, field);
  for (const auto& [event, found] : results.events) {
    text += csv_line_of(
        "", {"P(" + event + ")", found.probability, not_a_number, found.extrapolated, found.failed},
        "");
  }
  return text;
}

}  // namespace bifid
