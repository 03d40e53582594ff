#include <Eigen/Cholesky>
#include <algorithm>
#include <utility>

#include "core/stop.hpp"
#include "nn/trainer.hpp"

namespace bifid {
namespace {

/// Minimises |r|^2 + penalty |p|^2, where r are the weighted residuals and p the parameters. With J
/// the Jacobian of r, a step s solves (J'J + (penalty + damping) I) s = -(J'r + penalty p).
/// Half of a second solution, for the curvature of r along s, is added to it. That is geodesic
/// acceleration (Transtrum and Sethna, 2012), which follows a curved valley in fewer steps.
/// The network is evaluated in float32, and the step is solved in float64.
class LevenbergMarquardt : public Trainer {
 public:
  LevenbergMarquardt(const TrainingJob& job, Rows places)
      : job_(job),
        places_(std::move(places)),
        batch_(job.network),
        scales_(Vector::Ones(rows())),
        penalty_(job.options.weight_decay * static_cast<double>(rows()) / 2),
        damping_(first_damping * static_cast<double>(rows())),
        parameters_(size()) {
    const Vector& factors = job.set.rate_factors;
    if (factors.size() > 0 && factors.mean() > 0) scales_ = (factors / factors.mean()).cwiseSqrt();
    for (Index k = 0; k < size(); ++k) parameters_[k] = packed()[places_[k]];
    objective_ = evaluate(parameters_);
  }

  void take(Index steps) override {
    for (Index k = 0; k < steps && !converged_; ++k) {
      linearise();
      converged_ = !descend();
    }
  }

 private:
  // Dampings are per row.
  static constexpr double first_damping = 0.1;
  static constexpr double least_damping = 1e-12;
  static constexpr double most_damping = 1e6;
  static constexpr Index rows_per_update = 256;
  /// Of the second solution's length over the step's.
  static constexpr double most_bend = 0.75;

  [[nodiscard]] Index rows() const { return job_.examples.size(); }
  [[nodiscard]] Index size() const { return std::ssize(places_); }
  /// With fewer rows than parameters, the same step comes from the smaller matrix JJ'.
  [[nodiscard]] bool is_dual() const { return rows() < size(); }
  [[nodiscard]] float* packed() const { return floats(job_.network.parameters.data()); }

  /// Gives the network these parameters, and returns the objective.
  double evaluate(const Vector& parameters) {
    for (Index k = 0; k < size(); ++k) packed()[places_[k]] = static_cast<float>(parameters[k]);
    batch_.residuals(job_.examples, residuals_);
    residuals_.array() *= scales_.array();
    return residuals_.squaredNorm() + penalty_ * parameters.squaredNorm();
  }

  void linearise() {
    linearised_ = residuals_;
    jacobians_.clear();
    if (!is_dual()) gram_.setZero(size(), size());
    const Index step = is_dual() ? rows() : rows_per_update;
    for (Index first = 0; first < rows(); first += step) {
      const Index count = std::min(step, rows() - first);
      Jacobian& part = jacobians_.emplace_back(batch_.jacobian(job_.examples, first, count));
      part.scale_rows(scales_.segment(first, count));
      if (is_dual()) {
        gram_ = part.row_products();
      } else {
        part.add_parameter_products(gram_);
      }
    }
  }

  [[nodiscard]] Vector jacobian_times(const Vector& step) const {
    Vector result(rows());
    Index next = 0;
    for (const Jacobian& part : jacobians_)
      result.segment(std::exchange(next, next + part.rows()), part.rows()) = part.times(step);
    return result;
  }

  [[nodiscard]] Vector transposed_times(const Vector& values) const {
    Vector sum = Vector::Zero(size());
    Index next = 0;
    for (const Jacobian& part : jacobians_)
      sum += part.transposed_times(
          values.segment(std::exchange(next, next + part.rows()), part.rows()));
    return sum;
  }

  /// -(J'J + shift I)^-1 J' values
  [[nodiscard]] Vector solve(const Vector& values) const {
    if (is_dual()) return -transposed_times(cholesky_.solve(values));
    return -cholesky_.solve(transposed_times(values));
  }

  /// Nothing where rounding leaves the damped matrix indefinite, or the step bends too much.
  std::optional<Vector> solve_step() {
    const double shift = penalty_ + damping_;
    cholesky_.compute(gram_ + shift * Matrix::Identity(gram_.rows(), gram_.cols()));
    if (cholesky_.info() != Eigen::Success) return {};
    const Vector shrinkage = (penalty_ / shift) * parameters_;
    const Vector step =
        solve(penalty_ > 0 ? Vector(linearised_ - jacobian_times(shrinkage)) : linearised_) -
        shrinkage;
    evaluate(parameters_ + step);
    const Vector bend = solve(residuals_ - linearised_ - jacobian_times(step));
    if (!(bend.norm() <= most_bend * step.norm())) return {};
    return step + bend;
  }

  /// Raises the damping until a step lowers the objective. False where none does.
  bool descend() {
    const auto count = static_cast<double>(rows());
    for (; damping_ < most_damping * count; damping_ *= 2.5) {
      throw_if_stopped();
      const std::optional<Vector> step = solve_step();
      if (!step) continue;
      const Vector trial = parameters_ + *step;
      const double objective = evaluate(trial);
      if (!(objective < objective_)) continue;
      parameters_ = trial;
      objective_ = objective;
      damping_ = std::max(damping_ / 2, least_damping * count);
      return true;
    }
    evaluate(parameters_);
    return false;
  }

  TrainingJob job_;
  Rows places_;
  Batch batch_;
  Vector scales_;  // square roots of the rows' weights
  double penalty_;
  double damping_;
  Vector parameters_;
  Vector residuals_;
  double objective_ = 0;
  bool converged_ = false;
  std::vector<Jacobian> jacobians_;  // of all rows, some at a time
  Vector linearised_;                // the residuals at parameters_
  Matrix gram_;                      // the lower half of J'J, or of JJ'
  Eigen::LLT<Matrix> cholesky_;
};

}  // namespace

std::unique_ptr<Trainer> levenberg_marquardt(const TrainingJob& job, Rows places) {
  return std::make_unique<LevenbergMarquardt>(job, std::move(places));
}

}  // namespace bifid
