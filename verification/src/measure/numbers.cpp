#include "measure/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace apem::verification {

double largest(const std::vector<double>& values) {
  const bool any_nan = std::ranges::any_of(values, [](double v) { return std::isnan(v); });
  return values.empty() || any_nan ? not_measured : std::ranges::max(values);
}

double largest_rise(const std::vector<double>& values) {
  std::vector<double> rises;
  double least = std::numeric_limits<double>::infinity();
  for (const double value : values) {
    least = std::min(least, value);
    rises.push_back(value / least);
  }
  return largest(rises);
}

double smallest(const std::vector<double>& values) {
  return -largest(mapped(values, std::negate{}));
}

std::string shown(double value, int digits) {
  if (std::isnan(value)) {
    return "–";
  }
  const bool count = value == std::round(value) && std::abs(value) < 1e7;
  return count ? fmt::format("{:.0f}", value) : fmt::format("{:.{}g}", value, digits);
}

Words row_of(Words words, const std::vector<double>& numbers, int digits) {
  for (const double number : numbers) {
    words.push_back(shown(number, digits));
  }
  return words;
}

std::string joined(const Words& parts, std::string_view separator) {
  std::string text;
  for (const std::string& part : parts) {
    text.append(text.empty() || part.empty() ? "" : separator).append(part);
  }
  return text;
}

Words words_of(std::string_view text, std::string_view separators) {
  Words words;
  for (auto start = text.find_first_not_of(separators); start != std::string_view::npos;) {
    words.emplace_back(text.substr(start, text.find_first_of(separators, start) - start));
    start = text.find_first_not_of(separators, start + words.back().size());
  }
  return words;
}

bool mentions(std::string_view name, const Words& words) {
  const Words own = words_of(name, " ,:");
  return std::ranges::all_of(words, [&](auto& word) { return std::ranges::count(own, word) > 0; });
}

}  // namespace apem::verification
