#pragma once

#include <string>

#include "core/dataset.hpp"
#include "core/record.hpp"
#include "core/settings.hpp"

// Settings and data as records, so that they can travel to the other ranks.

namespace bifid {

Record settings_to_record(const Settings& settings);
Settings settings_from_record(Schema schema, const Record& record);

Record pools_to_record(const Pools& pools);
Pools pools_from_record(const Record& record);

/// The CRC-32 of the pool's shape and numbers, as eight hexadecimal digits.
std::string checksum_of(const Pool& pool);

}  // namespace bifid
