#include <fmt/format.h>

#include <map>

#include "core/version.hpp"
#include "files/export.hpp"

namespace bifid {
namespace {

/// A string literal in plain ASCII. The question mark is escaped too, as it begins a trigraph.
std::string c_literal(std::string_view text) {
  constexpr std::string_view escaped = "\"\\?*/";
  std::string quoted = "\"";
  for (const char letter : text) {
    const auto code = static_cast<unsigned char>(letter);
    const bool is_plain = code >= ' ' && code <= '~' && escaped.find(letter) == escaped.npos;
    quoted += is_plain ? std::string(1, letter) : fmt::format("\\{:03o}", code);
  }
  return quoted + '"';
}

std::string c_texts(const std::string& name, const Names& texts) {
  std::string source = fmt::format("const char* const {}[{}] = {{\n", name, texts.size());
  for (const std::string& text : texts) source += fmt::format("  {},\n", c_literal(text));
  return source + "};\n";
}

/// Writes a statement for each node. Values lie in one work array, where a place is used again once
/// its last reader has run.
class CWriter {
 public:
  explicit CWriter(const std::vector<Formula>& results) {
    const std::vector<const Formula::Node*> order = in_working_order(results);
    for (const Formula::Node* node : order) {
      for (const auto& operand : node->operands) ++readers_[operand.get()];
    }
    Index next = 0;
    for (const Formula& result : results) {
      places_[&result.node()] = {"y", next};
      next += result.width();
    }
    for (const Formula::Node* node : order) enter(*node);
  }

  [[nodiscard]] std::string source() const {
    return fmt::format(
        "{}\nvoid bifid_predict(const double* x, double* y) {{\n"
        "  double w[{}];\n  long i = 0, j = 0;\n  (void)i;\n{}}}\n",
        constants_, work_size_, statements_);
  }

 private:
  struct Place {
    std::string array;
    Index first = 0;
  };

  std::string add_numbers(const Matrix& numbers) {
    std::string name = fmt::format("c{}", arrays_++);
    constants_ += fmt::format("static const double {}[{}] = {{", name, numbers.size());
    for (Index k = 0; k < numbers.size(); ++k)
      constants_ += fmt::format("{}{:.17g},", k % 4 == 0 ? "\n  " : " ", numbers.data()[k]);
    constants_ += "\n};\n";
    return name;
  }

  Place take_work(Index width) {
    const auto free = free_.find(width);
    if (free != free_.end()) return {"w", free_.extract(free).mapped()};
    work_size_ += width;
    return {"w", work_size_ - width};
  }

  /// The column that a C expression names. A single column counts for all.
  [[nodiscard]] std::string at(const Formula::Node& node, std::string_view column) const {
    if (is_number(node)) return fmt::format("({:.16e})", node.numbers(0, 0));
    const auto& [array, first] = places_.at(&node);
    if (node.width == 1) return fmt::format("{}[{}]", array, first);
    return fmt::format("{}[{} + {}]", array, first, column);
  }

  static bool is_number(const Formula::Node& node) {
    return node.operation == Formula::Operation::constant &&
           (node.numbers.array() == node.numbers(0, 0)).all();
  }

  void for_columns(Index width, const std::string& statement) {
    const std::string loop = width == 1 ? "" : fmt::format("for (i = 0; i < {}; ++i) ", width);
    statements_ += fmt::format("  {}{}\n", loop, statement);
  }

  [[nodiscard]] std::string expression(const Formula::Node& node) const {
    using enum Formula::Operation;
    static const std::map<Formula::Operation, const char*> forms{{add, "{0} + {1}"},
                                                                 {subtract, "{0} - {1}"},
                                                                 {multiply, "{0} * {1}"},
                                                                 {divide, "{0} / {1}"},
                                                                 {least, "{0} > {1} ? {1} : {0}"},
                                                                 {most, "{0} < {1} ? {1} : {0}"},
                                                                 {exp, "exp({0})"},
                                                                 {log, "log({0})"},
                                                                 {sqrt, "sqrt({0})"}};
    return fmt::format(fmt::runtime(forms.at(node.operation)), at(*node.operands.front(), "i"),
                       at(*node.operands.back(), "i"));
  }

