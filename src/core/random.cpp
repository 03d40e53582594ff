#include "core/random.hpp"

#include <cmath>
#include <numbers>
#include <numeric>
#include <string>

namespace bifid {

Random Random::fork(std::string_view label) const {
  std::uint64_t seed = mix(origin_ ^ golden_gamma);
  for (const unsigned char byte : label) seed = mix(seed + golden_gamma + byte);
  return Random(seed);
}

Random Random::fork(std::ptrdiff_t index) const { return fork(std::to_string(index)); }

double Random::normal() {
  const double radius = std::sqrt(-2 * std::log(uniform()));  // Box-Muller
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

std::vector<std::ptrdiff_t> Random::permutation(std::ptrdiff_t count) {
  std::vector<std::ptrdiff_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  for (std::ptrdiff_t i = 0; i + 1 < count; ++i) std::swap(order[i], order[i + below(count - i)]);
  return order;
}

}  // namespace bifid
