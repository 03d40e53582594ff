#include "cli/commands.hpp"

namespace bifid {

std::vector<Command> all_commands() {
  return {run_command(), summary_command(), sample_command(),    inspect_command(),
          fit_command(), predict_command(), propagate_command(), suggest_command()};
}

}  // namespace bifid
