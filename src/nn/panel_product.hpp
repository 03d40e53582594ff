#pragma once

#include "nn/lanes.hpp"

namespace bifid {

/// The matrix product behind all three passes of a batch:
///   sum(panel, k) = sum over j < terms of scalars[k k_stride + j j_stride]
///                                       * vectors[panel panel_stride + j vector_stride]
/// A block of sums stays in registers, and is as large as they allow, so that each load serves
/// several multiplications.
struct PanelProduct {
  /// How many k there are. It is rounded up to a multiple of 4 or 8, and so many must be readable.
  Index count;
  Index terms;
  const float* scalars;
  Index k_stride;
  Index j_stride;
  const Lanes* vectors;
  Index panel_stride;
  Index vector_stride;

  /// Calls take(panel, k, sum) for each sum.
  template <typename Take>
  void each(Index panels, const Take& take) const {
    Index panel = 0;
    if constexpr (lane_count == 16) {
      for (; panel + 4 <= panels; panel += 4) blocks<4, 4>(panel, take);
    } else {
      for (; panel + 3 <= panels && panel + 4 != panels; panel += 3) blocks<3, 4>(panel, take);
    }
    for (; panel + 2 <= panels; panel += 2) blocks<2, 4>(panel, take);
    if (panel < panels) blocks<1, 8>(panel, take);
  }

 private:
  template <int width, int height, typename Take>
  void blocks(Index panel, const Take& take) const {
    for (Index first = 0; first < count; first += height) {
      Lanes sums[width][height];
#pragma GCC unroll 16
      for (int k = 0; k < width * height; ++k) sums[k % width][k / width] = Lanes{};
      const float* scalar = scalars + first * k_stride;
      const Lanes* vector = vectors + panel * panel_stride;
      for (Index j = 0; j < terms; ++j, scalar += j_stride, vector += vector_stride) {
        Lanes loaded[width];
#pragma GCC unroll 4
        for (int p = 0; p < width; ++p) loaded[p] = in_register(vector[p * panel_stride]);
#pragma GCC unroll 8
        for (int k = 0; k < height; ++k) {
#pragma GCC unroll 4
          for (int p = 0; p < width; ++p) sums[p][k] += scalar[k * k_stride] * loaded[p];
        }
      }
#pragma GCC unroll 8
      for (int k = 0; k < height; ++k) {
#pragma GCC unroll 4
        for (int p = 0; p < width; ++p) take(panel + p, first + k, sums[p][k]);
      }
    }
  }
};

}  // namespace bifid
