#include "input/number.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <string>

#include "input/text.hpp"

namespace apem::input {
namespace {

std::optional<double> parse_c_number(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (end != text.end() || error == std::errc::invalid_argument) {
    return {};
  }
  if (error == std::errc::result_out_of_range) {
    const bool tiny = lower(text).find("e-") != std::string::npos;
    return std::copysign(tiny ? 0 : std::numeric_limits<double>::infinity(),
                         text.starts_with('-') ? -1 : 1);
  }
  return value;
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  if (const auto value = parse_c_number(text)) {
    return value;
  }
  constexpr std::size_t longest_number = 400;
  if (text.size() > longest_number) {
    return {};
  }
  std::string plain = replace_all(replace_all(lower(text), "−", "-"), "d", "e");
  if (plain.starts_with('+') && !plain.starts_with("+-")) {
    plain.erase(0, 1);
  }
  return parse_c_number(plain);
}

bool may_group_thousands(std::string_view text, char mark) {
  if (text.starts_with('-')) {
    text.remove_prefix(1);
  }
  return text.size() >= 5 && text.size() <= 7 && text.front() != '0' &&
         text[text.size() - 4] == mark &&
         std::ranges::count_if(text, is_digit) + 1 == std::ssize(text);
}

}  // namespace apem::input
