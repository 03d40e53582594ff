#include <Eigen/Cholesky>
#include <algorithm>

#include "core/stop.hpp"
#include "nn/trainer.hpp"

namespace bifid {
namespace {

/// Minimises |r|^2 + penalty |p|^2, where r are the weighted residuals and p the parameters. With J
/// the Jacobian of r, a step s solves (J'J + (penalty + damping) I) s = -(J'r + penalty p).
/// The network is evaluated in float32, and the step is solved in float64.
class LevenbergMarquardt : public Trainer {
 public:
  LevenbergMarquardt(const TrainingJob& job, Rows places)
      : job_(job),
        places_(std::move(places)),
        batch_(job.network),
        gradient_(job.network.parameters.size()),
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

  /// Sets jacobian_ to some columns of J'.
  void differentiate(Index first, Index count) {
    jacobian_.resize(size(), count);
    for (Index r = 0; r < count; ++r) {
      std::fill(gradient_.begin(), gradient_.end(), Lanes{});
      batch_.add_output_gradient(job_.examples, first + r, gradient_);
      for (Index k = 0; k < size(); ++k) {
        jacobian_(k, r) = scales_[first + r] * floats(gradient_.data())[places_[k]];
      }
    }
  }

  void linearise() {
    if (is_dual()) {
      differentiate(0, rows());
      gram_.setZero(rows(), rows());
      for (Index first = 0; first < size(); first += rows_per_update) {
        throw_if_stopped();
        const Index count = std::min(rows_per_update, size() - first);
        add_to_gram(jacobian_.middleRows(first, count).transpose());
      }
      right_side_ = residuals_;
      return;
    }
    gram_.setZero(size(), size());
    right_side_ = penalty_ * parameters_;
    for (Index first = 0; first < rows(); first += rows_per_update) {
      throw_if_stopped();
      differentiate(first, std::min(rows_per_update, rows() - first));
      add_to_gram(jacobian_);
      right_side_ += jacobian_ * residuals_.segment(first, jacobian_.cols());
    }
  }

  void add_to_gram(const Matrix& factor) {
    gram_.selfadjointView<Eigen::Lower>().rankUpdate(factor);
  }

  /// Nothing where rounding leaves the damped matrix indefinite.
  std::optional<Vector> solve_step() {
    const double shift = penalty_ + damping_;
    cholesky_.compute(gram_ + shift * Matrix::Identity(gram_.rows(), gram_.cols()));
    if (cholesky_.info() != Eigen::Success) return {};
    if (!is_dual()) return -cholesky_.solve(right_side_);
    const Vector shrinkage = (penalty_ / shift) * parameters_;
    const Vector dual = cholesky_.solve(Vector(right_side_ - jacobian_.transpose() * shrinkage));
    return -(jacobian_ * dual) - shrinkage;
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
  std::vector<Lanes> gradient_;
  Vector scales_;  // square roots of the rows' weights
  double penalty_;
  double damping_;
  Vector parameters_;
  Vector residuals_;
  double objective_ = 0;
  bool converged_ = false;
  Matrix jacobian_;  // [parameter, row]
  Matrix gram_;      // the lower half of J'J, or of JJ'
  Vector right_side_;
  Eigen::LLT<Matrix> cholesky_;
};

}  // namespace

std::unique_ptr<Trainer> levenberg_marquardt(const TrainingJob& job, Rows places) {
  return std::make_unique<LevenbergMarquardt>(job, std::move(places));
}

}  // namespace bifid
