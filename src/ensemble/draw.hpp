#pragma once

#include <string>
#include <vector>

#include "core/dataset.hpp"
#include "core/random.hpp"

namespace bifid {

enum class Study { initialization, replication };

std::string name_of(Study study);

/// The random streams of a member. An initialisation study holds the data's stream fixed, and a
/// replication study the weights'.
struct MemberStreams {
  Random data;
  Random weights;
};
MemberStreams member_streams(Index seed, Study study, Index member);

struct RowCounts {
  Index low = 0;
  Index high = 0;
  Index validation = 0;

  bool operator==(const RowCounts&) const = default;
};

/// Rows of the pools.
struct Draw {
  Rows low;
  Rows high;
  Rows validation;
};

/// What planning needs to know of one pool.
struct PoolShape {
  Index rows = 0;
  Index usable = 0;  // rows with at least one output
  /// For each high-fidelity point, how many rows of this pool lie on it; descending.
  std::vector<Index> rows_per_point = {};

  /// The usable rows that are sure to lie on none of `validation` high-fidelity points.
  [[nodiscard]] Index clear_of(Index validation) const;
};

struct DataShape {
  Names inputs;
  Names outputs;
  PoolShape low;
  PoolShape high;
};

/// Draws training and validation rows from two pools.
class RowSampler {
 public:
  explicit RowSampler(const Pools& pools);

  [[nodiscard]] const DataShape& shape() const { return shape_; }

  /// Fewer training rows are the first of a larger draw. Rows that lie on a validation point, and
  /// rows that failed, are taken only when no others are left.
  [[nodiscard]] Draw draw(const RowCounts& counts, const Random& random) const;

 private:
  /// For each row of a pool, the first high-fidelity row with its inputs, or -1; and whether it has
  /// an output.
  struct RowFacts {
    Rows point;
    std::vector<bool> usable;
  };

  RowFacts low_;
  RowFacts high_;
  DataShape shape_;
};

}  // namespace bifid
