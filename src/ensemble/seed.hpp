#pragma once

#include <limits>

#include "core/settings.hpp"

namespace bifid {

/// The program and the library both take this key.
inline Setting seed_setting() {
  return {"study.seed", "0", rules::integer(0, std::numeric_limits<long long>::max()),
          "Every random stream derives from this"};
}

}  // namespace bifid
