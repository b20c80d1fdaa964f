#include "run_history.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <utility>

#include "apem/reports/render.hpp"
#include "apem/solver/potential.hpp"
#include "csv.hpp"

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
  const std::int64_t cheap_rows = std::max<std::int64_t>(cheap_cells / setup.model.grid.cells, 8);
  const std::int64_t cheap_stride = setup.scheme->order == 1 ? 256 : 32;
  return std::max(stride_for(most_rows), std::min(stride_for(cheap_rows), cheap_stride));
}

/// Linear between the field's own places, from `first` on, and by its ghosts out to the boundary.
double probed(const Grid& grid, const Field& field, double first, double x) {
  const double place = (x - first) / grid.h();
  const auto k = static_cast<Index>(std::floor(place));
  return std::lerp(field[k], field[k + 1], place - static_cast<double>(k));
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
  for (const double x : setup.probes) {
    const std::string place = fmt::format("@{:.13g}", x * setup.units.length + 0.0);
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

double energy_unit(const Units& units) {
  return units.density * units.mass * units.velocity() * units.velocity() * units.length;
}

History::History(const Simulation& simulation, const std::vector<Column>& saved)
    : unknowns_(simulation.setup().model),
      budget_(simulation, saved),
      columns_(empty_history(simulation.setup(), unknowns_)) {
  adopt(saved);
  if (columns_.back().values.empty()) {
    add_row(simulation, budget_.balance(simulation), columns_);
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

/// In the order of `empty_history`.
void History::add_row(const Simulation& simulation, const Balance& balance,
                      std::vector<Column>& columns) const {
  const Case& setup = simulation.setup();
  const Model& model = setup.model;
  const Units& units = setup.units;
  const State& state = simulation.state();
  const Energy& energy = balance.energy;
  const double unit = energy_unit(units);

  auto column = columns.begin();
  const auto add = [&](double value) { (column++)->values.push_back(value); };
  add(state.time * units.time);
  add(simulation.tally().last_step * units.time);
  for (const double part : {energy.total(), energy.kinetic, energy.internal, energy.electric,
                            energy.magnetic, energy.uniform_magnetic}) {
    add(part * unit);
  }
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    add(model.species[s].mass * total_mass(model.grid, state.fluids[s]) * units.mass *
        units.density * units.length);
  }
  if (model.boltzmann) {
    const Fluid electrons{.n = state.boltzmann_n, .qx = {}, .qy = {}};
    add(model.boltzmann->mass * total_mass(model.grid, electrons) * units.mass * units.density *
        units.length);
  }
  add(gauss_residual(model, state));
  const Field phi =
      model.electrostatic && !setup.probes.empty() ? potential_of(model, state) : Field();
  for (const double x : setup.probes) {
    const auto fields = state.unknowns();
    for (const Unknown& unknown : unknowns_) {
      add(probed(model.grid, *fields[unknown.index], unknown.position(model.grid, 0), x) *
          unknown.scale(units));
    }
    if (model.electrostatic) {
      add(probed(model.grid, phi, model.grid.centre(0), x) * units.potential());
    }
  }
  while (column != columns.end() - closing_columns) {
    add(missing);
  }
  add(balance.entered * unit);
  add(balance.dissipated * unit);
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
  const Balance balance = budget_.balance(simulation);
  if (!ends_at_present(columns_, simulation)) {
    add_row(simulation, balance, columns_);
  }
  return budget_.audit(simulation, balance, last) ? budget_.gain() : std::nullopt;
}

std::vector<Column> History::table(const Simulation& simulation) const {
  std::vector<Column> columns = columns_;
  if (!ends_at_present(columns, simulation)) {
    add_row(simulation, budget_.balance(simulation), columns);
  }
  // As in summary.json: scaling there and back could miss the end time by a rounding.
  if (simulation.finished()) {
    columns.front().values.back() = simulation.setup().settings.number("time.end");
  }
  return columns;
}

void History::write(const Simulation& simulation, const std::filesystem::path& folder) const {
  reports::write_file(folder / "history.csv", csv_text(table(simulation)));
}

}  // namespace apem::cli
