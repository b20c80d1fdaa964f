#include "plot/scale.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "text.hpp"

namespace apem::reports {
namespace {

constexpr double log_limit = 300;

int decade_of(double value) { return static_cast<int>(std::floor(std::log10(value) + 1e-9)); }

/// With a true minus sign.
std::string signed_text(double value, const std::string& magnitude) {
  return (value < 0 ? "−" : "") + magnitude;
}

std::string power_of_ten(int exponent) {
  return fmt::format("10^{{{}}}", signed_text(exponent, std::to_string(std::abs(exponent))));
}

/// Shows digits down to 10^last_digit, as a multiple of 10^exponent.
std::string tick_label(double value, int last_digit, int exponent) {
  if (value == 0) {
    return "0";
  }
  const std::string digits = fmt::format("{:.{}f}", std::abs(value) / std::pow(10.0, exponent),
                                         std::max(0, exponent - last_digit));
  return signed_text(value, exponent == 0 ? digits : digits + "×" + power_of_ten(exponent));
}

/// The power of ten that is worth taking out of numbers of this size.
int exponent_for(double size) {
  const int decade = decade_of(size);
  return decade < -3 || decade > 4 ? decade : 0;
}

std::vector<Tick> linear_ticks(double low, double high, int labels) {
  const double least_step = (high - low) / labels;
  double step = std::pow(10.0, decade_of(least_step));
  for (const double factor : {2.0, 2.5, 2.0}) {
    step *= step < least_step * (1 - 1e-9) ? factor : 1;
  }
  const double first = std::ceil(low / step - 1e-6);
  const double last = std::floor(high / step + 1e-6);
  const int exponent = exponent_for(std::max({std::abs(first), std::abs(last), 1.0}) * step);
  std::vector<Tick> ticks;
  for (int i = 0; first + i <= last; ++i) {
    const double value = (first + i) * step;
    ticks.push_back({value, tick_label(value, decade_of(step), exponent)});
  }
  return ticks;
}

/// Between 10^low and 10^high: every few decades, every decade, or 1, 2 and 5 in each.
std::vector<Tick> log_ticks(double low, double high, int labels) {
  const int least_stride = static_cast<int>(std::ceil((high - low) / (labels + 1)));
  const int stride = least_stride <= 5 ? least_stride : (least_stride + 4) / 5 * 5;
  const bool label_multiples = high - low < 2;
  const int last_multiple = stride == 1 ? 9 : 1;
  const bool plain = low > -3.5 && high < 4.5;
  std::vector<Tick> ticks;
  for (int decade = static_cast<int>(std::floor(low)); decade <= high + 1e-9; ++decade) {
    for (int multiple = 1; multiple <= last_multiple; ++multiple) {
      Tick tick{multiple * std::pow(10.0, decade), ""};
      if (label_multiples && (multiple == 1 || multiple == 2 || multiple == 5)) {
        tick.label = tick_label(tick.value, decade, plain ? 0 : decade);
      } else if (multiple == 1 && decade % stride == 0) {
        tick.label = power_of_ten(decade);
      }
      const double place = std::log10(tick.value);
      if (place >= low - 1e-9 && place <= high + 1e-9 && (stride <= 5 || !tick.label.empty())) {
        ticks.push_back(tick);
      }
    }
  }
  return ticks;
}

}  // namespace

Scale::Scale(const Axis& axis, std::span<const double> values, double margin) : log_(axis.log) {
  const auto limit = [&](std::optional<double> value) {
    return value && drawable(*value, log_) ? std::optional(coordinate(*value)) : std::nullopt;
  };
  const std::optional<double> min = limit(axis.min);
  const std::optional<double> max = limit(axis.max);

  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  for (const double value : values) {
    if (drawable(value, log_)) {
      low = std::min(low, value);
      high = std::max(high, value);
    }
  }
  const bool empty = low > high;
  low_ = min.value_or(empty ? max.value_or(0) : coordinate(low));
  high_ = max.value_or(empty ? low_ : coordinate(high));

  // Values that differ by round-off alone are drawn as the constant that they are.
  const double size = std::max({std::abs(low_), std::abs(high_), log_ ? 1.0 : 0.0});
  if (span() > std::max(1e-11 * size, smallest_drawable)) {
    const double room = margin * span();
    low_ -= min ? 0 : room;
    high_ += max ? 0 : room;
  } else {
    const double centre = min.value_or(high_);
    const double room = log_ || std::abs(centre) < smallest_drawable ? 1 : std::abs(centre) / 10;
    low_ = centre - (min && !max ? 0 : room);
    high_ = centre + (max && !min ? 0 : room);
  }
  if (log_) {
    low_ = std::max(low_, -log_limit);
    high_ = std::min(high_, log_limit);
  }
}

double Scale::coordinate(double value) const { return log_ ? std::log10(value) : value; }

double Scale::fraction(double value) const { return (coordinate(value) - low_) / span(); }

double Scale::value_at(double fraction) const {
  const double place = std::lerp(low_, high_, fraction);
  return log_ ? std::pow(10.0, place) : place;
}

bool Scale::shows(double value) const {
  return drawable(value, log_) && std::abs(fraction(value) - 0.5) <= 0.5 + 1e-9;
}

std::vector<Tick> Scale::ticks(int labels) const {
  // Less than this many decades may hold only one of 1, 2 and 5.
  constexpr double narrow = 0.8;
  if (log_ && span() > narrow) {
    return log_ticks(low_, high_, labels);
  }
  // One label gives no scale. Round steps differ by at most 2.5, so asking for five gives two.
  std::vector<Tick> found = linear_ticks(value_at(0), value_at(1), labels);
  while (found.size() < 2 && labels < 5) {
    found = linear_ticks(value_at(0), value_at(1), ++labels);
  }
  return found;
}

double label_width(const std::vector<Tick>& ticks) {
  double width = 0;
  for (const Tick& tick : ticks) {
    const std::size_t markup = tick.label.ends_with('}') ? std::string_view("^{}").size() : 0;
    // The only characters of several bytes are − and ×, which are much wider than a digit.
    const auto wide = std::ranges::count_if(
        tick.label, [](char byte) { return static_cast<unsigned char>(byte) >= 0xC0; });
    width = std::max(width, static_cast<double>(count_characters(tick.label) - markup) +
                                0.75 * static_cast<double>(wide));
  }
  return width;
}

}  // namespace apem::reports
