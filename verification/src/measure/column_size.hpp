#pragma once

#include "measure/profile.hpp"

/// What the error of a column of final.csv is measured against. All is in the case's units.
namespace apem::verification {

/// The size that the unknown would have if it held the state's energy. Its rounding errors are in
/// proportion to that, however small it is itself.
double natural_size(const Case& setup, const State& state, const Unknown& unknown);

/// Twice the energy density of a unit change of the unknown. Only its ratios have a meaning.
double energy_weight(const Case& setup, const Unknown& unknown);

double median_of(const Profile& profile);

/// The mean magnitude of the profile, or of its departure from the background if that is less: a
/// small wave on a uniform density is judged as a wave.
double signal_size(Profile profile, double background);

}  // namespace apem::verification
