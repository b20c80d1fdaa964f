#include "runner/invariants.hpp"

#include <algorithm>
#include <cmath>

#include "apem/solver/unknowns.hpp"

namespace apem::verification {
namespace {

double unevenness(const Field& field, double parity) {
  double difference = 0;
  double size = 1;
  for (Index k = 0; k < field.size(); ++k) {
    difference = std::max(difference, std::abs(field[k] - parity * field[field.size() - 1 - k]));
    size = std::max(size, std::abs(field[k]));
  }
  return difference / size;
}

double distance_from_image(const Model& model, const State& state, bool half_turn) {
  double worst = 0;
  for (const Unknown& unknown : Unknowns(model)) {
    const bool magnetic = unknown.quantity == Unknown::Quantity::magnetic;
    const bool reversed = (unknown.component == 'x') != (half_turn && unknown.component == 'y');
    worst = std::max(worst, unevenness(*state.unknowns()[unknown.index],
                                       (magnetic ? !half_turn : reversed) ? -1 : 1));
  }
  return worst;
}

}  // namespace

double mass_defect(const Grid& grid, const State& initial, const State& state) {
  double worst = 0;
  for (std::size_t s = 0; s < state.fluids.size(); ++s) {
    const double before = total_mass(grid, initial.fluids[s]);
    const double now = total_mass(grid, state.fluids[s]);
    const double lost = std::abs(now - before - state.fluids[s].entered);
    const double defect = lost == 0 ? 0 : lost / std::max(before, now);
    if (std::isnan(defect) || defect > worst) {
      worst = defect;
    }
  }
  return worst;
}

double asymmetry(const Model& model, const State& state) {
  return std::min(distance_from_image(model, state, false),
                  distance_from_image(model, state, true));
}

}  // namespace apem::verification
