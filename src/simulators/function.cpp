#include "simulators/function.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <mutex>

#include "bifid/core/error.hpp"
#include "data/runs.hpp"
#include "uq/law_lines.hpp"

namespace bifid {
namespace {

struct LentFunctions {
  std::mutex mutex;
  std::map<Index, FunctionModel> by_handle;
  Index last_handle = 0;
};

LentFunctions& lent_functions() {
  static LentFunctions all;
  return all;
}

FunctionModel lent_function(const Settings& settings) {
  const std::lock_guard lock(lent_functions().mutex);
  const auto found = lent_functions().by_handle.find(settings.integer("function.handle"));
  if (found == lent_functions().by_handle.end())
    throw InputError("the model \"function\" is a Python function; call bifid.adapt there");
  return found->second;
}

std::vector<UncertainInput> inputs_of_function(const Settings& settings) {
  std::vector<UncertainInput> inputs;
  for (const auto& [name, law] : settings.section("inputs")) {
    if (!is_correlation_name(name)) inputs.push_back({name, parse_distribution(law)});
  }
  if (inputs.empty()) throw InputError("the function has no inputs; give each a distribution");
  return inputs;
}

class FunctionSimulator final : public Simulator {
 public:
  explicit FunctionSimulator(const Settings& settings)
      : model_(lent_function(settings)),
        laws_(inputs_of_function(settings)),
        inputs_(JointLaw(laws_).inputs()) {}

  [[nodiscard]] std::vector<UncertainInput> inputs() const override { return laws_; }
  [[nodiscard]] Names outputs() const override { return model_.outputs; }
  [[nodiscard]] Names levels() const override { return level_names(std::ssize(model_.costs)); }
  [[nodiscard]] double cost(const std::string& level) const override {
    return model_.costs.at(place_of(level));
  }

  Simulation run(const std::string& level, const Vector& point,
                 const std::string& /*run_name*/) override {
    const std::vector<double> values = model_.run(place_of(level), inputs_, point);
    return {Eigen::Map<const Vector>(values.data(), std::ssize(values))};
  }

 private:
  [[nodiscard]] Index place_of(const std::string& level) const {
    const Names names = levels();
    return std::ranges::find(names, level) - names.begin();
  }

  FunctionModel model_;
  std::vector<UncertainInput> laws_;
  Inputs inputs_;
};

}  // namespace

LentFunction::LentFunction(FunctionModel model) {
  const std::lock_guard lock(lent_functions().mutex);
  handle_ = ++lent_functions().last_handle;
  lent_functions().by_handle.emplace(handle_, std::move(model));
}

LentFunction::~LentFunction() {
  const std::lock_guard lock(lent_functions().mutex);
  lent_functions().by_handle.erase(handle_);
}

SimulatorType function_simulator() {
  return {
      .name = "function",
      .schema =
          [] {
            const Rule rule = rules::integer(0, std::numeric_limits<long long>::max());
            return Schema{{{"function.handle", "0", rule, ""}}};
          },
      .make = [](const Settings& settings, const SimulatorServices&) -> std::unique_ptr<Simulator> {
        return std::make_unique<FunctionSimulator>(settings);
      },
      .recipe =
          [](const Settings& settings, const std::string&) {
            return SettingValues{{"the functions", lent_function(settings).identity}};
          }};
}

}  // namespace bifid
