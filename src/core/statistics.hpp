#pragma once

#include <vector>

#include "core/matrix.hpp"

namespace bifid {

/// The paper's error: sqrt(sum (truth - prediction)^2 / sum truth^2), over the rows whose truth is
/// finite. Where the truth is all zero, the plain RMSE. NaN where there are no rows.
double normalised_rmse(const Vector& truth, const Vector& prediction);

/// Pearson's coefficient; NaN where either side is constant or there are under two pairs.
double correlation(const Vector& a, const Vector& b);

/// The finite values, ascending.
std::vector<double> sorted_finite(const Matrix& values);
/// Interpolates linearly between order statistics, as NumPy does. NaN of no values.
double quantile(const std::vector<double>& sorted, double probability);

/// Of the finite values; NaN where there are too few.
struct Statistics {
  Index count = 0;
  double mean = not_a_number;
  double median = not_a_number;
  double deviation = not_a_number;  // with n - 1
  double least = not_a_number;
  double most = not_a_number;
};
Statistics statistics_of(const Matrix& values);

struct Histogram {
  Vector edges;
  std::vector<Index> counts;
};
/// Counts the finite values in equal bins from `least` to `most`, which are widened when equal.
/// The last bin includes its upper edge.
Histogram histogram_of(const Matrix& values, double least, double most, Index bins);

}  // namespace bifid
