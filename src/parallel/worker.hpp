#pragma once

#include "parallel/link.hpp"
#include "parallel/task.hpp"

namespace bifid {

/// Computes what rank 0 sends, until it says quit.
void serve(Link& link, const JobFactory& factory);

}  // namespace bifid
