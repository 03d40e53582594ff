#include "cli/field_text.hpp"

#include <fmt/format.h>

#include <cmath>

#include "cli/text_table.hpp"
#include "core/digits.hpp"
#include "workflows/propagation_warnings.hpp"

namespace bifid {
namespace {

/// The rows of a field's table.
class FieldLines {
 public:
  explicit FieldLines(const FieldResults& field) : field_(field) {
    Names& heading =
        rows_.emplace_back(Names{field.name + (field.unit.empty() ? "" : " [" + field.unit + "]"),
                                 "estimate", "95% interval", "extrapolated", "runs fail", "node"});
    heading.insert(heading.end(), field.axes.begin(), field.axes.end());
  }

  /// A statistic of the field as a whole.
  Names& add(const std::string& label, const Estimates& all, Index place) {
    Names& row = rows_.emplace_back(rows_.front().size());
    row[0] = label;
    row[1] = "undefined";
    if (std::isnan(all.value[place])) return row;
    const double half = (all.both(place, 1) - all.both(place, 0)) / 2;
    const auto shown = [&](double number) { return format_uncertain(number, half); };
    row[1] = shown(all.value[place]);
    row[2] = fmt::format("{} to {}", shown(all.both(place, 0)), shown(all.both(place, 1)));
    return row;
  }

  /// The node at which `sign` times one of its statistics is greatest. `tails` has the shares that
  /// belong to the statistic, unless they are those of all samples.
  void add_extreme(const std::string& label, double sign, const Estimates& all, Index place = 0,
                   Vector Shares::*tails = nullptr) {
    const NodeTable& table = field_.table;
    const Vector values = sign * table.along_nodes(all.value, place);
    Index node = 0;
    values.maxCoeff<Eigen::PropagateNumbers>(&node);
    const Index at = node * (all.value.size() / table.count) + place;
    Names& row = add(label, all, at);
    if (std::isnan(values[node])) return;
    const auto share = [&](const Shares& shares) {
      return format_share(tails == nullptr ? shares.samples : (shares.*tails)[at]);
    };
    row[3] = share(table.figures.extrapolated);
    if (field_.summary.failed_runs.front() > 0) row[4] = share(table.figures.failed);
    row[5] = field_.nodes[node];
    for (Index axis = 0; axis < std::ssize(field_.axes); ++axis) {
      row[6 + axis] = fmt::format("{:.6g}", field_.coordinates(node, axis));
    }
  }

  [[nodiscard]] std::string text() const { return format_text_table(rows_); }

 private:
  const FieldResults& field_;
  std::vector<Names> rows_;
};

}  // namespace

std::string format_field_nodes(const UqResults& results, const FieldResults& field) {
  const Propagation& figures = field.table.figures;
  FieldLines lines(field);
  lines.add_extreme("greatest mean", 1, figures.mean);
  lines.add_extreme("least mean", -1, figures.mean);
  lines.add_extreme("greatest std", 1, figures.deviation);
  if (const Vector& levels = results.probabilities; levels.size() > 0) {
    Index highest = 0;
    Index lowest = 0;
    const std::string greatest = fmt::format("greatest quantile {}", levels.maxCoeff(&highest));
    const std::string least = fmt::format("least quantile {}", levels.minCoeff(&lowest));
    lines.add_extreme(greatest, 1, figures.quantiles, highest, &Shares::quantiles);
    lines.add_extreme(least, -1, figures.quantiles, lowest, &Shares::quantiles);
  }
  for (const auto& [place, threshold] : field.table.common_thresholds()) {
    lines.add_extreme(fmt::format("greatest P(> {})", threshold), 1, figures.exceedance, place,
                      &Shares::exceedance);
  }
  const Propagation& whole = field.whole;
  lines.add("std, RMS over the nodes", whole.deviation, 0);
  for (const auto& [label, indices] :
       {std::pair{"Sobol first", &whole.sobol_first}, std::pair{"Sobol total", &whole.sobol_total},
        std::pair{"Shapley", &whole.shapley}}) {
    for (Index j = 0; j < indices->value.size(); ++j) {
      lines.add(fmt::format("{} {}", label, results.input_names[j]), *indices, j);
    }
  }
  std::string text =
      fmt::format("\nThe field {} has {}.", field.name, count_of(field.table.count, "node"));
  if (whole.sobol_total.value.size() + whole.shapley.value.size() > 0) {
    text += " An index is a share of the sum of their variances.";
  }
  text += "\n" + lines.text();
  if (field.node_samples + batch_count <= results.samples) {
    text += fmt::format("The nodes' quantiles and probabilities are from {} of the samples.\n",
                        field.node_samples);
  }
  for (const std::string& note : whole.notes) text += fmt::format("Note: {}.\n", note);
  return text;
}

}  // namespace bifid
