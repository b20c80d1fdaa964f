#include "case/time_keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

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
  return follow;
}

/// The root mean square of the wave's change over a short lag, over the lag and the wave's own root
/// mean square. The lag is that over which it changes by about the followed angle, so a jump or a
/// corner asks for a bounded number of steps.
double rate_of_change(const std::function<double(double)>& wave, double end) {
  constexpr int samples = 4096;
  const auto rate_over = [&](double lag) {
    double change = 0;
    double size = 0;
    for (int i = 1; i <= samples; ++i) {
      // Multiples of the golden ratio fill the time evenly, and keep step with no period.
      const double time = std::fmod(i * std::numbers::phi, 1.0) * (end - lag);
      const double before = wave(time);
      const double after = wave(time + lag);
      change = std::hypot(change, after - before);
      size = std::hypot(size, before, after);
    }
    return change > 0 ? std::numbers::sqrt2 * change / (size * lag) : 0;
  };
  // A first lag far below any period cannot be taken for a whole number of them.
  double rate = rate_over(1e-8 * end);
  double lag = end / 8;
  for (double before = end; lag < 0.9 * before; lag = std::min(lag, followed_angle / rate)) {
    before = lag = std::min(lag, followed_angle / rate);
    rate = rate_over(lag);
  }
  return rate;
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

void read_incident_wave(Case& setup) {
  constexpr std::string_view key = "fields.incident_Ey";
  set_default(setup.settings, key, 0.0);
  if (setup.settings.text(key) == "0") {
    return;
  }
  const auto wave = [given = setup.settings.function(key, "t"), units = setup.units](double time) {
    return given(time * units.time) / units.electric;
  };
  const bool open = setup.model.grid.boundary == Boundary::open;
  constexpr int samples = 1000;
  for (int i = 1; i <= samples; ++i) {
    const double time = setup.end_time * i / samples;
    if (!std::isfinite(wave(time))) {
      setup.settings.reject(key, fmt::format("is not finite at t = {:g}", time * setup.units.time));
    }
    if (!open && wave(time) != 0) {
      setup.settings.reject(key, "a wave can enter only through grid.boundary = open");
    }
  }
  setup.model.incident_Ey = wave;
  if (setup.end_time > 0) {
    // A power of two in the case's units, so that a run taken on to a later end nearly always keeps
    // its step.
    const double rate = rate_of_change(wave, setup.end_time) / setup.units.time;
    setup.model.incident_rate = std::exp2(std::round(std::log2(rate))) * setup.units.time;
    if (setup.end_time / setup.estimated_steps() * setup.model.incident_rate > 1) {
      add_warning(setup, key,
                  "changes within a step, so the run will miss it. Set time.follow = bulk, with no "
                  "time.step");
    }
  }
}

}  // namespace apem
