#pragma once

#include "core/settings.hpp"

namespace bifid {

/// The row counts of a draw, and the "study.", "sweep." and "search." keys, but for study.seed.
Schema study_schema();

}  // namespace bifid
