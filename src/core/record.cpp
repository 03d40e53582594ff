#include "core/record.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/bytes.hpp"

namespace bifid {
namespace {

template <typename Value>
const Value& entry_of(const Record::Entries<Value>& entries, std::string_view name) {
  const auto found = entries.find(name);
  if (found == entries.end()) throw InputError(fmt::format("the entry \"{}\" is missing", name));
  return found->second;
}

void write_record(ByteWriter& out, const Record& record) {
  out.number<std::uint32_t>(record.arrays().size());
  for (const auto& [name, values] : record.arrays()) {
    out.text(name);
    out.number<std::uint32_t>(values.rows());
    out.number<std::uint32_t>(values.cols());
    out.raw(values.data(), values.size() * sizeof(double));
  }
  out.number<std::uint32_t>(record.texts().size());
  for (const auto& [name, text] : record.texts()) {
    out.text(name);
    out.text(text);
  }
  out.number<std::uint32_t>(record.children().size());
  for (const auto& [name, child] : record.children()) {
    out.text(name);
    write_record(out, child);
  }
}

Matrix read_array(ByteReader& in) {
  const std::uint64_t rows = in.number<std::uint32_t>();
  const std::uint64_t columns = in.number<std::uint32_t>();
  if (rows * columns > in.remaining()) throw InputError("a stored array is cut short");
  const std::string_view bytes = in.raw(rows * columns * sizeof(double));
  Matrix values(static_cast<Index>(rows), static_cast<Index>(columns));
  if (!bytes.empty()) std::memcpy(values.data(), bytes.data(), bytes.size());
  return values;
}

Record read_record(ByteReader& in, int depth) {
  constexpr int deepest = 32;
  if (depth > deepest) throw InputError("a stored record is nested too deeply");
  Record record;
  for (auto left = in.number<std::uint32_t>(); left > 0; --left) {
    const std::string name(in.text());
    record.set(name, read_array(in));
  }
  for (auto left = in.number<std::uint32_t>(); left > 0; --left) {
    const std::string name(in.text());
    record.set(name, std::string(in.text()));
  }
  for (auto left = in.number<std::uint32_t>(); left > 0; --left) {
    const std::string name(in.text());
    record.set(name, read_record(in, depth + 1));
  }
  return record;
}

}  // namespace

Record& Record::set(const std::string& name, Matrix values) {
  arrays_[name] = std::move(values);
  return *this;
}

Record& Record::set(const std::string& name, double value) {
  return set(name, Matrix(Matrix::Constant(1, 1, value)));
}

Record& Record::set(const std::string& name, std::string text) {
  texts_[name] = std::move(text);
  return *this;
}

Record& Record::set(const std::string& name, Record child) {
  children_[name] = std::move(child);
  return *this;
}

Record& Record::set_names(const std::string& name, const Names& names) {
  Record list;
  for (std::size_t i = 0; i < names.size(); ++i) list.set(std::to_string(i), names[i]);
  return set(name, std::move(list));
}

bool Record::has(std::string_view name) const {
  return arrays_.contains(name) || texts_.contains(name) || children_.contains(name);
}

const Matrix& Record::matrix(std::string_view name) const { return entry_of(arrays_, name); }

const Matrix& Record::matrix(std::string_view name, Index rows, Index columns) const {
  const Matrix& values = matrix(name);
  if (values.rows() != rows || values.cols() != columns) {
    throw InputError(fmt::format("the entry \"{}\" is {} x {}, but must be {} x {}", name,
                                 values.rows(), values.cols(), rows, columns));
  }
  return values;
}

Vector Record::vector(std::string_view name) const { return matrix(name, matrix(name).rows(), 1); }

double Record::number(std::string_view name) const { return matrix(name, 1, 1)(0, 0); }

Index Record::integer(std::string_view name) const {
  const double value = number(name);
  if (value != std::floor(value) || std::abs(value) > 0x1p53) {
    throw InputError(fmt::format("the entry \"{}\" is not a whole number", name));
  }
  return static_cast<Index>(value);
}

const std::string& Record::text(std::string_view name) const { return entry_of(texts_, name); }

const Record& Record::child(std::string_view name) const { return entry_of(children_, name); }

Names Record::names(std::string_view name) const {
  const Record& list = child(name);
  Names result(list.texts().size());
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = list.text(std::to_string(i));
  return result;
}

std::string Record::encode() const {
  ByteWriter out;
  write_record(out, *this);
  return out.take();
}

Record Record::decode(std::string_view bytes) {
  ByteReader in(bytes);
  return read_record(in, 0);
}

}  // namespace bifid
