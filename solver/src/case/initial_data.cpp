#include "case/initial_data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "apem/solver/unknowns.hpp"
#include "case/background.hpp"
#include "case/drives.hpp"
#include "case/initial_field.hpp"
#include "case/keys.hpp"
#include "case/plane_fields.hpp"
#include "case/sampled_charge.hpp"
#include "case/species_keys.hpp"
#include "case/vector_potential.hpp"

namespace apem {
namespace {

// Of a species' peak density. An isothermal front gains a sound speed for each factor e of
// thinning, so without a threshold it would shorten the step without end.
constexpr double vacuum_fraction = 1e-12;

// Charges that cancel to this fraction differ by rounding alone, which 1/λ² must not magnify.
constexpr double rounding = 1e-15;

// The kernels multiply densities in pairs, which must neither overflow nor vanish.
constexpr double density_range = 1e100;

/// Fills fields from a table's column, or else from a key's expression.
class Sampler {
 public:
  Sampler(Case& setup, const InitialTable& table)
      : settings_(setup.settings),
        grid_(setup.model.grid),
        unknowns_(setup.model),
        table_(table),
        averages_(setup.scheme->holds_averages) {}

  /// Where the values come from, for a message.
  [[nodiscard]] std::string origin(const std::string& key, const std::string& column) const {
    return table_.has(column) ? "initial.table" : key;
  }

  [[nodiscard]] ChargeSource source(double charge, const std::string& key,
                                    const std::string& column) const {
    return {charge, profile_for(key, column), table_.doubt(column)};
  }

  void fill(Field& field, const std::string& key, const std::string& column) const {
    const Profile profile = profile_for(key, column);
    fill(field, is_averaged(column) ? averaged(profile, column) : profile, key, column);
  }

  void fill(Field& field, const Profile& profile, const std::string& key,
            const std::string& column) const {
    const Unknown layout = layout_of(column);
    field.for_each_index([&](Index k) {
      const Site site = site_of(grid_, k, layout.on_faces(0), layout.on_faces(1));
      field[k] = profile(site.x, site.y);
      if (!std::isfinite(field[k])) {
        settings_.reject(key, "is not finite at " + site_words(grid_, site));
      }
    });
  }

  void fill_flux(Field& flux, const Field& n, const std::string& species,
                 std::string_view velocity) const {
    const std::string key = species_key(species, velocity);
    const std::string column = fmt::format("{}_{}", velocity, species);
    set_default(settings_, key, 0.0);
    const bool given_as_flux = table_.has("n" + column);
    if (!given_as_flux && is_averaged(column) && is_averaged("n_" + species)) {
      const Profile product = [density = profile_for(species_key(species, "n"), "n_" + species),
                               speed = profile_for(key, column)](double x, double y) {
        return density(x, y) * speed(x, y);
      };
      fill(flux, averaged(product, column), key, column);
      return;
    }
    fill(flux, key, given_as_flux ? "n" + column : column);
    flux.for_each_index([&](Index k) { flux[k] *= given_as_flux && n[k] > 0 ? 1 : n[k]; });
  }

 private:
  [[nodiscard]] Profile profile_for(const std::string& key, const std::string& column) const {
    return table_.has(column) ? table_.profile(column) : read_profile(settings_, grid_, key);
  }

  [[nodiscard]] Unknown layout_of(const std::string& column) const {
    const Unknown* unknown = unknowns_.find(column);
    return unknown != nullptr ? *unknown : Unknown{};
  }

  /// A table's values are taken as they are, so that a run can go on from its final.csv.
  [[nodiscard]] bool is_averaged(const std::string& column) const {
    return averages_ && !table_.has(column);
  }

  /// Over a cell, by Gauss's rule of two points along each axis on which the column has cells.
  [[nodiscard]] Profile averaged(Profile profile, const std::string& column) const {
    for (std::size_t axis = 0; axis < grid_.dimensions(); ++axis) {
      if (!layout_of(column).on_faces(axis)) {
        const double offset = grid_.width(axis) / std::sqrt(12.0);
        profile = [profile, by = axis == 0 ? Site{offset, 0} : Site{0, offset}](double x,
                                                                                double y) {
          return (profile(x - by.x, y - by.y) + profile(x + by.x, y + by.y)) / 2;
        };
      }
    }
    return profile;
  }

