#include "uq/estimates.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>

#include "core/statistics.hpp"

namespace bifid {

Estimates Estimates::from(const Vector& value, const Matrix& batches, const Matrix& shifts) {
  Estimates result{
      value, Matrix(value.size(), 2), Matrix::Constant(value.size(), 2, not_a_number), {}};
  const auto count = static_cast<double>(batches.cols());
  const double factor = student_factor(batches.cols() - 1);
  for (Index i = 0; i < value.size(); ++i) {
    // Sectioning: the spread about the pooled value also holds the bias of a batch's quantiles.
    const double squares = (batches.row(i).array() - value[i]).square().sum();
    const double half = factor * std::sqrt(squares / (count * (count - 1)));
    result.sampling.row(i) << value[i] - half, value[i] + half;
    if (shifts.cols() == 0) continue;
    const std::vector<double> sorted = sorted_finite(shifts.row(i));
    result.surrogate.row(i) << value[i] + std::min(quantile(sorted, 0.025), 0.0),
        value[i] + std::max(quantile(sorted, 0.975), 0.0);
  }
  result.combine();
  return result;
}

void Estimates::combine() {
  both = sampling;
  for (Index i = 0; i < value.size(); ++i) {
    if (surrogate.row(i).hasNaN()) continue;
    both(i, 0) = value[i] - std::hypot(sampling(i, 0) - value[i], surrogate(i, 0) - value[i]);
    both(i, 1) = value[i] + std::hypot(sampling(i, 1) - value[i], surrogate(i, 1) - value[i]);
  }
}

Estimates Estimates::segment(Index first, Index count) const {
  return {value.segment(first, count), sampling.middleRows(first, count),
          surrogate.middleRows(first, count), both.middleRows(first, count)};
}

Estimates Estimates::within(double least, double most) const {
  const auto cut = [=](double number) { return std::clamp(number, least, most); };
  return {value.unaryExpr(cut), sampling.unaryExpr(cut), surrogate.unaryExpr(cut),
          both.unaryExpr(cut)};
}

Record Estimates::save() const {
  return Record()
      .set("value", value)
      .set("sampling", sampling)
      .set("surrogate", surrogate)
      .set("both", both);
}

Estimates Estimates::load(const Record& record) {
  const Vector value = record.vector("value");
  return {value, record.matrix("sampling", value.size(), 2),
          record.matrix("surrogate", value.size(), 2), record.matrix("both", value.size(), 2)};
}

double student_factor(Index degrees_of_freedom) {
  return quantile(boost::math::students_t(static_cast<double>(degrees_of_freedom)), 0.975);
}

}  // namespace bifid
