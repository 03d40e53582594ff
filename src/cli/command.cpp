#include "cli/command.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "bifid/core/error.hpp"
#include "cli/progress.hpp"
#include "core/files.hpp"

namespace bifid {

std::ptrdiff_t Arguments::integer(const std::string& name, long long least, long long most) const {
  const Rule rule = rules::integer(least, most);
  const auto normal = rule.normalise(value(name));
  if (!normal) {
    throw InputError(
        fmt::format("--{} is \"{}\", but must be {}", name, value(name), rule.description));
  }
  return std::stoll(*normal);
}

void Arguments::apply(Settings& settings) const {
  for (const auto& [key, text] : overrides) {
    const bool is_path = settings.declaration(key).rule.is_path && !text.empty();
    settings.set(key, is_path ? std::filesystem::absolute(text).string() : text);
  }
}

void print_notice(const std::string& line) {
  Progress::erase_line();
  std::fputs(fmt::format("bifid: {}\n", line).c_str(), stderr);
}

void check_new_output(const Arguments& arguments) {
  const std::string& output = arguments.value("output");
  check_writable(output);
  if (std::filesystem::exists(output) && !arguments.has("force")) {
    throw InputError(
        fmt::format("{} already exists; choose another name, or replace it with --force", output));
  }
}

}  // namespace bifid
