#include "uq/strata.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace bifid {

Strata Strata::of(const Vector& values) {
  constexpr Index most_strata = 2048;
  const Rows order = ascending_order(values);
  const auto count = static_cast<double>(values.size());
  Strata strata{{}, Vector(most_strata)};
  Index begin = 0;
  for (Index k = 1; k <= most_strata; ++k) {
    const double sine = std::sin(std::numbers::pi / 2 * static_cast<double>(k) / most_strata);
    const Index end = std::lround(count * sine * sine);
    if (end == begin) continue;
    strata.weights[std::ssize(strata.rows)] = static_cast<double>(end - begin) / count;
    strata.rows.push_back(order[(begin + end) / 2]);
    begin = end;
  }
  strata.weights.conservativeResize(std::ssize(strata.rows));
  return strata;
}

double Strata::tail_mean(const Vector& marks, double probability) const {
  const double tail = std::min(probability, 1 - probability);
  const Index fewest_strata = tail > 0 ? 4 : 32;
  double weight = 0;
  double sum = 0;
  for (Index k = 0; k < weights.size(); ++k) {
    const Index i = probability < 0.5 ? k : weights.size() - 1 - k;
    if (k >= fewest_strata && weight + weights[i] / 2 > tail) break;
    weight += weights[i];
    sum += weights[i] * marks[i];
  }
  return sum / weight;
}

Vector smoothly_moved(const Empirical& from, const Empirical& to) {
  const Vector moves = to.quantiles(from.levels()) - from.values();
  const Index count = moves.size();
  Vector moved = from.values();
  for (Index i = 0; i < count; ++i) {
    const Index reach = std::min({count / 128, i, count - 1 - i});
    moved[i] += moves.segment(i - reach, 2 * reach + 1).mean();
  }
  return moved;
}

}  // namespace bifid
