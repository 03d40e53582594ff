#include "core/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "bifid/core/error.hpp"

namespace bifid {
namespace {

namespace fs = std::filesystem;

fs::path folder_of(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

/// A link keeps pointing at the file, so the file that it names is the one replaced.
fs::path behind_links(const fs::path& path) {
  std::error_code error;
  if (!fs::is_symlink(path, error)) return path;
  const fs::path target = fs::weakly_canonical(path, error);
  return error ? path : target;
}

bool sync_to_disk(const fs::path& path) {
  const int file = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  const bool synced = ::fsync(file) == 0 || errno == EINVAL;  // EINVAL: not supported here
  const int reason = errno;
  ::close(file);
  errno = reason;
  return synced;
}

}  // namespace

void throw_system_error(std::string_view action, const fs::path& path) {
  throw SystemError(fmt::format("cannot {} {}: {}", action, path.string(), std::strerror(errno)));
}

void check_writable(const fs::path& path) {
  const auto refuse = [&](std::string_view reason) {
    throw InputError(fmt::format("cannot write {}: {}", path.string(), reason));
  };
  std::error_code error;
  if (path.empty()) throw InputError("the name of the output is empty");
  if (fs::is_directory(path, error)) refuse("it is a folder; name a file");
  if (fs::exists(path, error) && !fs::is_regular_file(path, error))
    refuse("it is not a plain file");
  const fs::path target = behind_links(path);
  if (!fs::is_directory(folder_of(target), error)) {
    refuse(fmt::format("the folder {} does not exist", folder_of(target).string()));
  }
  std::string probe = target.string() + ".XXXXXX";
  const int file = ::mkstemp(probe.data());
  if (file < 0) refuse(std::strerror(errno));
  ::close(file);
  ::unlink(probe.c_str());
}

void publish(const fs::path& path, const std::function<void(const fs::path& draft)>& write) {
  const fs::path target = behind_links(path);
  const fs::path draft = target.string() + ".draft";
  try {
    write(draft);
    if (!sync_to_disk(draft)) throw_system_error("write", path);
    if (::rename(draft.c_str(), target.c_str()) != 0) throw_system_error("replace", path);
  } catch (...) {
    ::unlink(draft.c_str());
    throw;
  }
  sync_to_disk(folder_of(target));  // Best effort: the file itself is already whole.
}

}  // namespace bifid
