// Included once for each instruction set.
#if defined(APEM_TRANSPORT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_TRANSPORT_INL
#undef APEM_TRANSPORT_INL
#else
#define APEM_TRANSPORT_INL
#endif

#include <algorithm>
#include <span>
#include <vector>

#include "apem/solver/model.hpp"
#include "charge_signs.hpp"
#include "kernels/blocks.hpp"
#include "kernels/gas-inl.hpp"
#include "sampled_drives.hpp"
#include "schemes/changes-inl.hpp"
#include "schemes/energy_flux-inl.hpp"
#include "schemes/face_fluxes-inl.hpp"
#include "schemes/line_ends-inl.hpp"
#include "schemes/mass_fluxes.hpp"
#include "schemes/projection-inl.hpp"
#include "schemes/reconstruction-inl.hpp"
#include "schemes/ties-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The explicit part of ap-robust and ap2: Rusanov transport whose viscosity does no work against
/// the field. On each face, for a time t, with W = t² Σ Z² n/M and w = W/(λ² + W),
///
///     (Π x)_s = x_s − share_s Σ Z x,      share_s = t² (Z n/M)_s/(λ² + W),
///
/// takes the fraction w of the current out of fluxes x, from each species as a field would in that
/// time. The flow is projected with t = δ, so momentum travels only with the mass that really
/// moves. It keeps the current that an outer circuit sustains.
///
/// Viscosity and pressure are projected with t = max(δ, h/2μ), for the fastest signal μ. That ties
/// the species together on any cell wider than the Debye length, however short the step. The rest
/// of a species' viscous flux, 1 − w, is left out as far as the Lorentz force holds the density's
/// jump up: it would carry charge uphill, and make energy. With no field this is plain Rusanov.
template <int order, std::size_t axes>
class Transport {
 public:
  Transport(const Model& model, const Blocks& blocks)
      : model_(model),
        carries_B_(carries_B(model)),
        rubs_(has(model, Feature::friction)),
        forced_(has(model, Feature::forces)),
        drives_(model),
        lines_(blocks.workers()) {
    for (Line<axes>& line : lines_) {
      line.h = model.grid.h();
      for (const Species& species : model.species) {
        Part<axes>& part = line.parts.emplace_back();
        part.species = &species;
        part.charge = species.charge;
        part.mass = species.mass;
        part.mobility = species.charge / species.mass;
        part.driven = species.source || std::ranges::any_of(species.force, &Drive::operator bool);
        const Thermal thermal = Isothermal(species)(1.0);
        for (Index k = -Field::ghosts; k < Block::capacity + 3; k += lanes) {
          part.specific.set(k, thermal.specific_pressure);
          part.sound.set(k, thermal.sound_speed);
        }
      }
    }
  }

  /// Call it once a step, and `look_at` before the blocks of each state. The drives are taken at
  /// mid-step, which is of second order and keeps a source positive.
  void begin_step(double time, double dt) { drives_.move_to(model_, time + dt / 2); }
  void look_at(const State& state, double dt) { sustained_ = sustained_current(model_, state, dt); }

  [[nodiscard]] const Drives& drives() const { return drives_; }

  /// Evaluates a block of a state that has its ghosts. The implicit stage that follows lasts `tau`.
  const Line<axes>& evaluate(const State& state, const Block& block, double dt, double tau) {
    Line<axes>& line = load(state, block, dt);
    find_weights(line, {model_.boltzmann ? block.in(state.boltzmann_n) : nullptr});
    find_fluxes(line, block);
    project(line, block, tau);
    follow_B(line, tau);
    for (std::size_t s = 0; s < line.parts.size(); ++s) {
      Part<axes>& part = line.parts[s];
      if (part.species->has_energy) {
        carry_energy<order>(part, line.cells, dt / line.h);
      }
      if (part.driven) {
        drive(part, drives_[s], block, dt);
      }
    }
    for_sides(model_.grid, block, Boundary::inflow,
              [&](Side side, Index k) { admit_inflow(line, side, k); });
    return line;
  }

 private:
  static constexpr std::size_t tangents = axes - 1;

