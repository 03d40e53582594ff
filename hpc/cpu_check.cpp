// Ends the process with a clear message where the processor lacks an instruction set that the build
// uses. The compiler's macros tell which those are. The functions here are compiled for any x86-64,
// call nothing inline, and run before all other initialisers of the program or library.

#if defined(__x86_64__)

#include <cstdio>
#include <cstdlib>

#define BIFID_QUOTED(text) #text
/// `macro` expands to 1 where the build uses the instruction set, and stays a name elsewhere.
#define BIFID_REQUIRE(macro, name) \
  if (BIFID_QUOTED(macro)[0] == '1' && !__builtin_cpu_supports(name)) refuse_processor(name)

namespace {

[[gnu::target("arch=x86-64")]] void refuse_processor(const char* instruction_set) {
  std::fprintf(stderr,
               "bifid: this build needs a processor with %s, which this node lacks; build on the "
               "oldest node, or with hpc/setup.sh -DBIFID_CPU=portable\n",
               instruction_set);
  std::_Exit(1);
}

[[gnu::target("arch=x86-64"), gnu::constructor(101)]] void check_processor() {
  __builtin_cpu_init();
  BIFID_REQUIRE(__SSE3__, "sse3");
  BIFID_REQUIRE(__SSSE3__, "ssse3");
  BIFID_REQUIRE(__SSE4_1__, "sse4.1");
  BIFID_REQUIRE(__SSE4_2__, "sse4.2");
  BIFID_REQUIRE(__SSE4A__, "sse4a");
  BIFID_REQUIRE(__POPCNT__, "popcnt");
  BIFID_REQUIRE(__AVX__, "avx");
  BIFID_REQUIRE(__AVX2__, "avx2");
  BIFID_REQUIRE(__FMA__, "fma");
  BIFID_REQUIRE(__FMA4__, "fma4");
  BIFID_REQUIRE(__XOP__, "xop");
  BIFID_REQUIRE(__BMI__, "bmi");
  BIFID_REQUIRE(__BMI2__, "bmi2");
  BIFID_REQUIRE(__GFNI__, "gfni");
  BIFID_REQUIRE(__AVX512F__, "avx512f");
  BIFID_REQUIRE(__AVX512VL__, "avx512vl");
  BIFID_REQUIRE(__AVX512BW__, "avx512bw");
  BIFID_REQUIRE(__AVX512DQ__, "avx512dq");
  BIFID_REQUIRE(__AVX512CD__, "avx512cd");
  BIFID_REQUIRE(__AVX512IFMA__, "avx512ifma");
  BIFID_REQUIRE(__AVX512VBMI__, "avx512vbmi");
  BIFID_REQUIRE(__AVX512VBMI2__, "avx512vbmi2");
  BIFID_REQUIRE(__AVX512VNNI__, "avx512vnni");
  BIFID_REQUIRE(__AVX512BITALG__, "avx512bitalg");
  BIFID_REQUIRE(__AVX512VPOPCNTDQ__, "avx512vpopcntdq");
  BIFID_REQUIRE(__AVX512BF16__, "avx512bf16");
#if __GNUC__ >= 12  // Other compilers cannot ask for these.
  BIFID_REQUIRE(__MOVBE__, "movbe");
  BIFID_REQUIRE(__LZCNT__, "lzcnt");
  BIFID_REQUIRE(__AVXVNNI__, "avxvnni");
  BIFID_REQUIRE(__AVX512FP16__, "avx512fp16");
#endif
}

}  // namespace

#endif
