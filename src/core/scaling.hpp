#pragma once

#include "core/formula.hpp"
#include "core/matrix.hpp"
#include "core/record.hpp"

namespace bifid {

/// Maps the range of each input over the training rows to [-1, 1]. An input that is constant there
/// says nothing about the output, and maps to 0 everywhere.
struct InputScaling {
  Vector centre;
  Vector factor;  // 2 / range, or 0

  static InputScaling fit(const Matrix& x);
  [[nodiscard]] Matrix apply(const Matrix& x) const;
  [[nodiscard]] Formula formula(const Formula& x) const { return (x - centre) * factor; }

  [[nodiscard]] Record save() const;
  static InputScaling load(const Record& record);
};

/// Standardises an output. A constant output has spread 0: it maps to 0, and back to the constant.
struct OutputScaling {
  double mean = 0;
  double spread = 1;

  static OutputScaling fit(const Vector& y);
  [[nodiscard]] Vector apply(const Vector& y) const;
  [[nodiscard]] Vector restore(const Vector& standardised) const;
  [[nodiscard]] Formula restoring(const Formula& standardised) const {
    return standardised * spread + mean;
  }

  [[nodiscard]] Record save() const;
  static OutputScaling load(const Record& record);
};

}  // namespace bifid
