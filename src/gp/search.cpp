#include "gp/search.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <utility>

#include "bifid/core/error.hpp"

namespace bifid {
namespace {

void append_values(Vector& values, const Vector& more) {
  values.conservativeResize(values.size() + more.size());
  values.tail(more.size()) = more;
}

void append_block(Matrix& diagonal_blocks, const Matrix& block) {
  const Index size = diagonal_blocks.rows() + block.rows();
  diagonal_blocks.conservativeResizeLike(Matrix::Zero(size, size));
  diagonal_blocks.bottomRightCorner(block.rows(), block.rows()) = block;
}

/// Of values whose mean has one spread, and which lie about that mean with another.
Matrix tied_precision(Index count, double spread, double tie) {
  const auto n = static_cast<double>(count);
  const Matrix averaging = Matrix::Constant(count, count, 1 / n);
  return (Matrix::Identity(count, count) - averaging) / (tie * tie) +
         averaging / (n * spread * spread);
}

}  // namespace

SearchSpace::SearchSpace(const Covariance& start, const SearchOptions& options) {
  const auto add_one = [&](Role role, double value, const Freedom& freedom) {
    add(role, Vector::Constant(1, value), freedom, tied_precision(1, freedom.spread, 1));
  };
  for (const Kernel& kernel : start.kernels) {
    add_one(Role::variance, kernel.variance, options.variance);
    add(Role::scale, kernel.scales, options.scale,
        tied_precision(kernel.scales.size(), options.scale.spread, options.scale_tie));
    if (kernel.shape == Shape::rational_quadratic)
      add_one(Role::alpha, kernel.alpha, options.alpha);
  }
  add_one(Role::noise, start.noise, options.noise);
}

void SearchSpace::add(Role role, const Vector& centre, const Freedom& freedom,
                      const Matrix& precision) {
  roles_.insert(roles_.end(), centre.size(), role);
  append_values(centre_, centre.array().log());
  append_values(box_.lower, Vector::Constant(centre.size(), std::log(freedom.lower)));
  append_values(box_.upper, Vector::Constant(centre.size(), std::log(freedom.upper)));
  append_block(precision_, precision);
}

SearchSpace& SearchSpace::operator+=(const SearchSpace& other) {
  roles_.insert(roles_.end(), other.roles_.begin(), other.roles_.end());
  append_values(centre_, other.centre_);
  append_values(box_.lower, other.box_.lower);
  append_values(box_.upper, other.box_.upper);
  append_block(precision_, other.precision_);
  return *this;
}

void SearchSpace::add_coefficient(double start, double bound) {
  roles_.push_back(Role::coefficient);
  append_values(centre_, Vector::Constant(1, start));
  append_values(box_.lower, Vector::Constant(1, -bound));
  append_values(box_.upper, Vector::Constant(1, bound));
  append_block(precision_, Matrix::Zero(1, 1));
}

Objective SearchSpace::with_prior(Objective likelihood) const {
  return [this, likelihood = std::move(likelihood)](const Vector& point, Vector* gradient) {
    const Vector pull = precision_.lazyProduct(point - centre_);
    const double value = likelihood(point, gradient) + pull.dot(point - centre_) / 2;
    if (gradient != nullptr) *gradient += pull;
    return value;
  };
}

// Rival optima differ mostly in how wiggly and how noisy they take the function to be.
Vector SearchSpace::start(int number, Random& random) const {
  constexpr std::array scale_shifts = {0.0, -1.5, 1.0, -2.5};
  Vector point = centre_;
  if (number == 0) return point;
  const double shift = scale_shifts.at(number % scale_shifts.size());
  for (Index i = 0; i < point.size(); ++i) {
    if (roles_[i] == Role::scale) point[i] += shift + random.uniform(-0.7, 0.7);
    if (roles_[i] == Role::noise) point[i] += random.uniform(-4, 4);
  }
  return point;
}

Minimum SearchSpace::search(const Objective& likelihood, const SearchOptions& options,
                            Random random) const {
  const Objective objective = with_prior(likelihood);
  Minimum best;
  for (int number = 0; number < options.starts; ++number) {
    Minimum found = minimise(objective, box_, start(number, random), options.evaluations);
    if (found.value < best.value) best = std::move(found);
  }
  if (std::isinf(best.value)) throw ComputeError("the likelihood is undefined at every start");
  return best;
}

Names SearchSpace::bounds_reached(const Vector& point) const {
  constexpr double near = 1e-3;
  const double default_longest = std::log(SearchOptions().scale.upper);
  Names lines;
  const auto report = [&](std::string_view name, std::string_view side, double bound) {
    const auto line = fmt::format("{} is on its {} bound, {:.3g}", name, side, std::exp(bound));
    if (!contains(lines, line)) lines.push_back(line);
  };
  for (Index i = 0; i < point.size(); ++i) {
    const double lower = box_.lower[i];
    const double upper = box_.upper[i];
    if (upper - lower < near) continue;
    const bool on_lower = point[i] < lower + near;
    const bool on_upper = point[i] > upper - near;
    if (roles_[i] == Role::scale && on_lower) report("a length scale", "lower", lower);
    if (roles_[i] == Role::scale && on_upper && upper < default_longest) {
      report("a length scale", "upper", upper);
    }
    if (roles_[i] == Role::variance && on_upper) report("a kernel's variance", "upper", upper);
    if (roles_[i] == Role::noise && on_upper) report("the noise variance", "upper", upper);
  }
  return lines;
}

}  // namespace bifid
