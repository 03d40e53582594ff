#include "core/version.hpp"

namespace bifid {

BuildInfo build_info() { return {BIFID_VERSION, BIFID_COMMIT, BIFID_COMPILER, BIFID_CPU}; }

}  // namespace bifid
