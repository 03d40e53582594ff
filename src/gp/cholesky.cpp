#include "gp/cholesky.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "bifid/core/error.hpp"
#include "core/stop.hpp"

namespace bifid {

namespace {

/// Triangular systems are solved for a panel of right-hand sides at once, one to a vector lane. At
/// these sizes that is some three times as fast as Eigen's solver, whose innermost loop is scalar.
constexpr Index panel_width = 32;
using Panel = Eigen::Array<double, panel_width, Eigen::Dynamic>;  // [right-hand side, unknown]

/// Solves for unknown k, given those from `begin` to `end`.
inline void substitute(const Matrix& factor, Index k, Index begin, Index end, Panel& panel) {
  Eigen::Array<double, panel_width, 1> sum = panel.col(k);
  for (Index i = begin; i < end; ++i) sum -= factor(i, k) * panel.col(i);
  panel.col(k) = sum * (1 / factor(k, k));
}

#if defined(__AVX512F__)
constexpr Index vector_width = 8;
#elif defined(__AVX2__)
constexpr Index vector_width = 4;
#else
constexpr Index vector_width = 2;
#endif
/// Unknowns that are solved together. Two vectors of each then nearly fill the registers.
constexpr Index together = vector_width == 8 ? 8 : 5;
using Doubles = double __attribute__((vector_size(8 * vector_width), aligned(8), may_alias));

/// Solves with L for the unknowns from k on, and two vectors of right-hand sides.
[[gnu::always_inline]] inline void substitute_together(const Matrix& factor, Index k, Index first,
                                                       double* sides) {
  const auto unknown = [&](Index i) { return reinterpret_cast<Doubles*>(sides + i * panel_width); };
  Doubles sums[together][2];
#pragma GCC unroll 16
  for (Index n = 0; n < 2 * together; ++n) sums[n / 2][n % 2] = unknown(k + n / 2)[n % 2];
  for (Index i = first; i < k; ++i) {
    Doubles left = unknown(i)[0];
    Doubles right = unknown(i)[1];
#if defined(__AVX2__)
    asm("" : "+v"(left), "+v"(right));  // GCC would load them again for each use.
#endif
#pragma GCC unroll 8
    for (Index n = 0; n < together; ++n) {
      const double entry = factor(i, k + n);  // from L', which is read down its columns
      sums[n][0] -= entry * left;
      sums[n][1] -= entry * right;
    }
  }
#pragma GCC unroll 8
  for (Index n = 0; n < together; ++n) {
    const double* column = &factor(k, k + n);
    const double inverse = 1 / column[n];
    unknown(k + n)[0] = sums[n][0] *= inverse;
    unknown(k + n)[1] = sums[n][1] *= inverse;
#pragma GCC unroll 8
    for (Index m = n + 1; m < together; ++m) {
      sums[m][0] -= column[m] * sums[n][0];
      sums[m][1] -= column[m] * sums[n][1];
    }
  }
}

/// These two solve with L and with L', for the unknowns from `first` on.
void solve_forward(const Matrix& factor, Index first, Panel& panel) {
  Index k = first;
  for (; k + together <= factor.rows(); k += together) {
    for (Index side = 0; side < panel_width; side += 2 * vector_width)
      substitute_together(factor, k, first, panel.data() + side);
  }
  for (; k < factor.rows(); ++k) substitute(factor, k, first, k, panel);
}

void solve_backward(const Matrix& factor, Index first, Panel& panel) {
  for (Index k = factor.rows() - 1; k >= first; --k)
    substitute(factor, k, k + 1, factor.rows(), panel);
}

Matrix solve_columns(void (*solve)(const Matrix&, Index, Panel&), const Matrix& factor, Matrix b) {
  for (Index j = 0; j < b.cols(); j += panel_width) {
    throw_if_stopped();
    const Index count = std::min(panel_width, b.cols() - j);
    Panel panel = Panel::Zero(panel_width, b.rows());
    panel.topRows(count) = b.middleCols(j, count).transpose();
    solve(factor, 0, panel);
    b.middleCols(j, count) = panel.topRows(count).transpose();
  }
  return b;
}

void mirror_lower(Matrix& square) {
  for (Index j = 1; j < square.cols(); ++j)
    square.col(j).head(j) = square.row(j).head(j).transpose();
}

bool factorise(Matrix& lower) {
  return Eigen::LLT<Eigen::Ref<Matrix>>(lower).info() == Eigen::Success &&
         lower.diagonal().allFinite();
}

}  // namespace

bool is_positive_definite(Matrix symmetric) { return factorise(symmetric); }

Cholesky::Cholesky(const Matrix& covariance)
    : jitter_(1e-15 * static_cast<double>(covariance.rows())) {
  constexpr double greatest_jitter = 1e-4;
  while (jitter_ < greatest_jitter) {
    throw_if_stopped();
    factor_ = covariance;
    factor_.diagonal() *= 1 + jitter_;
    if (factorise(factor_)) {
      mirror_lower(factor_);
      return;
    }
    jitter_ *= 10;
  }
  throw ComputeError("a covariance matrix is not positive definite, even with jitter");
}

double Cholesky::log_determinant() const { return 2 * factor_.diagonal().array().log().sum(); }

Vector Cholesky::solve(const Vector& y) const {
  const auto lower = factor_.triangularView<Eigen::Lower>();
  return lower.transpose().solve(lower.solve(y));
}

Matrix Cholesky::whiten(Matrix b) const {
  return solve_columns(solve_forward, factor_, std::move(b));
}

Vector Cholesky::whitened_squares(const Matrix& rows) const {
  Vector squares(rows.rows());
  Panel panel(panel_width, rows.cols());
  for (Index first = 0; first < rows.rows(); first += panel_width) {
    throw_if_stopped();
    const Index count = std::min(panel_width, rows.rows() - first);
    if (count == panel_width) {
      panel = rows.middleRows<panel_width>(first);
    } else {
      panel.setZero().topRows(count) = rows.bottomRows(count);
    }
    solve_forward(factor_, 0, panel);
    Eigen::Array<double, panel_width, 1> sum = panel.col(0).square();
    for (Index k = 1; k < panel.cols(); ++k) sum += panel.col(k).square();
    squares.segment(first, count) = sum.head(count);
  }
  return squares;
}

Matrix Cholesky::unwhiten(Matrix b) const {
  return solve_columns(solve_backward, factor_, std::move(b));
}

// From row j down, column j of the inverse depends only on the factor's corner from (j, j) on.
// That takes a third of the work of solving for the whole identity.
Matrix Cholesky::inverse() const {
  const Index n = factor_.rows();
  Matrix result(n, n);
  for (Index j = 0; j < n; j += panel_width) {
    throw_if_stopped();
    const Index count = std::min(panel_width, n - j);
    Panel panel = Panel::Zero(panel_width, n);
    for (Index k = 0; k < count; ++k) panel(k, j + k) = 1;
    solve_forward(factor_, j, panel);
    solve_backward(factor_, j, panel);
    result.block(j, j, n - j, count) = panel.topRightCorner(count, n - j).transpose();
  }
  mirror_lower(result);
  return result;
}

Observation::Observation(const Matrix& covariance, const Vector& y)
    : factor_(covariance),
      weights_(factor_.solve(y)),
      negative_log_likelihood_((y.dot(weights_) + factor_.log_determinant() +
                                static_cast<double>(y.size()) * std::log(2 * std::numbers::pi)) /
                               2) {}

Matrix Observation::sensitivity() const {
  Matrix result = factor_.inverse();
  for (Index j = 0; j < result.cols(); ++j) {
    result.col(j) = 0.5 * (result.col(j) - weights_[j] * weights_);
  }
  result.diagonal() *= 1 + factor_.jitter();
  return result;
}

Vector Observation::remainder(const Vector& prior, const Vector& explained) const {
  return (prior - explained).cwiseMax(0) + factor_.jitter() * prior;
}

Vector Observation::remaining_variance(const Vector& prior, const Matrix& cross) const {
  return remainder(prior, factor_.whitened_squares(cross));
}

Matrix Observation::remaining_covariance(const Matrix& prior, const Matrix& cross) const {
  const Matrix whitened = factor_.whiten(cross.transpose());
  Matrix result = prior;
  result.selfadjointView<Eigen::Lower>().rankUpdate(whitened.transpose(), -1);
  result.diagonal() = remainder(prior.diagonal(), whitened.colwise().squaredNorm());
  mirror_lower(result);
  return result;
}

}  // namespace bifid
