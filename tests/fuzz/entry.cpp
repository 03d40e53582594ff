#include "fuzz.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    bifid::fuzz_one({data, data + size});
  } catch (const bifid::InputError& error) {
    bifid::require(*error.what() != '\0', "a refusal has a message");
  }
  return 0;
}
