#pragma once

#include <memory>
#include <vector>

#include "core/dataset.hpp"
#include "core/random.hpp"
#include "core/scalar_surrogate.hpp"

namespace bifid {

/// For a level with too many rows for a Gaussian process: a network after Adam on all rows, and the
/// same polished by Levenberg-Marquardt on some of them, which gains digits where they have no
/// noise. Where `cheaper` is given and has more rows, the network first learns those.
std::vector<std::shared_ptr<const ScalarSurrogate>> low_networks(const Dataset& rows,
                                                                 const Dataset* cheaper,
                                                                 const Random& random);

}  // namespace bifid
