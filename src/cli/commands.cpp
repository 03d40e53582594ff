#include "cli/commands.hpp"

namespace bifid {

std::vector<Command> all_commands() { return {}; }

}  // namespace bifid
