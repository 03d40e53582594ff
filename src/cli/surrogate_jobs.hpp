#pragma once

#include "core/record.hpp"
#include "parallel/task.hpp"

namespace bifid {

/// A task of `bifid fit` is one training.
TaskFunction fit_job(const Record& context);
/// A task of `bifid propagate` is one output.
TaskFunction propagate_job(const Record& context);

}  // namespace bifid
