#pragma once

#include <string>
#include <vector>

#include "core/notice.hpp"
#include "core/settings.hpp"
#include "ensemble/fitted_model.hpp"
#include "methods/method.hpp"

namespace bifid {

/// The "fit." keys and those of the methods.
Schema fit_schema();

/// One training: of one output, from one initialisation, on all rows or without one fold.
struct FitTask {
  static constexpr Index all_rows = -1;

  Index output = 0;
  Index member = 0;
  Index fold = all_rows;

  [[nodiscard]] std::string key() const;
};

/// Splits the fit of a model into independent tasks, and puts their results together.
class FitPlan {
 public:
  /// The result of each finished task, or its failure(), by its key.
  using Results = Record::Entries<Record>;

  /// Also reads study.seed. Throws InputError where the settings do not suit the data.
  FitPlan(Pools data, const Settings& settings);

  [[nodiscard]] const Pools& data() const { return data_; }
  [[nodiscard]] std::vector<FitTask> tasks() const;
  /// Rough seconds.
  [[nodiscard]] double cost(const FitTask& task) const { return costs_[task.output]; }
  /// All that the tasks' results depend on.
  [[nodiscard]] SettingValues dependencies() const;

  /// Throws ComputeError where the training fails.
  [[nodiscard]] Record run(const FitTask& task) const;
  static Record failure(const std::string& reason);

  /// Leaves out failed members, and outputs that have no other, with a notice for each. Throws
  /// ComputeError where no output is left.
  [[nodiscard]] FittedModel assemble(const Results& results, const Notify& notify) const;

 private:
  [[nodiscard]] Index fold_count(Index output) const;
  /// The high-fidelity rows that have this output, in or outside the fold.
  [[nodiscard]] Rows rows_of(Index output, Index fold, bool inside) const;
  [[nodiscard]] Band held_out_band(Index output, Index member, const Results& results) const;
  [[nodiscard]] FittedOutput assemble_output(Index output, const Rows& members,
                                             const Results& results) const;

  Pools data_;
  const Method& method_;
  std::string architecture_;
  Settings settings_;  // scoped to the architecture and the method
  Index members_;
  std::vector<double> costs_;  // [output]
};

}  // namespace bifid
