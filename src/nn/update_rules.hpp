#pragma once

// A rule's next(rate) gives the step: step(parameters, place, gradients) updates as many vectors
// from that place on as it is given gradients. The caller multiplies the gradients by step.gain.
// Weight decay adds decay * value to the gradient, as in PyTorch.

#include <array>
#include <cmath>
#include <vector>

#include "nn/lanes.hpp"

namespace bifid {

class Sgd {
 public:
  struct Step {
    float rate;
    float decay;
    float gain = 1;

    template <std::size_t count>
    void operator()(Lanes* parameters, Index place, std::array<Lanes, count> gradients) const {
      for (const Lanes gradient : gradients) {
        parameters[place] -= rate * (gradient + decay * parameters[place]);
        ++place;
      }
    }
  };

  explicit Sgd(double weight_decay) : decay_(static_cast<float>(weight_decay)) {}

  [[nodiscard]] Step next(double rate) const { return {static_cast<float>(rate), decay_}; }

 private:
  float decay_;
};

/// Algorithm 1 of the paper, with b_m = 0.9, b_v = 0.999 and epsilon = 1e-8.
///
/// The second moment is not shrunk in each step. Instead the gradients' gain grows by 1 /
/// sqrt(b_v), and every few thousand steps all moments are brought back to a gain of 1.
template <bool has_decay = true>
class Adam {
 public:
  /// gain m / (1 - b_m) and gain^2 v / (1 - b_v).
  struct Moments {
    Lanes first = {};
    Lanes second = broadcast(least_second);
  };

  struct Step {
    Lanes rate;
    Lanes offset;
    Moments* moments;
    float decay;
    float gain;

    /// One vector's update is a long chain, so several go through each stage together.
    template <std::size_t count>
    [[gnu::always_inline]] void operator()(Lanes* parameters, Index place,
                                           std::array<Lanes, count> gradients) const {
      Lanes* values = parameters + place;
      std::array<Lanes, count> first;
      std::array<Lanes, count> second;
#pragma GCC unroll 8
      for (std::size_t k = 0; k < count; ++k) {
        if constexpr (has_decay) gradients[k] += decay * values[k];
        Moments& stored = (moments + place)[k];
        first[k] = static_cast<float>(b_m * growth) * stored.first + gradients[k];
        second[k] = gradients[k] * gradients[k] + stored.second;
        stored.first = first[k];
        stored.second = second[k];
      }
#pragma GCC unroll 8
      for (std::size_t k = 0; k < count; ++k) {
        first[k] = k % 2 == 0 ? over_twice_root_plus_by_divider(first[k], second[k], offset)
                              : over_twice_root_plus(first[k], second[k], offset);
      }
#pragma GCC unroll 8
      for (std::size_t k = 0; k < count; ++k) values[k] -= rate * first[k];
    }
  };

  Adam(std::size_t vectors, double weight_decay) : moments_(vectors), decay_(weight_decay) {}

  /// The bias corrections and the scales of the moments are folded into the rate and epsilon.
  Step next(double rate) {
    if (b_v_power_ > 1e-9) {  // beyond, the corrections are 1 in float32
      b_m_power_ = b_m_power_ > 1e-9 ? b_m_power_ * b_m : 0;
      b_v_power_ *= b_v;
      second_scale_ = 2 * std::sqrt((1 - b_v_power_) / (1 - b_v));
      rate_scale_ = second_scale_ * (1 - b_m) / (1 - b_m_power_);
    }
    if (gain_ > most_gain) reset_gain();
    gain_ *= growth;
    return {broadcast(static_cast<float>(rate * rate_scale_)),
            broadcast(static_cast<float>(epsilon * second_scale_ * gain_)), moments_.data(),
            static_cast<float>(decay_ * gain_), static_cast<float>(gain_)};
  }

  [[nodiscard]] const std::vector<Moments>& moments() const { return moments_; }

 private:
  static constexpr double b_m = 0.9;
  static constexpr double b_v = 0.999;
  static constexpr double growth = 1.000500375312774;  // 1 / sqrt(b_v)
  static constexpr double epsilon = 1e-8;
  static constexpr double most_gain = 4;
  /// Its root is far below epsilon, and it keeps 0 / 0 away.
  static constexpr float least_second = 1e-30F;

  [[gnu::noinline]] void reset_gain() {
    const auto factor = static_cast<float>(1 / gain_);
    for (Moments& moment : moments_)
      moment = {factor * moment.first, factor * factor * moment.second + least_second};
    gain_ = 1;
  }

  std::vector<Moments> moments_;
  double decay_;
  double gain_ = 1;
  double b_m_power_ = 1;
  double b_v_power_ = 1;
  double second_scale_ = 0;
  double rate_scale_ = 0;
};

}  // namespace bifid
