#pragma once

#include <string>

#include "core/matrix.hpp"
#include "core/record.hpp"

namespace bifid {

/// The values are stored in result files.
enum class FitStatus { not_run = 0, done = 1, failed = 2 };

/// What a study keeps of one member's fit of one output.
struct FitResult {
  FitStatus status = FitStatus::not_run;
  std::string reason = {};    // of a failure
  std::string warnings = {};  // one per line
  double rmse = not_a_number;
  double seconds = not_a_number;
  Vector prediction = {};  // at the validation rows
  Vector low_loss = {};
  Vector high_loss = {};

  static FitResult failure(std::string reason);

  [[nodiscard]] Record save() const;
  static FitResult load(const Record& record);
};

}  // namespace bifid