  Settings& settings_;
  const Grid& grid_;
  Unknowns unknowns_;
  const InitialTable& table_;
  bool averages_;
};

/// Fills a density or a pressure. Returns the key that it came from.
std::string fill_amount(const Case& setup, const Sampler& sampler, Field& field,
                        const std::string& species, bool is_density) {
  const std::string key = species_key(species, is_density ? "n" : "pressure");
  const std::string column = (is_density ? "n_" : "p_") + species;
  const std::string_view what = is_density ? "density" : "pressure";
  sampler.fill(field, key, column);
  std::string origin = sampler.origin(key, column);
  const ValueRange range = value_range(field);
  if (range.low < 0) {
    setup.settings.reject(origin, fmt::format("the {} is negative ({:g}) at {}", what, range.low,
                                              cell_words(setup.model.grid, range.lowest)));
  }
  if (range.high > density_range) {
    setup.settings.reject(origin, fmt::format("the {} is above {:g}", what, density_range));
  }
  return origin;
}

void sample_pressure(Case& setup, const Sampler& sampler, Species& species, Fluid& fluid) {
  const std::string origin = fill_amount(setup, sampler, fluid.p, species.name, false);
  const double peak = value_range(fluid.p).high;
  fluid.p.for_each_index([&](Index k) {
    if (fluid.n[k] == 0 && fluid.p[k] > vacuum_fraction * peak) {
      setup.settings.reject(origin, fmt::format("the pressure is {:g} at {}, where there are no "
                                                "particles to have it",
                                                fluid.p[k], cell_words(setup.model.grid, k)));
    }
    fluid.p[k] = fluid.n[k] > 0 ? fluid.p[k] : 0;
  });
  // It is left out of the settings, where it would outlive a change of the pressure.
  if (const double densest = value_range(fluid.n).high;
      densest > 0 && !setup.settings.has(species_key(species.name, "temperature"))) {
    species.temperature = peak / densest / setup.settings.built_in("kB").value_or(1);
  }
}

void sample_fluid(Case& setup, const Sampler& sampler, Species& species, Fluid& fluid) {
  const std::string origin = fill_amount(setup, sampler, fluid.n, species.name, true);
  if (const ValueRange n = value_range(fluid.n);
      n.low < 1 / density_range && !setup.scheme->takes_vacuum) {
    setup.settings.reject(
        origin, fmt::format("the density is {:g} at {}, and the scheme {} cannot take vacuum. "
                            "Add a tenuous fill, or use ap2 or ap-robust",
                            n.low, cell_words(setup.model.grid, n.lowest), setup.scheme->name));
  }
  for (std::size_t axis = 0; axis < setup.model.components(); ++axis) {
    sampler.fill_flux(fluid.q(axis), fluid.n, species.name, velocity_names.at(axis));
  }
  if (species.has_energy) {
    sample_pressure(setup, sampler, species, fluid);
  }
}

void sample_boltzmann(Case& setup, const Sampler& sampler, BoltzmannElectrons& electrons) {
  Field& n = setup.initial.boltzmann_n;
  const std::string origin = fill_amount(setup, sampler, n, electrons.name, true);
  electrons.density = value_range(n).high;
  if (electrons.density < 1 / density_range) {
    setup.settings.reject(origin, "Boltzmann electrons need a density above 0 somewhere");
  }
}

void sample_fields(Case& setup, const Sampler& sampler) {
  Settings& settings = setup.settings;
  const Grid& grid = setup.model.grid;
  const std::vector<Field*> fields = setup.initial.unknowns();
  for (const Unknown& unknown : Unknowns(setup.model)) {
    const bool electric = unknown.quantity == Unknown::Quantity::electric;
    if (!electric && unknown.quantity != Unknown::Quantity::magnetic) {
      continue;
    }
    const std::string key = "fields." + unknown.name;
    Field& field = *fields[unknown.index];
    const bool along_grid =
        unknown.component == 'x' || (unknown.component == 'y' && grid.is_plane());
    // Gauss's law decides all of such a field but a constant, so a table's column is not read.
    if (electric && along_grid && (!grid.is_plane() || setup.model.electrostatic)) {
      if (settings.has(key)) {
        sampler.fill(field, read_profile(settings, grid, key), key, unknown.name);
      }
      continue;
    }
    set_default(settings, key, 0.0);
    sampler.fill(field, key, unknown.name);
    const auto [low, high, lowest, highest] = value_range(field);
    if (electric && setup.model.electrostatic && (low != 0 || high != 0)) {
      settings.reject(
          sampler.origin(key, unknown.name),
          fmt::format("model.fields = electrostatic has no {}. For the force of a given "
                      "field, use species.S.force_{}",
                      unknown.name, unknown.component));
    }
    if (unknown.component == 'x' && !grid.is_plane()) {
      if (high - low > neutrality * std::fabs(high)) {
        settings.reject(sampler.origin(key, unknown.name),
                        fmt::format("Bx must be uniform, as ∇·B = 0, but it goes from {:g} to {:g}",
                                    low, high));
      }
      std::ranges::fill(field.values(), high);
    }
  }
}

/// The most of a species that the run can be seen to hold.
double density_scale(const Case& setup, std::size_t s) {
  const Model& model = setup.model;
  const double initial = value_range(setup.initial.fluids[s].n).high;
  if (initial > 0) {
    return initial;
  }
  const std::string& name = model.species[s].name;
  double most = 0;
  for (const NamedDrive& drive : drives_of(model)) {
    const bool is_source = drive.key == species_key(name, "source");
    if (is_source || drive.key == inflow_key(Side::left, "n", name) ||
        drive.key == inflow_key(Side::right, "n", name)) {
      for_samples(drive, model.grid, setup.end_time, [&](Site site, double time) {
        most = std::max(most, drive.at(site, time) * (is_source ? setup.end_time : 1));
      });
    }
  }
  // A power of two, so that a run taken on a little further keeps it.
  return std::exp2(std::round(std::log2(most)));
}

}  // namespace

Charge charge_in(const Case& setup, Index k) {
  Charge charge{setup.model.background[k], std::fabs(setup.model.background[k])};
  const auto add = [&](double part) {
    charge.net += part;
    charge.gross += std::fabs(part);
  };
  for (std::size_t s = 0; s < setup.model.species.size(); ++s) {
    add(setup.model.species[s].charge * setup.initial.fluids[s].n[k]);
  }
  if (setup.model.boltzmann) {
    add(setup.model.boltzmann->charge * setup.initial.boltzmann_n[k]);
  }
  if (std::fabs(charge.net) <= rounding * charge.gross) {
    charge.net = 0;
  }
  return charge;
}

Charge mean_charge(const Case& setup) {
  const Index cells = setup.model.grid.cell_count();
  long double net = 0;
  long double gross = 0;
  setup.model.background.for_each_index([&](Index k) {
    const Charge charge = charge_in(setup, k);
    net += charge.net;
    gross += charge.gross;
  });
  return {static_cast<double>(net / cells), static_cast<double>(gross / cells)};
}

void sample_initial_data(Case& setup, const InitialTable& table) {
  Settings& settings = setup.settings;
  Model& model = setup.model;
  table.check(settings, model);
  State& state = setup.initial = State(model);
  const Sampler sampler(setup, table);

  model.background = Field(model.grid.shape());
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    sample_fluid(setup, sampler, model.species[s], state.fluids[s]);
  }
  if (model.boltzmann) {
    sample_boltzmann(setup, sampler, *model.boltzmann);
  }
  set_default(settings, "model.background", "neutral");
  if (table.has("background") || !derive_background(setup)) {
    sampler.fill(model.background, "model.background", "background");
    std::vector sources{sampler.source(1, "model.background", "background")};
    for (const Population& each : populations(setup)) {
      sources.push_back(sampler.source(each.charge, species_key(each.name, "n"), "n_" + each.name));
    }
    absorb_sampled_charge(setup, sources, table);
  }
  sample_fields(setup, sampler);
  add_curl_of_Az(setup, table);
}

void complete_initial_data(Case& setup, const InitialTable& table) {
  Model& model = setup.model;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    model.species[s].vacuum_density = vacuum_fraction * density_scale(setup, s);
  }
  if (model.grid.is_plane()) {
    const std::size_t warnings = setup.warnings.size();
    complete_plane_fields(setup, table.has("Bx") || table.has("By"));
    if (!model.electrostatic && table.has("Ex") && table.has("Ey")) {
      // A table's E is a mean over each cell's faces, which Gauss's law is bound to change.
      setup.warnings.resize(warnings);
    }
    fill_ghosts(model, setup.initial);
    return;
  }
  find_initial_Ex(setup);
  fill_ghosts(model, setup.initial);
  model.outer_Bz_left = setup.initial.Bz[0];
  model.outer_Bz_right = setup.initial.Bz[model.grid.cells];
  for (const Side side : both_sides) {
    model.outside(side).By =
        model.three_components ? setup.initial.By[model.grid.end_face(side)] : 0;
  }
}

}  // namespace apem
