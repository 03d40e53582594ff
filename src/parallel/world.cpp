#include "parallel/world.hpp"

#include <fmt/format.h>

#include "bifid/core/error.hpp"
#include "parallel/launcher.hpp"
#include "parallel/master.hpp"
#include "parallel/mpi_link.hpp"
#include "parallel/signals.hpp"
#include "parallel/worker.hpp"

namespace bifid {

int run_world(const JobFactory& factory, const std::function<int(World&)>& master) {
  catch_signals();
  const Launcher launcher = detect_launcher();
  const std::unique_ptr<Link> link = launcher.has_mpi ? start_mpi() : std::make_unique<LoneLink>();

  // Each process would take itself for rank 0, and all would write the same files.
  if (link->size() < launcher.processes) {
    if (launcher.index != 0) return 0;
    throw InputError(
        fmt::format("{} processes were started, but MPI connects only {}; start them with "
                    "\"srun --mpi=pmix\", or with the mpirun of the MPI that bifid was built with",
                    launcher.processes, link->size()));
  }
  if (link->rank() != 0) {
    serve(*link, factory);
    return 0;
  }
  Master world(*link, factory);
  return master(world);
}

}  // namespace bifid
