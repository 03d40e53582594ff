#include "gp/kernel.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "bifid/core/error.hpp"
#include "core/places.hpp"

namespace bifid {
namespace {

constexpr std::array shape_names = {"rbf", "matern", "rational_quadratic", "linear"};

/// Points go through a kernel in padded groups, one to a vector lane. No point falls to a scalar
/// remainder loop, whose exponential is slower and rounds differently.
constexpr Index lane_count = 16;
using Lanes = Eigen::Array<double, lane_count, 1>;
using LaneColumns = Eigen::Array<double, lane_count, Eigen::Dynamic>;

/// z^order K_order(z) for z = sqrt(2 nu r2), with the Matern kernel's normalisation.
template <typename Group>
[[gnu::noinline]] Group bessel_term(double nu, double order, const Group& r2, double at_zero) {
  const double normalisation = std::pow(2, 1 - nu) / std::tgamma(nu);
  return r2.unaryExpr([&](double square) {
    const double z = std::sqrt(2 * nu * square);
    if (z < 1e-12) return at_zero;
    if (!(z < 600)) return 0.0;
    return normalisation * std::pow(z, order) * std::cyl_bessel_k(std::abs(order), z);
  });
}

/// exp(-z) for z >= 0, within 5e-16 and clear of subnormal numbers. It is faster than
/// Eigen's, which divides. A series gives e = exp(-z / 32) - 1, and e (e + 2) doubles the argument
/// without losing the digits of a small e.
template <typename Group>
Group decay(const Group& z) {
  const Group x = z.min(70.0) * (-1.0 / 32);
  Group e = x * (1.0 / 3628800) + 1.0 / 362880;
#pragma GCC unroll 8
  for (const double factorial : {40320.0, 5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0}) {
    e = e * x + 1 / factorial;
  }
  e *= x;
#pragma GCC unroll 4
  for (int doubling = 0; doubling < 4; ++doubling) e *= e + 2;
  return (1 + e).square();
}

template <typename Group>
Group matern_profile(double nu, const Group& r2) {
  const Group z = (2 * nu * r2).sqrt().min(100.0);
  if (nu == 2.5) return (1 + z + z.square() * (1.0 / 3)) * decay(z);
  if (nu == 1.5) return (1 + z) * decay(z);
  if (nu == 0.5) return decay(z);
  return bessel_term(nu, nu, r2, 1);
}

Lanes matern_slope(double nu, const Lanes& r2) {
  const Lanes z = (2 * nu * r2).sqrt();
  if (nu == 2.5) return 5.0 / 3 * (1 + z) * decay(z);
  if (nu == 1.5) return 3 * decay(z);
  if (nu == 0.5) return decay(z) / z.max(1e-12);
  return 2 * nu * bessel_term(nu, nu - 1, r2, 0);
}

/// The kernel over its variance.
template <typename Group>
Group profile(const Kernel& kernel, const Group& r2) {
  if (kernel.shape == Shape::rbf) return decay<Group>(0.5 * r2);
  if (kernel.shape == Shape::matern) return matern_profile(kernel.nu, r2);
  return decay<Group>(kernel.alpha * (1 + r2 * (0.5 / kernel.alpha)).log());
}

/// -2 d profile / d r^2
Lanes slope(const Kernel& kernel, const Lanes& r2, const Lanes& value) {
  if (kernel.shape == Shape::rbf) return value;
  if (kernel.shape == Shape::matern) return matern_slope(kernel.nu, r2);
  return value / (1 + r2 * (0.5 / kernel.alpha));
}

/// d log profile / d log alpha
Lanes alpha_slope(double alpha, const Lanes& r2) {
  const Lanes base = 1 + r2 * (0.5 / alpha);
  return 0.5 * r2 / base - alpha * base.log();
}

/// The distances between one group of the points a and each of the points b, in scaled units.
template <Index width = lane_count>
class Distances {
 public:
  using Group = Eigen::Array<double, width, 1>;

  Distances(const Kernel& kernel, const Matrix& a, const Matrix& b)
      : a_(a),
        first_(kernel.first),
        factors_(kernel.inverse_scales()),
        group_(width, kernel.inputs) {
    b_ = factors_.asDiagonal() * b.middleCols(first_, kernel.inputs).transpose();
  }

