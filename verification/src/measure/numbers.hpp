#pragma once

#include <functional>
#include <limits>
#include <string>
#include <vector>

/// Lists of measured numbers, and how they are written.
namespace apem::verification {

inline constexpr double not_measured = std::numeric_limits<double>::quiet_NaN();

using Words = std::vector<std::string>;

/// NaN if there are none or any is NaN, so that a check on them fails.
double largest(const std::vector<double>& values);
double smallest(const std::vector<double>& values);
/// The greatest ratio of a value to one that is no later in the list.
double largest_rise(const std::vector<double>& values);

template <class Range, class Function>
auto mapped(const Range& range, const Function& function) {
  std::vector<std::decay_t<std::invoke_result_t<Function&, decltype(*std::begin(range))>>> values;
  values.reserve(std::size(range));
  for (const auto& each : range) {
    values.push_back(std::invoke(function, each));
  }
  return values;
}

/// A count in full, else so many significant digits, or a dash for NaN.
std::string shown(double value, int digits = 3);

/// A table's row or header: the words, then the numbers.
Words row_of(Words words, const std::vector<double>& numbers, int digits = 3);

/// Those that are not empty.
std::string joined(const Words& parts, std::string_view separator = ", ");

Words words_of(std::string_view text, std::string_view separators = " \t\n");

/// Whether each of the words is one of a name's, such as "shock, ap2, Ey: last error".
bool mentions(std::string_view name, const Words& words);

}  // namespace apem::verification
