#include "case/output_keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "case/keys.hpp"

namespace apem {

void read_output(Case& setup) {
  Settings& settings = setup.settings;
  set_default(settings, "output.checkpoint_steps", 0.0);
  setup.checkpoint_steps = integer_at_least(settings, "output.checkpoint_steps", 0);
  constexpr std::string_view key = "output.snapshot_times";
  if (!settings.has(key) || settings.text(key).empty()) {
    return;
  }
  std::vector<double> times = settings.numbers(key);
  std::ranges::sort(times);
  // Times that differ by rounding are one time: a step between them would be a sliver.
  const double same = 1e-12 * setup.end_time;
  for (const double given : times) {
    const double time = given / setup.units.time;
    if (time < 0 || time > setup.end_time + same) {
      settings.reject(key, fmt::format("{:g} is not between 0 and time.end", given));
    }
    if (setup.snapshot_times.empty() || time > setup.snapshot_times.back() + 2 * same) {
      setup.snapshot_times.push_back(time < setup.end_time - same ? time : setup.end_time);
    }
  }
}

}  // namespace apem
