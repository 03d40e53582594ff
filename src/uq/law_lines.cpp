#include "uq/law_lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "bifid/core/error.hpp"
#include "core/digits.hpp"
#include "uq/choice.hpp"
#include "uq/quoted_words.hpp"

namespace bifid {
namespace {

[[noreturn]] void refuse_law_line(const LawLine& line, std::string_view cause) {
  throw InputError(fmt::format("{}{}{}", line.place, line.place.empty() ? "" : ": ", cause));
}

[[noreturn]] void refuse_law_of(const LawLine& line, const InputError& error) {
  throw InputError(fmt::format("{}{}input {}: {}", line.place, line.place.empty() ? "" : ", ",
                               line.name, error.what()));
}

Index place_of_input(const LawLine& line, const std::string& name, const Names& names,
                     std::string_view whose) {
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return found - names.begin();
  refuse_law_line(line, fmt::format("\"{}\" is none of the {} {}{}", name, whose, join(names),
                                    did_you_mean(name, names)));
}

InputCorrelation parse_correlation(const LawLine& line, const Names& names) {
  const std::size_t open = line.name.find('(');
  const Names pair = split_words(line.name.substr(open + 1, line.name.size() - open - 2), ",");
  const double value = parse_number(trim(line.text)).value_or(not_a_number);
  if (pair.size() != 2 || std::isnan(value)) {
    refuse_law_line(line, "write two inputs and a number, such as correlation(a, b) = 0.5");
  }
  return {place_of_input(line, unquoted_word(pair[0]), names, "inputs"),
          place_of_input(line, unquoted_word(pair[1]), names, "inputs"), value};
}

JointLaw joined_by(const std::vector<LawLine>& lines, std::vector<UncertainInput> marginals,
                   const std::string& source) {
  Names names;
  for (const UncertainInput& input : marginals) names.push_back(input.name);
  std::vector<InputCorrelation> correlations;
  for (const LawLine& line : lines) {
    if (!contains(names, line.name)) correlations.push_back(parse_correlation(line, names));
  }
  try {
    return {std::move(marginals), std::move(correlations)};
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", source, error.what()));
  }
}

Distribution law_for_input(const std::string& text, const Inputs& inputs, Index input) {
  const bool is_label = contains(inputs.labels(input), trim(text));
  return matched_law(is_label ? constant_label(trim(text)) : parse_distribution(text), inputs,
                     input);
}

/// The constant that fills the column of an input that the high fidelity lacks.
Distribution filling_law(const data::Runs& runs, Index input) {
  const double fill = runs.high().x(0, input);
  const Names& labels = runs.inputs.labels(input);
  return law_for_input(labels.empty() ? fmt::format("{}", fill) : labels.at(std::lround(fill)),
                       runs.inputs, input);
}

/// The uniform law over the range of an input's runs.
std::string law_over_runs(const data::Runs& runs, Index input) {
  const Vector values = runs.levels.empty() ? Vector() : Vector(runs.points().col(input));
  if (values.size() == 0) return "uniform(0, 1)";
  const double range = values.maxCoeff() - values.minCoeff();
  if (range == 0) return fmt::format("{}", values[0]);
  return fmt::format("uniform({}, {})", format_uncertain(values.minCoeff(), range),
                     format_uncertain(values.maxCoeff(), range));
}

}  // namespace

bool is_correlation_name(std::string_view name) {
  const std::size_t open = name.find('(');
  return open != std::string_view::npos && name.ends_with(')') &&
         lower_case(trim(name.substr(0, open))) == "correlation";
}

JointLaw parse_joint_law(const std::vector<LawLine>& lines, const std::string& source) {
  std::vector<UncertainInput> marginals;
  for (const LawLine& line : lines) {
    if (is_correlation_name(line.name)) continue;
    try {
      marginals.push_back({line.name, parse_distribution(line.text)});
    } catch (const InputError& error) {
      refuse_law_of(line, error);
    }
  }
  return joined_by(lines, std::move(marginals), source);
}

JointLaw parse_joint_law(const std::vector<LawLine>& lines, const std::string& source,
                         const data::Runs& runs) {
  const Names& names = runs.inputs.names;
  std::vector<UncertainInput> marginals(names.size());
  for (const Index j : runs.high().lacks) marginals[j] = {names[j], filling_law(runs, j)};
  for (const LawLine& line : lines) {
    if (is_correlation_name(line.name) && !contains(names, line.name)) continue;
    const Index j = place_of_input(line, line.name, names, "model's inputs");
    try {
      marginals[j] = {line.name, law_for_input(line.text, runs.inputs, j)};
    } catch (const InputError& error) {
      refuse_law_of(line, error);
    }
  }
  Names missing;
  std::string example;
  for (Index j = 0; j < std::ssize(names); ++j) {
    if (marginals[j].distribution.quantile) continue;
    const Names& labels = runs.inputs.labels(j);
    if (missing.empty())
      example = labels.empty() ? law_over_runs(runs, j) : "choice(" + join(labels) + ")";
    missing.push_back(names[j]);
  }
  constexpr std::size_t most_listed = 8;
  if (const std::size_t count = missing.size(); count > most_listed + 1) {
    missing.resize(most_listed);
    missing.push_back(fmt::format("and {} more", count - most_listed));
  }
  if (!missing.empty()) {
    throw InputError(fmt::format("{} has no distribution for {}; add a line such as {} = {}",
                                 source, join(missing), missing.front(), example));
  }
  return joined_by(lines, std::move(marginals), source);
}

std::vector<LawLine> lines_of(const JointLaw& law) {
  std::vector<LawLine> lines;
  for (const UncertainInput& input : law.marginals()) {
    lines.push_back({input.name, input.distribution.text});
  }
  const auto spelt = [&](Index input) {
    const std::string& name = law.marginals()[input].name;
    return name.find_first_of(",\"'") == std::string::npos ? name : quoted_word(name);
  };
  for (const InputCorrelation& pair : law.correlations()) {
    lines.push_back({fmt::format("correlation({}, {})", spelt(pair.first), spelt(pair.second)),
                     fmt::format("{}", pair.value)});
  }
  return lines;
}

}  // namespace bifid
