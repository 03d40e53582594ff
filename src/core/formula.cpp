#include "core/formula.hpp"

#include <algorithm>
#include <numeric>
#include <set>
#include <stdexcept>

namespace bifid {
namespace {

void add_after_operands(const Formula::Node& node, std::set<const Formula::Node*>& seen,
                        std::vector<const Formula::Node*>& order) {
  if (!seen.insert(&node).second) return;
  for (const auto& operand : node.operands) add_after_operands(*operand, seen, order);
  order.push_back(&node);
}

void require_matching_widths(bool match) {
  if (!match) throw std::logic_error("the operands of a formula differ in width");
}

}  // namespace

Formula Formula::input(Index width) { return Formula(Node{Operation::input, width}); }

Formula::Formula(double value) : Formula(Vector(Vector::Constant(1, value))) {}

Formula::Formula(const Vector& values)
    : Formula(Node{Operation::constant, values.size(), {}, values.transpose()}) {}

Formula Formula::pick(const Rows& columns) const {
  return Formula(Node{Operation::pick, std::ssize(columns), {node_}, {}, columns});
}

Formula Formula::segment(Index first, Index count) const {
  if (count == width()) return *this;
  Rows columns(count);
  std::iota(columns.begin(), columns.end(), first);
  return pick(columns);
}

Formula Formula::affine(const Matrix& weights, const Vector& offsets) const {
  require_matching_widths(weights.rows() == width() && weights.cols() == offsets.size());
  return Formula(Node{Operation::affine, weights.cols(), {node_, Formula(offsets).node_}, weights});
}

Formula Formula::times(const Matrix& weights) const {
  return affine(weights, Vector::Zero(weights.cols()));
}

Formula Formula::sum() const { return times(Matrix::Ones(width(), 1)); }

Formula Formula::filled_with(const Vector& values) const {
  return column(0).affine(Matrix::Zero(1, values.size()), values);
}

Formula Formula::squared_distances(const Matrix& rows) const {
  const Formula own = (*this * *this).sum();
  return (affine(-2 * rows.transpose(), rows.rowwise().squaredNorm()) + own).max(0.0);
}

Formula Formula::equals(const Vector& values) const {
  constexpr double steepness = 1e12;
  const Formula gap = (*this - values) * steepness;
  return (1.0 - gap * gap).max(0.0);
}

Formula Formula::tanh() const { return 1.0 - 2.0 / ((*this + *this).min(700.0).exp() + 1.0); }

Formula Formula::min(const Formula& other) const { return of(Operation::least, {*this, other}); }

Formula Formula::max(const Formula& other) const { return of(Operation::most, {*this, other}); }

Formula Formula::joined(const std::vector<Formula>& parts) {
  if (parts.size() == 1) return parts.front();
  Node node{Operation::join, 0};
  for (const Formula& part : parts) {
    node.width += part.width();
    node.operands.push_back(part.node_);
  }
  return Formula(std::move(node));
}

Formula Formula::of(Operation operation, const std::vector<Formula>& operands) {
  Node node{operation, std::ranges::max(operands, {}, &Formula::width).width()};
  for (const Formula& operand : operands) {
    require_matching_widths(operand.width() == 1 || operand.width() == node.width);
    node.operands.push_back(operand.node_);
  }
  return Formula(std::move(node));
}

Formula operator+(const Formula& a, const Formula& b) {
  return Formula::of(Formula::Operation::add, {a, b});
}

Formula operator-(const Formula& a, const Formula& b) {
  return Formula::of(Formula::Operation::subtract, {a, b});
}

Formula operator*(const Formula& a, const Formula& b) {
  return Formula::of(Formula::Operation::multiply, {a, b});
}

Formula operator/(const Formula& a, const Formula& b) {
  return Formula::of(Formula::Operation::divide, {a, b});
}

std::vector<const Formula::Node*> in_working_order(const std::vector<Formula>& results) {
  std::set<const Formula::Node*> seen;
  std::vector<const Formula::Node*> order;
  for (const Formula& result : results) add_after_operands(result.node(), seen, order);
  return order;
}

}  // namespace bifid
