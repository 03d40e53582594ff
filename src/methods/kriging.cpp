#include "methods/kriging.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "bifid/core/error.hpp"
#include "gp/cokriging_chain.hpp"
#include "methods/gaussian_surrogate.hpp"

namespace bifid {
namespace {

/// The starts are the same for every fit, so that a fit depends on its rows alone.
Random fixed_starts() { return Random(0); }

/// The variance was fitted to the rows that it is judged by, less those spent on the trend.
double widening_for(Index rows, Index spent) {
  return student_widening(static_cast<double>(std::max<Index>(rows - spent, 1)));
}

Fit gaussian_fit(std::unique_ptr<ScalarSurrogate> surrogate, const Observation& observation,
                 Names warnings, Index high_rows) {
  for (std::string& line : scarcity_warnings(high_rows)) warnings.push_back(std::move(line));
  return {.surrogate = std::move(surrogate),
          .warnings = std::move(warnings),
          .details = Record()
                         .set("jitter", observation.factor().jitter())
                         .set("log_likelihood", -observation.negative_log_likelihood())};
}

double checked_cost(Index rows, Index inputs, std::string_view user, std::string_view cure) {
  if (rows > most_gp_rows) {
    throw InputError(
        fmt::format("{} would take {} rows, but its cost grows with their cube and "
                    "the limit is {}; {}",
                    user, rows, most_gp_rows, cure));
  }
  return gp_fit_cost(rows, inputs, default_gp_options(rows, inputs));
}

constexpr std::string_view fewer_rows = "give it fewer rows, or use the method auto";

Fit fit_gp_baseline(const Problem& problem) {
  return fit_kriging(problem.high, default_gp_options(problem.high.size(), problem.high.x.cols()));
}

Fit fit_cokriging_baseline(const Problem& problem) {
  const Index inputs = problem.high.x.cols();
  const auto first = std::ranges::find_if(problem.low, &Dataset::size);
  const Index rows = (first == problem.low.end() ? problem.high : *first).size();
  return fit_cokriging(problem.low, problem.high, default_gp_options(rows, inputs),
                       default_correction_options(inputs));
}

}  // namespace

Dataset scaled_rows(const Dataset& rows, const InputScaling& inputs) {
  return {rounded(inputs.apply(rows.x)), rounded(OutputScaling::fit(rows.y).apply(rows.y))};
}

Method gp_method() {
  return {.name = "gp",
          .is_baseline = true,
          .reads = {},
          .fit = fit_gp_baseline,
          .cost = [](const Settings&, const std::string&, const ProblemSize& size) {
            return kriging_cost(size, "the method gp", fewer_rows);
          }};
}

Method cokriging_method() {
  return {.name = "cokriging",
          .is_baseline = true,
          .uses_low = true,
          .reads = {},
          .fit = fit_cokriging_baseline,
          .cost = [](const Settings&, const std::string&, const ProblemSize& size) {
            return cokriging_cost(size, "the method cokriging", fewer_rows);
          }};
}

GpOptions default_gp_options(Index rows, Index inputs) {
  GpOptions options;
  // Distances between points grow with the root of the number of inputs.
  const Vector scales = Vector::Constant(inputs, std::sqrt(static_cast<double>(inputs)));
  for (const Shape shape : {Shape::rbf, Shape::matern}) {
    options.forms.push_back(
        {.kernels = {{.shape = shape, .inputs = inputs, .scales = scales}}, .offset = 1});
  }
  options.search.variance.spread = 4;
  options.search.scale.spread = 1.5;
  options.search.noise.spread = 6;
  options.search.scale_tie = 1;
  // Many rows leave the likelihood few rival optima.
  options.search.starts = rows > 100 ? 2 : 4;
  return options;
}

GpOptions default_correction_options(Index inputs) {
  GpOptions options = default_gp_options(0, inputs);
  for (Covariance& form : options.forms) {
    form.kernels.front().variance = 0.01;
    form.kernels.push_back({.shape = Shape::linear, .inputs = inputs, .variance = 0.01});
    form.noise = 1e-6;
  }
  return options;
}

Fit fit_kriging(const Dataset& high, const GpOptions& options) {
  InputScaling inputs = InputScaling::fit(high.x);
  const OutputScaling output = OutputScaling::fit(high.y);
  auto [process, space] = fit_gp(scaled_rows(high, inputs), options, fixed_starts());
  auto posterior = std::make_unique<GaussianProcess>(std::move(process));
  const GaussianProcess& fitted = *posterior;
  return gaussian_fit(
      std::make_unique<GaussianSurrogate>(std::move(inputs), output, std::move(posterior),
                                          widening_for(high.size(), 1)),
      fitted.observation(), space.bounds_reached(fitted.prior().parameters()), high.size());
}

Dataset all_rows(std::span<const Dataset> levels, const Dataset& last) {
  if (levels.empty()) return last;
  return all_rows(levels.first(levels.size() - 1),
                  levels.back().size() == 0 ? last : stacked(levels.back(), last));
}

Index middle_rows(const ProblemSize& size) {
  return std::lround(std::sqrt(static_cast<double>(size.low_rows * size.high_rows)));
}

Fit fit_cokriging(std::span<const Dataset> low, const Dataset& high, const GpOptions& low_options,
                  const GpOptions& correction_options) {
  const Matrix points = all_rows(low, high).x;
  if (points.rows() == high.size()) return fit_kriging(high, low_options);
  InputScaling inputs = InputScaling::fit(points);
  std::vector<Dataset> levels;
  for (const Dataset& rows : low) {
    if (rows.size() > 0) levels.push_back(scaled_rows(rows, inputs));
  }
  levels.push_back(scaled_rows(high, inputs));
  const auto fit_of = [&](auto posterior, const Names& warnings) {
    const Observation& observation = posterior->observation();
    return gaussian_fit(
        std::make_unique<GaussianSurrogate>(std::move(inputs), OutputScaling::fit(high.y),
                                            std::move(posterior), widening_for(high.size(), 2)),
        observation, warnings, high.size());
  };
  if (levels.size() == 2) {
    const auto [prior, warnings] = fit_joint_hyperparameters(levels[0], levels[1], low_options,
                                                             correction_options, fixed_starts());
    return fit_of(std::make_unique<CoKriging>(prior, JointRows(levels[0], levels[1])), warnings);
  }
  if (points.rows() > most_gp_rows) {
    throw ComputeError(
        fmt::format("co-kriging would take {} rows of all levels, and the limit is {}; {}",
                    points.rows(), most_gp_rows, fewer_rows));
  }
  auto [chain, warnings] = fit_chain(levels, low_options, correction_options, fixed_starts());
  return fit_of(std::make_unique<CoKrigingChain>(std::move(chain)), warnings);
}

double kriging_cost(const ProblemSize& size, std::string_view user, std::string_view cure) {
  return checked_cost(size.high_rows, size.inputs, user, cure);
}

double cokriging_cost(const ProblemSize& size, std::string_view user, std::string_view cure) {
  const auto links = static_cast<double>(size.low_levels);
  return 1.5 * links * checked_cost(size.low_rows + size.high_rows, size.inputs, user, cure) +
         kriging_cost(size, user, cure);
}

Names scarcity_warnings(Index high_rows) {
  if (high_rows > 3) return {};
  return {
      fmt::format("with {}, the error cannot be judged: do not trust the intervals, and add rows",
                  count_of(high_rows, "high-fidelity row"))};
}

}  // namespace bifid
