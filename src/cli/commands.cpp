#include "cli/commands.hpp"

namespace bifid {

std::vector<Command> all_commands() {
  return {run_command(), summary_command(), sample_command(), inspect_command()};
}

}  // namespace bifid
