#pragma once

#include <filesystem>
#include <functional>
#include <string_view>

namespace bifid {

/// Throws InputError unless publish() could write this path. Leaves nothing behind.
void check_writable(const std::filesystem::path& path);

/// Has `write` fill a file beside `path`, then syncs it and renames it into place. Whenever the
/// process dies, `path` is its old self or the whole new file. Throws SystemError.
void publish(const std::filesystem::path& path,
             const std::function<void(const std::filesystem::path& draft)>& write);

/// Throws SystemError: "cannot ACTION PATH: " and the reason in errno.
[[noreturn]] void throw_system_error(std::string_view action, const std::filesystem::path& path);

}  // namespace bifid
