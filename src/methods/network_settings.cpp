#include "methods/network_settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "bifid/core/error.hpp"
#include "methods/method.hpp"

namespace bifid {
namespace {

constexpr long long most_units = 2048;
constexpr long long most_layers = 100;
constexpr Index most_parameters = 10'000'000;
constexpr long long most_steps = 1'000'000'000'000;
/// Levenberg-Marquardt holds two square matrices of this order, and up to this much of a Jacobian.
constexpr Index most_lm_order = 4000;
constexpr double most_lm_jacobian = 1e9;

/// FROM-TO, with FROM below TO.
Rule layer_pair() {
  const auto normalise = [layer = rules::integer(0, most_layers)](std::string_view text) {
    const Names ends = split(text, '-');
    const auto from = ends.size() == 2 ? layer.normalise(ends[0]) : std::nullopt;
    const auto to = from ? layer.normalise(ends[1]) : std::nullopt;
    const bool rises = from && to && std::stoi(*from) < std::stoi(*to);
    return rises ? std::optional(*from + "-" + *to) : std::nullopt;
  };
  return {"a lower and a higher layer, such as 1-2", normalise};
}

/// Each hidden layer takes the one before. A lone layer takes the inputs.
void add_chain_of_skips(std::vector<LayerPlan>& hidden, bool before_activation) {
  for (Index to = hidden.size() == 1 ? 1 : 2; to <= std::ssize(hidden); ++to) {
    hidden[to - 1].skip = Skip{to - 1, before_activation};
  }
}

void add_skips(std::vector<LayerPlan>& hidden, const Settings& settings) {
  const bool before_activation = settings.text("network.skip_position") == "before";
  if (settings.text("network.skips") == "auto") {
    add_chain_of_skips(hidden, before_activation);
    return;
  }
  for (const std::string& pair : settings.list("network.skips")) {
    const Names ends = split(pair, '-');
    const Index to = std::stoi(ends[1]);
    if (to > std::ssize(hidden)) {
      throw InputError(fmt::format(
          "network.skips has {}, but network.hidden has only {}; change one, or use auto", pair,
          count_of(std::ssize(hidden), "layer")));
    }
    if (hidden[to - 1].skip) {
      throw InputError(fmt::format("network.skips has two skips into layer {}; keep one", to));
    }
    hidden[to - 1].skip = Skip{std::stoi(ends[0]), before_activation};
  }
}

/// One value for all stages, or one for the low stage and one for the others.
Rule by_stage(const Rule& rule) {
  const Rule list = rules::list_of(rule);
  return {rule.description + "; or two such, with a comma between them",
          [list](std::string_view text) {
            return split(text).size() <= 2 ? list.normalise(text) : std::nullopt;
          }};
}

std::string value_in(Stage stage, const Settings& settings, std::string_view key) {
  const Names values = settings.list(key);
  return stage == Stage::low ? values.front() : values.back();
}

bool uses_lm(const Settings& settings, Stage stage) {
  return value_in(stage, settings, "train.optimizer") == "lm";
}

Schedule schedule_named(const std::string& name) {
  if (name == "constant") return Schedule::constant;
  return name == "linear" ? Schedule::linear : Schedule::cosine;
}

}  // namespace

Schema network_schema() {
  using namespace rules;
  Schema schema{{
      {"network.hidden", "15,15", list_of(integer(1, most_units)), "widths of the hidden layers"},
      {"network.activation", "elu", list_of(one_of({"elu", "relu", "tanh"})),
       "one activation for all hidden layers, or one for each"},
      {"network.skips", "auto", or_word(list_of(layer_pair()), "auto"),
       "ResNet: FROM-TO adds one hidden layer's output to a later one's, and 0 is the input; auto "
       "joins each hidden layer to the next"},
      {"network.skip_position", "after", one_of({"after", "before"}),
       "ResNet: whether a skip is added after or before the activation"},
      {"network.start", "plain", one_of({"plain", "gentle"}),
       "the first weights are PyTorch's, or gentler ones that suit lm on smooth outputs"},
      {"train.optimizer", "adam", by_stage(one_of({"adam", "sgd", "lm"})),
       "Adam, plain gradient descent, or Levenberg-Marquardt; of two, the first is for the "
       "low-fidelity rows"},
      {"train.low_steps", "100000", integer(0, most_steps), "steps on the low-fidelity rows"},
      {"train.high_steps", "100000", integer(0, most_steps),
       "steps in each later or standard stage"},
      {"train.lm_iterations", "200", by_stage(integer(0, most_steps)),
       "lm: the most iterations of a stage, in place of the steps"},
      {"train.batch_size", "1", or_word(integer(1, most_steps), "full"), "rows in each step"},
      {"train.low_rate", "0.002", positive(), "learning rate on the low-fidelity rows"},
      {"train.high_rate", "0.0005", positive(), "learning rate in each later or standard stage"},
      {"train.schedule", "linear", one_of({"constant", "linear", "cosine"}),
       "how the rate falls to zero in each stage; the paper's is constant"},
      {"train.weight_decay", "0", by_stage(non_negative()),
       "adds half this times the squared parameters to the loss"},
      {"train.control_variate", "0", number(0, 1),
       "weight of the low-fidelity control variate in high-fidelity gradients; 0 is off"},
      {"bftl1.layers", "1", integer(0, most_layers),
       "how many of the last hidden layers are retrained with the output layer"},
      {"bftl2.form", "hidden", one_of({"hidden", "scalar"}),
       "the new head reads the low-fidelity network's last hidden layer, or its output"},
      {"bftl2.width", "20", integer(1, most_units), "width of the head's hidden layer"},
      {"bfwl.beta", "0.25", number(),
       "a step's rate is multiplied by exp(-beta * the teacher's standardised variance)"},
  }};
  for (Setting& setting : schema.settings) setting.scoped = true;
  return schema;
}

Architecture architecture_of(const Settings& settings, const std::string& name, Index inputs) {
  const Rows widths = settings.integers("network.hidden");
  const Names activations = settings.list("network.activation");
  if (activations.size() != 1 && activations.size() != widths.size()) {
    throw InputError(
        fmt::format("network.activation has {} names, but network.hidden has {}; give one name, or "
                    "one for each",
                    activations.size(), count_of(std::ssize(widths), "layer")));
  }
  Architecture architecture{inputs, {}};
  for (std::size_t l = 0; l < widths.size(); ++l) {
    architecture.hidden.push_back(
        {widths[l], activation_named(activations[l % activations.size()])});
  }
  if (name == "resnet") add_skips(architecture.hidden, settings);
  return architecture;
}

TrainingOptions training_options(const Settings& settings, Stage stage) {
  TrainingOptions options{
      .weight_decay = parse_number(value_in(stage, settings, "train.weight_decay")).value_or(0),
      .checkpoints = loss_points};
  if (uses_lm(settings, stage)) {
    options.optimizer = Optimizer::levenberg_marquardt;
    options.steps = std::stoll(value_in(stage, settings, "train.lm_iterations"));
    return options;
  }
  options.optimizer =
      value_in(stage, settings, "train.optimizer") == "sgd" ? Optimizer::sgd : Optimizer::adam;
  options.steps = settings.integer(stage == Stage::low ? "train.low_steps" : "train.high_steps");
  options.batch_size = settings.text("train.batch_size") == "full"
                           ? full_batch
                           : settings.integer("train.batch_size");
  options.rate = settings.number(stage == Stage::low ? "train.low_rate" : "train.high_rate");
  options.schedule = schedule_named(settings.text("train.schedule"));
  return options;
}

double stage_cost(const Settings& settings, Stage stage, Index parameters, Index rows) {
  if (parameters > most_parameters) {
    throw InputError(fmt::format(
        "the network has {} parameters, and the limit is {}; make network.hidden smaller",
        parameters, most_parameters));
  }
  if (uses_lm(settings, Stage::high) && settings.number("train.control_variate") > 0) {
    throw InputError("train.control_variate needs train.optimizer adam or sgd; set it to 0 for lm");
  }
  // The Jacobian's factors hold about 4 sqrt(parameters) numbers for each row.
  const bool is_large = std::min(parameters, rows) > most_lm_order ||
                        4 * std::sqrt(parameters) * static_cast<double>(rows) > most_lm_jacobian;
  if (uses_lm(settings, stage) && is_large) {
    throw InputError(fmt::format(
        "train.optimizer lm needs too much memory for {} parameters and {} rows; use adam, or a "
        "smaller network.hidden",
        parameters, rows));
  }
  return training_cost(training_options(settings, stage), parameters, rows);
}

}  // namespace bifid
