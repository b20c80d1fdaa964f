#include "apem/solver/case.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "apem/solver/errors.hpp"
#include "case/drives.hpp"
#include "case/feature_keys.hpp"
#include "case/grid_keys.hpp"
#include "case/initial_data.hpp"
#include "case/keys.hpp"
#include "case/memory.hpp"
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

/// A line has no iterative solve, so its settings need not record one.
double read_tolerance(Settings& settings, const Grid& grid) {
  constexpr std::string_view key = "scheme.tolerance";
  if (grid.is_plane()) {
    set_default(settings, key, Execution{}.tolerance);
  }
  const double tolerance = settings.number(key, Execution{}.tolerance);
  if (tolerance <= 0 || tolerance >= 1) {
    settings.reject(key, fmt::format("must be above 0 and below 1, but is {:g}", tolerance));
  }
  return tolerance;
}

Execution read_execution(Settings& settings, const Grid& grid) {
  set_default(settings, "run.kernel", "auto");
  set_default(settings, "run.threads", 1.0);
  const std::int64_t threads = integer_at_least(settings, "run.threads", 1);
  if (threads > max_threads) {
    settings.reject("run.threads", fmt::format("must be at most {}", max_threads));
  }
  const std::string kernel = settings.choice("run.kernel", {"auto", "scalar", "avx2"});
  const Kernel vectors = kernel == "avx2" ? Kernel::avx2 : Kernel::automatic;
  return {kernel == "scalar" ? Kernel::scalar : vectors, static_cast<int>(threads),
          read_tolerance(settings, grid)};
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
  model.electrostatic =
      settings.choice("model.fields", {"maxwell", "electrostatic"}, "maxwell") == "electrostatic";
  const InitialTable table(settings, model.grid);
  read_species(*this, table);
  refuse_what_needs_a_line(*this);
  model.three_components = key_for_third_component(*this, table).has_value();
  execution = read_execution(settings, model.grid);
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
  complete_initial_data(*this, table);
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
    const Grid& grid = model.grid;
    const double slant = grid.is_plane() ? std::hypot(1, grid.h() / grid.width(1)) : 1;
    limit = std::min(limit, model.lambda * grid.h() / slant);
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
