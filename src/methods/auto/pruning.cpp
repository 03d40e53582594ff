#include "methods/auto/pruning.hpp"

#include <algorithm>
#include <cmath>

#include "methods/auto/constants.hpp"

namespace bifid {
namespace {

/// How a prediction differs from the full one, as a vector that is linear in a mixture's weights:
/// the gaps of the mean in deviations, and then the relative gaps of the mean square about it.
class Departure {
 public:
  Departure(Normals full, double error)
      : full_(std::move(full)), share_(std::min(1.0, error / std::sqrt(full_.variance.mean()))) {}

  [[nodiscard]] Vector of(const Normals& part) const {
    const Eigen::ArrayXd gaps = (part.mean - full_.mean).array() / full_.variance.array().sqrt();
    const Eigen::ArrayXd squares = part.variance.array() / full_.variance.array() + gaps.square();
    Vector both(2 * gaps.size());
    both << gaps / share_, auto_constants.pruned_variance_weight * (squares - 1);
    return both / std::sqrt(gaps.size());
  }

 private:
  Normals full_;
  double share_;
};

/// Weights from 0 to 1, with few above 0, under which the columns add up to nearly nothing. Each
/// round takes in the most helpful column, and then moves weight between pairs of those taken.
Vector sparse_weights(const Matrix& columns, double tolerance) {
  constexpr int moves = 200;
  const Matrix products = columns.transpose() * columns;
  Index first = 0;
  products.diagonal().minCoeff(&first);
  Vector weights = Vector::Unit(products.rows(), first);
  Rows taken{first};
  for (Index round = 1; round < weights.size(); ++round) {
    Vector slopes = products * weights;
    const double square = weights.dot(slopes);
    if (square <= tolerance * tolerance) return weights;
    const Eigen::ArrayXd descent = (square - slopes.array()).max(0);
    Vector gains =
        descent.square() / (products.diagonal().array() - 2 * slopes.array() + square).max(1e-300);
    gains(taken).setConstant(-1);
    gains.maxCoeff(&taken.emplace_back());
    for (int move = 0; move < moves; ++move) {
      const Index to = std::ranges::min(taken, {}, [&](Index k) { return slopes[k]; });
      const Index from = std::ranges::max(taken, {}, [&](Index k) {
        return std::pair{weights[k] > 0, slopes[k]};
      });
      const double curvature = products(to, to) - 2 * products(to, from) + products(from, from);
      if (!(curvature > 0)) break;
      const double moved = std::min(weights[from], (slopes[from] - slopes[to]) / curvature);
      weights[to] += moved;
      weights[from] -= moved;
      slopes += moved * (products.col(to) - products.col(from));
    }
  }
  return {};
}

Blend with_fewer_draws(const Blend& blend, const Readings& probes, const Departure& departure) {
  Index draws = 0;
  for (const Blend::Part& part : blend.parts()) draws += part.component.draws();
  Matrix columns(2 * probes.x.rows(), draws);
  Index next = 0;
  for (const auto& [component, weight, links] : blend.parts()) {
    for (const Normals& draw : component.posteriors(probes.view(links)))
      columns.col(next++) = departure.of(draw);
  }
  if (!columns.allFinite()) return blend;
  const Vector weights = sparse_weights(columns, auto_constants.pruning_tolerance);
  // Draws that stay in one part share some work, so a slight pruning would gain nothing.
  if (weights.size() == 0 || 3 * (weights.array() > 0).count() > 2 * draws) return blend;
  std::vector<Blend::Part> parts;
  next = 0;
  for (const auto& [component, weight, links] : blend.parts()) {
    for (Index draw = 0; draw < component.draws(); ++draw, ++next) {
      if (weights[next] > 0) parts.push_back({component.only_draw(draw), weights[next], links});
    }
  }
  return Blend(std::move(parts));
}

/// Whether the cheaper models are all but exact beside the blend, also well beyond the probes.
bool hides_low_errors(const Ladder& ladder, const Blend& blend, const Matrix& probes) {
  constexpr double widening = 1.5;
  constexpr double most_share = 0.05;  // of the variance, at any point
  const Matrix centres = probes.colwise().mean().replicate(probes.rows(), 1);
  const Readings readings = ladder.read(stacked(probes, centres + widening * (probes - centres)));
  const Vector with = blend.predict(readings).variance;
  return (blend.predict(readings.exact()).variance.array() >= (1 - most_share) * with.array())
      .all();
}

}  // namespace

PrunedBlend pruned(Ladder ladder, const Blend& blend, const Matrix& probes, double error) {
  constexpr Index fewest_probes = 100;
  if (probes.rows() < fewest_probes) return {std::move(ladder), blend};
  const Normals full = blend.predict(ladder.read(probes));
  const Departure departure(full, error);
  for (std::size_t level = 0; level < ladder.rungs.size(); ++level) {
    if (!ladder.rungs[level].blend) continue;
    const std::vector<Blend::Part>& parts = ladder.rungs[level].blend->parts();
    if (parts.size() == 1 && parts.front().component.draws() == 1) continue;
    Ladder simpler = ladder;
    simpler.rungs[level].blend = std::make_shared<Blend>(
        std::vector<Blend::Part>{{parts.front().component.only_draw(0), 1, parts.front().links}});
    const double change = departure.of(blend.predict(simpler.read(probes))).norm();
    if (change < auto_constants.pruning_tolerance / 2) ladder = std::move(simpler);
  }
  Blend fewer = with_fewer_draws(blend, ladder.read(probes), departure);
  if (fewer.feels_low_errors() && hides_low_errors(ladder, fewer, probes)) {
    std::vector<Blend::Part> parts = fewer.parts();
    for (Blend::Part& part : parts) part.component = part.component.without_low_errors();
    fewer = Blend(std::move(parts));
  }
  // What pruning has changed is one more error, which the intervals must hold too.
  const Normals left = fewer.predict(ladder.read(probes));
  const double needed =
      (full.variance + (left.mean - full.mean).cwiseAbs2()).cwiseQuotient(left.variance).mean();
  return {ladder.needed_by(fewer), Blend(fewer.parts(), std::sqrt(std::fmax(needed, 1)))};
}

}  // namespace bifid