  void compute(const Formula::Node& node) {
    const Formula::Node& first = *node.operands.front();
    const auto& [array, start] = places_.at(&node);
    if (node.operation == Formula::Operation::affine) {
      const std::string place = node.width == 1 ? "j" : fmt::format("i * {} + j", first.width);
      for_columns(node.width,
                  fmt::format("for (j = 0, {0} = {1}; j < {2}; ++j) {0} += {3} * {4}[{5}];",
                              at(node, "i"), at(*node.operands.back(), "i"), first.width,
                              at(first, "j"), add_numbers(node.numbers), place));
    } else if (node.operation == Formula::Operation::pick) {
      for (Index k = 0; k < node.width; ++k) {
        for_columns(1, fmt::format("{}[{}] = {};", array, start + k,
                                   at(first, std::to_string(node.columns[k]))));
      }
    } else if (node.operation == Formula::Operation::join) {
      Index next = start;
      for (const auto& part : node.operands) {
        for_columns(part->width, fmt::format("{}[{}{}] = {};", array, next,
                                             part->width == 1 ? "" : " + i", at(*part, "i")));
        next += part->width;
      }
    } else {
      for_columns(node.width, fmt::format("{} = {};", at(node, "i"), expression(node)));
    }
  }

  void enter(const Formula::Node& node) {
    if (node.operation == Formula::Operation::input) places_[&node] = {"x"};
    if (node.operation == Formula::Operation::constant && !is_number(node))
      places_[&node] = {add_numbers(node.numbers)};
    if (node.operands.empty()) return;
    if (!places_.contains(&node)) places_[&node] = take_work(node.width);
    compute(node);
    for (const auto& operand : node.operands) {
      if (--readers_[operand.get()] > 0 || operand->operands.empty()) continue;
      free_.emplace(operand->width, places_.at(operand.get()).first);
    }
  }

  std::map<const Formula::Node*, Place> places_;
  std::map<const Formula::Node*, int> readers_;  // that have yet to run
  std::multimap<Index, Index> free_;             // places in the work array, by their width
  Index work_size_ = 0;
  Index arrays_ = 0;
  std::string constants_;
  std::string statements_;
};

}  // namespace

// Users' names appear in string literals alone, never in a comment or an identifier.
std::string c_source(const ExportedModel& model) {
  std::string source = fmt::format(
      "/* A surrogate from bifid {}. It is C99, and needs libm alone.\n"
      " *\n"
      " * bifid_predict reads one point x, in the order of bifid_input_names, and writes y, in "
      "the\n"
      " * order of bifid_output_names. It keeps no state, so threads may call it at once.\n"
      " * An input J with labels takes the place of its label in bifid_input_J_labels, counted "
      "from\n"
      " * 0, or the label itself where all are numbers. A NaN or an unknown label gives NaN.\n"
      " * It gives no intervals, and does not warn of points beyond the training runs.\n"
      " * Do not compile it with -ffast-math. */\n\n"
      "#include <math.h>\n\n"
      "void bifid_predict(const double* x, double* y);\n\n"
      "const long bifid_input_count = {};\nconst long bifid_output_count = {};\n",
      build_info().version, model.inputs.size(), model.outputs.size());
  source += c_texts("bifid_input_names", model.inputs.names);
  source += c_texts("bifid_output_names", model.outputs);
  for (Index j = 0; j < model.inputs.size(); ++j) {
    if (model.inputs.labels(j).empty()) continue;
    source += c_texts(fmt::format("bifid_input_{}_labels", j), model.inputs.labels(j));
  }
  return source + "\n" + CWriter(model.results).source();
}

}  // namespace bifid
