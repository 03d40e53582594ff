#pragma once

#include <optional>

#include "bifid/core/error.hpp"
#include "core/formula.hpp"
#include "core/matrix.hpp"
#include "core/record.hpp"

namespace bifid {

/// A 95% interval of a normal error reaches this many deviations to either side.
inline constexpr double band_deviations = 1.959963984540054;

/// A prediction with its uncertainty, one entry per point.
struct Band {
  Vector mean;
  Vector deviation;
  Vector lower;  // of the 95% interval
  Vector upper;
};

/// A fitted model of one output. Points are [point, input]; everything is in the user's units.
class ScalarSurrogate {
 public:
  virtual ~ScalarSurrogate() = default;

  [[nodiscard]] virtual Vector predict(const Matrix& points) const = 0;

  /// Nothing where the method has no measure of its uncertainty. The mean equals predict().
  [[nodiscard]] virtual std::optional<Band> band(const Matrix& /*points*/) const { return {}; }

  /// The covariance of the surrogate's error between up to a few thousand points, where it has a
  /// band. The diagonal is the square of the band's deviation.
  [[nodiscard]] virtual std::optional<Matrix> covariance(const Matrix& /*points*/) const {
    return {};
  }

  /// What predict() computes at the point x, for export.
  [[nodiscard]] virtual Formula formula(const Formula& /*x*/) const {
    throw InputError("this kind of surrogate cannot be exported");
  }

  /// All that load_surrogate() needs to predict the same bits. The text "kind" names the loader.
  [[nodiscard]] virtual Record save() const = 0;
};

}  // namespace bifid
