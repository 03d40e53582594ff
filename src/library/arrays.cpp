#include "library/arrays.hpp"

#include <fmt/format.h>

#include <set>

namespace bifid {
namespace {

Names column_names(const Settings& settings, std::string_view key, char letter, std::size_t count) {
  Names names = settings.is_given(key) ? settings.list(key) : Names();
  if (names.empty()) {
    for (std::size_t j = 1; j <= count; ++j) names.push_back(fmt::format("{}{}", letter, j));
  }
  if (names.size() != count) {
    throw InputError(fmt::format("{} has {}, but high.{} has {}", key,
                                 count_of(std::ssize(names), "name"), letter,
                                 count_of(static_cast<Index>(count), "column")));
  }
  return names;
}

Pool pool_of(const Runs& runs, const Pools& names, const std::string& fidelity) {
  if (runs.x.size() != runs.y.size()) {
    throw InputError(fmt::format("{0}.x has {1}, but {0}.y has {2}", fidelity,
                                 count_of(std::ssize(runs.x), "row"), runs.y.size()));
  }
  Pool pool{matrix_of(runs.x, names.inputs.size(), fidelity + ".x"),
            matrix_of(runs.y, names.outputs.size(), fidelity + ".y")};
  for (Index i = 0; i < pool.size(); ++i) {
    if (pool.x.row(i).allFinite()) continue;
    throw InputError(
        fmt::format("{}.x[{}] holds a value that is not finite; remove that run", fidelity, i));
  }
  pool.y = pool.y.array().isFinite().select(pool.y, not_a_number);
  return pool;
}

}  // namespace

Matrix matrix_of(const Array& rows, std::size_t columns, std::string_view what) {
  Matrix values(rows.size(), columns);
  for (Index i = 0; i < values.rows(); ++i) {
    if (rows[i].size() != columns) {
      throw InputError(fmt::format("{}[{}] has {}, but must have {}", what, i,
                                   count_of(std::ssize(rows[i]), "value"), columns));
    }
    for (Index j = 0; j < values.cols(); ++j) values(i, j) = rows[i][j];
  }
  return values;
}

Pools pools_of(const Runs& low, const Runs& high, const Settings& settings) {
  if (high.x.empty() || high.y.empty() || high.x.front().empty() || high.y.front().empty()) {
    throw InputError("the high-fidelity runs need at least one row, one input and one output");
  }
  Pools pools;
  pools.inputs = column_names(settings, "data.inputs", 'x', high.x.front().size());
  pools.outputs = column_names(settings, "data.outputs", 'y', high.y.front().size());
  std::set<std::string> distinct(pools.inputs.begin(), pools.inputs.end());
  distinct.insert(pools.outputs.begin(), pools.outputs.end());
  if (distinct.size() < pools.inputs.size() + pools.outputs.size()) {
    throw InputError("data.inputs and data.outputs repeat a name; give each column its own");
  }
  pools.low = pool_of(low, pools, "low");
  pools.high = pool_of(high, pools, "high");
  return pools;
}

}  // namespace bifid
