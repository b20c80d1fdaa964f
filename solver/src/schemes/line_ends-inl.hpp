// Included once for each instruction set.
#if defined(APEM_LINE_ENDS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_LINE_ENDS_INL
#undef APEM_LINE_ENDS_INL
#else
#define APEM_LINE_ENDS_INL
#endif

#include <algorithm>
#include <cmath>

#include "absorbed.hpp"
#include "sampled_drives.hpp"
#include "schemes/line-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// Replaces Rusanov's fluxes on an electrode's face k with those of Circuit, in the present field.
/// A repelled species' pressure there is what that field leaves of the cell's.
template <std::size_t axes>
void absorb(Line<axes>& line, Side side, Index k) {
  const Index cell = side == Side::left ? k : k - 1;
  const double out = outward(side);
  const double felt = line.sheath_felt.at(static_cast<std::size_t>(side)) = line.untied.data()[k];
  if (line.E_felt.at != line.spare.data()) {
    std::copy_n(line.E_along.at, line.cells + 1, line.spare.data());
    line.E_felt = line.spare;
  }
  line.spare.data()[k] *= felt;
  for (Part<axes>& part : line.parts) {
    const double n = part.n.at[cell];
    const double specific = part.specific.data()[cell];
    const double speed =
        std::max(absorbed_speed(out * part.u[0].data()[cell], specific), line.bulk_sound.data()[k]);
    const double climb = std::max(-out * part.mobility * line.E_along.at[k] * line.h / 2, 0.0);
    const double pressure = n * std::max(specific - felt * climb, 0.0);
    part.approaches.at(static_cast<std::size_t>(side)) = {n, speed, part.mass * specific};
    part.f_n.data()[k] = out * n * speed * std::exp(-climb / (specific + tiny));
    part.pressure.data()[k] = part.cell_pressure.data()[k] = pressure;
    part.exchange.data()[k] = part.held.data()[k] = part.uphill.data()[k] = 0;
    part.face_bound.data()[k] += 2 * speed;
  }
}

/// A force gives the plasma a gradient at a wall, which the wall's mirror would flatten. The cell
/// beside face k takes its neighbour's slopes instead.
template <std::size_t axes>
void slope_to_wall(Part<axes>& part, Side side, Index k) {
  const Index inwards = side == Side::left ? 1 : -1;
  const Index cell = side == Side::left ? k : k - 1;
  const auto take = [&](In values, double* slopes) {
    slopes[cell] = std::clamp(slopes[cell + inwards], -values.at[cell] / 2, values.at[cell] / 2);
    slopes[cell - inwards] = -slopes[cell];
  };
  take(part.n, part.slope_n.data());
  if (part.species->has_energy) {
    take(part.p, part.slope_p.data());
  }
}

/// The pressure on a wall's face k holds up what a force and the field put on the last half cell.
template <std::size_t axes>
void lean_on_wall(Line<axes>& line, const Drives& drives, std::size_t axis, Index end_cell,
                  Side side, Index k) {
  for (std::size_t s = 0; s < line.parts.size(); ++s) {
    Part<axes>& part = line.parts[s];
    const Field& force = drives[s].force.at(axis);
    const double weight =
        outward(side) * line.h / 2 * part.n.at[k] *
        (part.mobility * line.E_along.at[k] + (force.size() > 0 ? force[end_cell] / part.mass : 0));
    const double added = std::max(weight, -part.cell_pressure.data()[k]);
    part.pressure.data()[k] = part.cell_pressure.data()[k] += added;
  }
}

/// All of an electrode's mass flux is implicit.
template <std::size_t axes>
void leave_to_circuit(Line<axes>& line, Index k) {
  line.viscous_current.data()[k] = 0;
  for (Part<axes>& part : line.parts) {
    part.viscous.data()[k] = part.neutral_rate.data()[k] = part.compact_rate.data()[k] = 0;
  }
}

/// The implicit stage takes the flux outside an inflow's face k for that of the cell inside, so the
/// difference is explicit.
template <std::size_t axes>
void admit_inflow(Line<axes>& line, Side side, Index k) {
  for (Part<axes>& part : line.parts) {
    const double more = outward(side) * (part.q[0].at[k] - part.q[0].at[k - 1]) / 2;
    part.viscous.data()[k] += more;
    line.viscous_current.data()[k] += part.charge * more;
  }
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
