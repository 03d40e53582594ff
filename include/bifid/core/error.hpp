#pragma once

#include <stdexcept>

#define BIFID_API __attribute__((visibility("default")))

namespace bifid {

/// The base of every error that bifid throws. Its message names the place, the cause and the cure.
class BIFID_API Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Bad usage, settings or data. The program exits with status 2.
class BIFID_API InputError : public Error {
 public:
  using Error::Error;
};

/// A fault of the machine, such as a full disk. The program exits with status 1.
class BIFID_API SystemError : public Error {
 public:
  using Error::Error;
};

/// One fit or simulation failed, such as a network that diverged. Other tasks go on.
class BIFID_API ComputeError : public Error {
 public:
  using Error::Error;
};

}  // namespace bifid
