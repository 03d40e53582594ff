#pragma once

#include "simulators/simulator.hpp"

namespace bifid {

/// A simulator within the calling process, such as some functions of Python. Its inputs are those
/// of the section [inputs].
struct FunctionModel {
  Names outputs;
  std::vector<double> costs;  // of a run of each level, cheapest first, in any one unit
  /// What the results depend on, as far as it is known. A journal of other functions is refused.
  std::string identity;
  /// Gives the outputs at a point, or throws ComputeError. Several threads may call it at once.
  std::function<std::vector<double>(Index level, const Inputs& inputs, const Vector& point)> run;
};

/// While this lives, settings with data.model = function and function.handle = handle() reach the
/// model. So only the threads of this process can run it.
class LentFunction {
 public:
  explicit LentFunction(FunctionModel model);
  LentFunction(const LentFunction&) = delete;
  LentFunction& operator=(const LentFunction&) = delete;
  ~LentFunction();

  [[nodiscard]] std::string handle() const { return std::to_string(handle_); }

 private:
  Index handle_;
};

/// It is for a caller that lends a function, so simulator_names() does not list it.
SimulatorType function_simulator();

}  // namespace bifid
