#include "nn/training.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "bifid/core/error.hpp"
#include "nn/trainer.hpp"

namespace bifid {
namespace {

/// Training has diverged if it ends with this many times the loss that it began with, and than 1,
/// which is the loss of a standardised output's mean.
constexpr double divergent_growth = 100;

[[noreturn]] void throw_diverged(Index steps, double loss, const TrainingOptions& options) {
  throw ComputeError(fmt::format("training diverged: the loss is {} after {}; try a rate below {}",
                                 std::isfinite(loss) ? fmt::format("{:.3g}", loss) : "not finite",
                                 count_of(steps, "step"), options.rate));
}

}  // namespace

Vector train(Network& network, const TrainingSet& set, const TrainingOptions& options,
             Random random) {
  PackedNetwork packed(network, options.frozen_layers);
  const Examples examples(packed, set.rows);
  const TrainingJob job{packed, examples, set, options};
  const auto trainer = options.optimizer == Optimizer::levenberg_marquardt
                           ? levenberg_marquardt(job, packed.trained_places(network))
                           : gradient_descent(job, random);
  Batch batch(packed);
  Vector residuals;
  const auto current_loss = [&] {
    batch.residuals(examples, residuals);
    return residuals.squaredNorm() / static_cast<double>(examples.size());
  };

  const double worst_end = divergent_growth * std::max(1.0, current_loss());
  Vector history(options.checkpoints);
  Index taken = 0;
  for (Index k = 0; k < options.checkpoints; ++k) {
    const Index goal = options.steps * (k + 1) / options.checkpoints;
    trainer->take(goal - taken);
    taken = goal;
    history[k] = current_loss();
    if (!std::isfinite(history[k]) || (taken == options.steps && history[k] > worst_end)) {
      throw_diverged(taken, history[k], options);
    }
  }
  packed.unpack(network);
  return history;
}

double training_cost(const TrainingOptions& options, Index parameters, Index rows) {
  const auto size = static_cast<double>(parameters);
  const auto steps = static_cast<double>(options.steps);
  if (options.optimizer == Optimizer::levenberg_marquardt) {
    const auto order = static_cast<double>(std::min(parameters, rows));
    // With fewer rows than parameters, a layer's inputs and units count by their sum.
    const double terms = rows < parameters ? 4 * std::sqrt(size) + order / 2 : size;
    return steps * static_cast<double>(rows) * (1e-6 + 2e-9 * size + 5e-11 * order * terms);
  }
  const auto batch = static_cast<double>(std::min(options.batch_size, rows));
  return steps * (1e-7 + 5e-10 * size + (batch - 1) * (3e-8 + 1e-10 * size));
}

}  // namespace bifid
