#include "cli/commands.hpp"

namespace bifid {

std::vector<Command> all_commands() { return {sample_command(), inspect_command()}; }

}  // namespace bifid
