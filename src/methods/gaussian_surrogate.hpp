#pragma once

#include <memory>

#include "core/scalar_surrogate.hpp"
#include "core/scaling.hpp"
#include "gp/posterior.hpp"

namespace bifid {

/// Mean +- 1.96 deviations.
Band normal_band(Vector mean, Vector deviation);

/// How much wider Student's 95% interval is than the normal one.
double student_widening(double degrees_of_freedom);

/// A Gaussian process or a co-kriging model in the user's units.
class GaussianSurrogate final : public ScalarSurrogate {
 public:
  /// Deviations are multiplied by `widening`.
  GaussianSurrogate(InputScaling inputs, OutputScaling output,
                    std::unique_ptr<const Posterior> posterior, double widening);

  [[nodiscard]] Vector predict(const Matrix& points) const override;
  [[nodiscard]] std::optional<Band> band(const Matrix& points) const override;
  [[nodiscard]] std::optional<Matrix> covariance(const Matrix& points) const override;
  [[nodiscard]] Formula formula(const Formula& x) const override;
  [[nodiscard]] Record save() const override;

 private:
  InputScaling inputs_;
  OutputScaling output_;
  std::unique_ptr<const Posterior> posterior_;
  double widening_;
};

std::unique_ptr<ScalarSurrogate> load_gaussian(const Record& record);

}  // namespace bifid
