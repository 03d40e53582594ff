#pragma once

#include <limits>
#include <optional>

#include "core/dataset.hpp"
#include "core/random.hpp"
#include "nn/network.hpp"

namespace bifid {

enum class Optimizer { adam, sgd, levenberg_marquardt };

/// How the rate falls over the steps: not at all, or to zero along a line or half a cosine.
enum class Schedule { constant, linear, cosine };

inline constexpr Index full_batch = std::numeric_limits<Index>::max();

struct TrainingOptions {
  Optimizer optimizer = Optimizer::adam;
  /// Levenberg-Marquardt takes at most this many. It uses all rows, and no rate or schedule.
  Index steps = 0;
  /// Rows drawn with replacement for each step. A batch as large as the data is the data.
  Index batch_size = 1;
  double rate = 1e-3;
  Schedule schedule = Schedule::constant;
  /// The loss gains weight_decay / 2 times the squared norm of the trained parameters.
  double weight_decay = 0;
  /// How many of the first hidden layers keep their parameters.
  Index frozen_layers = 0;
  /// How many times the loss is recorded.
  Index checkpoints = 1;
};

/// Low-fidelity data for the gradient, in the manner of SVRG. With J the loss on the step's rows, L
/// that on their low-fidelity twins and s a recent snapshot of the parameters p, a step follows
///   grad J(p) - weight * (grad L(s) - the gradient at s over all the low-fidelity rows).
struct ControlVariate {
  double weight = 0;
  Vector twins;  // the low-fidelity output at each training row
  Dataset low;
};

/// Scaled rows, and what else steers the steps.
struct TrainingSet {
  Dataset rows;
  /// Empty, or one per row. A step's rate is multiplied by the mean over its rows.
  /// Levenberg-Marquardt has no rate, and weights the squared errors instead.
  Vector rate_factors = {};
  std::optional<ControlVariate> control_variate = {};
};

/// Minimises the mean squared error, and returns it at equally spaced steps, the last included.
/// Throws ComputeError where training diverges.
Vector train(Network& network, const TrainingSet& set, const TrainingOptions& options,
             Random random);

/// Rough seconds on one core, for this many trained parameters.
double training_cost(const TrainingOptions& options, Index parameters, Index rows);

}  // namespace bifid
