#include "case/initial_data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "apem/solver/unknowns.hpp"
#include "case/background.hpp"
#include "case/initial_table.hpp"
#include "case/keys.hpp"
#include "case/sampled_charge.hpp"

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
  explicit Sampler(Case& setup)
      : settings_(setup.settings),
        grid_(setup.model.grid),
        unknowns_(setup.model),
        table_(settings_, setup.model) {}

  [[nodiscard]] bool has_column(const std::string& column) const {
    return static_cast<bool>(table_.profile(column));
  }

  [[nodiscard]] const std::vector<double>& rows() const { return table_.rows(); }

  [[nodiscard]] ChargeSource source(double charge, const std::string& key,
                                    const std::string& column) const {
    return {charge, profile_for(key, column), table_.doubt(column)};
  }

  void fill(Field& field, const std::string& key, const std::string& column) const {
    const auto profile = profile_for(key, column);
    const Unknown* unknown = unknowns_.find(column);
    for (Index k = 0; k < field.size(); ++k) {
      const double x = unknown != nullptr ? unknown->position(grid_, k) : grid_.centre(k);
      field[k] = profile(x);
      if (!std::isfinite(field[k])) {
        settings_.reject(key, fmt::format("is not finite at x = {:g}", x));
      }
    }
  }

  void fill_flux(Field& flux, const Field& n, const std::string& species,
                 const std::string& velocity) const {
    const std::string key = species_key(species, velocity);
    const std::string column = velocity + "_" + species;
    set_default(settings_, key, 0.0);
    const bool given_as_flux = has_column("n" + column);
    fill(flux, key, given_as_flux ? "n" + column : column);
    for (Index k = 0; k < flux.size(); ++k) {
      flux[k] *= given_as_flux && n[k] > 0 ? 1 : n[k];
    }
  }

 private:
  [[nodiscard]] std::function<double(double)> profile_for(const std::string& key,
                                                          const std::string& column) const {
    return has_column(column) ? table_.profile(column) : settings_.function(key, "x");
  }

  Settings& settings_;
  const Grid& grid_;
  Unknowns unknowns_;
  InitialTable table_;
};

void check_density(const Case& setup, const Field& n, std::string_view key) {
  const auto values = n.values();
  const auto least = std::ranges::min_element(values);
  const double x = setup.model.grid.centre(least - values.begin());
  if (*least < 0) {
    setup.settings.reject(key,
                          fmt::format("the density is negative ({:g}) at x = {:g}", *least, x));
  }
  if (std::ranges::max(values) > density_range) {
    setup.settings.reject(key, fmt::format("the density is above {:g}", density_range));
  }
  if (*least < 1 / density_range && !setup.scheme->takes_vacuum) {
    setup.settings.reject(
        key, fmt::format("the density is {:g} at x = {:g}, and the scheme {} cannot take vacuum. "
                         "Add a tenuous fill, or use ap2 or ap-robust",
                         *least, x, setup.scheme->name));
  }
}

void require_quasi_neutral(const Case& setup) {
  bool has_plasma = false;
  for (Index k = 0; k < setup.model.grid.cells; ++k) {
    const Charge charge = charge_in(setup, k);
    if (std::fabs(charge.net) > neutrality * charge.gross) {
      setup.settings.reject(
          "model.lambda",
          fmt::format("λ = 0 needs neutral initial data, but the charge is {:g} at x = {:g}",
                      charge.net, setup.model.grid.centre(k)));
    }
    has_plasma = has_plasma || charge.gross > 0;
  }
  if (!has_plasma) {
    setup.settings.reject("model.lambda", "λ = 0 needs a plasma, and this case has no charges");
  }
}

/// The mean charge of a periodic case, which must be negligible.
double stray_charge(const Case& setup) {
  const Charge mean = mean_charge(setup);
  if (std::fabs(mean.net) > neutrality * mean.gross) {
    setup.settings.reject(
        "model.background",
        fmt::format("a periodic case must have no net charge, but the mean charge density is {:g}. "
                    "Adjust the background, or set it to uniform, which cancels the mean",
                    mean.net * setup.units.charge * setup.units.density));
  }
  return mean.net;
}

