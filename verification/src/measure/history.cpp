#include "measure/history.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "measure/numbers.hpp"

namespace apem::verification {

double steps_of(const Run& run) {
  return run.finished() ? static_cast<double>(run.tally.steps) : not_measured;
}

double seconds_of(const Run& run) { return run.finished() ? run.tally.cpu_seconds : not_measured; }

double updates_of(const Run& run) {
  return steps_of(run) * static_cast<double>(run.setup.model.grid.cell_count());
}

double iterations_of(const Run& run) {
  return static_cast<double>(run.tally.iterations) / steps_of(run);
}

std::string cells_in_words(const Grid& grid) {
  return std::to_string(grid.cells) + (grid.is_plane() ? " × " + std::to_string(grid.cells_y) : "");
}

double worst_of(const Run& run, const Invariant& invariant) {
  return run.finished() ? largest(mapped(run.history, invariant)) : not_measured;
}

Invariant energy_gain(const Run& run) {
  double scale = 0;
  for (const Invariants& sample : run.history) {
    scale = std::max({scale, std::abs(sample.energy), std::abs(sample.energy_entered)});
  }
  return [scale, &run](const Invariants& sample) {
    return (sample.energy - run.history[0].energy - sample.energy_entered) /
           (scale > 0 ? scale : 1);
  };
}

double energy_change(const Run& run) {
  const double start = run.history.front().energy;
  return worst_of(run, [start](const Invariants& now) { return std::abs(now.energy / start - 1); });
}

double free_energy_gain(const Run& run) {
  const Model& model = run.setup.model;
  double heat = 0;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const auto p = run.state.fluids[s].p.flattened();
    heat += model.species[s].has_energy
                ? std::reduce(p.begin(), p.end()) * model.grid.cell_volume()
                : model.species[s].temperature * total_mass(model.grid, run.state.fluids[s]);
  }
  const double rounding = 1e-14 * heat;
  const double made = worst_of(run, [](const Invariants& sample) { return -sample.dissipated; });
  return made <= rounding ? 0 : made / worst_of(run, &Invariants::free_energy);
}

reports::Series over_time(const Run& run, const Invariant& invariant, std::string label,
                          reports::Style style) {
  const auto time = [&](const Invariants& sample) { return sample.time * run.setup.units.time; };
  return {std::move(label), mapped(run.history, time), mapped(run.history, invariant), style,
          run.setup.scheme->name};
}

}  // namespace apem::verification
