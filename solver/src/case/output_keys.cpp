#include "case/output_keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "case/keys.hpp"

namespace apem {
namespace {

constexpr double most_snapshot_intervals = 10'000;
constexpr std::size_t most_probes = 64;

// Times or places that differ by less than this part of the whole differ by rounding.
constexpr double same_within = 1e-12;

bool is_given(const Settings& settings, std::string_view key) {
  return settings.has(key) && !settings.text(key).empty();
}

/// So that three times 0.1 is the 0.3 that a list of times would hold.
double nearest_decimal(double value) {
  const std::string text = fmt::format("{:.15g}", value);
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

std::vector<double> listed_times(const Case& setup) {
  constexpr std::string_view key = "output.snapshot_times";
  if (!is_given(setup.settings, key)) {
    return {};
  }
  std::vector<double> times = setup.settings.numbers(key);
  for (const double time : times) {
    if (time < 0 || time / setup.units.time > setup.end_time * (1 + same_within)) {
      setup.settings.reject(key, fmt::format("{:g} is not between 0 and time.end", time));
    }
  }
  return times;
}

void add_regular_times(const Case& setup, std::vector<double>& times) {
  constexpr std::string_view key = "output.snapshot_every";
  if (!is_given(setup.settings, key)) {
    return;
  }
  const double every = positive_number(setup.settings, key);
  const double end = setup.end_time * setup.units.time;
  const double intervals = std::floor(end * (1 + same_within) / every);
  if (intervals > most_snapshot_intervals) {
    setup.settings.reject(
        key,
        fmt::format("{:g} would give {:.6g} snapshots. It is an interval of time, and must be "
                    "at least time.end/{:g} = {:g}",
                    every, intervals + 1, most_snapshot_intervals, end / most_snapshot_intervals));
  }
  for (int k = 0; k <= intervals; ++k) {
    times.push_back(nearest_decimal(k * every));
  }
}

void read_snapshot_times(Case& setup) {
  std::vector<double> times = listed_times(setup);
  add_regular_times(setup, times);
  std::ranges::sort(times);
  // Times that differ by rounding are one time: a step between them would be a sliver.
  const double same = same_within * setup.end_time;
  for (const double given : times) {
    const double time = given / setup.units.time;
    if (setup.snapshot_times.empty() || time > setup.snapshot_times.back() + 2 * same) {
      setup.snapshot_times.push_back(time < setup.end_time - same ? time : setup.end_time);
    }
  }
}

/// The probes' places along one axis, scaled.
struct ProbePlaces {
  std::vector<double> given;
  std::vector<double> scaled{};
  double same = 0;

  [[nodiscard]] bool coincide(std::size_t one, std::size_t other) const {
    return scaled.empty() || std::abs(scaled[one] - scaled[other]) <= same;
  }
};

ProbePlaces read_probe_places(const Case& setup, std::string_view key, std::size_t axis) {
  const Settings& settings = setup.settings;
  if (!is_given(settings, key)) {
    return {};
  }
  ProbePlaces places{settings.numbers(key)};
  if (places.given.size() > most_probes) {
    settings.reject(key, fmt::format("has {} places, and the limit is {}. For whole profiles, use "
                                     "output.snapshot_every",
                                     places.given.size(), most_probes));
  }
  const Grid line = setup.model.grid.along(axis);
  const double length = setup.units.length;
  places.same = same_within * std::max(std::abs(line.x_min), std::abs(line.x_max));
  for (const double given : places.given) {
    const double x = given / length;
    if (x < line.x_min - places.same || x > line.x_max + places.same) {
      settings.reject(
          key, fmt::format("{0} is not between grid.{1}_min = {2:g} and grid.{1}_max = {3:g}",
                           given, "xy"[axis], line.x_min * length, line.x_max * length));
    }
    places.scaled.push_back(std::clamp(x, line.x_min, line.x_max));
  }
  return places;
}

void read_probes(Case& setup) {
  constexpr std::string_view key = "output.probes";
  constexpr std::string_view key_y = "output.probes_y";
  const ProbePlaces x = read_probe_places(setup, key, 0);
  const ProbePlaces y = read_probe_places(setup, key_y, 1);
  const bool plane = setup.model.grid.is_plane();
  if (plane && x.given.size() != y.given.size()) {
    setup.settings.reject(key_y, fmt::format("needs a y for each x of {}, but has {} for {}", key,
                                             y.given.size(), x.given.size()));
  }
  for (std::size_t i = 0; i < x.given.size(); ++i) {
    for (std::size_t other = 0; other < i; ++other) {
      if (x.coincide(i, other) && y.coincide(i, other)) {
        setup.settings.reject(
            key, plane ? fmt::format("x = {}, y = {} is given twice", x.given[i], y.given[i])
                       : fmt::format("{} is given twice", x.given[i]));
      }
    }
  }
  setup.probes = x.scaled;
  setup.probes_y = y.scaled;
}

}  // namespace

void read_output(Case& setup) {
  set_default(setup.settings, "output.checkpoint_steps", 0.0);
  setup.checkpoint_steps = integer_at_least(setup.settings, "output.checkpoint_steps", 0);
  read_snapshot_times(setup);
  read_probes(setup);
}

}  // namespace apem