  /// Takes the group that begins at this row of a, and returns its size.
  Index load(Index row) {
    const Index count = std::min(width, a_.rows() - row);
    group_.setZero();
    for (Index d = 0; d < group_.cols(); ++d) {
      group_.col(d).head(count) = a_.col(first_ + d).segment(row, count) * factors_[d];
    }
    return count;
  }
  [[nodiscard]] Group squared(Index j, Index input) const {
    return (group_.col(input) - b_(input, j)).square();
  }
  [[nodiscard]] Group squared(Index j) const {
    Group sum = Group::Zero();
    for (Index d = 0; d < group_.cols(); ++d) sum += squared(j, d);
    return sum;
  }

 private:
  const Matrix& a_;
  Index first_;
  Vector factors_;
  Eigen::Array<double, width, Eigen::Dynamic> group_;  // [point, input]
  Matrix b_;                                           // [input, point]
};

[[gnu::noinline]] void add_linear(const Kernel& kernel, const Matrix& a, const Matrix& b,
                                  Matrix& sum) {
  sum.noalias() += kernel.variance * a.middleCols(kernel.first, kernel.inputs) *
                   b.middleCols(kernel.first, kernel.inputs).transpose();
}

// The loops over pairs are flattened: left to itself, the compiler passes the lanes through memory.
[[gnu::flatten]] void add_values(const Kernel& kernel, const Matrix& a, const Matrix& b, bool lower,
                                 Matrix& sum) {
  if (kernel.shape == Shape::linear) return add_linear(kernel, a, b, sum);
  Distances distances(kernel, a, b);
  for (Index row = 0; row < a.rows(); row += lane_count) {
    const Index count = distances.load(row);
    for (Index j = 0; j < (lower ? row + count : b.rows()); ++j) {
      const Lanes values = kernel.variance * profile(kernel, distances.squared(j));
      if (count == lane_count) {
        sum.col(j).segment<lane_count>(row) += values.matrix();
      } else {
        for (Index i = 0; i < count; ++i) sum(row + i, j) += values[i];
      }
    }
  }
}

Lanes padded_column(const Matrix& values, Index row, Index count, Index column) {
  if (count == lane_count) return values.col(column).segment<lane_count>(row);
  Lanes lanes = Lanes::Zero();
  for (Index i = 0; i < count; ++i) lanes[i] = values(row + i, column);
  return lanes;
}

[[gnu::noinline]] Vector linear_gradient(const Kernel& kernel, const Matrix& x,
                                         const Matrix& weights) {
  const auto columns = x.middleCols(kernel.first, kernel.inputs);
  return Vector::Constant(1, kernel.variance * (weights * columns).cwiseProduct(columns).sum());
}

Vector linear_times(const Kernel& kernel, const Matrix& a, const Matrix& b, const Vector& weights) {
  Vector sum = Vector::Zero(a.rows());
  for (Index d = kernel.first; d < kernel.first + kernel.inputs; ++d) {
    sum += kernel.variance * b.col(d).dot(weights) * a.col(d);
  }
  return sum;
}

}  // namespace

std::string name_of(Shape shape) { return shape_names.at(static_cast<std::size_t>(shape)); }

Shape shape_named(std::string_view name) {
  const auto found = std::find(shape_names.begin(), shape_names.end(), name);
  if (found == shape_names.end()) throw InputError(fmt::format("there is no kernel \"{}\"", name));
  return static_cast<Shape>(found - shape_names.begin());
}

Index Kernel::parameter_count() const {
  return 1 + scales.size() + (shape == Shape::rational_quadratic ? 1 : 0);
}

Vector Kernel::parameters() const {
  Vector values = Vector::Constant(parameter_count(), alpha);
  values[0] = variance;
  values.segment(1, scales.size()) = scales;
  return values.array().log();
}

void Kernel::set_parameters(const Vector& logs) {
  variance = std::exp(logs[0]);
  for (Index d = 0; d < scales.size(); ++d) scales[d] = std::exp(logs[1 + d]);
  if (shape == Shape::rational_quadratic) alpha = std::exp(logs[logs.size() - 1]);
}

Vector Kernel::inverse_scales() const {
  Vector factors(inputs);
  for (Index d = 0; d < inputs; ++d)
    factors[d] = 1 / scales[scale_of.empty() ? std::min(d, scales.size() - 1) : scale_of[d]];
  return factors;
}

void Kernel::add_between(const Matrix& a, const Matrix& b, Matrix& sum) const {
  add_values(*this, a, b, false, sum);
}

void Kernel::add_lower(const Matrix& x, Matrix& sum) const { add_values(*this, x, x, true, sum); }

Vector Kernel::diagonal(const Matrix& x) const {
  if (shape != Shape::linear) return Vector::Constant(x.rows(), variance);
  return variance * x.middleCols(first, inputs).rowwise().squaredNorm();
}

[[gnu::flatten]] Vector Kernel::times(const Matrix& a, const Matrix& b, const Vector& weights,
                                      Matrix* between) const {
  if (shape == Shape::linear) {
    if (between != nullptr) add_linear(*this, a, b, *between);
    return linear_times(*this, a, b, weights);
  }
  Vector result(a.rows());
  // One point's exponential is a long chain, and a wide group gives the processor many at once.
  constexpr Index width = 2 * lane_count;
  Distances<width> distances(*this, a, b);
  for (Index row = 0; row < a.rows(); row += width) {
    const Index count = distances.load(row);
    Distances<width>::Group sum = Distances<width>::Group::Zero();
    for (Index j = 0; j < b.rows(); ++j) {
      const Distances<width>::Group values = profile(*this, distances.squared(j));
      sum += weights[j] * values;
      if (between == nullptr) continue;
      if (count == width) {
        between->col(j).segment<width>(row) += variance * values.matrix();
      } else {
        for (Index i = 0; i < count; ++i) (*between)(row + i, j) += variance * values[i];
      }
    }
    result.segment(row, count) = variance * sum.head(count);
  }
  return result;
}

[[gnu::flatten]] Vector Kernel::gradient(const Matrix& x, const Matrix& weights) const {
  if (shape == Shape::linear) return linear_gradient(*this, x, weights);
  LaneColumns sums = LaneColumns::Zero(lane_count, parameter_count());
  Distances distances(*this, x, x);
  for (Index row = 0; row < x.rows(); row += lane_count) {
    const Index count = distances.load(row);
    for (Index j = 0; j < row + count; ++j) {
      // A pair below the diagonal block stands for its mirror image too.
      const Lanes weight = (j < row ? 2 : 1) * padded_column(weights, row, count, j);
      const Lanes r2 = distances.squared(j);
      const Lanes value = profile(*this, r2);
      const Lanes pull = weight * slope(*this, r2, value);
      sums.col(0) += weight * value;
      if (scale_of.empty()) {
        for (Index d = 0; d < scales.size(); ++d)
          sums.col(1 + d) += pull * (scales.size() == 1 ? r2 : distances.squared(j, d));
      } else {
        for (Index d = 0; d < inputs; ++d)
          sums.col(1 + scale_of[d]) += pull * distances.squared(j, d);
      }
      if (shape == Shape::rational_quadratic) {
        sums.col(sums.cols() - 1) += weight * value * alpha_slope(alpha, r2);
      }
    }
  }
  return variance * sums.colwise().sum();
}

Record Kernel::save() const {
  Record record;
  if (!scale_of.empty()) record.set("scale_of", as_numbers(scale_of));
  return record.set("shape", name_of(shape))
      .set("first", static_cast<double>(first))
      .set("inputs", static_cast<double>(inputs))
      .set("variance", variance)
      .set("scales", scales)
      .set("nu", nu)
      .set("alpha", alpha);
}

Kernel Kernel::load(const Record& record, Index columns) {
  Kernel kernel{.shape = shape_named(record.text("shape")),
                .first = record.integer("first"),
                .inputs = record.integer("inputs"),
                .variance = record.number("variance"),
                .scales = record.vector("scales"),
                .nu = record.number("nu"),
                .alpha = record.number("alpha")};
  const bool is_inside =
      kernel.first >= 0 && kernel.inputs >= 0 && kernel.first + kernel.inputs <= columns;
  bool has_scales = kernel.shape == Shape::linear || kernel.scales.size() == 1 ||
                    kernel.scales.size() == kernel.inputs;
  if (record.has("scale_of")) {
    kernel.scale_of = as_places(record.vector("scale_of"), kernel.scales.size());
    has_scales = std::ssize(kernel.scale_of) == kernel.inputs;
  }
  if (!is_inside || !has_scales || !(kernel.nu > 0 && kernel.nu <= greatest_nu)) {
    throw InputError("a stored kernel does not fit its rows");
  }
  return kernel;
}

}  // namespace bifid
