#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/dataset.hpp"
#include "core/record.hpp"
#include "ensemble/draw.hpp"
#include "ensemble/fit_result.hpp"
#include "ensemble/plan.hpp"

namespace bifid {

/// One fit: a member's fit of one output, by one recipe of the plan.
struct FitId {
  Index recipe = 0;
  Index member = 0;
  Index output = 0;
};

/// The input of a task that fits the teacher of `id`. Its output is a lesson, as bytes.
std::string teaching_task(const FitId& id);

/// A fit, with the output of its teacher's task where it has one.
struct FitOrder {
  FitId id;
  std::string_view lesson = {};
};
/// The input of a task that makes fits which share their rows and their low-fidelity stage.
std::string fitting_task(const std::vector<FitOrder>& orders);

/// The fits of a fitting task's input, and the results in its output, in the same order.
std::vector<FitOrder> orders_of(std::string_view input);
std::vector<FitResult> results_of(std::string_view output);

/// Does the tasks of a plan on one rank. Each is a pure function of the context and its input.
class StudyWorker {
 public:
  /// The recipes and the pools: all that a rank needs, so that only rank 0 reads files.
  static Record context(const Plan& plan, const std::vector<Pools>& pools);
  StudyWorker(const Record& context, const Schema& schema);

  std::string operator()(std::string_view input) const;

 private:
  struct DrawnData {
    Dataset low;
    Dataset high;
    Matrix validation_x;
    Vector validation_y;  // NaN where that simulation failed
  };

  [[nodiscard]] DrawnData data_of(const FitId& id) const;
  [[nodiscard]] std::string lesson_for(const FitId& id) const;
  FitResult fit_one(const FitOrder& order, SharedWork& shared) const;

  std::vector<Recipe> recipes_;
  std::vector<Pools> pools_;
  std::vector<RowSampler> samplers_;
};

}  // namespace bifid
