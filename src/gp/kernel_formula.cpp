#include "gp/kernel_formula.hpp"

#include <fmt/format.h>

#include "bifid/core/error.hpp"

namespace bifid {
namespace {

/// A stationary kernel over its variance.
Formula profile_formula(const Kernel& kernel, const Formula& r2) {
  if (kernel.shape == Shape::rbf) return (r2 * -0.5).exp();
  if (kernel.shape == Shape::rational_quadratic)
    return ((1.0 + r2 * (0.5 / kernel.alpha)).log() * -kernel.alpha).exp();
  const Formula z = (r2 * (2 * kernel.nu)).sqrt();
  Formula falling = (0.0 - z).exp();
  if (kernel.nu == 0.5) return falling;
  if (kernel.nu == 1.5) return (1.0 + z) * falling;
  if (kernel.nu == 2.5) return (1.0 + z + z * z / 3.0) * falling;
  throw InputError(fmt::format("a Matern kernel with nu = {} cannot be exported", kernel.nu));
}

Formula weighted_kernel(const Kernel& kernel, const Formula& x, const Matrix& rows,
                        const Matrix& weights) {
  const Formula own = x.segment(kernel.first, kernel.inputs);
  const Matrix columns = rows.middleCols(kernel.first, kernel.inputs);
  if (kernel.shape == Shape::linear)
    return own.times(kernel.variance * Matrix(columns.transpose() * weights));
  const Vector factors = kernel.inverse_scales();
  const Formula r2 = (own * factors).squared_distances(columns * factors.asDiagonal());
  return profile_formula(kernel, r2).times(kernel.variance * weights);
}

}  // namespace

Formula weighted_kernels(const Covariance& prior, const Formula& x, const Matrix& rows,
                         const Matrix& weights) {
  Formula sum = x.filled_with(prior.offset * weights.colwise().sum().transpose());
  for (const Kernel& kernel : prior.kernels) sum = sum + weighted_kernel(kernel, x, rows, weights);
  return sum;
}

}  // namespace bifid
