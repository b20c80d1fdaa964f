#include "case/drives.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "apem/solver/errors.hpp"
#include "boundaries.hpp"
#include "case/initial_data.hpp"
#include "case/keys.hpp"
#include "input/text.hpp"

namespace apem {
namespace {

using InTime = std::function<double(double)>;

/// The key's expression in t, for a quantity whose scaled unit is `unit`.
InTime read_in_time(const Case& setup, std::string_view key, double unit) {
  return [given = setup.settings.function(key, "t"), second = setup.units.time, unit](double time) {
    return given(time * second) / unit;
  };
}

/// A function of x, y and t, as the grid's schemes call it.
template <class Function>
Drive drive_on(const Grid& grid, Function at, bool steady) {
  if (grid.is_plane()) {
    return {.steady = steady, .on_plane = std::move(at)};
  }
  return {[at = std::move(at)](double x, double time) { return at(x, 0, time); }, steady};
}

Drive read_in_space_and_time(const Case& setup, std::string_view key, double unit) {
  if (!is_set(setup.settings, key)) {
    return {};
  }
  const Grid& grid = setup.model.grid;
  const Settings::Expression given =
      setup.settings.expression(key, {"x", grid.is_plane() ? "y" : "", "t"});
  const auto scaled = [at = given.at, units = setup.units, unit](double x, double y, double time) {
    return at(x * units.length, y * units.length, time * units.time) / unit;
  };
  return drive_on(grid, scaled, !given.uses_t);
}

NamedDrive named(std::string key, const InTime& given) {
  return {std::move(key), [&given](Site /*site*/, double time) { return given(time); }};
}

NamedDrive named(std::string key, const Drive& given) {
  return {std::move(key), [given](Site site, double time) { return given(site.x, site.y, time); },
          true, given.steady};
}

std::string place_and_time(const Case& setup, const NamedDrive& drive, Site site, double time) {
  const std::string place = site_words(setup.model.grid, site, setup.units.length);
  std::string moment = fmt::format("t = {:g}", time * setup.units.time);
  if (!drive.varies_in_space) {
    return moment;
  }
  return drive.steady ? place : place + ", " + moment;
}

/// The drive, which must not be negative, as a function that never is: what rounding leaves below
/// zero is cut off, and what the samples miss stops the run.
auto never_negative(const Case& setup, NamedDrive drive, double unit) {
  double peak = 0;
  for_samples(drive, setup.model.grid, setup.end_time,
              [&](Site site, double time) { peak = std::max(peak, drive.at(site, time)); });
  const double least = -neutrality * peak;
  for_samples(drive, setup.model.grid, setup.end_time, [&](Site site, double time) {
    if (const double value = drive.at(site, time); value < least) {
      setup.settings.reject(drive.key, fmt::format("is negative ({:g}) at {}", value * unit,
                                                   place_and_time(setup, drive, site, time)));
    }
  });
  return [at = std::move(drive.at), least, end = setup.end_time, second = setup.units.time,
          place = setup.settings.origin() + ": " + drive.key](double x, double y, double time) {
    const double value = at({x, y}, time);
    // The last step may pass the end.
    if (value < least && time <= end) {
      throw InputError(fmt::format("{}: is negative at t = {:g}", place, time * second));
    }
    return std::max(value, 0.0);
  };
}

InTime read_incident(const Case& setup, const std::string& key) {
  if (!is_set(setup.settings, key)) {
    return {};
  }
  const Model& model = setup.model;
  InTime wave = read_in_time(setup, key, setup.units.electric);
  const bool open =
      model.grid.boundary == Boundary::open || model.grid.boundary == Boundary::inflow;
  for_samples(named(key, wave), model.grid, setup.end_time, [&](Site /*site*/, double time) {
    if (model.electrostatic && wave(time) != 0) {
      setup.settings.reject(key, "model.fields = electrostatic has no light to carry a wave");
    }
    if (!open && wave(time) != 0) {
      setup.settings.reject(
          key, "a wave can enter only through grid.boundary = open or inflow, on the left");
    }
  });
  return wave;
}

void read_source_and_forces(const Case& setup, Species& species) {
  const Units& units = setup.units;
  const std::string key = species_key(species.name, "source");
  const double unit = units.density / units.time;
  if (const Drive source = read_in_space_and_time(setup, key, unit)) {
    species.source =
        drive_on(setup.model.grid, never_negative(setup, named(key, source), unit), source.steady);
  }
  for (std::size_t axis = 0; axis < force_names.size(); ++axis) {
    species.force.at(axis) = read_in_space_and_time(
        setup, species_key(species.name, force_names.at(axis)), units.energy() / units.length);
  }
}

/// Charge that appeared with no current would break Gauss's law.
void require_neutral_sources(const Case& setup) {
  const Model& model = setup.model;
  for (const Species& checked : model.species) {
    if (!checked.source || checked.charge == 0) {
      continue;
    }
    const NamedDrive drive = named(species_key(checked.name, "source"), checked.source);
    for_samples(drive, model.grid, setup.end_time, [&](Site site, double time) {
      Charge born;
      for (const Species& species : model.species) {
        const double part =
            species.source ? species.charge * species.source(site.x, site.y, time) : 0;
        born = {born.net + part, born.gross + std::fabs(part)};
      }
      if (std::fabs(born.net) > neutrality * born.gross) {
        setup.settings.reject(
            drive.key,
            fmt::format("the sources' charges must cancel, but they sum to {:g} at {}. Give the "
                        "opposite charge a source too",
                        born.net * setup.units.charge * setup.units.density / setup.units.time,
                        place_and_time(setup, drive, site, time)));
      }
    });
  }
}

Inflow read_inflow(const Case& setup, Side side, std::size_t s) {
  const Species& species = setup.model.species[s];
  const Fluid& fluid = setup.initial.fluids[s];
  const Units& units = setup.units;
  const Index k = setup.model.grid.end_cell(side);
  const auto read = [&](std::string_view quantity, double unit, double initial) -> InTime {
    const std::string key = inflow_key(side, quantity, species.name);
    if (!setup.settings.has(key)) {
      return [initial](double /*time*/) { return initial; };
    }
    InTime given = read_in_time(setup, key, unit);
    if (quantity.starts_with('u')) {
      return given;
    }
    const NamedDrive drive{key, [given](Site /*site*/, double time) { return given(time); }};
    return [at = never_negative(setup, drive, unit)](double time) { return at(0, 0, time); };
  };
  Inflow inflow{.n = read("n", units.density, fluid.n[k])};
  for (std::size_t axis = 0; axis < setup.model.components(); ++axis) {
    inflow.u.at(axis) = read(velocity_names.at(axis), units.velocity(),
                             fluid.n[k] > 0 ? fluid.q(axis)[k] / fluid.n[k] : 0);
  }
  if (species.has_energy) {
    inflow.p = read("p", units.density * units.energy(), fluid.p[k]);
  } else if (const std::string key = inflow_key(side, "p", species.name); setup.settings.has(key)) {
    setup.settings.reject(key, fmt::format("needs an energy equation. Give {} too",
                                           species_key(species.name, "pressure")));
  }
  return inflow;
}

void refuse_inflow_keys(const Settings& settings, Side side, const std::string& species,
                        std::string_view cause) {
  for (const std::string_view quantity : inflow_quantities) {
    if (const std::string key = inflow_key(side, quantity, species); settings.has(key)) {
      settings.reject(key, cause);
    }
  }
}

void read_inflows(Case& setup, Side side) {
  Model& model = setup.model;
  if (model.boltzmann) {
    refuse_inflow_keys(setup.settings, side, model.boltzmann->name,
                       "Boltzmann electrons follow the potential, and take no inflow");
  }
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    if (model.grid.kind(side) == Boundary::inflow) {
      model.outside(side).inflow.push_back(read_inflow(setup, side, s));
    } else {
      refuse_inflow_keys(setup.settings, side, model.species[s].name,
                         model.grid.is_plane()
                             ? "a plane takes no inflow"
                             : fmt::format("needs {} = inflow", own_kind_key(side)));
    }
  }
}

void read_potentials(Case& setup) {
  const Settings& settings = setup.settings;
  Model& model = setup.model;
  const Grid& grid = model.grid;
  std::array<bool, 2> given_across{};
  for (const Side side : grid.sides()) {
    const std::string key = side_key(side, "potential");
    if (input::same_letters(settings.text(key, "floating"), "floating")) {
      continue;
    }
    if (!model.electrostatic) {
      settings.reject(key, "a given potential needs model.fields = electrostatic");
    }
    if (grid.kind(side) == Boundary::periodic) {
      settings.reject(key, fmt::format("a periodic {} has no side to hold at a potential",
                                       grid.is_plane() ? "axis" : "grid"));
    }
    model.outside(side).potential = read_in_time(setup, key, setup.units.potential());
    given_across.at(axis_of(side)) = true;
  }
  const bool all_held = is_box(grid) && !model.boltzmann && (given_across[0] || given_across[1]);
  for (const Side side : grid.sides()) {
    const std::string key = side_key(side, "potential");
    const bool open = grid.kind(side) == Boundary::open || grid.kind(side) == Boundary::inflow;
    if (!settings.has(key) && (all_held || (open && given_across.at(axis_of(side))))) {
      model.outside(side).potential = [](double /*time*/) { return 0.0; };
    }
    if (all_held && !model.outside(side).potential) {
      settings.reject(key,
                      "the four sides of a box are conductors that meet, so if one has a potential "
                      "none can float. Give it one, or leave it at 0");
    }
  }
}

}  // namespace

