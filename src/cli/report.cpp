#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>

#include "cli/commands.hpp"
#include "core/files.hpp"

namespace bifid {
namespace {

/// Reports are drawn by Python, in a process of their own, so that the program needs none.
ExitStatus run_report(const Arguments& arguments, Executor& /*executor*/) {
  const std::filesystem::path file = std::filesystem::path(".") / arguments.operand();
  const std::string folder =
      arguments.has("output") ? arguments.value("output") : report_folder(arguments.operand());
  Names words = arguments.installation.reporter;
  words.insert(words.end(), {file.string(), "--output=" + folder, "--as=bifid"});
  std::vector<char*> pointers;
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);

  pid_t child = 0;
  errno = ::posix_spawn(&child, pointers.front(), nullptr, nullptr, pointers.data(), environ);
  if (errno != 0) throw_system_error("run", words.front());
  int status = 0;
  if (::waitpid(child, &status, 0) < 0) throw_system_error("wait for", words.front());
  if (!WIFEXITED(status)) return exit_system_failure;
  if (WEXITSTATUS(status) == exit_bad_input) return exit_bad_input;
  if (WEXITSTATUS(status) != 0) return exit_system_failure;
  print_next({"xdg-open", (std::filesystem::path(folder) / "index.html").string()});
  return exit_done;
}

}  // namespace

Command report_command() {
  return {.name = "report",
          .summary = "Write a page of findings, figures and tables about any of bifid's files",
          .usage = "FILE.h5 [-o FOLDER]",
          .operands = {"FILE.h5"},
          .options = {{"output,o", "FOLDER", "Where index.html goes; by default FILE-report"}},
          .examples = {"bifid report model.h5 -o model-report"},
          .run = run_report};
}

}  // namespace bifid
