#include "parallel/link.hpp"

#include "core/bytes.hpp"

namespace bifid {

std::string pack_report(const Report& report) {
  ByteWriter out;
  out.number(static_cast<std::uint8_t>(report.ending));
  out.text(report.output);
  out.number(report.seconds);
  return out.take();
}

Report unpack_report(std::string_view bytes) {
  ByteReader in(bytes);
  return {.ending = static_cast<Report::Ending>(in.number<std::uint8_t>()),
          .output = std::string(in.text()),
          .seconds = in.number<double>()};
}

}  // namespace bifid
