#include "core/transport.hpp"

#include <fmt/format.h>

#include "core/bytes.hpp"

namespace bifid {
namespace {

Record pool_to_record(const Pool& pool) { return Record().set("x", pool.x).set("y", pool.y); }

Pool pool_from_record(const Record& record, Index inputs, Index outputs) {
  const Index rows = record.matrix("x").rows();
  return {record.matrix("x", rows, inputs), record.matrix("y", rows, outputs)};
}

}  // namespace

Record settings_to_record(const Settings& settings) {
  Names keys;
  Names values;
  for (const auto& [key, value] : settings.given()) {
    keys.push_back(key);
    values.push_back(value);
  }
  return Record().set_names("keys", keys).set_names("values", values);
}

Settings settings_from_record(Schema schema, const Record& record) {
  Settings settings(std::move(schema));
  const Names keys = record.names("keys");
  const Names values = record.names("values");
  for (std::size_t i = 0; i < keys.size(); ++i) settings.set(keys[i], values.at(i));
  return settings;
}

Record pools_to_record(const Pools& pools) {
  Record record;
  record.set_names("inputs", pools.inputs).set_names("outputs", pools.outputs);
  record.set("low", pool_to_record(pools.low)).set("high", pool_to_record(pools.high));
  return record;
}

Pools pools_from_record(const Record& record) {
  const Names inputs = record.names("inputs");
  const Names outputs = record.names("outputs");
  return {inputs, outputs,
          pool_from_record(record.child("low"), std::ssize(inputs), std::ssize(outputs)),
          pool_from_record(record.child("high"), std::ssize(inputs), std::ssize(outputs))};
}

std::string checksum_of(const Pool& pool) {
  return fmt::format("{:08x}", checksum(pool_to_record(pool).encode()));
}

}  // namespace bifid