  template <class Body>
  static HWY_INLINE void with_closure(const Part<axes>& part, const Body& body) {
    if (part.species->has_energy) {
      body(OwnPressure{});
    } else {
      with_gas(*part.species, body);
    }
  }

  Line<axes>& load(const State& state, const Block& block, double dt) {
    Line<axes>& line = lines_[block.worker];
    line.cells = block.cells;
    line.dt = dt;
    line.E_felt = line.E_along = {block.in(state.Ex)};
    for (std::size_t t = 0; t < tangents; ++t) {
      line.B[t] = {block.in(state.B(polarisations[t].B))};
    }
    if constexpr (axes == 3) {
      line.B_along = {block.in(state.Bx)};
    }
    line.magnetised = carries_B_ && (axes == 3 || !all_zero({line.B[0].at - Field::ghosts},
                                                            block.cells + 2 * Field::ghosts + 1));
    for (std::size_t s = 0; s < line.parts.size(); ++s) {
      const Fluid& fluid = state.fluids[s];
      Part<axes>& part = line.parts[s];
      part.n = {block.in(fluid.n)};
      part.p = {part.species->has_energy ? block.in(fluid.p) : nullptr};
      for (std::size_t axis = 0; axis < axes; ++axis) {
        part.q[axis] = {block.in(fluid.q(axis))};
      }
    }
    return line;
  }

  /// 1. Velocities, and how far the field ties the species.
  void find_weights(Line<axes>& line, In boltzmann_n) const {
    for (Part<axes>& part : line.parts) {
      with_closure(part, [&](auto gas) HWY_ATTR { velocities<order>(gas, part, line.cells); });
    }
    const std::span parts(line.parts);
    if (rubs_) {
      count_collisions(model_, line);
      weigh<order, true>(model_, line, parts, boltzmann_n);
      share_drag(line);
    } else {
      with_count(parts,
                 [&](auto few) HWY_ATTR { weigh<order, false>(model_, line, few, boltzmann_n); });
    }
  }

  /// 2. Each species' own fluxes.
  void find_fluxes(Line<axes>& line, const Block& block) const {
    const Grid& grid = model_.grid;
    for (Part<axes>& part : line.parts) {
      if constexpr (order == 2) {
        part.species->has_energy ? reconstruct<true>(part, line) : reconstruct<false>(part, line);
        if (forced_) {
          for_sides(grid, block, Boundary::wall,
                    [&](Side side, Index k) { slope_to_wall(part, side, k); });
        }
      }
      balance_pressure<order>(part, line);
      with_closure(part, [&](auto gas) HWY_ATTR { rusanov<order>(gas, part, line, rubs_); });
    }
    for_sides(grid, block, Boundary::electrode, [&](Side side, Index k) { absorb(line, side, k); });
    if (forced_) {
      for_sides(grid, block, Boundary::wall, [&](Side side, Index k) {
        lean_on_wall(line, drives_, grid.end_cell(side), side, k);
      });
    }
  }

  /// 3. What the field leaves of them.
  void project(Line<axes>& line, const Block& block, double tau) const {
    const std::span parts(line.parts);
    with_count(parts, [&](auto few) HWY_ATTR {
      project_fluxes<order>(line, few, sustained_);
      rubs_ ? project_rates<true>(line, parts, tau) : project_rates<false>(line, few, tau);
    });
    for_sides(model_.grid, block, Boundary::electrode,
              [&](Side, Index k) { leave_to_circuit(line, k); });
  }

  /// 4. Where each species feels B. The electrostatic model's is not carried, so there `upstream`
  /// and `pulled` stay 0.
  void follow_B(Line<axes>& line, double tau) const {
    if (model_.electrostatic) {
      return;
    }
    if (line.parts.size() == 1) {
      pull_across<order, true>(line.parts.front(), line, model_.lambda, tau);
      return;
    }
    with_count(std::span(line.parts),
               [&](auto few) HWY_ATTR { find_upstream(line, few, model_.lambda); });
    for (Part<axes>& part : line.parts) {
      pull_across<order, false>(part, line, model_.lambda, tau);
    }
  }

  const Model& model_;
  bool carries_B_;
  bool rubs_;
  bool forced_;
  Drives drives_;
  double sustained_ = 0;
  std::vector<Line<axes>> lines_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
