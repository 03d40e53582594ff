#pragma once

#include <functional>
#include <string>

namespace bifid {

/// Takes one line that the user should see, such as a warning. The program prints it on standard
/// error; the rooms themselves print nothing.
using Notify = std::function<void(const std::string& line)>;

}  // namespace bifid
