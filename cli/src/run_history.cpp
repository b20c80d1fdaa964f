#include "run_history.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <utility>

#include "apem/solver/potential.hpp"
#include "csv/csv.hpp"

namespace apem::cli {
namespace {

constexpr std::int64_t most_rows = 4096;
constexpr std::string_view history_prefix = "history: ";
constexpr double missing = std::numeric_limits<double>::quiet_NaN();
// `dissipated` and its like come after the probes.
constexpr std::ptrdiff_t closing_columns = 3;

/// The steps from row to row. A row costs about as much as three steps of first order, or half a
/// step of second. So rows come often only while they cost milliseconds, or if probes ask for them.
std::int64_t stride_after(const Case& setup, std::int64_t steps) {
  const auto stride_for = [&](std::int64_t rows) {
    return static_cast<std::int64_t>(
        std::bit_ceil(static_cast<std::uint64_t>((steps + rows - 1) / rows)));
  };
  const std::int64_t cheap_cells = setup.probes.empty() ? 1 << 17 : 1 << 24;
  const Grid& grid = setup.model.grid;
  const std::int64_t cheap_rows = std::max<std::int64_t>(cheap_cells / grid.cell_count(), 8);
  // A plane's steps are dearer, and fewer.
  const std::int64_t cheap_stride =
      (setup.scheme->order == 1 ? 256 : 32) / (grid.is_plane() ? 8 : 1);
  return std::max(stride_for(most_rows), std::min(stride_for(cheap_rows), cheap_stride));
}

/// Linear along each axis between the places where the unknown lives, and by the field's ghosts out
/// to the boundary.
double probed(const Case& setup, std::size_t probe, const Unknown& unknown, const Field& field) {
  const Grid& grid = setup.model.grid;
  const auto between = [&](std::size_t axis, double position, const auto& value_at) {
    const double place = (position - unknown.position(grid, 0, axis)) / grid.width(axis);
    const auto k = static_cast<Index>(std::floor(place));
    return std::lerp(value_at(k), value_at(k + 1), place - static_cast<double>(k));
  };
  const auto in_row = [&](Index j) {
    return between(0, setup.probes[probe], [&](Index i) { return field(i, j); });
  };
  return grid.is_plane() ? between(1, setup.probes_y[probe], in_row) : in_row(0);
}

std::string probe_suffix(const Case& setup, std::size_t probe) {
  const auto text = [&](double place) {
    return fmt::format("{:.13g}", place * setup.units.length + 0.0);
  };
  const std::string x = '@' + text(setup.probes[probe]);
  return setup.model.grid.is_plane() ? x + probe_separator + text(setup.probes_y[probe]) : x;
}

/// The second length in a unit of area. A line has none.
double depth_unit(const Case& setup) {
  return setup.model.grid.is_plane() ? setup.units.length : 1;
}

std::vector<Column> empty_history(const Case& setup, const Unknowns& unknowns) {
  std::vector<Column> columns;
  for (const char* name : {"time", "step", "energy", "kinetic", "internal", "electric", "magnetic",
                           "uniform_magnetic"}) {
    columns.push_back({name, {}});
  }
  for (const Species& species : setup.model.species) {
    columns.push_back({"mass_" + species.name, {}});
  }
  if (setup.model.boltzmann) {
    columns.push_back({"mass_" + setup.model.boltzmann->name, {}});
  }
  columns.push_back({"gauss_residual", {}});
  if (setup.model.grid.is_plane()) {
    columns.push_back({"divergence_of_B", {}});
    columns.push_back({"iterations", {}});
  }
  for (std::size_t probe = 0; probe < setup.probes.size(); ++probe) {
    const std::string place = probe_suffix(setup, probe);
    for (const Unknown& unknown : unknowns) {
      columns.push_back({unknown.name + place, {}});
    }
    if (setup.model.electrostatic) {
      columns.push_back({"phi" + place, {}});
    }
  }
  for (const char* name : {"entered", "dissipated", "steps"}) {
    columns.push_back({name, {}});
  }
  return columns;
}

bool ends_at_present(const std::vector<Column>& columns, const Simulation& simulation) {
  const std::vector<double>& steps = columns.back().values;
  return !steps.empty() && steps.back() == static_cast<double>(simulation.tally().steps);
}

}  // namespace

double energy_unit(const Case& setup) {
  const Units& units = setup.units;
  return units.density * units.mass * units.velocity() * units.velocity() * units.length *
         depth_unit(setup);
}

std::string_view energy_symbol(const Grid& grid) { return grid.is_plane() ? "J/m" : "J/m²"; }

Reading::Reading(const Simulation& simulation)
    : steps(simulation.tally().steps),
      energy(energy_of(simulation.setup().model, simulation.state())),
      gauss_residual(apem::gauss_residual(simulation.setup().model, simulation.state())),
      divergence_of_B(apem::divergence_of_B(simulation.setup().model, simulation.state())) {}

History::History(const Simulation& simulation, const std::vector<Column>& saved)
    : unknowns_(simulation.setup().model),
      latest_(simulation),
      budget_(simulation, saved, latest_.energy),
      columns_(empty_history(simulation.setup(), unknowns_)) {
  adopt(saved);
  if (columns_.back().values.empty()) {
    add_row(simulation, columns_);
  }
  thin(simulation);
}

/// A probe that is new has no past, and one that was dropped keeps its own.
void History::adopt(const std::vector<Column>& saved) {
  std::size_t rows = 0;
  for (const Column& record : saved) {
    if (!record.name.starts_with(history_prefix)) {
      continue;
    }
    const std::string name = record.name.substr(history_prefix.size());
    auto column = std::ranges::find(columns_, name, &Column::name);
    if (column == columns_.end()) {
      column = columns_.insert(columns_.end() - closing_columns, {name, {}});
    }
    column->values = record.values;
    rows = record.values.size();
  }
  for (Column& column : columns_) {
    column.values.resize(rows, missing);
  }
}

std::vector<Column> History::records() const {
  std::vector<Column> records = budget_.records();
  for (const Column& column : columns_) {
    records.push_back({std::string(history_prefix) + column.name, column.values});
  }
  return records;
}

const Reading& History::reading(const Simulation& simulation) const {
  if (latest_.steps != simulation.tally().steps) {
    latest_ = Reading(simulation);
  }
  return latest_;
}

/// In the order of `empty_history`.
void History::add_row(const Simulation& simulation, std::vector<Column>& columns) const {
  const Case& setup = simulation.setup();
  const Model& model = setup.model;
  const Units& units = setup.units;
  const State& state = simulation.state();
  const Reading& now = reading(simulation);
  const Energy& energy = now.energy;
  const double unit = energy_unit(setup);

  auto column = columns.begin();
  const auto add = [&](double value) { (column++)->values.push_back(value); };
  add(state.time * units.time);
  add(simulation.tally().last_step * units.time);
  for (const double part : {energy.total(), energy.kinetic, energy.internal, energy.electric,
                            energy.magnetic, energy.uniform_magnetic}) {
    add(part * unit);
  }
  const auto add_mass = [&](double mass, const Fluid& fluid) {
    add(mass * total_mass(model.grid, fluid) * units.mass * units.density * units.length *
        depth_unit(setup));
  };
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    add_mass(model.species[s].mass, state.fluids[s]);
  }
  if (model.boltzmann) {
    add_mass(model.boltzmann->mass, {.n = state.boltzmann_n, .qx = {}, .qy = {}});
  }
  add(now.gauss_residual);
  if (model.grid.is_plane()) {
    add(now.divergence_of_B);
    add(static_cast<double>(simulation.tally().iterations));
  }
  const Field phi =
      model.electrostatic && !setup.probes.empty() ? potential_of(model, state) : Field();
  for (std::size_t probe = 0; probe < setup.probes.size(); ++probe) {
    const auto fields = state.unknowns();
    for (const Unknown& unknown : unknowns_) {
      add(probed(setup, probe, unknown, *fields[unknown.index]) * unknown.scale(units));
    }
    if (model.electrostatic) {
      const Unknown in_cells{};
      add(probed(setup, probe, in_cells, phi) * units.potential());
    }
  }
  while (column != columns.end() - closing_columns) {
    add(missing);
  }
  const Balance accounts = balance(simulation);
  add(accounts.entered * unit);
  add(accounts.dissipated * unit);
  add(static_cast<double>(simulation.tally().steps));
}

