#include "case/memory.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "case/keys.hpp"

namespace apem {
namespace {

/// Of doubles: two states, the background, and the most work space that a scheme takes.
double arrays_of_line(const Case& setup) {
  const Model& model = setup.model;
  const auto species = static_cast<double>(model.species.size());
  const auto heated =
      static_cast<double>(std::ranges::count(model.species, true, &Species::has_energy));
  double arrays = setup.scheme->order == 1 ? 15 + 10 * species : 25 + 25 * species;
  // Each stage of a step has its own copy of what a larger model adds.
  const double stages = setup.scheme->order == 1 ? 1 : 2;
  if (model.three_components) {
    arrays += 2 * (3 + species) + stages * (8 + 3 * species);
  }
  if (heated > 0) {
    arrays += 2 * heated + stages * (6 + 8 * heated);
  }
  if (setup.scheme->order > 2) {
    // Five more states, the two kinds of rate in six stages, and the solve.
    const double fluxes = static_cast<double>(model.components()) * species;
    const double fields = model.three_components ? 6 : 3;
    arrays += 11 * (species + heated + fields) + 17 * fluxes + species + 25;
  }
  if (model.electrostatic || has(model, Feature::electrode)) {
    arrays += stages * 12;
  }
  for (const Species& each : model.species) {
    for (const std::string_view drive : {"source", "force_x", "force_y", "force_z"}) {
      arrays += is_set(setup.settings, species_key(each.name, drive)) ? stages + 1 : 0;
    }
  }
  return arrays;
}

/// The same, for the largest model that the scheme takes on a plane.
double arrays_of_plane(const Case& setup) {
  const auto species = static_cast<double>(setup.model.species.size());
  return setup.scheme->order == 1 ? 150 + 52 * species : 300 + 100 * species;
}

double doubles_of(const Case& setup) {
  const Grid& grid = setup.model.grid;
  if (!grid.is_plane()) {
    return arrays_of_line(setup) * static_cast<double>(grid.cells);
  }
  // The rows of a Field: one of faces, the ghosts, and one of margin.
  const auto rows = static_cast<double>(grid.cells_y + 2 * Field::ghosts + 2);
  return arrays_of_plane(setup) * rows * static_cast<double>(grid.step(1));
}

}  // namespace

void check_memory(Case& setup) {
  set_default(setup.settings, "run.max_memory_gb", 8.0);
  const double limit = positive_number(setup.settings, "run.max_memory_gb");
  const Grid& grid = setup.model.grid;
  if (const double gigabytes = 8e-9 * doubles_of(setup); gigabytes > limit) {
    setup.settings.reject(
        grid.cells_y > grid.cells ? "grid.cells_y" : "grid.cells",
        fmt::format("{}{} cells would take about {:.3g} GB of memory, and the limit is {:g} GB. "
                    "Raise run.max_memory_gb, or use fewer cells",
                    grid.cells, grid.is_plane() ? fmt::format(" × {}", grid.cells_y) : "",
                    gigabytes, limit));
  }
}

}  // namespace apem
