#pragma once

#include <functional>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "ensemble/fit_result.hpp"
#include "ensemble/plan.hpp"
#include "ensemble/worker.hpp"
#include "parallel/task.hpp"

namespace bifid {

/// The results of a plan so far, and the tasks that would complete them.
///
/// A task may make several fits, but each fit is a journal entry of its own, under
/// PREFIX/SERIES/MEMBER/OUTPUT. So later runs can group the missing fits as they please.
class Ledger {
 public:
  /// The plan must outlive the ledger.
  Ledger(const Plan& plan, std::string prefix);

  [[nodiscard]] const Plan& plan() const { return plan_; }
  /// What the keys of a series' entries begin with.
  [[nodiscard]] std::string scope(const Series& series) const;

  /// Takes in a journal entry, if it is one of this ledger's. Returns false for a fit under its
  /// prefix that the plan has no place for.
  bool absorb(const Outcome& entry);

  /// The teachers that missing fits wait for, each once. Their outcomes are journal entries.
  /// `data_marks` tells the sources apart, and changes with their data.
  [[nodiscard]] std::vector<Task> teaching_tasks(const Names& data_marks) const;
  /// The missing fits, grouped by the low-fidelity stage that they share.
  [[nodiscard]] std::vector<Task> fitting_tasks(const Names& data_marks);
  /// The journal entries of one of those tasks.
  [[nodiscard]] std::vector<Outcome> entries_of(const Outcome& task) const;
  /// Entries for the missing fits whose teacher failed.
  [[nodiscard]] std::vector<Outcome> entries_without_teacher(const Names& data_marks) const;

  [[nodiscard]] const FitResult& result(const Series& series, Index member, Index output) const;
  /// [member, output]; NaN where a fit failed or is missing.
  [[nodiscard]] Matrix rmse(const Series& series) const;
  /// Of the distinct fits, as the journal holds them.
  [[nodiscard]] Index count(FitStatus status) const;

 private:
  [[nodiscard]] Outcome entry_for(const FitId& id, const FitResult& result) const;
  [[nodiscard]] Names teacher_scopes(const Names& data_marks) const;
  [[nodiscard]] std::string teacher_key(const Names& scopes, const FitId& id) const;
  void for_each_missing(const std::function<void(const FitId&, const Recipe&)>& action) const;

  const Plan& plan_;
  std::string prefix_;
  std::map<std::string, std::size_t, std::less<>> recipe_by_scope_;
  Names scope_by_recipe_;                        // of the first series that has it
  std::vector<std::vector<FitResult>> results_;  // [recipe][member * outputs + output]
  std::unordered_map<std::string, Outcome> lessons_;
  std::vector<std::vector<FitId>> fits_by_task_;
};

}  // namespace bifid
