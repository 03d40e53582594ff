#pragma once

#include <string>

#include "core/matrix.hpp"
#include "core/text.hpp"

namespace bifid {

enum class Fidelity { low, high };

inline std::string name_of(Fidelity fidelity) { return fidelity == Fidelity::low ? "low" : "high"; }

/// Training rows for one output. Every value is finite.
struct Dataset {
  Matrix x;  // [row, input]
  Vector y;  // [row]

  [[nodiscard]] Index size() const { return y.size(); }
};

/// All rows of one fidelity. Inputs are finite; NaN in y marks a failed simulation of that output.
struct Pool {
  Matrix x;  // [row, input]
  Matrix y;  // [row, output]

  [[nodiscard]] Index size() const { return x.rows(); }
  /// The given rows, in order, less those that failed for this output.
  [[nodiscard]] Dataset select(const Rows& rows, Index output) const;
  [[nodiscard]] Dataset select(Index output) const;
};

/// Both fidelities, with their columns in the same order.
struct Pools {
  Names inputs;
  Names outputs;
  Pool low;
  Pool high;
};

/// For each row of `points`, the first row of `among` with the same inputs, or -1. Inputs are the
/// same within 1e-6 of their range plus 1e-9 of their size, as solvers print them rounded.
Rows match_rows(const Matrix& points, const Matrix& among);

}  // namespace bifid
