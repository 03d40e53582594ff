#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "parallel/executor.hpp"

namespace bifid {

enum class Subject {
  context,  // to a worker: a new job begins
  input,    // to a worker: compute this
  report,   // to rank 0: how it ended
  stop,     // to a worker: abandon the task; to rank 0: this worker caught a signal
  quit,     // to a worker: there are no more jobs
};

struct Message {
  int sender = 0;
  Subject subject = Subject::quit;
  std::string bytes;
};

/// One rank's connection to the others. Messages from one sender arrive in order.
class Link {
 public:
  virtual ~Link() = default;

  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  virtual void send(int receiver, Subject subject, std::string_view bytes) = 0;
  /// A message that has arrived, without waiting for one.
  virtual std::optional<Message> poll() = 0;
};

/// The link of a process that runs alone.
class LoneLink final : public Link {
 public:
  [[nodiscard]] int rank() const override { return 0; }
  [[nodiscard]] int size() const override { return 1; }
  void send(int /*receiver*/, Subject /*subject*/, std::string_view /*bytes*/) override {}
  std::optional<Message> poll() override { return {}; }
};

std::string pack_report(const Report& report);
Report unpack_report(std::string_view bytes);

}  // namespace bifid
