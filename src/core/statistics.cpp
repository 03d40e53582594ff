#include "core/statistics.hpp"

#include <algorithm>
#include <cmath>

namespace bifid {

double normalised_rmse(const Vector& truth, const Vector& prediction) {
  // Dividing by a power of two is exact, and keeps the squares in range in any units.
  const std::vector<double> sizes = sorted_finite(truth.cwiseAbs());
  if (sizes.empty()) return not_a_number;
  const double unit = sizes.back() > 0 ? std::ldexp(1.0, std::ilogb(sizes.back())) : 1;
  double miss = 0;
  double size = 0;
  for (Index i = 0; i < truth.size(); ++i) {
    if (!std::isfinite(truth[i])) continue;
    miss += std::pow((truth[i] - prediction[i]) / unit, 2);
    size += std::pow(truth[i] / unit, 2);
  }
  return std::sqrt(miss / (size > 0 ? size : static_cast<double>(sizes.size())));
}

double correlation(const Vector& a, const Vector& b) {
  if (a.size() < 2 || a.minCoeff() == a.maxCoeff() || b.minCoeff() == b.maxCoeff()) {
    return not_a_number;
  }
  const Vector a_centred = a.array() - a.mean();
  const Vector b_centred = b.array() - b.mean();
  return a_centred.stableNormalized().dot(b_centred.stableNormalized());
}

std::vector<double> sorted_finite(const Matrix& values) {
  std::vector<double> sorted;
  std::copy_if(values.data(), values.data() + values.size(), std::back_inserter(sorted),
               [](double value) { return std::isfinite(value); });
  std::sort(sorted.begin(), sorted.end());
  return sorted;
}

double quantile(const std::vector<double>& sorted, double probability) {
  if (sorted.empty()) return not_a_number;
  const double place = probability * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  const std::size_t above = std::min(below + 1, sorted.size() - 1);
  return std::lerp(sorted[below], sorted[above], place - static_cast<double>(below));
}

Statistics statistics_of(const Matrix& values) {
  const std::vector<double> sorted = sorted_finite(values);
  if (sorted.empty()) return {};
  const auto count = static_cast<double>(sorted.size());
  const double least = sorted.front();
  // Summing from the least value makes the mean of equal values exact, and their deviation 0.
  double excess = 0;
  for (const double value : sorted) excess += value - least;
  const double mean = least + excess / count;
  double squares = 0;
  for (const double value : sorted) squares += (value - mean) * (value - mean);
  return {.count = static_cast<Index>(sorted.size()),
          .mean = mean,
          .median = quantile(sorted, 0.5),
          .deviation = count > 1 ? std::sqrt(squares / (count - 1)) : not_a_number,
          .least = least,
          .most = sorted.back()};
}

Histogram histogram_of(const Matrix& values, double least, double most, Index bins) {
  if (!std::isfinite(least) || !std::isfinite(most)) least = most = 0;
  if (most - least <= 1e-12 * std::abs(most)) {
    const double margin = least == 0 ? 0.5 : 0.05 * std::abs(least);
    least -= margin;
    most += margin;
  }
  Histogram histogram{Vector(bins + 1), std::vector<Index>(bins)};
  for (Index i = 0; i <= bins; ++i) {
    histogram.edges[i] = std::lerp(least, most, static_cast<double>(i) / static_cast<double>(bins));
  }
  const double* const inner_edges = histogram.edges.data() + 1;
  for (const double value : sorted_finite(values)) {
    if (value < least || value > most) continue;
    ++histogram.counts[std::upper_bound(inner_edges, inner_edges + bins - 1, value) - inner_edges];
  }
  return histogram;
}

}  // namespace bifid
