#include "ensemble/draw.hpp"

#include <algorithm>
#include <numeric>

namespace bifid {
namespace {

std::vector<bool> rows_with_an_output(const Pool& pool) {
  std::vector<bool> usable(pool.size());
  for (Index row = 0; row < pool.size(); ++row)
    usable[row] = pool.y.row(row).array().isFinite().any();
  return usable;
}

PoolShape shape_of(const Rows& point, const std::vector<bool>& usable, Index points) {
  PoolShape shape{std::ssize(point), std::ranges::count(usable, true), std::vector<Index>(points)};
  for (std::size_t row = 0; row < point.size(); ++row) {
    if (usable[row] && point[row] >= 0) ++shape.rows_per_point[point[row]];
  }
  std::ranges::sort(shape.rows_per_point, std::greater());
  return shape;
}

}  // namespace

std::string name_of(Study study) {
  return study == Study::initialization ? "initialization" : "replication";
}

MemberStreams member_streams(Index seed, Study study, Index member) {
  const Random root = Random(seed).fork(name_of(study));
  const bool varies_weights = study == Study::initialization;
  return {root.fork("data").fork(varies_weights ? 0 : member),
          root.fork("weights").fork(varies_weights ? member : 0)};
}

Index PoolShape::clear_of(Index validation) const {
  const Index points = std::min(validation, std::ssize(rows_per_point));
  return usable - std::reduce(rows_per_point.begin(), rows_per_point.begin() + points);
}

RowSampler::RowSampler(const Pools& pools)
    : low_{match_rows(pools.low.x, pools.high.x), rows_with_an_output(pools.low)},
      high_{match_rows(pools.high.x, pools.high.x), rows_with_an_output(pools.high)},
      shape_{pools.inputs, pools.outputs, shape_of(low_.point, low_.usable, pools.high.size()),
             shape_of(high_.point, high_.usable, pools.high.size())} {}

Draw RowSampler::draw(const RowCounts& counts, const Random& random) const {
  const auto shuffled = [&](const RowFacts& facts, std::string_view stream) {
    Rows rows = random.fork(stream).permutation(std::ssize(facts.point));
    std::stable_partition(rows.begin(), rows.end(), [&](Index row) { return facts.usable[row]; });
    return rows;
  };
  Draw draw{shuffled(low_, "low"), shuffled(high_, "high"), {}};
  draw.validation.assign(draw.high.begin(), draw.high.begin() + counts.validation);
  draw.high.erase(draw.high.begin(), draw.high.begin() + counts.validation);

  std::vector<bool> held_out(high_.point.size());
  for (const Index row : draw.validation) held_out[high_.point[row]] = true;
  const auto keep_first = [&](Rows& rows, const RowFacts& facts, Index count) {
    std::stable_partition(rows.begin(), rows.end(), [&](Index row) {
      return facts.usable[row] && (facts.point[row] < 0 || !held_out[facts.point[row]]);
    });
    rows.resize(count);
    rows.shrink_to_fit();  // A study keeps a draw for each member.
  };
  keep_first(draw.low, low_, counts.low);
  keep_first(draw.high, high_, counts.high);
  return draw;
}

}  // namespace bifid
