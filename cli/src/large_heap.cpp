#include "large_heap.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <memory>

namespace apem::cli {

#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)

namespace {

constexpr double cells_of_a_large_grid = 1e5;
// Huge pages speed a step up by a tenth, but a virtual machine may be slow to give them.
constexpr double steps_of_a_long_run = 32;
// More than two species take on a plane. What is never touched takes no memory.
constexpr double heap_bytes_a_cell = 4096;

bool is_limited(decltype(RLIMIT_AS) resource) {
  rlimit limit{};
  return getrlimit(resource, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY;
}

}  // namespace

void prepare_heap_for(const Case& setup) {
  const auto cells = static_cast<double>(setup.model.grid.cell_count());
  if (cells < cells_of_a_large_grid || is_limited(RLIMIT_AS) || is_limited(RLIMIT_DATA)) {
    return;
  }
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  if (setup.estimated_steps() < steps_of_a_long_run) {
    return;
  }
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  const double memory = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(page);
  const auto pages =
      static_cast<std::size_t>(std::clamp(cells * heap_bytes_a_cell, 0.0, memory / 2)) / page;
  // The block grows the heap, and the advice outlives the block.
  const std::unique_ptr<void, decltype(&std::free)> block(std::aligned_alloc(page, pages * page),
                                                          &std::free);
  if (block) {
    madvise(block.get(), pages * page, MADV_HUGEPAGE);
  }
}

#else

void prepare_heap_for(const Case& /*setup*/) {}

#endif

}  // namespace apem::cli
