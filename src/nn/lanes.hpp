#pragma once

// The only explicit vector code. It uses the vector extension of GCC and Clang, so one source
// serves every processor: 16 lanes with AVX-512, 8 with AVX2, and the portable 4 elsewhere.

#include <bit>
#include <cstdint>
#include <utility>

#if defined(__SSE__)
#include <immintrin.h>
#endif

#include "core/matrix.hpp"

namespace bifid {

#if defined(__AVX512F__)
inline constexpr int lane_count = 16;
#elif defined(__AVX2__)
inline constexpr int lane_count = 8;
#else
inline constexpr int lane_count = 4;
#endif

using Lanes = float __attribute__((vector_size(4 * lane_count)));
using LaneBits = std::uint32_t __attribute__((vector_size(4 * lane_count)));

/// How many vectors hold `count` numbers.
constexpr Index vectors_for(Index count) { return (count + lane_count - 1) / lane_count; }

inline float* floats(Lanes* vectors) { return reinterpret_cast<float*>(vectors); }
inline const float* floats(const Lanes* vectors) { return reinterpret_cast<const float*>(vectors); }

inline Lanes broadcast(float value) { return value - Lanes{}; }

/// Keeps a loaded vector in a register. GCC would load it again for each use.
[[gnu::always_inline]] inline Lanes in_register(Lanes a) {
#if defined(__AVX2__)
  asm("" : "+v"(a));
#endif
  return a;
}

/// Lane i of the result is lane pick(i) of a followed by b.
template <typename Pick>
[[gnu::always_inline]] inline Lanes shuffle(Lanes a, Lanes b, Pick /*pick*/) {
  return [&]<int... lane>(std::integer_sequence<int, lane...>) {
#if defined(__clang__)
    return __builtin_shufflevector(a, b, Pick{}(lane)...);
#else
    return __builtin_shuffle(a, b, LaneBits{Pick{}(lane)...});
#endif
  }
  (std::make_integer_sequence<int, lane_count>{});
}

/// The sum of the lanes, in every lane.
template <int distance = lane_count / 2>
[[gnu::always_inline]] inline Lanes total(Lanes a) {
  a += shuffle(a, a, [](int lane) { return lane ^ distance; });
  if constexpr (distance > 1) return total<distance / 2>(a);
  return a;
}

/// Lane k of the result is the sum of the lanes of vectors[k]. It overwrites them.
template <int half = lane_count / 2>
[[gnu::always_inline]] inline Lanes totals(Lanes (&vectors)[lane_count]) {
#pragma GCC unroll 8
  for (int k = 0; k < half; ++k) {
    const Lanes a = vectors[k];
    const Lanes b = vectors[k + half];
    // Lanes without the bit `half` sum a's pair of lanes, and those with it sum b's.
    vectors[k] = shuffle(a, b, [](int i) { return i & half ? i + lane_count : i; }) +
                 shuffle(a, b, [](int i) { return i & half ? i - half + lane_count : i + half; });
  }
  if constexpr (half > 1) return totals<half / 2>(vectors);
  return vectors[0];
}

inline constexpr int quarter_lanes = lane_count / 4;

/// The first quarter of each of four vectors, side by side.
[[gnu::always_inline]] inline Lanes join_quarters(const Lanes* four) {
  const auto pair = [](int i) { return i % quarter_lanes + (i & quarter_lanes ? lane_count : 0); };
  return shuffle(shuffle(four[0], four[1], pair), shuffle(four[2], four[3], pair),
                 [](int i) { return i < lane_count / 2 ? i : i + lane_count; });
}

/// Undoes that for one of the four, and zeroes its other lanes.
template <int k>
[[gnu::always_inline]] inline Lanes take_quarter(Lanes a) {
  return shuffle(a, Lanes{},
                 [](int i) { return i < quarter_lanes ? i + k * quarter_lanes : i + lane_count; });
}

/// Lanes 4 k to 4 k + 3, each repeated over a quarter.
template <int k>
[[gnu::always_inline]] inline Lanes spread_over_quarters(Lanes a) {
  return shuffle(a, a, [](int i) { return 4 * k + i / quarter_lanes; });
}

/// Zeroes the lanes from `count` on.
inline Lanes keep_first(Lanes a, Index count) {
  const auto numbers = []<int... lane>(std::integer_sequence<int, lane...>) {
    return LaneBits{lane...};
  }
  (std::make_integer_sequence<int, lane_count>{});
  return numbers < static_cast<std::uint32_t>(count) ? a : Lanes{};
}

/// exp(x) - 1 for x <= 0, within 2e-7 of its size. With x = n ln 2 + r, exp(x) = 2^n exp(r).
[[gnu::always_inline]] inline Lanes exp_minus_one(Lanes x) {
  constexpr float rounder = 0x1.8p23F + 127;  // leaves the exponent field of 2^n in the low bits
  const Lanes rounded = x * 1.44269504F + rounder;
  const Lanes r = x - (rounded - rounder) * 0.693147181F;
  const Lanes power = std::bit_cast<Lanes>(std::bit_cast<LaneBits>(rounded) << 23);
  const Lanes r2 = r * r;
  const Lanes tail = (1.F / 24 + r * (1.F / 120)) + r2 * (1.F / 720 + r * (1.F / 5040));
  const Lanes series = r + r2 * ((1.F / 2 + r * (1.F / 6)) + r2 * tail);
  return x < -20.F ? broadcast(-1) : power * series + (power - 1);
}

/// sqrt(x) within 9e-4 of its size, from an integer seed of 0.79 / sqrt(x) and one Newton step. The
/// two constants minimise that error. Unlike the hardware's estimate, it gives the same bits on
/// every make of processor.
[[gnu::always_inline]] inline Lanes rough_root(Lanes x) {
  const Lanes seed = std::bit_cast<Lanes>(0x5F0B3800 - (std::bit_cast<LaneBits>(x) >> 1));
  const Lanes root = x * seed;
  return root * (1.891F - root * seed);
}

/// a / (2 sqrt(x) + offset) for x > 0, within 1e-6 of its size, with one division. Heron's step
/// 2 sqrt(x) = s + x / s squares the error of the rough root s.
[[gnu::always_inline]] inline Lanes over_twice_root_plus(Lanes a, Lanes x, Lanes offset) {
  const Lanes s = rough_root(x);
  return a * s / (s * (s + offset) + x);
}

/// The same by the hardware's exact root, where that is quick enough to share the work with the
/// multipliers: with AVX2, and with AMD's AVX-512. Intel's AVX-512 has a far slower root.
[[gnu::always_inline]] inline Lanes over_twice_root_plus_by_divider(Lanes a, Lanes x,
                                                                    Lanes offset) {
#if defined(__AVX512F__) && (defined(__znver3__) || defined(__znver4__) || defined(__znver5__))
  return a / (2 * Lanes(_mm512_sqrt_ps(x)) + offset);
#elif defined(__AVX2__) && !defined(__AVX512F__)
  return a / (2 * Lanes(_mm256_sqrt_ps(x)) + offset);
#else
  return over_twice_root_plus(a, x, offset);
#endif
}

/// While it lives, subnormal numbers count as zero. The moments of a dead unit decay into them, and
/// each then costs a hundred cycles.
class FlushSubnormals {
 public:
  FlushSubnormals() { set_mode(callers_mode_ | flush_bits); }
  ~FlushSubnormals() { set_mode(callers_mode_); }
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;

 private:
#if defined(__SSE__)
  static constexpr unsigned flush_bits = 0x8040;
  static unsigned mode() { return _mm_getcsr(); }
  static void set_mode(unsigned bits) { _mm_setcsr(bits); }
#elif defined(__aarch64__) && !defined(__clang__)
  static constexpr unsigned flush_bits = 1U << 24;
  static unsigned mode() { return __builtin_aarch64_get_fpcr(); }
  static void set_mode(unsigned bits) { __builtin_aarch64_set_fpcr(bits); }
#else
  static constexpr unsigned flush_bits = 0;
  static unsigned mode() { return 0; }
  static void set_mode(unsigned /*bits*/) {}
#endif
  unsigned callers_mode_ = mode();
};

}  // namespace bifid
