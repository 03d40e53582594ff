#include "cli/program.hpp"

#include <fmt/format.h>
#include <malloc.h>

#include <cstdio>

#include "bifid/core/error.hpp"
#include "cli/commands.hpp"
#include "core/files.hpp"
#include "core/stop.hpp"
#include "core/version.hpp"
#include "parallel/world.hpp"

namespace bifid {
namespace {

ExitStatus show(const std::string& text) {
  fmt::print("{}", text);
  return exit_done;
}

ExitStatus dispatch(const Names& words, const Installation& installation, Executor& executor) {
  if (words.empty()) {
    fmt::print(stderr, "{}", program_help());
    return exit_bad_input;
  }
  const std::string& name = words.front();
  if (contains({"--help", "-h", "help"}, name)) {
    return name == "help" && words.size() == 2
               ? dispatch({words[1], "--help"}, installation, executor)
               : show(program_help());
  }
  if (name == "--version") {
    const BuildInfo build = build_info();
    return show(fmt::format("bifid {} (commit {}, {}, CPU target {})\n", build.version,
                            build.commit, build.compiler, build.cpu));
  }
  const Names rest(words.begin() + 1, words.end());
  Names known;
  for (const Command& command : all_commands()) {
    known.push_back(command.name);
    if (command.name != name) continue;
    if (contains(rest, "--help") || contains(rest, "-h")) return show(command_help(command));
    Arguments arguments = parse_arguments(command, rest);
    arguments.installation = installation;
    return command.run(arguments, executor);
  }
  throw InputError(fmt::format("\"{}\" is none of the commands {}{}", name, join(known),
                               did_you_mean(name, known)));
}

/// Runs `action`, and turns whatever it throws into one message and an exit status.
int guarded(const std::function<int()>& action) {
  try {
    const int status = action();
    if (std::fflush(stdout) != 0) throw_system_error("write", "the standard output");
    return status;
  } catch (const Stopped&) {
    print_notice("stopped early; run the same command again to finish");
    return exit_stopped;
  } catch (const InputError& error) {
    print_notice(fmt::format("error: {}", error.what()));
    return exit_bad_input;
  } catch (const std::bad_alloc&) {
    print_notice("error: out of memory");
  } catch (const std::exception& error) {
    print_notice(fmt::format("error: {}", error.what()));
  }
  return exit_system_failure;
}

/// Matrices of up to a few megabytes come and go by the thousand. By default glibc hands each back
/// to the system, and the page faults then take a quarter of a propagation's time.
void keep_freed_memory() {
#if defined(__GLIBC__)
  ::mallopt(M_MMAP_THRESHOLD, 4 << 20);
  ::mallopt(M_TRIM_THRESHOLD, 16 << 20);
#endif
}

}  // namespace

int run_program(const Names& words, const Installation& installation,
                const std::function<std::unique_ptr<Link>()>& connect) {
  keep_freed_memory();
  const auto master = [&](Executor& executor) {
    return guarded([&] { return dispatch(words, installation, executor); });
  };
  return guarded([&] { return run_world(make_job, connect, master); });
}

}  // namespace bifid
