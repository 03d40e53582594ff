#include <gtest/gtest.h>

#include "nn/reference.hpp"
#include "nn/trainer.hpp"

// Eigen calls malloc itself, so allocations are counted there. A sanitizer has its own malloc.
#if defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__) && \
    !defined(__SANITIZE_THREAD__)

namespace {
long allocations = 0;
}

extern "C" {
void* __libc_malloc(std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);

void* malloc(std::size_t size) noexcept {
  ++allocations;
  return __libc_malloc(size);
}

void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  ++allocations;
  return __libc_memalign(alignment, size);
}
}

namespace bifid {

TEST(Training, StepsAllocateNothing) {
  const Dataset rows = reference::smooth_rows(50, 4, Random(2));
  for (const TrainingSet& set : {TrainingSet{rows}, TrainingSet{rows, {}, {{0.5, rows.y, rows}}}}) {
    for (const Index batch_size : {Index{1}, Index{8}, full_batch}) {
      PackedNetwork network(random_network(reference::architectures()[1], Random(1)));
      const Examples examples(network, rows);
      const TrainingOptions options{.steps = 200, .batch_size = batch_size};
      const long before_start = allocations;
      const auto trainer = gradient_descent({network, examples, set, options}, Random(3));
      const long before_steps = allocations;
      trainer->take(options.steps);
      EXPECT_EQ(allocations, before_steps);
      EXPECT_GT(before_steps, before_start);
    }
  }
}

}  // namespace bifid

#endif
