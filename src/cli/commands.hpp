#pragma once

#include "cli/command.hpp"

namespace bifid {

// Each is defined in the file of its name.
Command run_command();
Command summary_command();
Command sample_command();
Command inspect_command();
Command fit_command();
Command predict_command();
Command propagate_command();
Command suggest_command();
Command adapt_command();
Command export_command();
Command report_command();

/// In the order of --help.
inline std::vector<Command> all_commands() {
  return {sample_command(),    inspect_command(), fit_command(),   predict_command(),
          propagate_command(), suggest_command(), adapt_command(), run_command(),
          summary_command(),   report_command(),  export_command()};
}

}  // namespace bifid
