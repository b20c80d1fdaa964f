#include "references/ode.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>
#include <cmath>

#include "apem/solver/errors.hpp"

namespace apem::verification {

void integrate(const OdeSystem& system, OdeState& state, double duration, double tolerance,
               int least_steps) {
  namespace odeint = boost::numeric::odeint;
  using Stepper = odeint::controlled_runge_kutta<odeint::runge_kutta_fehlberg78<OdeState>>;
  constexpr int most_steps = 1'000'000;
  Stepper stepper{Stepper::error_checker_type(tolerance, tolerance, 1, 0)};
  const auto autonomous = [&](const OdeState& y, OdeState& rate, double /*t*/) { system(y, rate); };
  double time = 0;
  double dt = duration / most_steps;
  for (int step = 0; duration - time > 1e-14 * duration; ++step) {
    dt = std::min({dt, duration - time, duration / least_steps});
    stepper.try_step(autonomous, state, time, dt);
    const bool finite = std::ranges::all_of(state, [](double y) { return std::isfinite(y); });
    // Give up at once on an integration that would need far too many steps.
    if (!finite || (step > 1000 && time * most_steps < duration * step)) {
      throw InputError(fmt::format(
          "the reference solution {} at t = {:g}",
          finite ? "would need over a million steps; it is too stiff" : "turns singular", time));
    }
  }
}

}  // namespace apem::verification
