#pragma once

#include "apem/solver/case.hpp"

namespace apem {

/// Reads [time] and the limit on steps, for a case that has its scheme, units and λ.
void read_time(Case& setup);

/// Reads the wave, and finds how fast it changes before the end time.
void read_incident_wave(Case& setup);

}  // namespace apem
