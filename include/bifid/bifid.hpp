#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "bifid/core/error.hpp"

namespace bifid {
inline namespace v1 {

/// [row][column]
using Array = std::vector<std::vector<double>>;

/// The simulations of one fidelity.
struct Runs {
  Array x;  // [run][input]
  Array y;  // [run][output]; NaN where a run failed
};

/// Keys and values as `bifid fit --help` lists them, such as {"fit.method", "cokriging"}.
using FitSettings = std::map<std::string, std::string>;

/// One output at each point. All but the mean are empty where the method has no measure of its
/// uncertainty.
struct Prediction {
  std::vector<double> mean;
  std::vector<double> deviation;
  std::vector<double> lower;  // of the 95% interval
  std::vector<double> upper;
  /// Says how many points lie outside the training range; empty where none does.
  std::string warning;
};

/// A statistic with its 95% interval, which holds the sampling error and the surrogate's.
struct Estimate {
  double value = 0;
  double lower = 0;
  double upper = 0;
};

struct OutputStatistics {
  Estimate mean;
  Estimate deviation;
  std::vector<Estimate> sobol_first;  // by input
  std::vector<Estimate> sobol_total;
};

/// A fitted surrogate of one or more outputs. It never changes, so copies are cheap and threads may
/// predict with it at once. Failures are thrown as bifid::Error.
class BIFID_API SurrogateModel {
 public:
  /// The settings data.inputs and data.outputs name the columns; by default they are x1, x2, ...
  /// and y1, y2, ...
  static SurrogateModel fit(const Runs& low, const Runs& high, const FitSettings& settings = {});
  /// From two tables, as `bifid fit` reads them. The setting data.outputs picks the outputs.
  static SurrogateModel fit_files(const std::filesystem::path& low,
                                  const std::filesystem::path& high, const FitSettings& settings);
  static SurrogateModel load(const std::filesystem::path& path);
  /// Replaces any file there, whole or not at all.
  void save(const std::filesystem::path& path) const;

  [[nodiscard]] const std::vector<std::string>& inputs() const;
  [[nodiscard]] const std::vector<std::string>& outputs() const;
  /// What `bifid fit` prints on standard error: rows left out, failed members, warnings.
  [[nodiscard]] const std::vector<std::string>& notices() const;

  // Below, `output` may be left out where the model has just one.

  /// The normalised RMSE on held-out high-fidelity rows; NaN without cross-validation.
  [[nodiscard]] double cross_validated_error(const std::string& output = {}) const;
  /// `points` is [point][input].
  [[nodiscard]] Prediction predict(const Array& points, const std::string& output = {}) const;
  /// `distributions` has one text per input, such as "uniform(9, 11)".
  [[nodiscard]] OutputStatistics propagate(const std::vector<std::string>& distributions,
                                           const std::string& output = {}) const;

 private:
  struct State;
  explicit SurrogateModel(State state);

  std::shared_ptr<const State> state_;
};

}  // namespace v1
}  // namespace bifid
