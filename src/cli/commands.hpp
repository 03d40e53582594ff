#pragma once

#include <vector>

#include "cli/command.hpp"

namespace bifid {

/// In the order of --help.
std::vector<Command> all_commands();

// Each is defined in the file of its name.
Command run_command();
Command summary_command();
Command sample_command();
Command inspect_command();
Command fit_command();
Command predict_command();
Command propagate_command();
Command suggest_command();

}  // namespace bifid
