#pragma once

#include <string>

#include "cli/command.hpp"

namespace bifid {

/// Parses the words after the command's name. Throws InputError.
Arguments parse_arguments(const Command& command, const Names& words);

std::string program_help();
std::string command_help(const Command& command);

}  // namespace bifid
