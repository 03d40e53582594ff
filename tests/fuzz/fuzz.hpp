#pragma once

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "bifid/core/error.hpp"

namespace bifid {

/// Each target defines this. It may refuse the bytes with InputError, and do nothing else wrong.
void fuzz_one(const std::string& bytes);

inline void require(bool holds, const char* property) {
  if (holds) return;
  std::fprintf(stderr, "broken property: %s\n", property);
  std::abort();
}

}  // namespace bifid
