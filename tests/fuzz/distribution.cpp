#include "uq/distribution.hpp"

#include <cmath>

#include "fuzz.hpp"

namespace bifid {

void fuzz_one(const std::string& bytes) {
  const Distribution law = parse_distribution(bytes);
  require(parse_distribution(law.text).text == law.text, "the standard spelling is stable");
  for (const double probability : {0x1p-53, 0.1, 0.5, 0.9, 1 - 0x1p-53}) {
    require(std::isfinite(law.quantile(probability)), "each draw is finite");
  }
}

}  // namespace bifid
