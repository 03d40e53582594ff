#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace bifid {

/// A seeded SplitMix64 stream. It gives the same numbers with every compiler, and is cheap enough
/// to draw from in each training step.
class Random {
 public:
  explicit Random(std::uint64_t seed) : origin_(mix(seed)), state_(origin_) {}

  /// An independent stream named by `label`, whatever this one has drawn so far.
  [[nodiscard]] Random fork(std::string_view label) const;
  [[nodiscard]] Random fork(std::ptrdiff_t index) const;

  std::uint64_t bits() { return mix(state_ += golden_gamma); }

  /// Uniform in the open interval (0, 1).
  double uniform() { return (static_cast<double>(bits() >> 12) + 0.5) * 0x1p-52; }
  double uniform(double lower, double upper) { return lower + (upper - lower) * uniform(); }
  double normal();

  /// Uniform in 0 .. count - 1, by the high half of a 128-bit product.
  std::ptrdiff_t below(std::ptrdiff_t count) {
    const __uint128_t product = static_cast<__uint128_t>(bits()) * static_cast<std::size_t>(count);
    return static_cast<std::ptrdiff_t>(product >> 64);
  }

  /// 0 .. count - 1 in random order.
  std::vector<std::ptrdiff_t> permutation(std::ptrdiff_t count);

 private:
  static constexpr std::uint64_t golden_gamma = 0x9e3779b97f4a7c15;

  static std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }

  std::uint64_t origin_;
  std::uint64_t state_;
};

}  // namespace bifid