void integrate_gauss_law(Case& setup) {
  const Grid& grid = setup.model.grid;
  const bool periodic = grid.boundary == Boundary::periodic;
  const double stray = periodic ? stray_charge(setup) : 0;
  const double scale = grid.h() / (setup.model.lambda * setup.model.lambda);
  Field& Ex = setup.initial.Ex;
  long double enclosed = 0;
  for (Index k = 0; k < grid.cells; ++k) {
    enclosed += charge_in(setup, k).net - stray;
    Ex[k + 1] = enclosed == 0 ? 0 : scale * static_cast<double>(enclosed);
    if (!std::isfinite(Ex[k + 1])) {
      setup.settings.reject("model.lambda", "is so small that the initial charge's Ex overflows");
    }
  }
  if (periodic) {
    const auto mean =
        static_cast<double>(std::accumulate(&Ex[0], &Ex[grid.cells], 0.0L) / grid.cells);
    for (double& value : Ex.values()) {
      value -= mean;
    }
  }
}

}  // namespace

Charge charge_in(const Case& setup, Index k) {
  Charge charge{setup.model.background[k], std::fabs(setup.model.background[k])};
  for (std::size_t s = 0; s < setup.model.species.size(); ++s) {
    const double part = setup.model.species[s].charge * setup.initial.fluids[s].n[k];
    charge.net += part;
    charge.gross += std::fabs(part);
  }
  if (std::fabs(charge.net) <= rounding * charge.gross) {
    charge.net = 0;
  }
  return charge;
}

Charge mean_charge(const Case& setup) {
  const Index cells = setup.model.grid.cells;
  long double net = 0;
  long double gross = 0;
  for (Index k = 0; k < cells; ++k) {
    const Charge charge = charge_in(setup, k);
    net += charge.net;
    gross += charge.gross;
  }
  return {static_cast<double>(net / cells), static_cast<double>(gross / cells)};
}

void sample_initial_data(Case& setup) {
  Settings& settings = setup.settings;
  Model& model = setup.model;
  State& state = setup.initial = State(model);
  const Sampler sampler(setup);

  model.background = Field(model.grid.cells);
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const std::string& name = model.species[s].name;
    Fluid& fluid = state.fluids[s];
    sampler.fill(fluid.n, species_key(name, "n"), "n_" + name);
    check_density(setup, fluid.n,
                  sampler.has_column("n_" + name) ? "initial.table" : species_key(name, "n"));
    sampler.fill_flux(fluid.qx, fluid.n, name, "ux");
    sampler.fill_flux(fluid.qy, fluid.n, name, "uy");
  }
  set_default(settings, "model.background", "neutral");
  if (sampler.has_column("background") || !derive_background(setup)) {
    sampler.fill(model.background, "model.background", "background");
    std::vector sources{sampler.source(1, "model.background", "background")};
    for (const Species& each : model.species) {
      sources.push_back(sampler.source(each.charge, species_key(each.name, "n"), "n_" + each.name));
    }
    absorb_sampled_charge(setup, sources, sampler.rows());
  }
  set_default(settings, "fields.Ey", 0.0);
  set_default(settings, "fields.Bz", 0.0);
  sampler.fill(state.Ey, "fields.Ey", "Ey");
  sampler.fill(state.Bz, "fields.Bz", "Bz");
}

void complete_initial_data(Case& setup) {
  Model& model = setup.model;
  if (model.lambda == 0) {
    require_quasi_neutral(setup);
  } else {
    integrate_gauss_law(setup);
  }
  fill_ghosts(model.grid, setup.initial);
  model.outer_Bz_left = setup.initial.Bz[0];
  model.outer_Bz_right = setup.initial.Bz[model.grid.cells];
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    model.species[s].vacuum_density =
        vacuum_fraction * std::ranges::max(setup.initial.fluids[s].n.values());
  }
}

}  // namespace apem
