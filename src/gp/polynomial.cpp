#include "gp/polynomial.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "gp/gaussian_process.hpp"

namespace bifid {
namespace {

/// The inputs that a term multiplies, ascending, each as often as its power.
using Term = std::vector<Index>;

/// Ordered by degree.
std::vector<Term> terms_up_to(Index inputs, Index degree) {
  std::vector<Term> terms = {{}};
  for (std::size_t parent = 0; std::ssize(terms[parent]) < degree; ++parent) {
    for (Index input = terms[parent].empty() ? 0 : terms[parent].back(); input < inputs; ++input) {
      terms.push_back(terms[parent]);
      terms.back().push_back(input);
    }
  }
  terms.erase(terms.begin());
  return terms;
}

/// By Bonnet's recursion, scaled to unit variance under the uniform distribution.
Vector legendre(Index power, const Vector& x) {
  Vector before = Vector::Ones(x.size());
  Vector value = x;
  for (Index k = 1; k < power; ++k) {
    const auto n = static_cast<double>(k);
    before = ((2 * n + 1) * x.cwiseProduct(value) - n * before) / (n + 1);
    value.swap(before);
  }
  return std::sqrt(2 * static_cast<double>(power) + 1) * value;
}

Matrix basis_at(const std::vector<Term>& terms, const Matrix& x) {
  Matrix basis = Matrix::Ones(x.rows(), std::ssize(terms));
  for (Index column = 0; column < basis.cols(); ++column) {
    const Term& term = terms[column];
    for (auto run = term.begin(); run != term.end();) {
      const auto end = std::upper_bound(run, term.end(), *run);
      basis.col(column).array() *= legendre(end - run, x.col(*run)).array();
      run = end;
    }
  }
  return basis;
}

/// Normal coefficients make a Gaussian process with a linear kernel on each degree's terms.
Covariance prior_by_degree(const std::vector<Term>& terms) {
  Covariance prior{.kernels = {}, .offset = 1};
  for (Index column = 0; column < std::ssize(terms); ++column) {
    if (terms[column].size() > prior.kernels.size()) {
      prior.kernels.push_back(
          {.shape = Shape::linear,
           .first = column,
           .variance = std::pow(0.1, static_cast<double>(terms[column].size()))});
    }
    ++prior.kernels.back().inputs;
  }
  return prior;
}

}  // namespace

double polynomial_terms(Index inputs, Index degree) {
  double count = 1;
  for (Index k = 1; k <= degree; ++k) {
    count = count * static_cast<double>(inputs + k) / static_cast<double>(k);
  }
  return count - 1;
}

Normals polynomial_regression(const Dataset& rows, Index degree, const Matrix& points) {
  const std::vector<Term> terms = terms_up_to(rows.x.cols(), degree);
  const GaussianProcess process =
      fit_gp({basis_at(terms, rows.x), rows.y}, {{prior_by_degree(terms)}}, Random(0)).process;
  return {
      in_batches(points, [&](const Matrix& x) { return process.mean(basis_at(terms, x)); }),
      in_batches(points, [&](const Matrix& x) { return process.variance(basis_at(terms, x)); })};
}

}  // namespace bifid
