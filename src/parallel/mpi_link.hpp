#pragma once

#include <memory>

#include "parallel/link.hpp"

namespace bifid {

/// Starts MPI, which lasts as long as the link. Only the calling thread may use it. A failure of
/// MPI aborts all ranks.
std::unique_ptr<Link> start_mpi();

}  // namespace bifid
