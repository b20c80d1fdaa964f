#pragma once

#include <functional>
#include <vector>

namespace apem::verification {

using OdeState = std::vector<double>;
using OdeSystem = std::function<void(const OdeState& state, OdeState& rate)>;

/// Takes the state through this much time with Odeint's adaptive Runge-Kutta-Fehlberg 7(8) pair.
/// The tolerance is for one step, absolute and relative. Throws an InputError if the state turns
/// singular or the steps run out. The pair sees no error in a rate that depends on time alone,
/// which therefore needs `least_steps`.
void integrate(const OdeSystem& system, OdeState& state, double duration, double tolerance,
               int least_steps = 1);

}  // namespace apem::verification
