#include "simulators/simulator.hpp"

#include <fmt/format.h>

#include "bifid/core/error.hpp"
#include "simulators/battery/battery.hpp"
#include "simulators/function.hpp"

namespace bifid {
namespace {

const std::vector<SimulatorType>& simulator_types() {
  static const std::vector<SimulatorType> types = {
      beam_simulator(),    beam_stress_simulator(), battery_simulator(),
      command_simulator(), function_simulator(),
  };
  return types;
}

}  // namespace

Names simulator_names() {
  Names names;
  for (const SimulatorType& type : simulator_types()) names.push_back(type.name);
  std::erase(names, function_simulator().name);
  return names;
}

const SimulatorType& find_simulator(std::string_view name) {
  for (const SimulatorType& type : simulator_types()) {
    if (type.name == name) return type;
  }
  throw InputError(fmt::format("unknown model \"{}\"; the models are {}{}", name,
                               join(simulator_names()), did_you_mean(name, simulator_names())));
}

Schema simulator_schema() {
  Schema schema;
  for (const SimulatorType& type : simulator_types()) schema += type.schema();
  return schema;
}

}  // namespace bifid
