// Peak heap bytes a cell.

#include <fmt/format.h>

#include "apem/solver/simulation.hpp"
#include "heap.hpp"
#include "problems.hpp"
#include "ratios/parts.hpp"
#include "ratios/rows.hpp"

namespace apem::benchmarks {
namespace {

/// At the peak, from reading the case to the end of a step.
double bytes_per_cell(const Settings& problem) {
  const std::int64_t before = heap_use().bytes;
  Simulation simulation{Case(problem)};
  simulation.step();
  return static_cast<double>(heap_use().peak_bytes - before) /
         static_cast<double>(simulation.setup().model.grid.cell_count());
}

}  // namespace

void line_memory(Index cells) {
  for (const std::string scheme : {"classical", "ap", "ap-robust"}) {
    print_row(reports::at_most(scheme + " bytes a cell, one fluid",
                               bytes_per_cell(endless_flow(scheme, "one-fluid", cells)), 200,
                               fmt::format("on {} cells", cells)));
  }
}

void plane_memory() {
  for (const std::string scheme : {"ap-robust", "ap2"}) {
    const auto on = [&](Index cells) {
      return bytes_per_cell(endless_flow(scheme, "five-moment", cells)
                                .set("grid.cells_y", static_cast<double>(cells))
                                .set("grid.y_min", 0.0)
                                .set("grid.y_max", fmt::format("{} * h", cells)));
    };
    const double small = on(64);
    const double large = on(640);
    print_row(reports::at_most(scheme + " bytes a cell on 640² over those on 64²", large / small, 1,
                               fmt::format("{:.0f} and {:.0f}", large, small)));
  }
}

}  // namespace apem::benchmarks
