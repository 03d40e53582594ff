#pragma once

#include <gmock/gmock.h>

#include "bifid/core/error.hpp"

/// Expects `statement` to throw `Type` with a message that holds `part`.
#define EXPECT_ERROR(statement, Type, part)          \
  EXPECT_THAT([&] { static_cast<void>(statement); }, \
              testing::ThrowsMessage<Type>(testing::HasSubstr(part)))
