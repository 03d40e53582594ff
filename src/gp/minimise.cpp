#include "gp/minimise.hpp"

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <memory>
#include <new>

#include "bifid/core/error.hpp"

namespace bifid {
namespace {

constexpr double negligible_gain = 1e-3;

/// One run of NLopt.
class Descent {
 public:
  Descent(const Objective& objective, Index size)
      : objective_(objective),
        optimiser_(nlopt_create(NLOPT_LD_SLSQP, static_cast<unsigned>(size)), nlopt_destroy) {
    if (!optimiser_) throw std::bad_alloc();
  }

  Minimum run(const Box& box, Vector point, int evaluations) {
    best_.point = point;
    nlopt_set_min_objective(optimiser_.get(), callback, this);
    nlopt_set_lower_bounds(optimiser_.get(), box.lower.data());
    nlopt_set_upper_bounds(optimiser_.get(), box.upper.data());
    nlopt_set_maxeval(optimiser_.get(), evaluations);
    // Its status is of no use: near the optimum, rounding often ends a good search as a failure.
    double ignored = 0;
    nlopt_optimize(optimiser_.get(), point.data(), &ignored);
    if (failure_) std::rethrow_exception(failure_);
    return best_;
  }

 private:
  /// Exceptions must not cross NLopt's C frames.
  static double callback(unsigned size, const double* point, double* gradient, void* self) {
    auto& descent = *static_cast<Descent*>(self);
    try {
      Vector slope;
      const double value = descent.evaluate(Eigen::Map<const Vector>(point, size), slope);
      if (gradient != nullptr) std::copy(slope.begin(), slope.end(), gradient);
      return value;
    } catch (...) {
      descent.failure_ = std::current_exception();
      nlopt_force_stop(descent.optimiser_.get());
      return 0;
    }
  }

  double evaluate(const Vector& point, Vector& gradient) {
    // NLopt asks again for the gradient at a point that its line search has just accepted.
    if (last_.point.size() == 0 || point != last_.point) advance(point);
    gradient = last_gradient_ / unit_;
    return last_.value / unit_;
  }

  void advance(const Vector& point) {
    constexpr int patience = 6;
    const bool is_first = last_.point.size() == 0;
    last_ = {point, value_or_infinity(objective_, point, &last_gradient_)};
    idle_ = last_.value < best_.value - negligible_gain ? 0 : idle_ + 1;
    if (last_.value < best_.value) best_ = last_;
    if (idle_ >= patience || std::isinf(best_.value)) nlopt_force_stop(optimiser_.get());
    if (std::isinf(last_.value)) {
      last_.value = 1e30;
      last_gradient_ = Vector::Zero(point.size());
    }
    // The first step is the gradient itself, which must not leap to the bounds.
    if (is_first) unit_ = std::clamp(last_gradient_.cwiseAbs().maxCoeff(), 1.0, 10.0);
  }

  const Objective& objective_;
  std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> optimiser_;
  std::exception_ptr failure_;
  Minimum best_;
  Minimum last_;
  Vector last_gradient_;
  double unit_ = 1;
  int idle_ = 0;  // evaluations since the last gain
};

}  // namespace

double value_or_infinity(const Objective& objective, const Vector& point, Vector* gradient) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  try {
    const double value = objective(point, gradient);
    if (std::isfinite(value) && (gradient == nullptr || gradient->allFinite())) return value;
    return infinity;
  } catch (const ComputeError&) {
    return infinity;
  }
}

Minimum minimise(const Objective& objective, const Box& box, const Vector& start, int evaluations) {
  return Descent(objective, start.size()).run(box, box.clamp(start), evaluations);
}

}  // namespace bifid
