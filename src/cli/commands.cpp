#include "cli/commands.hpp"

namespace bifid {

std::vector<Command> all_commands() { return {inspect_command()}; }

}  // namespace bifid
