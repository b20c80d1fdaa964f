#pragma once

#include <array>
#include <string>
#include <string_view>

#include "apem/solver/model.hpp"
#include "apem/solver/settings.hpp"
#include "case/sites.hpp"

namespace apem {

/// In the order of `Boundary`.
inline constexpr std::array<std::string_view, 5> boundary_names{"open", "periodic", "wall",
                                                                "inflow", "electrode"};
inline constexpr std::array<std::string_view, 5> inflow_quantities{"n", "ux", "uy", "uz", "p"};
inline constexpr std::array<std::string_view, 3> velocity_names{"ux", "uy", "uz"};
inline constexpr std::array<std::string_view, 3> force_names{"force_x", "force_y", "force_z"};

/// Refuses keys that a case does not have.
void check_case_keys(const Settings& settings);

/// Gives the key its default unless it is set, so that the settings record the whole run.
template <class Value>
void set_default(Settings& settings, std::string_view key, const Value& value) {
  if (!settings.has(key)) {
    settings.set(key, value);
  }
}

/// Given, and not as a plain 0, which is how an override turns a key off.
bool is_set(const Settings& settings, std::string_view key);

double positive_number(const Settings& settings, std::string_view key);
double number_at_least(const Settings& settings, std::string_view key, double least);
std::int64_t integer_at_least(const Settings& settings, std::string_view key, std::int64_t least);

/// The key's expression in x, and on a plane in y.
Profile read_profile(const Settings& settings, const Grid& grid, std::string_view key);

std::string species_key(std::string_view species, std::string_view key);

std::string_view name_of(Side side);
/// As "boundary.left.potential" and "boundary.left.ux_e".
std::string side_key(Side side, std::string_view key);
std::string inflow_key(Side side, std::string_view quantity, std::string_view species);
/// As "grid.boundary_left".
std::string own_kind_key(Side side);
/// The key that gives a side its kind.
std::string kind_key(const Settings& settings, Side side);

}  // namespace apem
