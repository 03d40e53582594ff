#pragma once

#include <functional>
#include <memory>

#include "cli/command.hpp"
#include "parallel/link.hpp"

namespace bifid {

/// The whole program, given the words after its name. Returns the exit status. `connect` is called
/// where a launcher started several processes.
int run_program(const Names& words, const Installation& installation,
                const std::function<std::unique_ptr<Link>()>& connect);

}  // namespace bifid
