// The field numbers are those of onnx.proto. Writing them takes only two of the encodings of
// Protocol Buffers, which is why no library is linked for it.

#include <fmt/format.h>

#include <cstdint>
#include <limits>
#include <map>

#include "bifid/core/error.hpp"
#include "core/bytes.hpp"
#include "core/version.hpp"
#include "files/export.hpp"

namespace bifid {
namespace {

class Proto {
 public:
  Proto& integer(unsigned field, std::uint64_t value) {
    varint(field << 3U);
    varint(value);
    return *this;
  }

  Proto& text(unsigned field, std::string_view value) {
    varint(field << 3U | 2U);
    varint(value.size());
    bytes_ += value;
    return *this;
  }

  Proto& child(unsigned field, const Proto& value) { return text(field, value.bytes_); }

  std::string take() { return std::move(bytes_); }

 private:
  void varint(std::uint64_t value) {
    for (; value >= 128; value >>= 7U) bytes_ += static_cast<char>(value | 128U);
    bytes_ += static_cast<char>(value);
  }

  std::string bytes_;
};

constexpr int onnx_int64 = 7;
constexpr int onnx_double = 11;

/// The operators have had these meanings, for float64, since version 13 of their set.
const char* onnx_operator(Formula::Operation operation) {
  using enum Formula::Operation;
  static const std::map<Formula::Operation, const char*> names{
      {add, "Add"},   {subtract, "Sub"}, {multiply, "Mul"}, {divide, "Div"},
      {least, "Min"}, {most, "Max"},     {exp, "Exp"},      {log, "Log"},
      {sqrt, "Sqrt"}, {affine, "Gemm"},  {pick, "Gather"},  {join, "Concat"}};
  return names.at(operation);
}

Proto onnx_matrix(const std::string& name, const Matrix& values) {
  ByteWriter data;
  for (Index row = 0; row < values.rows(); ++row) {
    for (const double value : values.row(row)) data.number(value);
  }
  Proto tensor;
  tensor.integer(1, values.rows()).integer(1, values.cols()).integer(2, onnx_double);
  return std::move(tensor.text(8, name).text(9, data.take()));
}

Proto onnx_places(const std::string& name, const Rows& places) {
  ByteWriter data;
  for (const std::int64_t place : places) data.number(place);
  return Proto()
      .integer(1, places.size())
      .integer(2, onnx_int64)
      .text(8, name)
      .text(9, data.take());
}

Proto onnx_node(Formula::Operation operation, const Names& operands, const std::string& name) {
  constexpr int integer_attribute = 2;
  Proto node;
  for (const std::string& operand : operands) node.text(1, operand);
  node.text(2, name).text(4, onnx_operator(operation));
  if (operation == Formula::Operation::pick || operation == Formula::Operation::join)
    node.child(5, Proto().text(1, "axis").integer(3, 1).integer(20, integer_attribute));
  return node;
}

/// An array of float64, [point, column].
Proto onnx_table(const std::string& name, Index columns) {
  const Proto shape =
      Proto().child(1, Proto().text(2, "point")).child(1, Proto().integer(1, columns));
  return Proto().text(1, name).child(
      2, Proto().child(1, Proto().integer(1, onnx_double).child(2, shape)));
}

Proto onnx_graph(const ExportedModel& model) {
  using enum Formula::Operation;
  Proto graph;
  std::map<const Formula::Node*, std::string> names;
  for (const Formula::Node* node : in_working_order(model.results)) {
    const std::string name = node->operation == input ? "x" : fmt::format("v{}", names.size());
    names[node] = name;
    if (node->operation == constant) graph.child(5, onnx_matrix(name, node->numbers));
    if (node->operands.empty()) continue;
    Names operands;
    for (const auto& operand : node->operands) operands.push_back(names.at(operand.get()));
    const std::string own = name + "_numbers";
    if (node->operation == affine) graph.child(5, onnx_matrix(own, node->numbers));
    if (node->operation == pick) graph.child(5, onnx_places(own, node->columns));
    if (node->operation == affine || node->operation == pick)
      operands.insert(operands.begin() + 1, own);
    graph.child(1, onnx_node(node->operation, operands, name));
  }
  Names results;
  for (const Formula& result : model.results) results.push_back(names.at(&result.node()));
  graph.child(1, onnx_node(join, results, "y")).text(2, "bifid");
  graph.child(11, onnx_table("x", model.inputs.size()));
  return std::move(graph.child(12, onnx_table("y", std::ssize(model.outputs))));
}

std::string json_text(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    const auto code = static_cast<unsigned char>(letter);
    const bool is_plain = code >= ' ' && letter != '"' && letter != '\\';
    quoted += is_plain ? std::string(1, letter) : fmt::format("\\u{:04x}", code);
  }
  return quoted + '"';
}

std::string json_list(Names texts) {
  for (std::string& text : texts) text = json_text(text);
  return "[" + join(texts) + "]";
}

std::string json_labels(const Inputs& inputs) {
  Names entries;
  for (Index j = 0; j < inputs.size(); ++j) {
    if (inputs.labels(j).empty()) continue;
    entries.push_back(json_text(inputs.names[j]) + ": " + json_list(inputs.labels(j)));
  }
  return "{" + join(entries) + "}";
}

}  // namespace

std::string onnx_bytes(const ExportedModel& model) {
  constexpr int format_version = 7;
  constexpr int operator_set = 13;
  Proto file;
  file.integer(1, format_version).text(2, "bifid").text(3, build_info().version);
  file.child(7, onnx_graph(model)).child(8, Proto().text(1, "").integer(2, operator_set));
  file.child(14, Proto().text(1, "inputs").text(2, json_list(model.inputs.names)));
  file.child(14, Proto().text(1, "outputs").text(2, json_list(model.outputs)));
  file.child(14, Proto().text(1, "labels").text(2, json_labels(model.inputs)));
  std::string bytes = file.take();
  if (bytes.size() > std::numeric_limits<std::int32_t>::max())
    throw InputError("the model is past the 2 GB of an ONNX file; fit its fields one by one");
  return bytes;
}

}  // namespace bifid
