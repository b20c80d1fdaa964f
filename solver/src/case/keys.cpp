#include "case/keys.hpp"

#include <fmt/format.h>

#include <utility>

namespace apem {

void check_case_keys(const Settings& settings) {
  std::vector<std::string> keys;
  const auto allow = [&](std::string_view section, std::initializer_list<std::string_view> names) {
    for (const std::string_view name : names) {
      keys.push_back(fmt::format("{}.{}", section, name));
    }
  };
  allow("case", {"summary"});
  allow("model", {"lambda", "background", "fields"});
  allow("grid", {"x_min", "x_max", "cells", "boundary", "boundary_left", "boundary_right"});
  allow("grid", {"y_min", "y_max", "cells_y", "boundary_y", "boundary_bottom", "boundary_top"});
  allow("time", {"end", "cfl", "step", "follow", "max_step"});
  allow("scheme", {"name", "tolerance"});
  allow("species.*", {"charge", "mass", "temperature", "gamma", "n", "ux", "uy", "uz", "pressure",
                      "boltzmann", "gas_friction", "source", "force_x", "force_y", "force_z"});
  allow("friction.*", {"*"});
  allow("fields", {"Ex", "Ey", "Ez", "Bx", "By", "Bz", "Az", "incident_Ey", "incident_Ez"});
  allow("initial", {"table"});
  allow("units", {"density", "mass", "temperature"});
  allow("run", {"kernel", "threads", "max_steps", "max_memory_gb"});
  allow("output", {"checkpoint_steps", "snapshot_times", "snapshot_every", "probes", "probes_y"});
  for (const Side side : four_sides) {
    keys.push_back(side_key(side, "potential"));
  }
  for (const Side side : both_sides) {
    for (const std::string& species : settings.subsections("species")) {
      for (const std::string_view quantity : inflow_quantities) {
        keys.push_back(inflow_key(side, quantity, species));
      }
    }
  }
  for (const auto& [pair, text] : settings.entries("friction")) {
    if (pair.find('.') == std::string::npos) {
      settings.reject("friction." + pair, "needs two species: write T = k under [friction.S]");
    }
  }
  // The nearest spelling of these is the key of the other axis.
  for (const auto& [guess, meant] :
       {std::pair{"grid.cells_x", "grid.cells"}, {"grid.boundary_x", "grid.boundary"}}) {
    if (settings.has(guess)) {
      settings.reject(guess, fmt::format("unknown key; did you mean {}?", meant));
    }
  }
  settings.allow_only(keys);
}

bool is_set(const Settings& settings, std::string_view key) {
  return settings.text(key, "0") != "0";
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

Profile read_profile(const Settings& settings, const Grid& grid, std::string_view key) {
  return [at = settings.expression(key, {"x", grid.is_plane() ? "y" : ""}).at](double x, double y) {
    return at(x, y, 0);
  };
}

std::string species_key(std::string_view species, std::string_view key) {
  return fmt::format("species.{}.{}", species, key);
}

std::string_view name_of(Side side) {
  constexpr std::array<std::string_view, 4> names{"left", "right", "bottom", "top"};
  return names.at(static_cast<std::size_t>(side));
}

std::string side_key(Side side, std::string_view key) {
  return fmt::format("boundary.{}.{}", name_of(side), key);
}

std::string inflow_key(Side side, std::string_view quantity, std::string_view species) {
  return side_key(side, fmt::format("{}_{}", quantity, species));
}

std::string own_kind_key(Side side) { return fmt::format("grid.boundary_{}", name_of(side)); }

std::string kind_key(const Settings& settings, Side side) {
  if (settings.has(own_kind_key(side))) {
    return own_kind_key(side);
  }
  return axis_of(side) == 1 && settings.has("grid.boundary_y") ? "grid.boundary_y"
                                                               : "grid.boundary";
}

}  // namespace apem
