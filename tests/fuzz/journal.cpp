#include "parallel/journal.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <fstream>

#include "core/bytes.hpp"
#include "core/record.hpp"
#include "fuzz.hpp"
#include "parallel/journal_format.hpp"

namespace bifid {
namespace {

void peek_into(const std::string& bytes) {
  static const std::string path = "/proc/self/fd/" + std::to_string(::memfd_create("journal", 0));
  std::ofstream(path, std::ios::binary) << bytes;
  Journal::peek(path, [&](const Outcome& outcome) {
    require(outcome.output.size() < bytes.size(), "an outcome comes from the file");
  });
}

/// A journal with a right checksum, which the fuzzer could not find for itself.
std::string journal_around(std::string_view entry) {
  ByteWriter sized;
  sized.text(entry);
  const std::string rest = sized.take();
  ByteWriter sum;
  sum.number(checksum(rest));
  return journal_header() + sum.take() + rest;
}

}  // namespace

/// The first byte chooses whether the rest is one entry or a record. Any other is a whole file.
void fuzz_one(const std::string& bytes) {
  if (bytes.starts_with('E')) return peek_into(journal_around(bytes.substr(1)));
  if (!bytes.starts_with('R')) return peek_into(bytes);
  const std::string encoded = Record::decode(bytes.substr(1)).encode();
  require(Record::decode(encoded).encode() == encoded, "a record survives encoding");
}

}  // namespace bifid
