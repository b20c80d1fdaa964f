#include "studies/yardsticks.hpp"

#include <algorithm>
#include <limits>

#include "measure/column_size.hpp"
#include "measure/columns.hpp"
#include "measure/numbers.hpp"

namespace apem::verification {
namespace {

// Of an unknown's natural size: what rounding does in a long run, and the least signal to judge.
constexpr double rounding_noise = 1e-12;
constexpr double faintest_signal = 1e-10;

// A column that has emptied, or passes through zero, is measured against this much of what it held.
constexpr double emptied_share = 0.1;

// So is a component of a vector that nothing seeds, against this much of the largest component: it
// may be all that is left where large forces cancel.
constexpr double minor_share = 0.01;

Yardstick yardstick_of(const Trials& trials, const Unknown& unknown) {
  const Run& finest = trials.grids.back();
  const Case& setup = finest.setup;
  const Profile initial = centred_profile(setup, setup.initial, unknown);
  const double background = median_of(initial);
  const auto signal = [&](const Run& run) {
    return signal_size(final_column(run, unknown), background);
  };
  double held = signal_size(initial, background);
  for (const EarlyPair& pair : trials.early) {
    held = pair.kind == EarlyPair::Kind::grid ? std::max(held, signal(pair.fine)) : held;
  }
  const double last = trials.resolved ? signal(*trials.resolved) : signal(finest);
  const double scale = std::max(last, emptied_share * held);
  const double natural = std::max(natural_size(setup, setup.initial, unknown),
                                  natural_size(setup, finest.state, unknown));
  const double faintest = std::max(faintest_signal * natural, std::numeric_limits<double>::min());
  return {background, std::max(scale, faintest), rounding_noise * natural,
          std::max({scale, signal(finest), signal(trials.own())}) < faintest,
          signal_size(initial, background) < faintest};
}

}  // namespace

Profile final_column(const Run& run, const Unknown& unknown) {
  return centred_profile(run.setup, run.state, unknown);
}

std::vector<Yardstick> yardsticks_of(const Trials& trials) {
  const std::vector<Unknown> unknowns = final_columns(trials.own().setup.model);
  std::vector<Yardstick> sticks =
      mapped(unknowns, [&](const Unknown& unknown) { return yardstick_of(trials, unknown); });
  for (const Unknown& minor : unknowns) {
    for (const Unknown& major : unknowns) {
      Yardstick& stick = sticks[minor.index];
      const double least = minor_share * sticks[major.index].scale;
      if (stick.starts_uniform && minor.component != 0 && major.component != 0 &&
          minor.quantity == major.quantity && minor.species == major.species &&
          stick.scale < least) {
        stick.scale = least;
        stick.minor = true;
      }
    }
  }
  return sticks;
}

}  // namespace apem::verification
