#include <fmt/format.h>

#include <algorithm>

#include "bifid/core/error.hpp"
#include "methods/network_settings.hpp"
#include "methods/network_stages.hpp"

namespace bifid {
namespace {

/// Standard training: the high-fidelity rows alone.
Fit fit_standard(const Problem& problem) {
  return high_stage(problem, untrained_network(problem, problem.high), problem.high);
}

double standard_cost(const Settings& settings, const std::string& architecture,
                     const ProblemSize& size) {
  if (size.low_levels == 0 && settings.number("train.control_variate") > 0) {
    throw InputError("train.control_variate needs a cheaper level; give --low, or set it to 0");
  }
  const Index parameters = architecture_of(settings, architecture, size.inputs).parameters();
  return stage_cost(settings, Stage::high, parameters, size.high_rows);
}

Index bftl1_frozen_layers(const Settings& settings) {
  const Index depth = std::ssize(settings.list("network.hidden"));
  const Index retrained = settings.integer("bftl1.layers");
  if (retrained > depth) {
    throw InputError(fmt::format("bftl1.layers is {}, but network.hidden has only {}; lower it",
                                 retrained, count_of(depth, "layer")));
  }
  return depth - retrained;
}

/// BFTL-1: the upper layers of the low-fidelity network are retrained on each further level.
Fit fit_bftl1(const Problem& problem) {
  const Index frozen = bftl1_frozen_layers(problem.settings);
  return transfer_through_levels(problem, [&](const Problem& step, NetworkSurrogate& surrogate) {
    warm_start(surrogate, step.high);
    return Retraining{step.high, frozen};
  });
}

double bftl1_cost(const Settings& settings, const std::string& architecture,
                  const ProblemSize& size) {
  const Architecture shape = architecture_of(settings, architecture, size.inputs);
  const Index parameters = shape.parameters(bftl1_frozen_layers(settings));
  return stage_cost(settings, Stage::high, parameters, size.high_rows) +
         middle_stages_cost(settings, parameters, size);
}

bool has_scalar_head(const Settings& settings) { return settings.text("bftl2.form") == "scalar"; }

Architecture bftl2_head(const Settings& settings, const std::string& architecture, Index inputs) {
  const LayerPlan last = architecture_of(settings, architecture, inputs).hidden.back();
  return {has_scalar_head(settings) ? 1 : last.width,
          {{settings.integer("bftl2.width"), last.activation}}};
}

/// BFTL-2: a new shallow network maps the frozen one of the level below to the next level.
Retraining add_head(const Problem& step, NetworkSurrogate& surrogate) {
  std::vector<Layer>& layers = surrogate.network.layers;
  if (has_scalar_head(step.settings)) {
    // The old output becomes a hidden unit, scaled as any network's input is.
    const auto range =
        InputScaling::fit(surrogate.network.predict(surrogate.inputs.apply(step.high.x)));
    rescale_output(surrogate.network, range.centre[0], range.factor[0]);
  } else {
    layers.pop_back();
  }
  const Index frozen = std::ssize(layers);
  Architecture shape = bftl2_head(step.settings, step.architecture, step.high.x.cols());
  shape.inputs = layers.back().width();
  Network head = random_network(shape, step.random.fork("head"));
  start_gently(step.settings, gentle_head, head.layers.front());
  layers.insert(layers.end(), head.layers.begin(), head.layers.end());
  surrogate.output = OutputScaling::fit(step.high.y);
  return {step.high, frozen};
}

Fit fit_bftl2(const Problem& problem) { return transfer_through_levels(problem, add_head); }

double bftl2_cost(const Settings& settings, const std::string& architecture,
                  const ProblemSize& size) {
  const Index parameters = bftl2_head(settings, architecture, size.inputs).parameters();
  return stage_cost(settings, Stage::high, parameters, size.high_rows) +
         middle_stages_cost(settings, parameters, size);
}

/// The whole network learns each cheaper level in turn, and never sees the last.
Fit fit_low_only(const Problem& problem) {
  if (std::ranges::count_if(problem.low, &Dataset::size) < 2) {
    const LowStage low = low_stage(problem);
    return {.surrogate = std::make_unique<NetworkSurrogate>(low.surrogate), .low_loss = low.loss};
  }
  std::span<const Dataset> levels = problem.low;
  while (levels.back().size() == 0) levels = levels.first(levels.size() - 1);
  const Problem cheaper{levels.first(levels.size() - 1),
                        levels.back(),
                        problem.settings,
                        problem.architecture,
                        problem.random,
                        problem.shared,
                        {},
                        problem.column_inputs,
                        problem.lacks};
  Fit fit = transfer_through_levels(cheaper, [](const Problem& step, NetworkSurrogate& surrogate) {
    warm_start(surrogate, step.high);
    return Retraining{step.high};
  });
  fit.high_loss = {};
  return fit;
}

double low_only_cost(const Settings& settings, const std::string& architecture,
                     const ProblemSize& size) {
  return middle_stages_cost(
      settings, architecture_of(settings, architecture, size.inputs).parameters(), size);
}

}  // namespace

Method standard_method() {
  return {.name = "standard",
          .is_network = true,
          .is_reference = true,
          .reads = {"network.", "train."},
          .fit = fit_standard,
          .cost = standard_cost};
}

Method bftl1_method() {
  return {.name = "bftl1",
          .is_network = true,
          .uses_low = true,
          .shares = {low_stage_step()},
          .reads = {"network.", "train.", "bftl1."},
          .fit = fit_bftl1,
          .cost = bftl1_cost};
}

Method bftl2_method() {
  return {.name = "bftl2",
          .is_network = true,
          .uses_low = true,
          .shares = {low_stage_step()},
          .reads = {"network.", "train.", "bftl2."},
          .fit = fit_bftl2,
          .cost = bftl2_cost};
}

Method low_only_method() {
  return {.name = "low_only",
          .is_baseline = true,
          .is_network = true,
          .uses_low = true,
          .shares = {low_stage_step()},
          .reads = {"network.", "train."},
          .fit = fit_low_only,
          .cost = low_only_cost};
}

}  // namespace bifid
