#include <utility>

#include "core/scaling.hpp"
#include "gp/least_squares.hpp"
#include "methods/method.hpp"

namespace bifid {
namespace {

/// intercept + slopes . scaled inputs
class LinearSurrogate final : public ScalarSurrogate {
 public:
  LinearSurrogate(InputScaling inputs, double intercept, Vector slopes)
      : inputs_(std::move(inputs)), intercept_(intercept), slopes_(std::move(slopes)) {}

  [[nodiscard]] Vector predict(const Matrix& points) const override {
    const Matrix scaled = inputs_.apply(points);
    Vector y = Vector::Constant(points.rows(), intercept_);
    for (Index j = 0; j < slopes_.size(); ++j) y += slopes_[j] * scaled.col(j);
    return y;
  }

  [[nodiscard]] Formula formula(const Formula& x) const override {
    return inputs_.formula(x).times(slopes_) + intercept_;
  }

  [[nodiscard]] Record save() const override {
    return Record()
        .set("kind", "linear")
        .set("inputs", inputs_.save())
        .set("intercept", intercept_)
        .set("slopes", slopes_);
  }

 private:
  InputScaling inputs_;
  double intercept_;
  Vector slopes_;
};

Fit fit_mean(const Problem& problem) {
  const auto& [x, y] = problem.high;
  return {std::make_unique<LinearSurrogate>(InputScaling::fit(x), OutputScaling::fit(y).mean,
                                            Vector::Zero(x.cols()))};
}

/// With fewer rows than inputs, the flattest plane through the rows.
Fit fit_linear(const Problem& problem) {
  const auto& [x, y] = problem.high;
  InputScaling inputs = InputScaling::fit(x);
  const Matrix scaled = inputs.apply(x);
  const Vector centre = scaled.colwise().mean();
  const double mean = OutputScaling::fit(y).mean;
  const Vector slopes = least_squares(scaled.rowwise() - centre.transpose(), y.array() - mean);
  return {std::make_unique<LinearSurrogate>(std::move(inputs), mean - centre.dot(slopes), slopes)};
}

double linear_cost(const Settings& /*settings*/, const std::string& /*architecture*/,
                   const ProblemSize& size) {
  return 1e-5 + 1e-9 * static_cast<double>(size.high_rows * size.inputs * size.inputs);
}

}  // namespace

Method mean_method() {
  return {.name = "mean", .is_baseline = true, .reads = {}, .fit = fit_mean, .cost = linear_cost};
}

Method linear_method() {
  return {
      .name = "linear", .is_baseline = true, .reads = {}, .fit = fit_linear, .cost = linear_cost};
}

std::unique_ptr<ScalarSurrogate> load_linear(const Record& record) {
  InputScaling inputs = InputScaling::load(record.child("inputs"));
  Vector slopes = record.matrix("slopes", inputs.centre.size(), 1);
  return std::make_unique<LinearSurrogate>(std::move(inputs), record.number("intercept"),
                                           std::move(slopes));
}

}  // namespace bifid
