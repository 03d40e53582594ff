#include "methods/auto/auto.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "bifid/core/error.hpp"
#include "core/dataset.hpp"
#include "core/groups.hpp"
#include "core/statistics.hpp"
#include "methods/auto/constants.hpp"
#include "methods/auto/expected_error.hpp"
#include "methods/auto/low_model.hpp"
#include "methods/auto/probes.hpp"
#include "methods/auto/pruning.hpp"
#include "methods/auto/screening.hpp"
#include "methods/auto/selection.hpp"
#include "methods/encoding.hpp"
#include "methods/gaussian_surrogate.hpp"
#include "methods/kriging.hpp"

namespace bifid {
namespace {

Record band_record(const Band& band) {
  return Record()
      .set("loo_mean", band.mean)
      .set("loo_lower", band.lower)
      .set("loo_upper", band.upper);
}

/// Where the low fidelity varies, the high one may do so too between its runs. It is then given
/// the low fidelity's spread there.
Fit fit_constant(const Problem& problem, const ScreenedRows& rows) {
  const Dataset& high = rows.high;
  const Index inputs = high.x.cols();
  const auto varying = std::find_if(rows.low.rbegin(), rows.low.rend(), output_varies);
  const double spread = varying == rows.low.rend() ? 0 : OutputScaling::fit(varying->y).spread;
  const InputScaling scaling = InputScaling::fit(rows.space.extent);
  const Vector scales = Vector::Constant(inputs, std::sqrt(static_cast<double>(inputs)) / 2);
  const Covariance prior{.kernels = {{.shape = Shape::matern, .inputs = inputs, .scales = scales}},
                         .noise = 1e-8};
  const Dataset scaled =
      at_most(spread > 0 ? most_low_gp_rows : 1, scaled_rows(high, scaling), Random(0));
  Fit fit{.surrogate = std::make_unique<GaussianSurrogate>(
              scaling, OutputScaling{high.y[0], spread},
              std::make_unique<GaussianProcess>(prior, scaled), 1),
          .warnings = scarcity_warnings(group_count(rows.groups)),
          .details = band_record(normal_band(problem.high.y, Vector::Zero(problem.high.size())))};
  fit.details.set("high_only_loo_error", 0.0).set("choice", "a constant");
  if (spread > 0) {
    const Matrix points = at_most(most_extent_rows, *varying, Random(0)).x;
    const Vector deviations = fit.surrogate->band(points).value_or(Band{}).deviation;
    fit.details.set("expected_error", deviations.stableNorm() / std::sqrt(points.rows()));
    fit.warnings.emplace_back(
        "every high-fidelity run gave the same value though the low fidelity varies, so the "
        "intervals between the runs are as wide as its variation; add runs where it is largest");
  }
  return fit;
}

/// Each row of the problem as the others predict it. A row that was left out of the fit has the
/// model's own prediction, and one of the surplus has none.
Band held_out_band(const Problem& problem, const ScreenedRows& rows, const ScalarSurrogate& model,
                   const Vector& mean, const Vector& deviation) {
  Vector means = Vector::Constant(problem.high.size(), not_a_number);
  Vector deviations = means;
  for (Index row = 0; row < means.size(); ++row) {
    const Index place = rows.places[row];
    if (place == ScreenedRows::surplus_place) continue;
    const Band own = place < 0 ? model.band(problem.high.x.row(row)).value_or(Band{}) : Band{};
    means[row] = place < 0 ? own.mean[0] : mean[place];
    deviations[row] = place < 0 ? own.deviation[0] : deviation[place];
  }
  return normal_band(means, deviations);
}

/// A label that only cheaper levels have is as uncertain as the output is far from theirs.
void allow_for_new_labels(ExtrapolationAllowance& allowance, const ScreenedRows& rows,
                          const Ladder& ladder) {
  const Dataset& high = rows.high;
  if (label_columns(rows.space.column_inputs).empty()) return;
  const Readings readings = ladder.read(high.x, false);
  Matrix low(0, high.x.cols());
  double discrepancy = OutputScaling::fit(high.y).spread;
  for (std::size_t level = 0; level < rows.low.size(); ++level) {
    if (!ladder.rungs[level].exists()) continue;
    if (rows.lacks[level].empty()) low = stacked(low, rows.low[level].x);
    const Vector gaps = readings.levels[level].mean - high.y;
    discrepancy = std::min(discrepancy, gaps.stableNorm() / std::sqrt(high.size()));
  }
  allowance.allow_for_labels(high.x, low, rows.space.column_inputs, discrepancy);
}

/// The held-out errors without each cheaper level, and without all, in the terms of Validation.
void set_worth_of_levels(Record& details, ModelAveraging& averaging, const Selection& best,
                         const LowModels& lows, const Vector& y, const Bounds& plateaus) {
  const Index count = std::ssize(lows.levels());
  const Vector alone = best.level_shares.empty()
                           ? best.held_out.mean
                           : averaging.select(single_groups(count)).held_out.mean;
  const double high_only = normalised_rmse(y, plateaus.clamp(alone));
  Vector errors = Vector::Constant(count, high_only);
  if (count > 1 && !best.level_shares.empty()) {
    const double spread = normalised_rmse(y, Vector::Constant(y.size(), y.mean()));
    const double most = std::max(high_only, normalised_rmse(y, best.held_out.mean));
    errors = (spread * errors_without_levels(averaging, best, y, lows.levels())).cwiseMin(most);
  }
  details.set("high_only_loo_error", high_only).set("error_without", errors);
}

/// Candidates compete on a few hundred rows, where other levels look more useful than they are
/// beside thousands. So the choices without the surplus, and without any level, get a second
/// chance.
Selection select_for_high(ModelAveraging& averaging, const ScreenedRows& rows) {
  Selection best = averaging.select();
  if (!rows.has_surplus) return best;
  const Index levels = std::ssize(rows.low);
  if (levels > 1 && best.level_shares.contains(levels - 1))
    best = stacked_selections(std::move(best), averaging.select({levels - 1}), rows.high.y);
  if (best.level_shares.empty()) return best;
  return stacked_selections(std::move(best), averaging.select(single_groups(levels)), rows.high.y);
}

Fit fit_blend(const Problem& problem, const ScreenedRows& rows) {
  const Dataset& high = rows.high;
  // Like the other baselines, it depends on the rows alone.
  const Random random(0);
  Fit fit{.surrogate = nullptr, .warnings = scarcity_warnings(group_count(rows.groups))};
  const LowModels lows(rows, random.fork("low"), fit.warnings);
  const std::vector<LowColumns> offers = lows.offers_to_high();
  const Readings probes = lows.probes();
  InputSpace space = rows.space;
  for (const Index j : rows.lacks.back()) space.extent.col(j).setConstant(high.x(0, j));
  const Matrix& extent = space.extent;
  ModelAveraging averaging(
      candidates_for(high, space, offers, false),
      {lows.held_out(high.x), rows.groups, choosing_probes(probes, random.fork("choosing"))},
      random.fork("high"));
  const Selection best = select_for_high(averaging, rows);
  const Blend blend(best.parts);
  const Ladder ladder = lows.ladder().needed_by(blend);
  const Calibration calibration(high, rows.groups, best.held_out);
  const Matrix some_points =
      extent(some_rows(most_extent_rows, extent.rows(), random.fork("extent")), every);
  const double spread =
      std::max(OutputScaling::fit(high.y).spread,
               OutputScaling::fit(blend.mean(ladder.read(some_points, false))).spread);
  const double held_out_error = (best.held_out.mean - high.y).stableNorm() / std::sqrt(high.size());
  ExtrapolationAllowance allowance(high.x, rows.groups, space, held_out_error, spread);
  allow_for_new_labels(allowance, rows, ladder);
  const Matrix made_up = points_like(extent, space.column_inputs, rows.lacks,
                                     extent.rows() > 400 ? 256 : 1024, random.fork("probes"));
  const double jump_error = offers.empty()
                                ? 0
                                : error_of_a_displaced_jump(rows.low[offers.front().links.front()],
                                                            high, group_count(rows.groups));
  // At cheaper rows the error of their models is known, and made-up points reach further.
  ExpectedError expected{jump_error};
  for (const Readings& points : {probes, made_up.rows() > 0 ? ladder.read(made_up) : Readings{}}) {
    const ExpectedError here = expected_error(blend, calibration, allowance, points);
    if (here.size > expected.size) expected = here;
  }

  const Matrix pruning_probes =
      stacked(probes.x, made_up(some_rows(most_extent_rows, made_up.rows(), random), every));
  auto [short_ladder, short_blend] = pruned(ladder, blend, pruning_probes, held_out_error);
  fit.surrogate = std::make_unique<BlendSurrogate>(std::move(short_ladder), std::move(short_blend),
                                                   calibration, allowance);
  const Bounds plateaus = plateaus_of(high, rows.groups);
  const Vector deviations =
      best.held_out.variance.cwiseSqrt().cwiseProduct(calibration.held_out_factors());
  fit.details = band_record(plateaus.confine(
      held_out_band(problem, rows, *fit.surrogate, best.held_out.mean, deviations)));
  std::string choice = best.description;
  for (Index level = 0; level < std::ssize(ladder.rungs); ++level) {
    if (!ladder.rungs[level].surrogate) continue;
    choice += fmt::format("; a network stands for the {} fidelity", rows.name_of_level(level));
  }
  if (plateaus.limits_anything()) {
    fit.surrogate = bounded(std::move(fit.surrogate), plateaus);
    choice += "; kept to the plateau of the runs";
  }
  // The model of the surplus rests on the cheaper levels too, so their worth is then not known.
  if (!rows.has_surplus) set_worth_of_levels(fit.details, averaging, best, lows, high.y, plateaus);
  fit.details.set("expected_error", expected.size)
      .set("jump_error", jump_error)
      .set("low_share", expected.low_share)
      .set("choice", choice);
  return fit;
}

Fit fit_auto(const Problem& problem) {
  const ScreenedRows rows = screen_rows(problem);
  Fit fit = output_varies(rows.high) ? fit_blend(problem, rows) : fit_constant(problem, rows);
  fit.left_out = rows.left_out;
  // Up to one group's rows are always lost, which is not worth a warning.
  if (20 * rows.unused_rows > problem.high.size()) {
    fit.warnings.push_back(
        fmt::format("{} were not used, as rows past {} need a free level and over {} groups",
                    count_of(rows.unused_rows, "high-fidelity row"), most_gp_rows,
                    auto_constants.local_groups));
  }
  return fit;
}

double auto_cost(const Settings& /*settings*/, const std::string& /*architecture*/,
                 const ProblemSize& size) {
  constexpr double network_seconds = 60;
  const auto one_gp = [&](Index rows) {
    return gp_fit_cost(rows, size.inputs, default_gp_options(rows, size.inputs));
  };
  const auto one_level = [&](Index rows) {
    return 3 * one_gp(std::min(rows, most_low_gp_rows)) +
           (rows > most_low_gp_rows ? network_seconds : 0);
  };
  const Index kept = std::min(size.high_rows, most_gp_rows);
  return 9 * one_gp(kept) + one_level(size.high_rows - kept) +
         static_cast<double>(size.low_levels) * one_level(size.low_rows);
}

}  // namespace

Method auto_method() {
  return {.name = "auto",
          .is_baseline = true,
          .uses_low = true,
          .validates_itself = true,
          .reads = {},
          .fit = fit_auto,
          .cost = auto_cost};
}

}  // namespace bifid
