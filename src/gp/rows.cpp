#include "gp/rows.hpp"

#include "bifid/core/error.hpp"

namespace bifid {

Dataset at_most(Index most, const Dataset& rows, Random random) {
  if (rows.size() <= most) return rows;
  Rows chosen = random.permutation(rows.size());
  chosen.resize(most);
  return {rows.x(chosen, Eigen::all), rows.y(chosen)};
}

Dataset stacked(const Dataset& first, const Dataset& second) {
  if (first.size() == 0) return second;
  const Index count = first.size() + second.size();
  return {(Matrix(count, first.x.cols()) << first.x, second.x).finished(),
          (Vector(count) << first.y, second.y).finished()};
}

Record save_rows(const Dataset& rows) { return Record().set("x", rows.x).set("y", rows.y); }

Dataset load_rows(const Record& record) {
  const Matrix& x = record.matrix("x");
  if (x.rows() == 0 || x.rows() > most_gp_rows) {
    throw InputError("a stored Gaussian process has no rows, or too many");
  }
  return {x, record.matrix("y", x.rows(), 1)};
}

}  // namespace bifid
