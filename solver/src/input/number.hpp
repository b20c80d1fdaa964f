#pragma once

#include <optional>
#include <string_view>

namespace apem::input {

/// The whole text as a number in C's or Fortran's spelling, NaN and infinity included.
std::optional<double> parse_number(std::string_view text);

/// True for text such as "1,250" or "12.000", where `mark` may as well separate thousands.
bool may_group_thousands(std::string_view text, char mark);

}  // namespace apem::input
