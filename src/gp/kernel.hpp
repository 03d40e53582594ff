#pragma once

#include <string>
#include <string_view>

#include "core/matrix.hpp"
#include "core/record.hpp"

namespace bifid {

/// With r^2 = sum ((a - b) / scale)^2 over the inputs, a kernel is its variance times:
///   rbf                 exp(-r^2 / 2)
///   matern              2^(1 - nu) / Gamma(nu) z^nu K_nu(z), where z = sqrt(2 nu) r
///   rational_quadratic  (1 + r^2 / (2 alpha))^-alpha
///   linear              a . b, which has no scales
enum class Shape { rbf, matern, rational_quadratic, linear };

std::string name_of(Shape shape);
/// Throws InputError for an unknown name.
Shape shape_named(std::string_view name);

/// Past this the Bessel function overflows, and the kernel is as good as rbf.
inline constexpr double greatest_nu = 20;

struct Kernel {
  Shape shape = Shape::rbf;
  /// It reads this many columns of the points, from `first` on.
  Index first = 0;
  Index inputs = 0;
  double variance = 1;
  Vector scales = {};  // one for all inputs, or one each
  double nu = 2.5;     // not fitted
  double alpha = 1;
  /// Where some inputs share a scale, as the columns of one input's labels do: for each input, its
  /// place in `scales`.
  Rows scale_of = {};

  /// The logarithms of the variance, the scales and, where the shape has it, alpha.
  [[nodiscard]] Vector parameters() const;
  void set_parameters(const Vector& logs);
  [[nodiscard]] Index parameter_count() const;
  /// One for each input.
  [[nodiscard]] Vector inverse_scales() const;

  /// Adds k(a_i, b_j) to sum(i, j).
  void add_between(const Matrix& a, const Matrix& b, Matrix& sum) const;
  /// Adds k(x_i, x_j) to the lower triangle of sum, and to some entries above it.
  void add_lower(const Matrix& x, Matrix& sum) const;
  [[nodiscard]] Vector diagonal(const Matrix& x) const;
  /// sum_j k(a_i, b_j) weights_j. A point's bits do not depend on the other points of a. Where
  /// `between` is given, this also does add_between() on it, for little more.
  [[nodiscard]] Vector times(const Matrix& a, const Matrix& b, const Vector& weights,
                             Matrix* between = nullptr) const;
  /// The gradient of sum_ij weights_ij k(x_i, x_j) in parameters(), for symmetric weights.
  [[nodiscard]] Vector gradient(const Matrix& x, const Matrix& weights) const;

  [[nodiscard]] Record save() const;
  /// For points of `columns` columns.
  static Kernel load(const Record& record, Index columns);
};

}  // namespace bifid
