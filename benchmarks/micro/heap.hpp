#pragma once

#include <cstdint>

namespace apem::benchmarks {

/// What has passed through `operator new`, which a program that links heap.cpp replaces.
struct HeapUse {
  std::int64_t allocations = 0;
  std::int64_t bytes = 0;
  /// The most bytes held at once since the last call.
  std::int64_t peak_bytes = 0;
};

HeapUse heap_use();

}  // namespace apem::benchmarks
