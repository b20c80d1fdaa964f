#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace apem::input {

/// A line of an INI file that says something.
struct IniLine {
  int number = 0;
  bool is_section = false;
  /// "section" or "section.key".
  std::string name{};
  std::string value{};
};

/// Reads decoded text. Throws an InputError that names the origin and the line.
std::vector<IniLine> parse_ini(std::string_view text, std::string_view origin);

/// The value, quoted if `parse_ini` would otherwise change it.
std::string ini_value(const std::string& value);

}  // namespace apem::input
