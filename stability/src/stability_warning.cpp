#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "apem/stability/case_stability.hpp"
#include "case_warnings.hpp"

namespace apem::stability {
namespace {

bool flow_is_a_current(const UniformPlasma& plasma) {
  double gross = 0;
  for (const Stream& stream : plasma.streams) {
    gross += std::abs(stream.species.charge * stream.n) * speed_along_grid(plasma, stream);
  }
  return along_grid(plasma, net_current(plasma)).norm() > gross / 2;
}

/// The time for which the state stands. Nothing in a run cancels a net current along x, so the
/// field stops it in a quarter of a plasma period. Nor does anything hold a drift against friction.
double lifetime(const Case& setup, const UniformPlasma& plasma) {
  const double time = slowing_rate(plasma) > 0 ? streaming_time(setup, plasma) : setup.end_time;
  return flow_is_a_current(plasma) ? std::min(time, std::numbers::pi / 2 * plasma.lambda /
                                                        std::sqrt(omega_squared(plasma)))
                                   : time;
}

/// The state to judge a run by. With no E to hold it, a drift across B that turns within the run
/// gives way to its mean. A fixed current beside mobile ions would hide their inertia from the
/// scheme, so the streams give theirs up.
UniformPlasma lasting_state(const Case& setup, UniformPlasma plasma) {
  const Vector3 B = magnetic_field(plasma);
  for (Stream& stream : plasma.streams) {
    const double gyration = std::abs(stream.species.charge) * B.norm() / stream.species.mass;
    if (plasma.electrostatic && gyration * setup.end_time > 1) {
      set_velocity(stream, B * B.dot(velocity(stream)) / B.squaredNorm());
    }
  }
  return both_signs_stream(plasma) && !flow_is_a_current(plasma)
             ? less_current(plasma, net_current(plasma))
             : plasma;
}

/// On few enough cells for every run to afford.
UniformPlasma shrunk(UniformPlasma plasma) {
  const Index most = std::min(plasma.cells, plasma.cells_y) <= 2 ? 64 : 12;
  plasma.cells = std::min(plasma.cells, most);
  plasma.cells_y = std::min(plasma.cells_y, most);
  return plasma;
}

/// The numerical growth a step, or 0 if no wave would double while the state stands.
double visible_growth(const Case& setup, const UniformPlasma& plasma, double dt) {
  try {
    const Spectrum waves = spectrum(*setup.scheme, plasma, dt);
    const double steps = std::max(1.0, lifetime(setup, plasma) / dt);
    const double growth = waves.numerical_growth();
    // A grid misjudges a real instability a little, which is no instability of the scheme's.
    constexpr double misjudged = 1.25;
    if (std::log1p(waves.fastest().growth) < misjudged * std::log1p(waves.physical_growth())) {
      return 0;
    }
    return waves.stable() || std::pow(1 + growth, steps) < 2 ? 0 : growth;
  } catch (const std::runtime_error&) {
    // Advice must not stop a run, which reports its own troubles.
    return 0;
  }
}

std::string remedy(const Case& setup, const UniformPlasma& plasma, double dt, double unit_dt) {
  const double drift =
      most_of(plasma, [&](const Stream& s) { return speed_along_grid(plasma, s); });
  if (plasma.transverse && !plasma.electrostatic && plasma.lambda * drift > 1) {
    return "The flow is faster than light, 1/λ, and the viscosity feeds the transverse waves: try "
           "another scheme.name";
  }
  double limit = 0;
  try {
    const Spectrum waves = spectrum(*setup.scheme, plasma, dt);
    if (cyclotron_frequency(plasma) > 0 &&
        waves.modes.front().growth > waves.fastest().growth / 2) {
      return "The growth is in the gyration about B: shorten the step or change scheme.name";
    }
    limit = max_stable_step(*setup.scheme, plasma);
  } catch (const std::runtime_error&) {
    limit = 0;
  }
  if (limit == 0 || limit > dt) {
    return "Try a shorter step or another scheme.name";
  }
  return setup.fixed_step
             ? fmt::format("Keep time.step below {:.3g} or change scheme.name",
                           limit * setup.units.time)
             : fmt::format("Keep time.cfl below {:.3g} or change scheme.name", limit / unit_dt);
}

}  // namespace

std::optional<std::string> stability_warning(const Case& setup) {
  const Extremes extremes = survey(setup.model, setup.initial);
  const double dt = std::min(setup.step_for(extremes), setup.end_time);
  for (const LocalState& state : critical_states(setup)) {
    const UniformPlasma plasma = lasting_state(setup, state.plasma);
    const double growth = visible_growth(setup, shrunk(plasma), dt);
    if (growth > 0) {
      const double unit = setup.step_limit(extremes);
      return fmt::format(
          "scheme {} is past its linear stability limit at {} (Mach number {:.3g}): at CFL "
          "number {:.3g} a wave grows by {:.3g}% a step. {}. `apem stability` on this case gives "
          "the details",
          setup.scheme->name, position_words(state, setup.units), mach_number(state.plasma),
          dt / unit, 100 * growth,
          remedy(setup, plasma.is_plane() ? shrunk(plasma) : plasma, dt, unit));
    }
  }
  return missed_growth_warning(setup);
}

}  // namespace apem::stability
