// Included once for each instruction set.
#if defined(APEM_LINE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_LINE_INL
#undef APEM_LINE_INL
#else
#define APEM_LINE_INL
#endif

#include <algorithm>
#include <array>
#include <vector>

#include "boundaries.hpp"
#include "circuit.hpp"
#include "kernels/real-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

inline bool has_drives(const Species& species) {
  return species.source || std::ranges::any_of(species.force, &Drive::operator bool);
}

/// One species on a Line: its state, the work space of its transport, and the results. Axis 0 runs
/// along the line, and the others across it.
template <std::size_t axes>
struct Part {
  const Species* species = nullptr;
  double charge = 0;
  double mass = 0;
  double mobility = 0;  // Z/M
  bool driven = false;
  In n, p;
  std::array<In, axes> q;

  /// In cells. `specific` is p/(M n).
  Row per_n, sound, specific, slope_n;
  std::array<Row, axes> u, slope_u;
  /// On faces.
  Row face_sound, share, tied_share, alpha, exchange, pressure, cell_pressure, pressure_jump,
      left_part;
  /// On faces: the part of the density's jump that the field holds up, and the viscous flux that
  /// this part would drive.
  Row held, uphill;
  /// On faces: a speed that transport should never pass, and the momentum fluxes.
  Row face_bound;
  std::array<Row, axes> f_q;

  /// On faces: the mass flux less the mean of q, projected.
  Row viscous;
  /// On faces: the mass flux that the field solve is expected to leave.
  Row f_n;
  /// On faces: the part of the mean of ∂t q that carries no current, and so needs no field.
  Row neutral_rate;
  /// On faces: what ∂t q gains when the pressure difference across the face replaces its cells'
  /// mean.
  Row compact_rate;
  /// In cells: what each q across gains in a step from the B that the species feels.
  std::array<Row, axes - 1> pulled;
  /// In cells, only if it is `driven`: what n, q and the bound on its speed gain in a step, from
  /// the drives and from transport along another axis.
  Row born, forced_speed;
  std::array<Row, axes> forced;

  /// With an energy equation. On faces: `specific` on each side, the flux of all energy and of
  /// heat, and the velocity on which the pressure works.
  Row slope_p, left_specific, right_specific, f_energy, f_heat, flow;
  /// With an energy equation, over a step: what p/(γ − 1) gains with no dissipation, and what the
  /// drives add to all energy, which with none stays 0.
  Row heat_change, energy_gain;
  /// With friction, on faces: the frequency of all its collisions, and of those that slow its
  /// sound.
  Row collisions, drag;
  std::array<Circuit::Approach, 2> approaches{};
};

/// A block of cells in a row, with all that transport along it needs and finds. Tangent t has the
/// fields of `polarisations[t]`, and the flux along axis t + 1.
template <std::size_t axes>
struct Line {
  static constexpr std::size_t tangents = axes - 1;

  Index cells = 0;
  double h = 0;
  double dt = 0;
  /// The t with which the flow is projected.
  double projection_time = 0;
  /// E along the line and B across it, on faces. B along it, in cells and on faces, is set only
  /// with three axes.
  In E_along, B_along, B_along_face;
  /// On faces: the current that no field will stop.
  In sustained;
  /// Holds that where it is bounded, or cut at a wall.
  Row own_sustained;
  std::array<In, tangents> B;
  std::vector<Part<axes>> parts;
  /// Otherwise `fast` and `alfven` are not set.
  bool magnetised = false;

  /// On faces: 1 − w, for the flow and for the viscosity.
  Row resolved, untied;
  /// On faces: the least and the most sound speed that a species' viscosity covers.
  Row bulk_sound, ceiling;
  Row fast, alfven;
  /// E along the line as the cells feel it. It differs only on an electrode, and is then in
  /// `spare`.
  In E_felt;
  Row spare;
  /// At each electrode: the part of its field that the cell beside it feels. A sheath that is
  /// thinner than the last half cell acts beyond it.
  std::array<double, 2> sheath_felt{};
  /// On faces: the current of the viscous fluxes.
  Row viscous_current;
  /// In cells: how many cells upstream the plasma feels B.
  Row upstream;

  /// On a face.
  [[nodiscard]] HWY_INLINE Real B2_along(Index k) const {
    return axes == 3 ? B_along_face[k] * B_along_face[k] : 0.0;
  }
  /// Within a factor of two, on a face.
  [[nodiscard]] HWY_INLINE Real B_size(Index k) const {
    const Real first = abs(B.front()[k]);
    return axes == 3 ? first + abs(B.back()[k]) + abs(B_along_face[k]) : first;
  }
  [[nodiscard]] HWY_INLINE Real B2_on_face(Index k) const {
    const Real first = B.front()[k] * B.front()[k];
    return axes == 3 ? first + B.back()[k] * B.back()[k] + B2_along(k) : first;
  }
  [[nodiscard]] HWY_INLINE Real B2_in_cell(Index k) const {
    const Real first = cell_mean(B.front(), k) * cell_mean(B.front(), k);
    return axes == 3
               ? first + cell_mean(B.back(), k) * cell_mean(B.back(), k) + B_along[k] * B_along[k]
               : first;
  }
};

/// What a scheme needs of one species on the faces along an axis: these rows of its Part.
struct FaceRates {
  In viscous, neutral_rate, compact_rate, f_n, f_energy;
};

template <std::size_t axes>
FaceRates rates_of(const Part<axes>& part) {
  return {part.viscous, part.neutral_rate, part.compact_rate, part.f_n, part.f_energy};
}

/// The values that face k has on its left and on its right.
template <int order>
HWY_INLINE Real left_of(In values, In slopes, Index k) {
  return order == 1 ? values[k - 1] : values[k - 1] + slopes[k - 1];
}
template <int order>
HWY_INLINE Real right_of(In values, In slopes, Index k) {
  return order == 1 ? values[k] : values[k] - slopes[k];
}

template <int order, std::size_t axes>
HWY_INLINE Real left_u(const Part<axes>& part, std::size_t axis, Index k) {
  return left_of<order>(part.u[axis], part.slope_u[axis], k);
}
template <int order, std::size_t axes>
HWY_INLINE Real right_u(const Part<axes>& part, std::size_t axis, Index k) {
  return right_of<order>(part.u[axis], part.slope_u[axis], k);
}

/// In place of a pressure law.
struct OwnPressure {};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
