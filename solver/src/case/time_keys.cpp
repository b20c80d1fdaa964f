#include "case/time_keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "case/drives.hpp"
#include "case/keys.hpp"
#include "case/warning.hpp"
#include "followed_angle.hpp"

namespace apem {
namespace {

Follow read_follow(const Case& setup) {
  constexpr std::string_view key = "time.follow";
  if (!setup.settings.has(key)) {
    return Follow::scheme;
  }
  const std::vector<std::string> names{"bulk", "species", "plasma", "light"};
  const auto chosen = std::ranges::find(names, setup.settings.choice(key, names));
  const auto follow = static_cast<Follow>(1 + (chosen - names.begin()));
  if (follow == Follow::light && setup.model.lambda == 0) {
    setup.settings.reject(key, "at λ = 0 light is infinitely fast, and no step follows it");
  }
  if (follow == Follow::light && setup.model.electrostatic) {
    setup.settings.reject(key, "model.fields = electrostatic has no light to follow");
  }
  return follow;
}

/// The root mean square of the wave's change over a short lag, over the lag and the wave's own root
/// mean square. The lag is that over which it changes by about the followed angle, so a jump or a
/// corner asks for a bounded number of steps.
double rate_of_change(const std::function<double(Site, double)>& wave, const Grid& grid,
                      double end) {
  constexpr int samples = 4096;
  const auto rate_over = [&](double lag) {
    double change = 0;
    double size = 0;
    for (int i = 1; i <= samples; ++i) {
      // Multiples of the golden ratio fill the time evenly, and keep step with no period.
      const double time = std::fmod(i * std::numbers::phi, 1.0) * (end - lag);
      const Site site = scattered_centre(grid, i);
      const double before = wave(site, time);
      const double after = wave(site, time + lag);
      change = std::hypot(change, after - before);
      size = std::hypot(size, before, after);
    }
    return change > 0 ? std::numbers::sqrt2 * change / (size * lag) : 0;
  };
  // A first lag far below any period cannot be taken for a whole number of them.
  double rate = rate_over(1e-8 * end);
  double lag = std::min(end / 8, followed_angle / rate);
  for (double before = end; lag < 0.9 * before; lag = std::min(lag, followed_angle / rate)) {
    before = lag;
    rate = rate_over(lag);
  }
  return rate;
}

/// A wave counts from zero. Any other drive counts from its first value, or a small ripple on a
/// large mean would seem slow.
double rate_of_drive(const Case& setup, const NamedDrive& drive) {
  const auto departure = [&](Site site, double time) {
    const double first = drive.at(site, 0);
    const double change = drive.at(site, time) - first;
    return std::fabs(change) > 1e-13 * std::fabs(first) ? change : 0;
  };
  return drive.key.starts_with("fields.")
             ? rate_of_change(drive.at, setup.model.grid, setup.end_time)
             : rate_of_change(departure, setup.model.grid, setup.end_time);
}

}  // namespace

void read_time(Case& setup) {
  Settings& settings = setup.settings;
  set_default(settings, "time.cfl", setup.scheme->default_cfl);
  set_default(settings, "run.max_steps", "100000000");
  setup.end_time = number_at_least(settings, "time.end", 0) / setup.units.time;
  setup.cfl = positive_number(settings, "time.cfl");
  if (settings.has("time.step")) {
    setup.fixed_step = positive_number(settings, "time.step") / setup.units.time;
  }
  if (settings.has("time.max_step")) {
    setup.max_step = positive_number(settings, "time.max_step") / setup.units.time;
  }
  setup.follow = read_follow(setup);
  setup.max_steps = integer_at_least(settings, "run.max_steps", 1);
}

void follow_drives(Case& setup) {
  std::string fastest;
  for (const NamedDrive& drive : drives_of(setup.model)) {
    if (drive.steady || setup.end_time == 0) {
      continue;
    }
    // A power of two in the case's units, so that a run taken on to a later end nearly always keeps
    // its step.
    const double found = rate_of_drive(setup, drive) / setup.units.time;
    const double rate = std::exp2(std::round(std::log2(found))) * setup.units.time;
    if (rate > setup.model.incident_rate) {
      setup.model.incident_rate = rate;
      fastest = drive.key;
    }
  }
  if (!fastest.empty() &&
      setup.end_time / setup.estimated_steps() * setup.model.incident_rate > 1) {
    add_warning(setup, fastest,
                "changes within a step, so the run will miss it. Set time.follow = bulk, with no "
                "time.step");
  }
}

}  // namespace apem
