#pragma once

#include <optional>
#include <string_view>

/// What the usual names of columns mean. Letter case, punctuation and units do not matter.
namespace apem::input {

/// From the surest position to the least likely.
enum class NameKind {
  x,
  /// "position", "Points:0", "x1v"
  first_axis,
  /// "Points:1", "z-coordinate"
  other_axis,
  /// "arc_length"
  path,
  /// "y", "r", "x1": these may as well be quantities.
  maybe_position,
  unknown,
  /// "i", "k": these may as well be quantities.
  maybe_counter,
  /// "id", "cell", "vtkValidPointMask"
  counter,
  /// "rho", "p", "n_e"
  quantity,
};

NameKind kind_of(std::string_view name);

inline bool names_position(std::string_view name) { return kind_of(name) <= NameKind::path; }

/// "rho" for "rho (kg/m^3) @ t=0.1" and for "[3]=rho", but "h[i]" for "h[i]".
std::string_view bare_name(std::string_view name);

/// A name behind its column's number, as in "[3]=rho", "3:rho" and "(3) rho".
struct NumberedName {
  int number;
  std::string_view name;
};
std::optional<NumberedName> numbered_name(std::string_view text);

}  // namespace apem::input
