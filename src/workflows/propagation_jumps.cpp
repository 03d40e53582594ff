#include "workflows/propagation_jumps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "methods/auto/expected_error.hpp"
#include "uq/event.hpp"

namespace bifid {
namespace {

/// Widens the intervals of a statistic by `move` each way, within the values that it can take.
void allow_move(Estimates& found, Index k, double move, double least, double most) {
  if (found.surrogate.row(k).hasNaN()) return;
  found.reach(k, move, move);
  for (Matrix* ends : {&found.surrogate, &found.both})
    ends->row(k) = ends->row(k).cwiseMax(least).cwiseMin(most);
  if (found.envelope.row(k).hasNaN()) return;
  found.envelope(k, 0) = std::min(found.envelope(k, 0), found.both(k, 0));
  found.envelope(k, 1) = std::max(found.envelope(k, 1), found.both(k, 1));
}

/// A probability of a half may gain or lose the whole `share`, and one in a tail loses in
/// proportion to its size.
void allow_share(Estimates& probabilities, double share) {
  for (Index k = 0; k < probabilities.value.size(); ++k) {
    const double p = probabilities.value[k];
    allow_move(probabilities, k, 4 * p * (1 - p) * share, 0, 1);
  }
}

}  // namespace

void allow_for_displaced_jumps(const FittedModel& model, UqResults& results) {
  for (Index k = 0; k < std::ssize(results.outputs); ++k) {
    Propagation& output = results.outputs[k];
    if (output.constant || output.mean.surrogate.hasNaN()) continue;
    const Dataset high = model.data.high().select(k);
    const double runs =
        std::fmin(model.outputs[k].validation.groups, static_cast<double>(high.size()));
    double height = 0;
    for (const Level& level : model.data.cheaper())
      height = std::max(height, scaled_jump_height(level.select(k), high));
    if (!(height > 0)) continue;
    // n runs miss a share s of the inputs with the probability (1 - s)^n, which is set to 5%.
    // Samples that keep to one side of the jump vary by far less than its height, and feel little.
    const double share =
        (1 - std::pow(0.05, 1 / runs)) * std::fmin(1, 3 * output.deviation.value[0] / height);
    allow_move(output.mean, 0, share * height, -HUGE_VAL, HUGE_VAL);
    allow_share(output.exceedance, share);
    allow_share(output.cdf, share);
    const std::string& name = model.data.outputs[k];
    for (EventResult& result : results.events) {
      const Event event(result.text);
      if (std::ranges::count(event.quantities(), name, &Quantity::name) > 0)
        allow_share(result.found.probability, share);
    }
    results.warnings.push_back(fmt::format(
        "{} seems to jump, and the runs leave {:.2g}% of the samples in doubt about their side. "
        "The intervals of the mean and the probabilities allow for that, and the others do not",
        name, 100 * share));
  }
}

}  // namespace bifid
