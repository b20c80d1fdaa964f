// Counts what the whole test program allocates, to see that a step does not, and that a plane takes
// no more memory than its case estimates.

#include <malloc.h>

#include <atomic>
#include <cstdlib>
#include <new>

#include "checks.hpp"
#include "plane_problems.hpp"
#include "refusal.hpp"

// The address sanitizer has its own operators, and checks more with them.
#ifndef __SANITIZE_ADDRESS__
namespace {

std::atomic<std::int64_t> allocations = 0;
std::atomic<std::size_t> bytes_held = 0;

void* counted_allocation(std::size_t size, std::size_t alignment) {
  void* memory = nullptr;
  if (posix_memalign(&memory, std::max(alignment, alignof(std::max_align_t)), size) != 0) {
    throw std::bad_alloc();
  }
  ++allocations;
  bytes_held += malloc_usable_size(memory);
  return memory;
}

void counted_release(void* memory) noexcept {
  bytes_held -= malloc_usable_size(memory);
  std::free(memory);
}

}  // namespace

void* operator new(std::size_t size) { return counted_allocation(size, 1); }
void* operator new(std::size_t size, std::align_val_t alignment) {
  return counted_allocation(size, static_cast<std::size_t>(alignment));
}
void operator delete(void* memory) noexcept { counted_release(memory); }
void operator delete(void* memory, std::size_t) noexcept { counted_release(memory); }
void operator delete(void* memory, std::align_val_t) noexcept { counted_release(memory); }
void operator delete(void* memory, std::size_t, std::align_val_t) noexcept {
  counted_release(memory);
}

namespace apem::testing {
namespace {

/// Takes steps, of which none but the first may allocate. The tally leaves out its fallback.
Tally checked_steps(const Settings& problem, int steps) {
  Case setup(problem);
  const std::int64_t before_start = allocations;
  Simulation simulation(std::move(setup));
  // An expression in t is compiled when it is first used.
  simulation.step();
  const std::int64_t early_fallbacks = simulation.tally().fallback_steps;
  const std::int64_t before_steps = allocations;
  for (int step = 1; step < steps; ++step) {
    simulation.step();
  }
  const std::int64_t made = allocations - before_steps;
  check(before_steps > before_start, "the library's allocations are counted");
  BOOST_TEST(made == 0);
  Tally tally = simulation.tally();
  tally.fallback_steps -= early_fallbacks;
  return tally;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(allocation)

BOOST_AUTO_TEST_CASE(a_step_allocates_nothing) {
  for_each_featured({0}, [](const Settings& problem) { checked_steps(problem, 3); });
}

BOOST_AUTO_TEST_CASE(nor_does_one_that_falls_back) {
  check(checked_steps(struck_plasma(), 10).fallback_steps > 0);
}

BOOST_AUTO_TEST_CASE(nor_does_one_on_a_plane) {
  for_varied_planes({"ap2", "ap-robust", "ap", "classical"},
                    [](const Settings& problem) { checked_steps(problem, 3); });
  check(checked_steps(spread_over_plane(struck_plasma(), "wall", "wall"), 10).fallback_steps > 0);
}

BOOST_AUTO_TEST_CASE(nor_does_one_that_is_cut_short) {
  const Tally tally = checked_steps(with_energy(busy_problem())
                                        .set("time.step", 0.005)
                                        .set("time.end", 0.0101)
                                        .set("output.snapshot_times", 0.01),
                                    3);
  check(tally.felt_step > 10 * tally.last_step);
}

BOOST_AUTO_TEST_CASE(a_plane_holds_less_memory_than_is_estimated) {
  const auto check_estimate = [](const Settings& line, const std::string& scheme) {
    // Large enough to outweigh the parsers of its expressions, which the estimate leaves out.
    Settings plane = spread_over_plane(line, "wall", "open").set("scheme.name", scheme);
    plane.set("grid.cells", 183).set("grid.cells_y", 150);
    const std::size_t before = bytes_held;
    const Simulation simulation{Case(plane)};
    const double gigabytes = 1e-9 * static_cast<double>(bytes_held - before);
    BOOST_TEST_INFO_SCOPE(scheme << " holds " << gigabytes << " GB");
    check_refusal([&] { return Case(plane.set("run.max_memory_gb", gigabytes)); },
                  "cells would take about");
  };
  for (const Settings& fields : {busy_problem(), with_static_fields(busy_problem())}) {
    const Settings oblique = with_oblique_field(fields);
    check_estimate(oblique, "ap");
    for (const std::string& scheme : own_schemes) {
      check_estimate(with_drives(with_friction(with_energy(oblique))), scheme);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
#endif
