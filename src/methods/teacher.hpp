#pragma once

#include "core/settings.hpp"

namespace bifid {

/// The "teacher." settings, which teach() and teacher_cost() read.
Schema teacher_schema();

}  // namespace bifid
