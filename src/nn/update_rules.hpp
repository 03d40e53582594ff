#pragma once

// A rule's next(rate) gives the step: step(parameters, place, gradients) updates as many vectors
// from that place on as it is given gradients. Weight decay adds decay * value to the gradient, as
// in PyTorch.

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
class Adam {
 public:
  /// m / (1 - b_m) and v / (1 - b_v), which save a product each.
  struct Moments {
    Lanes first;
    Lanes second;
  };

  struct Step {
    Lanes rate;
    Lanes offset;
    Moments* moments;
    float decay;

    /// One vector's update is a long chain, so several go through each stage together.
    template <std::size_t count>
    [[gnu::always_inline]] void operator()(Lanes* parameters, Index place,
                                           std::array<Lanes, count> gradients) const {
      Lanes* values = parameters + place;
      std::array<Moments, count> now;
      std::array<Lanes, count> updated;
      if (decay != 0) [[unlikely]] {
        for (std::size_t k = 0; k < count; ++k) gradients[k] += decay * values[k];
      }
#pragma GCC unroll 4
      for (std::size_t k = 0; k < count; ++k) {
        updated[k] = values[k];
        const Lanes gradient = gradients[k];
        Moments& stored = (moments + place)[k];
        now[k].first = static_cast<float>(b_m) * stored.first + gradient;
        now[k].second = static_cast<float>(b_v) * stored.second + gradient * gradient;
        stored.first = now[k].first;
        stored.second = now[k].second;
      }
#pragma GCC unroll 4
      for (Moments& moment : now) moment.second = scaled_root_plus(moment.second, offset);
#pragma GCC unroll 4
      for (std::size_t k = 0; k < count; ++k) {
        values[k] = updated[k] - rate * (now[k].first / now[k].second);
      }
    }
  };

  Adam(std::size_t vectors, double weight_decay)
      : moments_(vectors), decay_(static_cast<float>(weight_decay)) {}

  /// The bias corrections and the scales of the moments are folded into the rate and epsilon.
  Step next(double rate) {
    if (b_v_power_ > 1e-9) {  // beyond, the corrections are 1 in float32
      b_m_power_ *= b_m;
      b_v_power_ *= b_v;
      second_scale_ = std::sqrt((1 - b_v_power_) / (1 - b_v)) / root_scale;
      rate_scale_ = second_scale_ * (1 - b_m) / (1 - b_m_power_);
    }
    return {broadcast(static_cast<float>(rate * rate_scale_)),
            broadcast(static_cast<float>(epsilon * second_scale_)), moments_.data(), decay_};
  }

  [[nodiscard]] const std::vector<Moments>& moments() const { return moments_; }

 private:
  static constexpr double b_m = 0.9;
  static constexpr double b_v = 0.999;
  static constexpr double epsilon = 1e-8;

  std::vector<Moments> moments_;
  float decay_;
  double b_m_power_ = 1;
  double b_v_power_ = 1;
  double second_scale_ = 0;
  double rate_scale_ = 0;
};

}  // namespace bifid