void read_drives(Case& setup) {
  Model& model = setup.model;
  set_default(setup.settings, "fields.incident_Ey", 0.0);
  model.incident_Ey = read_incident(setup, "fields.incident_Ey");
  model.incident_Ez = read_incident(setup, "fields.incident_Ez");
  for (Species& species : model.species) {
    read_source_and_forces(setup, species);
  }
  if (!model.boltzmann) {
    require_neutral_sources(setup);
  }
  for (const Side side : both_sides) {
    read_inflows(setup, side);
  }
  read_potentials(setup);
  for (const NamedDrive& drive : drives_of(model)) {
    for_samples(drive, model.grid, setup.end_time, [&](Site site, double time) {
      if (!std::isfinite(drive.at(site, time))) {
        setup.settings.reject(drive.key,
                              "is not finite at " + place_and_time(setup, drive, site, time));
      }
    });
  }
}

std::vector<NamedDrive> drives_of(const Model& model) {
  std::vector<NamedDrive> all;
  const auto add = [&](std::string key, const auto& given) {
    if (given) {
      all.push_back(named(std::move(key), given));
    }
  };
  add("fields.incident_Ey", model.incident_Ey);
  add("fields.incident_Ez", model.incident_Ez);
  for (const Species& species : model.species) {
    add(species_key(species.name, "source"), species.source);
    for (std::size_t axis = 0; axis < force_names.size(); ++axis) {
      add(species_key(species.name, force_names.at(axis)), species.force.at(axis));
    }
  }
  for (const Side side : model.grid.sides()) {
    const Outside& outside = model.outside(side);
    add(side_key(side, "potential"), outside.potential);
    for (std::size_t s = 0; s < outside.inflow.size(); ++s) {
      const std::string& name = model.species[s].name;
      add(inflow_key(side, "n", name), outside.inflow[s].n);
      for (std::size_t axis = 0; axis < velocity_names.size(); ++axis) {
        add(inflow_key(side, velocity_names.at(axis), name), outside.inflow[s].u.at(axis));
      }
      add(inflow_key(side, "p", name), outside.inflow[s].p);
    }
  }
  return all;
}

void for_samples(const NamedDrive& drive, const Grid& grid, double end,
                 const std::function<void(Site, double)>& visit) {
  for (Index j = 0; drive.varies_in_space && j < grid.rows(); ++j) {
    for (Index i = 0; i < grid.cells; ++i) {
      visit(site_of(grid, i + j * grid.step(1)), 0);
    }
  }
  const int samples = drive.varies_in_space ? 8000 : 1000;
  for (int i = 1; !drive.steady && i <= samples; ++i) {
    visit(scattered_centre(grid, i), end * i / samples);
  }
}

Site scattered_centre(const Grid& grid, int i) {
  const auto cell = [i](double irrational, Index cells) {
    return static_cast<Index>(std::fmod(i * irrational, 1.0) * static_cast<double>(cells));
  };
  return site_of(grid, cell(std::numbers::sqrt2, grid.cells) +
                           cell(std::numbers::sqrt3, grid.rows()) * grid.step(1));
}

}  // namespace apem
