#include "ensemble/fit_result.hpp"

namespace bifid {

FitResult FitResult::failure(std::string reason) {
  return {.status = FitStatus::failed, .reason = std::move(reason), .seconds = 0};
}

Record FitResult::save() const {
  Record record;
  record.set("seconds", seconds);
  if (status == FitStatus::failed) return record.set("reason", reason);
  record.set("rmse", rmse).set("prediction", prediction).set("warnings", warnings);
  return record.set("low_loss", low_loss).set("high_loss", high_loss);
}

FitResult FitResult::load(const Record& record) {
  if (record.has("reason")) {
    return {.status = FitStatus::failed,
            .reason = record.text("reason"),
            .seconds = record.number("seconds")};
  }
  return {.status = FitStatus::done,
          .warnings = record.text("warnings"),
          .rmse = record.number("rmse"),
          .seconds = record.number("seconds"),
          .prediction = record.vector("prediction"),
          .low_loss = record.vector("low_loss"),
          .high_loss = record.vector("high_loss")};
}

}  // namespace bifid
