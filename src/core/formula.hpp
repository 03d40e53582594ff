#pragma once

#include <memory>
#include <vector>

#include "core/matrix.hpp"

namespace bifid {

/// A row of numbers that is computed from one point, as a graph of a few plain operations. A
/// surrogate describes its prediction so, and each export format need know only these operations.
/// Copies are cheap, and a value that is used twice is computed once.
class Formula {
 public:
  enum class Operation {
    input,
    constant,
    add,
    subtract,
    multiply,
    divide,
    least,
    most,
    exp,
    log,
    sqrt,
    affine,  // operand * numbers, plus the constant that is its second operand
    pick,    // some columns of the operand
    join,    // the operands side by side
  };

  struct Node {
    Operation operation;
    Index width;
    std::vector<std::shared_ptr<const Node>> operands = {};
    Matrix numbers = {};  // of a constant, as one row; of affine, [operand's column, column]
    Rows columns = {};
  };

  static Formula input(Index width);
  /// Constants only serve as operands. One number counts for every column.
  Formula(double value);          // NOLINT(google-explicit-constructor)
  Formula(const Vector& values);  // NOLINT(google-explicit-constructor)

  [[nodiscard]] Index width() const { return node_->width; }
  [[nodiscard]] const Node& node() const { return *node_; }

  [[nodiscard]] Formula pick(const Rows& columns) const;
  [[nodiscard]] Formula column(Index place) const { return pick({place}); }
  [[nodiscard]] Formula segment(Index first, Index count) const;
  /// this * weights + offsets, with weights as [column, new column].
  [[nodiscard]] Formula affine(const Matrix& weights, const Vector& offsets) const;
  [[nodiscard]] Formula times(const Matrix& weights) const;
  [[nodiscard]] Formula sum() const;
  /// These values at every point.
  [[nodiscard]] Formula filled_with(const Vector& values) const;
  /// [row]: the squared distance to each of the rows, which are [row, column].
  [[nodiscard]] Formula squared_distances(const Matrix& rows) const;
  /// [value]: of a single column, 1 where it has that value, and else 0.
  [[nodiscard]] Formula equals(const Vector& values) const;

  [[nodiscard]] Formula exp() const { return of(Operation::exp, {*this}); }
  [[nodiscard]] Formula log() const { return of(Operation::log, {*this}); }
  [[nodiscard]] Formula sqrt() const { return of(Operation::sqrt, {*this}); }
  [[nodiscard]] Formula tanh() const;
  [[nodiscard]] Formula min(const Formula& other) const;
  [[nodiscard]] Formula max(const Formula& other) const;

  static Formula joined(const std::vector<Formula>& parts);
  /// An operation column by column. An operand of one column counts for every column.
  static Formula of(Operation operation, const std::vector<Formula>& operands);

 private:
  explicit Formula(Node node) : node_(std::make_shared<const Node>(std::move(node))) {}

  std::shared_ptr<const Node> node_;
};

Formula operator+(const Formula& a, const Formula& b);
Formula operator-(const Formula& a, const Formula& b);
Formula operator*(const Formula& a, const Formula& b);
Formula operator/(const Formula& a, const Formula& b);

/// Every node that the results need, each once and after its operands.
std::vector<const Formula::Node*> in_working_order(const std::vector<Formula>& results);

}  // namespace bifid
