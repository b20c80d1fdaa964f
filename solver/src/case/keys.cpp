#include "case/keys.hpp"

#include <fmt/format.h>

namespace apem {

void check_case_keys(const Settings& settings) {
  settings.allow_only({"case.summary",
                       "model.lambda",
                       "model.background",
                       "grid.x_min",
                       "grid.x_max",
                       "grid.cells",
                       "grid.boundary",
                       "time.end",
                       "time.cfl",
                       "time.step",
                       "time.follow",
                       "time.max_step",
                       "scheme.name",
                       "species.*.charge",
                       "species.*.mass",
                       "species.*.temperature",
                       "species.*.gamma",
                       "species.*.n",
                       "species.*.ux",
                       "species.*.uy",
                       "fields.Ey",
                       "fields.Bz",
                       "fields.incident_Ey",
                       "initial.table",
                       "units.density",
                       "units.mass",
                       "units.temperature",
                       "run.kernel",
                       "run.threads",
                       "run.max_steps",
                       "run.max_memory_gb",
                       "output.checkpoint_steps",
                       "output.snapshot_times",
                       "output.snapshot_every",
                       "output.probes"});
}

double positive_number(const Settings& settings, std::string_view key) {
  const double value = settings.number(key);
  if (value <= 0) {
    settings.reject(key, fmt::format("must be positive, but is {:g}", value));
  }
  return value;
}

double number_at_least(const Settings& settings, std::string_view key, double least) {
  const double value = settings.number(key);
  if (value < least) {
    settings.reject(key, least == 0
                             ? fmt::format("must not be negative, but is {:g}", value)
                             : fmt::format("must be at least {:g}, but is {:g}", least, value));
  }
  return value;
}

std::int64_t integer_at_least(const Settings& settings, std::string_view key, std::int64_t least) {
  const std::int64_t value = settings.integer(key);
  if (value < least) {
    settings.reject(key, fmt::format("must be at least {}, but is {}", least, value));
  }
  return value;
}

std::string species_key(std::string_view species, std::string_view key) {
  return fmt::format("species.{}.{}", species, key);
}

}  // namespace apem
