#pragma once

#include "core/formula.hpp"
#include "data/field.hpp"

namespace bifid {

/// The amplitudes of a fitted field. They share most of their work, so all of them together cost
/// what one output() does, and they are stored as one.
class Amplitudes : public Surrogate {
 public:
  /// [point, shape]. Far cheaper than predict(), whose mean it is.
  [[nodiscard]] virtual Matrix means(const Matrix& points) const = 0;
  /// The same, for export.
  [[nodiscard]] virtual Formula formula(const Formula& x) const = 0;
  [[nodiscard]] virtual Record save() const = 0;
};

/// [point, shape], by the quickest way that the field's amplitudes have.
Matrix amplitude_means(const FieldSurrogate& field, const Matrix& points);

/// For export: the field's mean at the point x. `doubt` is one number that is added to each node.
Formula field_formula(const FieldSurrogate& field, const Formula& x, const Formula& doubt);

}  // namespace bifid
