#pragma once

// The stages from which the network methods are made.

#include <functional>

#include "methods/method.hpp"
#include "methods/network_surrogate.hpp"

namespace bifid {

struct LowStage {
  NetworkSurrogate surrogate;
  Vector loss;
};

/// Scaled to these rows, with the member's initial weights.
NetworkSurrogate untrained_network(const Problem& problem, const Dataset& rows);

/// Small weights keep each unit on a short stretch of its activation, so few rows give a smooth
/// interpolant, close to a polynomial of low degree. The sizes were chosen on seeds 101 to 132 of
/// the beam study, which are not reported.
struct GentleStart {
  double length;  // of a unit's weights
  double bias;    // the biases are uniform within this of 0
};
constexpr GentleStart gentle_first{0.2, 0.15};
constexpr GentleStart gentle_later{0.3, 0.05};
constexpr GentleStart gentle_head{0.2, 1};
/// Rescales a new hidden layer, where network.start asks for it.
void start_gently(const Settings& settings, const GentleStart& start, Layer& layer);

/// The training on the cheapest level that has rows, which the transfer methods of a member share.
SharedStep low_stage_step();
LowStage low_stage(const Problem& problem);

/// Maps the network's output y to (y - centre) * factor, within its output layer.
void rescale_output(Network& network, double centre, double factor);

/// Rescales a network so that on these rows it has the mean and spread of their outputs. A shift or
/// a change of units between the fidelities then costs no training.
void warm_start(NetworkSurrogate& surrogate, const Dataset& rows);

/// Trains the layers above the frozen ones on rows that stand for the high fidelity.
Fit high_stage(const Problem& problem, NetworkSurrogate surrogate, const Dataset& rows,
               Index frozen_layers = 0, const Vector& rate_factors = {});

/// How a network learns the next level.
struct Retraining {
  Dataset rows;
  Index frozen_layers = 0;
  Vector rate_factors = {};
};

/// Readies the network of the levels in `step.low` for the level in `step.high`.
using Adaptation = std::function<Retraining(const Problem& step, NetworkSurrogate& surrogate)>;

/// low_stage(), and then a high_stage() for each further level in turn. The losses are those of the
/// first stage and the last.
Fit transfer_through_levels(const Problem& problem, const Adaptation& adapt);
/// Rough seconds of its stages on the levels between the cheapest and the last.
double middle_stages_cost(const Settings& settings, Index parameters, const ProblemSize& size);

}  // namespace bifid
