#pragma once

// A rule's next(rate) gives the step: a function from a vector's place, value and gradient to its
// new value. Weight decay adds decay * value to the gradient, as in PyTorch.

#include <cmath>
#include <vector>

#include "nn/lanes.hpp"

namespace bifid {

class Sgd {
 public:
  explicit Sgd(double weight_decay) : decay_(static_cast<float>(weight_decay)) {}

  auto next(double rate) const {
    return [rate = static_cast<float>(rate), decay = decay_](Index, Lanes value, Lanes gradient) {
      return value - rate * (gradient + decay * value);
    };
  }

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
    Moments* moments;
    Lanes rate;
    Lanes offset;
    Lanes decay;

    [[gnu::always_inline]] Lanes operator()(Index place, Lanes value, Lanes gradient) const {
      gradient += decay * value;
      const Lanes first = static_cast<float>(b_m) * moments[place].first + gradient;
      const Lanes second = static_cast<float>(b_v) * moments[place].second + gradient * gradient;
      moments[place] = {first, second};
      return value - rate * (first / scaled_root_plus(second, offset));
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
    return {moments_.data(), broadcast(static_cast<float>(rate * rate_scale_)),
            broadcast(static_cast<float>(epsilon * second_scale_)), broadcast(decay_)};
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