void History::thin(const Simulation& simulation) {
  const std::int64_t stride = stride_after(simulation.setup(), simulation.tally().steps);
  if (std::exchange(stride_, stride) == stride) {
    return;
  }
  const std::vector<double> steps = columns_.back().values;
  for (Column& column : columns_) {
    std::size_t kept = 1;
    for (std::size_t row = 1; row < steps.size(); ++row) {
      if (static_cast<std::int64_t>(steps[row]) % stride == 0) {
        column.values[kept++] = column.values[row];
      }
    }
    column.values.resize(kept);
  }
}

std::optional<EnergyGain> History::record(const Simulation& simulation, bool last) {
  thin(simulation);
  if (!last && !due(simulation)) {
    return {};
  }
  if (!ends_at_present(columns_, simulation)) {
    add_row(simulation, columns_);
  }
  return budget_.audit(simulation, balance(simulation), last) ? budget_.gain() : std::nullopt;
}

std::vector<Column> History::table(const Simulation& simulation) const {
  std::vector<Column> columns = columns_;
  if (!ends_at_present(columns, simulation)) {
    add_row(simulation, columns);
  }
  // As in summary.json: scaling there and back could miss the end time by a rounding.
  if (simulation.finished()) {
    columns.front().values.back() = simulation.setup().settings.number("time.end");
  }
  return columns;
}

void History::write(const Simulation& simulation, const std::filesystem::path& folder) const {
  write_csv(folder / "history.csv", table(simulation));
}

}  // namespace apem::cli
