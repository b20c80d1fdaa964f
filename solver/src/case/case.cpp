#include "apem/solver/case.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "apem/solver/errors.hpp"
#include "case/drives.hpp"
#include "case/feature_keys.hpp"
#include "case/initial_data.hpp"
#include "case/keys.hpp"
#include "case/output_keys.hpp"
#include "case/si.hpp"
#include "case/slips.hpp"
#include "case/species_keys.hpp"
#include "case/time_keys.hpp"
#include "followed_angle.hpp"

namespace apem {
namespace {

constexpr std::string_view default_scheme = "ap2";
constexpr int max_threads = 1024;

Boundary read_boundary(const Settings& settings, std::string_view key) {
  const std::vector<std::string> names(boundary_names.begin(), boundary_names.end());
  return static_cast<Boundary>(std::ranges::find(names, settings.choice(key, names)) -
                               names.begin());
}

Grid read_grid(Settings& settings) {
  set_default(settings, "grid.boundary", "open");
  read_boundary(settings, "grid.boundary");  // Checked even if both sides have their own.
  const Boundary left = read_boundary(settings, kind_key(settings, Side::left));
  const Boundary right = read_boundary(settings, kind_key(settings, Side::right));
  Grid grid{.x_min = settings.number("grid.x_min"),
            .x_max = settings.number("grid.x_max"),
            .cells = integer_at_least(settings, "grid.cells", 1),
            .boundary = left};
  if (left != right) {
    grid.boundary_right = right;
    if (left == Boundary::periodic || right == Boundary::periodic) {
      settings.reject(
          kind_key(settings, settings.has("grid.boundary_left") ? Side::left : Side::right),
          "both sides must be periodic, or neither");
    }
  }
  if (!(grid.h() > 0) || !std::isfinite(grid.h())) {
    settings.reject("grid.x_max", fmt::format("must be above grid.x_min = {:g}, but is {:g}",
                                              grid.x_min, grid.x_max));
  }
  return grid;
}

const SchemeInfo& read_scheme(Settings& settings) {
  set_default(settings, "scheme.name", std::string(default_scheme));
  const std::string name = settings.text("scheme.name");
  try {
    return find_scheme(name);
  } catch (const InputError& error) {
    settings.reject("scheme.name", error.what());
  }
}

double read_lambda(const Settings& settings, const SchemeInfo& scheme) {
  const double lambda = number_at_least(settings, "model.lambda", 0);
  if (lambda == 0 && !scheme.asymptotic_preserving) {
    settings.reject("model.lambda",
                    fmt::format("the scheme {} cannot take λ = 0, as it is not asymptotic-"
                                "preserving. Use ap2, ap-robust or ap",
                                scheme.name));
  }
  return lambda;
}

Execution read_execution(Settings& settings) {
  set_default(settings, "run.kernel", "auto");
  set_default(settings, "run.threads", 1.0);
  const std::int64_t threads = integer_at_least(settings, "run.threads", 1);
  if (threads > max_threads) {
    settings.reject("run.threads", fmt::format("must be at most {}", max_threads));
  }
  const bool scalar = settings.choice("run.kernel", {"auto", "scalar"}) == "scalar";
  return {scalar ? Kernel::scalar : Kernel::automatic, static_cast<int>(threads)};
}

/// Of doubles: two states, the background, and the most work space that a scheme takes.
double arrays_of(const Case& setup) {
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

void check_memory(Case& setup) {
  set_default(setup.settings, "run.max_memory_gb", 8.0);
  const double limit = positive_number(setup.settings, "run.max_memory_gb");
  const double gigabytes = 8e-9 * arrays_of(setup) * static_cast<double>(setup.model.grid.cells);
  if (gigabytes > limit) {
    setup.settings.reject(
        "grid.cells", fmt::format("{} cells would take about {:.3g} GB of memory, and the limit is "
                                  "{:g} GB. Raise run.max_memory_gb, or use fewer cells",
                                  setup.model.grid.cells, gigabytes, limit));
  }
}

}  // namespace

Case::Case(Settings source) : settings(std::move(source)) {
  check_case_keys(settings);
  const bool si = settings.has_section("units");
  if (si) {
    define_si_constants(settings);
  }
  scheme = &read_scheme(settings);
  if (!si) {
    model.lambda = read_lambda(settings, *scheme);
  } else if (settings.has("model.lambda")) {
    settings.reject("model.lambda", "cannot be set in an SI case, where it follows from [units]");
  }
  model.grid = read_grid(settings);
  settings.define("h", model.grid.h());
  model.electrostatic =
      settings.choice("model.fields", {"maxwell", "electrostatic"}, "maxwell") == "electrostatic";
  const InitialTable table(settings, model.grid);
  read_species(*this, table);
  model.three_components = key_for_third_component(*this, table).has_value();
  execution = read_execution(settings);
  check_memory(*this);

  sample_initial_data(*this, table);
  warn_of_slips(*this);
  if (si) {
    scale_from_si(*this);
  }
  read_time(*this);
  read_output(*this);
  read_drives(*this);
  require_taken_features(*this, table);
  warn_of_slips_in_model(*this);
  complete_initial_data(*this);
  follow_drives(*this);
}

double Case::step_limit(const Extremes& extremes) const {
  double limit = scheme->step_limit(model, extremes);
  if (follow >= Follow::bulk) {
    limit = std::min(limit, bulk_step_limit(model, extremes));
  }
  if (follow >= Follow::species) {
    limit = std::min(limit, fluid_step_limit(model, extremes));
  }
  if (follow >= Follow::plasma) {
    // At λ = 0 the plasma has no period of its own.
    const double plasma_frequency =
        model.lambda > 0 ? std::sqrt(extremes.omega_squared) / model.lambda : 0;
    limit = std::min(limit,
                     followed_angle / std::hypot(plasma_frequency, extremes.cyclotron_frequency));
  }
  if (follow >= Follow::light) {
    limit = std::min(limit, model.lambda * model.grid.h());
  }
  return limit;
}

double Case::step_for(const Extremes& extremes) const {
  return std::min(fixed_step ? *fixed_step : cfl * step_limit(extremes), max_step);
}

double Case::estimated_steps() const {
  return std::ceil(end_time / step_for(survey(model, initial)));
}

}  // namespace apem
