#include "cli/event_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cli/text_table.hpp"
#include "core/digits.hpp"
#include "workflows/propagation_warnings.hpp"

namespace bifid {
namespace {

/// One that is nearly 1 is shown by what it lacks, which rounding would hide.
std::string shown_probability(double p, const Matrix& ends) {
  const double half = (ends(0, 1) - ends(0, 0)) / 2;
  return p > 0.999 && p < 1 ? "1 - " + format_uncertain(1 - p, half) : format_uncertain(p, half);
}

std::string shown_probabilities(const Matrix& ends) {
  return shown_probability(ends(0, 0), ends) + " to " + shown_probability(ends(0, 1), ends);
}

std::string longer_arm(double value, const Matrix& ends) {
  return cell("+-{:.1e}", std::max(value - ends(0, 0), ends(0, 1) - value));
}

}  // namespace

std::string format_events(const std::vector<EventResult>& events) {
  if (events.empty()) return "";
  std::vector<Names> rows{{"event", "probability", "95% interval", "sampling error",
                           "surrogate error", "extrapolated", "runs fail", "found by"}};
  std::string notes;
  for (const auto& [text, found] : events) {
    const Estimates& p = found.probability;
    rows.push_back({text, shown_probability(p.value[0], p.both), shown_probabilities(p.both),
                    longer_arm(p.value[0], p.sampling), longer_arm(p.value[0], p.surrogate),
                    format_share(found.extrapolated),
                    found.failed > 0 ? format_share(found.failed) : "", found.method});
    if (p.envelope(0, 1) - p.envelope(0, 0) > 1.5 * (p.both(0, 1) - p.both(0, 0))) {
      notes += fmt::format("Were the surrogate's errors all to lean one way, P({}) could be {}.\n",
                           text, shown_probabilities(p.envelope));
    }
    for (const std::string& note : found.notes)
      notes += fmt::format("Note on {}: {}.\n", text, note);
  }
  return "\n" + format_text_table(rows) + notes;
}

}  // namespace bifid
