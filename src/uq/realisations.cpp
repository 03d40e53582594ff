#include "uq/realisations.hpp"

#include <boost/random/normal_distribution.hpp>

#include <algorithm>
#include <cmath>

#include "core/stop.hpp"
#include "uq/estimates.hpp"

namespace bifid {
namespace {

/// Each realisation has its mirror image, which keeps intervals from leaning to one side by chance.
constexpr Index pair_count = 200;
constexpr Index block_points = 256;
constexpr Index most_anchors = 96;

/// C = L L^T but for a small remainder.
struct LowRankFactor {
  Matrix columns;  // L
  Rows pivots;
};

/// Cholesky's method on the first `leading` points in order, then on the point of most remaining
/// variance. Rounding leaves a posterior covariance slightly indefinite, so no entry may explain
/// more variance than its point has left.
LowRankFactor factorise(const Matrix& covariance, Index leading, Index most_columns) {
  Vector left = covariance.diagonal().cwiseMax(0);
  const double negligible = 1e-4 * left.mean();
  LowRankFactor factor{Matrix::Zero(left.size(), std::min(most_columns, left.size())), {}};
  Matrix& columns = factor.columns;
  for (Index k = 0; k < columns.cols(); ++k) {
    Index pivot = k;
    if (k >= leading && !(left.maxCoeff(&pivot) > negligible)) break;
    factor.pivots.push_back(pivot);
    if (left[pivot] <= 0) continue;
    Vector column = covariance.col(pivot);
    column.noalias() -= columns.leftCols(k) * columns.row(pivot).head(k).transpose();
    const Vector limit = left.cwiseSqrt();
    columns.col(k) = (column / limit[pivot]).cwiseMin(limit).cwiseMax(-limit);
    left = (left - columns.col(k).cwiseAbs2()).cwiseMax(0);
    left[pivot] = 0;
  }
  columns.conservativeResize(Eigen::NoChange, std::ssize(factor.pivots));
  return factor;
}

/// Lends a stream to Boost's ziggurat, which is several times as fast as Random::normal().
struct BitSource {
  using result_type = std::uint64_t;
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }
  result_type operator()() { return random.bits(); }

  Random random;
};

/// Row k depends on the stream and k alone.
Matrix normal_rows(Index rows, const Random& random) {
  Matrix draws(rows, pair_count);
  for (Index k = 0; k < rows; ++k) {
    BitSource stream{random.fork(k)};
    for (double& draw : draws.row(k)) draw = boost::random::normal_distribution<double>()(stream);
  }
  return draws;
}

/// A band may be asymmetric, and wider than 1.96 deviations. So each side of the normal errors is
/// stretched until 1.96 deviations reach that end of the band.
void stretch_to_band(const Band& band, Matrix& errors) {
  const Eigen::ArrayXd normal_arm = normal_factor * band.deviation;
  const Eigen::ArrayXd up =
      (normal_arm > 0).select((band.upper - band.mean).array() / normal_arm, 0);
  const Eigen::ArrayXd down =
      (normal_arm > 0).select((band.mean - band.lower).array() / normal_arm, 0);
  for (auto column : errors.colwise()) {
    column = column.array().max(0) * up + column.array().min(0) * down;
  }
}

}  // namespace

Matrix draw_errors(const ScalarSurrogate& surrogate, const Matrix& points, Index group,
                   Random random) {
  Rows scouts = random.permutation(points.rows());
  scouts.resize(std::min(points.rows(), block_points));
  const Matrix scouted = points(scouts, every);
  const std::optional<Matrix> covariance = surrogate.covariance(scouted);
  const std::optional<Band> band = surrogate.band(points);
  if (!covariance || !band) return Matrix::Zero(points.rows(), 0);

  const Matrix anchors = scouted(factorise(*covariance, 0, most_anchors).pivots, every);
  const Matrix anchor_draws = normal_rows(anchors.rows(), random.fork("anchors"));
  const Index step = std::max<Index>(block_points / group, 1) * group;
  Matrix errors(points.rows(), 2 * pair_count);
  for (Index first = 0; first < points.rows(); first += step) {
    throw_if_stopped();
    const Index count = std::min(step, points.rows() - first);
    Matrix joint(anchors.rows() + count, points.cols());
    joint << anchors, points.middleRows(first, count);
    const Matrix factor =
        factorise(surrogate.covariance(joint).value_or(Matrix()), anchors.rows(), joint.rows())
            .columns;
    Matrix draws(factor.cols(), pair_count);
    draws << anchor_draws, normal_rows(factor.cols() - anchors.rows(), random.fork(first));
    errors.block(first, 0, count, pair_count).noalias() = factor.bottomRows(count) * draws;
  }
  errors.rightCols(pair_count) = -errors.leftCols(pair_count);
  stretch_to_band(*band, errors);
  return errors;
}

}  // namespace bifid
