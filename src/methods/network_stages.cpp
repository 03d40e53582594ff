#include "methods/network_stages.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "bifid/core/error.hpp"
#include "core/statistics.hpp"
#include "methods/encoding.hpp"
#include "methods/kriging.hpp"
#include "methods/network_settings.hpp"

namespace bifid {
namespace {

constexpr char no_cheaper_level[] =
    "transfer learning needs the runs of a cheaper level; give them with --low, or choose the "
    "method standard or auto";

/// Null where no cheaper level has rows.
const Dataset* cheapest_rows(const Problem& problem) {
  const auto found = std::ranges::find_if(problem.low, &Dataset::size);
  return found == problem.low.end() ? nullptr : &*found;
}

/// The low-fidelity output at each point: simulated where it is a low-fidelity row, else predicted.
Vector low_fidelity_twins(const Problem& problem, const Dataset& low, const Matrix& points) {
  const Rows matches = match_rows(points, low.x);
  const bool is_nested = std::find(matches.begin(), matches.end(), -1) == matches.end();
  Vector twins = is_nested ? Vector(points.rows()) : low_stage(problem).surrogate.predict(points);
  for (Index row = 0; row < points.rows(); ++row) {
    if (matches[row] >= 0) twins[row] = low.y[matches[row]];
  }
  return twins;
}

/// The low-fidelity outputs are regressed onto the rows' own, so that the two gradients cancel.
std::optional<ControlVariate> control_variate(const Problem& problem,
                                              const NetworkSurrogate& surrogate,
                                              const Dataset& rows) {
  const double weight = problem.settings.number("train.control_variate");
  if (weight == 0) return {};
  const Dataset* const low = cheapest_rows(problem);
  if (low == nullptr) {
    throw InputError("train.control_variate needs low-fidelity rows; give some, or set it to 0");
  }
  const Vector twins = low_fidelity_twins(problem, *low, rows.x);
  const OutputScaling scaling = OutputScaling::fit(twins);
  const double slope = correlation(twins, rows.y);
  if (std::isnan(slope)) return {};
  return ControlVariate{weight,
                        slope * scaling.apply(twins),
                        {surrogate.inputs.apply(low->x), slope * scaling.apply(low->y)}};
}

std::string low_stage_recipe(const Settings& settings, const std::string& architecture) {
  Names keys = {"network.hidden", "network.activation",  "train.optimizer",
                "train.low_",     "train.lm_iterations", "train.batch_size",
                "train.schedule", "train.weight_decay"};
  if (architecture == "resnet") keys.emplace_back("network.skip");
  if (settings.text("network.start") != "plain") keys.emplace_back("network.start");
  SettingValues values = settings.values(keys);
  for (const char* key : {"train.optimizer", "train.lm_iterations", "train.weight_decay"})
    values[key] = settings.list(key).front();
  return fmt::format("low_stage {} {}", architecture, values);
}

Record train_low_stage(const Problem& problem) {
  const Dataset* const low = cheapest_rows(problem);
  if (low == nullptr) throw InputError(no_cheaper_level);
  NetworkSurrogate surrogate = untrained_network(problem, *low);
  const Vector loss =
      train(surrogate.network, {surrogate.scale(*low)},
            training_options(problem.settings, Stage::low), problem.random.fork("low rows"));
  return Record().set("network", surrogate.save()).set("loss", loss);
}

double low_stage_cost(const Settings& settings, const std::string& architecture,
                      const ProblemSize& size) {
  if (size.low_levels == 0) throw InputError(no_cheaper_level);
  const Index parameters = architecture_of(settings, architecture, size.inputs).parameters();
  return stage_cost(settings, Stage::low, parameters, size.low_rows);
}

/// Opens the network to the inputs and labels that the levels so far did not have, and that vary in
/// these rows. Their weights start at 0, so that it predicts as before. Returns whether there were
/// any.
bool admit_new_inputs(const Problem& problem, const Dataset& rows, NetworkSurrogate& surrogate) {
  Rows columns = label_columns(problem.column_inputs);
  for (const Rows& lacked : problem.lacks)
    columns.insert(columns.end(), lacked.begin(), lacked.end());
  const InputScaling own = InputScaling::fit(rows.x);
  bool admitted = false;
  for (const Index column : columns) {
    if (surrogate.inputs.factor[column] != 0 || own.factor[column] == 0) continue;
    surrogate.inputs.centre[column] = own.centre[column];
    surrogate.inputs.factor[column] = own.factor[column];
    surrogate.network.layers.front().weights.col(column).setZero();
    for (Layer& layer : surrogate.network.layers) {
      if (!layer.skip || layer.skip->from != 0 || layer.skip->projection.size() == 0) continue;
      layer.skip->projection.col(column).setZero();
    }
    admitted = true;
  }
  return admitted;
}

Names ignored_inputs(const Problem& problem, const InputScaling& network) {
  Names lines;
  const Vector high_factors = InputScaling::fit(problem.high.x).factor;
  for (Index column = 0; column < high_factors.size(); ++column) {
    if (network.factor[column] != 0 || high_factors[column] == 0) continue;
    const Index input = problem.column_inputs.empty() ? column : problem.column_inputs[column];
    lines.push_back(fmt::format(
        "input {} is constant in the low-fidelity rows, so the network ignores it", input + 1));
  }
  return lines;
}

}  // namespace

NetworkSurrogate untrained_network(const Problem& problem, const Dataset& rows) {
  const Architecture shape = architecture_of(problem.settings, problem.architecture, rows.x.cols());
  Network network = random_network(shape, problem.random.fork("weights"));
  for (std::size_t l = 0; l + 1 < network.layers.size(); ++l)
    start_gently(problem.settings, l == 0 ? gentle_first : gentle_later, network.layers[l]);
  return {InputScaling::fit(rows.x), std::move(network), OutputScaling::fit(rows.y)};
}

void start_gently(const Settings& settings, const GentleStart& start, Layer& layer) {
  if (settings.text("network.start") != "gentle") return;
  layer.weights.rowwise().normalize();
  layer.weights *= start.length;
  layer.biases *= start.bias * std::sqrt(static_cast<double>(layer.weights.cols()));
}

SharedStep low_stage_step() {
  return {.name = "low_stage",
          .reads_random = true,
          .recipe = low_stage_recipe,
          .compute = train_low_stage,
          .cost = low_stage_cost};
}

LowStage low_stage(const Problem& problem) {
  const SharedStep step = low_stage_step();
  const Record& stage = step.result(problem);
  return {NetworkSurrogate::load(stage.child("network")), stage.vector("loss")};
}

void rescale_output(Network& network, double centre, double factor) {
  Layer& output = network.layers.back();
  output.weights *= factor;
  output.biases[0] = (output.biases[0] - centre) * factor;
}

void warm_start(NetworkSurrogate& surrogate, const Dataset& rows) {
  // A network that is all but flat on the rows has no spread worth matching.
  constexpr double least_spread = 0.05;
  const auto own = OutputScaling::fit(surrogate.network.predict(surrogate.inputs.apply(rows.x)));
  rescale_output(surrogate.network, own.mean, 1 / std::max(own.spread, least_spread));
  surrogate.output = OutputScaling::fit(rows.y);
}

Fit high_stage(const Problem& problem, NetworkSurrogate surrogate, const Dataset& rows,
               Index frozen_layers, const Vector& rate_factors) {
  TrainingOptions options = training_options(problem.settings, Stage::high);
  options.frozen_layers = frozen_layers;
  const TrainingSet set{surrogate.scale(rows), rate_factors,
                        control_variate(problem, surrogate, rows)};
  const Vector loss = train(surrogate.network, set, options, problem.random.fork("high rows"));
  return {.surrogate = std::make_unique<NetworkSurrogate>(std::move(surrogate)), .high_loss = loss};
}

Fit transfer_through_levels(const Problem& problem, const Adaptation& adapt) {
  auto [surrogate, low_loss] = low_stage(problem);
  Fit fit;
  const auto last = std::ssize(problem.low);
  for (Index level = cheapest_rows(problem) - problem.low.data() + 1; level <= last; ++level) {
    const Problem step{problem.low.first(level),
                       level == last ? problem.high : problem.low[level],
                       problem.settings,
                       problem.architecture,
                       level == last ? problem.random : problem.random.fork("level").fork(level),
                       problem.shared};
    if (step.high.size() == 0) continue;
    // Frozen layers would keep a new input out.
    const bool thaws = admit_new_inputs(problem, step.high, surrogate);
    const Retraining next = adapt(step, surrogate);
    fit = high_stage(step, surrogate, next.rows, thaws ? 0 : next.frozen_layers, next.rate_factors);
    surrogate = dynamic_cast<const NetworkSurrogate&>(*fit.surrogate);
  }
  fit.low_loss = low_loss;
  fit.warnings = ignored_inputs(problem, surrogate.inputs);
  return fit;
}

double middle_stages_cost(const Settings& settings, Index parameters, const ProblemSize& size) {
  if (size.low_levels < 2) return 0;
  return static_cast<double>(size.low_levels - 1) *
         stage_cost(settings, Stage::high, parameters, middle_rows(size));
}

}  // namespace bifid
