// Included once for each instruction set.
#if defined(APEM_TRANSPORT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_TRANSPORT_INL
#undef APEM_TRANSPORT_INL
#else
#define APEM_TRANSPORT_INL
#endif

#include <algorithm>
#include <optional>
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
#include "schemes/plane/columns-inl.hpp"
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
///
/// A plane has such a line along each row and each column (plane/columns-inl.hpp). There the flow
/// keeps all of its current that is solenoidal.
template <int order, std::size_t axes>
class Transport {
 public:
  Transport(const Model& model, const Blocks& blocks)
      : model_(model),
        carries_B_(carries_B(model)),
        rubs_(has(model, Feature::friction)),
        forced_(has(model, Feature::forces)),
        feeds_wall_(Circuit::holds_voltage(model)),
        drives_(model),
        lines_(blocks.workers()) {
    if (model.grid.is_plane()) {
      columns_.emplace(model, blocks);
    }
    for (Line<axes>& line : lines_) {
      for (const Species& species : model.species) {
        Part<axes>& part = line.parts.emplace_back();
        part.species = &species;
        part.charge = species.charge;
        part.mass = species.mass;
        part.mobility = species.charge / species.mass;
        part.driven = columns_ || has_drives(species);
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
  /// The flow is projected as for a step `stretch` times as long.
  void begin_step(double time, double dt, double stretch = 1) {
    drives_.move_to(model_, time + dt / 2);
    projection_time_ = stretch * dt;
  }
  /// The state has its ghosts. The implicit stage that follows lasts `tau`.
  void look_at(const State& state, double dt, double tau, LorentzStage& stage) {
    state_ = &state;
    dt_ = dt;
    tau_ = tau;
    if (columns_) {
      const Grid column = model_.grid.along(1);
      columns_->sweep(state, *stage.sustained_current(state, projection_time_), lines_,
                      [&](Line<axes>& line, const Block& block, Index first_cell, In boltzmann_n)
                          HWY_ATTR { follow(line, {column, block, 1, first_cell}, boltzmann_n); });
    } else if (Circuit::is_closed(model_)) {
      std::fill_n(sustained_.data() - Field::ghosts, Block::capacity + 3 * Field::ghosts,
                  sustained_current(model_, state, dt));
    }
  }

  [[nodiscard]] const Drives& drives() const { return drives_; }
  [[nodiscard]] const Grid& grid() const { return model_.grid; }
  /// Null on a line.
  [[nodiscard]] const Columns<order, axes>* columns() const {
    return columns_ ? &*columns_ : nullptr;
  }

  /// Evaluates a block of that state. Its changes take in those along y.
  const Line<axes>& evaluate(const Block& block) {
    Line<axes>& line = load(*state_, block);
    follow(line, {model_.grid, block, 0, block.start},
           {model_.boltzmann ? block.in(state_->boltzmann_n) : nullptr});
    for (std::size_t s = 0; s < line.parts.size(); ++s) {
      Part<axes>& part = line.parts[s];
      const bool drives = part.driven && has_drives(*part.species);
      if (drives) {
        drive(part, drives_[s], block, dt_);
      }
      if (columns_) {
        columns_->add_changes(s, block, dt_, drives, part);
      }
    }
    for_sides(model_.grid, block, Boundary::inflow,
              [&](Side side, Index k) { admit_inflow(line, side, k); });
    return line;
  }

  /// Calls `body(faces, rates)` for each row of faces along y that a block owns.
  template <class Body>
  HWY_INLINE void for_y_rates(std::size_t s, const Block& block, const Body& body) const {
    for_y_faces(model_.grid, block,
                [&](const Block& faces) HWY_ATTR { body(faces, columns()->rates(s, faces)); });
  }

  /// Calls `body(axis, E, current)` for each axis of the grid, with two functions of a cell of the
  /// block: its faces' mean E, and their mean viscous current.
  template <class Body>
  HWY_INLINE void for_axes(const Line<axes>& line, const Block& block, const Body& body) const {
    const auto mean = [](In faces, Index step) HWY_ATTR {
      return [faces, step](Index k) HWY_ATTR { return cell_mean(faces, k, step); };
    };
    body(0, mean(line.E_felt, 1), mean(line.viscous_current, 1));
    if (columns_) {
      const Index above = model_.grid.step(1);
      body(1, mean({block.in(state_->Ey)}, above),
           mean({block.in(columns_->viscous_current)}, above));
    }
  }

 private:
  static constexpr std::size_t tangents = axes - 1;

  /// Where a line lies: as a block of a grid whose x is the model's `axis`, from this cell on.
  struct Course {
    const Grid& grid;
    const Block& block;
    std::size_t axis;
    Index first_cell;
  };

  void follow(Line<axes>& line, const Course& course, In boltzmann_n) const {
    line.cells = course.block.cells;
    line.h = course.grid.h();
    line.dt = dt_;
    line.projection_time = projection_time_;
    line.E_felt = line.E_along;
    line.magnetised = carries_B_ && (axes == 3 || !all_zero({line.B[0].at - Field::ghosts},
                                                            line.cells + 2 * Field::ghosts + 1));
    find_weights(line, boltzmann_n);
    find_fluxes(line, course);
    project(line, course);
    follow_B(line);
    for (Part<axes>& part : line.parts) {
      if (part.species->has_energy) {
        carry_energy<order>(part, line.cells, dt_ / line.h);
      }
    }
  }

  template <class Body>
  static HWY_INLINE void with_closure(const Part<axes>& part, const Body& body) {
    if (part.species->has_energy) {
      body(OwnPressure{});
    } else {
      with_gas(*part.species, body);
    }
  }

  Line<axes>& load(const State& state, const Block& block) {
    Line<axes>& line = lines_[block.worker];
    line.E_along = {block.in(state.Ex)};
    line.sustained = sustained_;
    for (std::size_t t = 0; t < tangents; ++t) {
      line.B[t] = {block.in(state.B(polarisations[t].B))};
    }
    if constexpr (axes == 3) {
      line.B_along = line.B_along_face = {block.in(state.Bx)};
    }
    if (columns_) {
      columns_->centre_on_row(state, block, line);
    }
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
  void find_fluxes(Line<axes>& line, const Course& course) const {
    const Grid& grid = course.grid;
    const Block& block = course.block;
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
        const Index cell = side == Side::left ? k : k - 1;
        lean_on_wall(line, drives_, course.axis,
                     course.first_cell + cell * model_.grid.step(course.axis), side, k);
      });
    }
  }

  /// 3. What the field leaves of them.
  void project(Line<axes>& line, const Course& course) const {
    const std::span parts(line.parts);
    if (columns_) {
      with_count(parts, [&](auto few) HWY_ATTR { bound_sustained(line, few); });
    } else if (feeds_wall_) {
      line.sustained = line.own_sustained = sustained_;
    }
    for_wall_faces(course.grid, course.block, [&](Index k) { line.own_sustained.data()[k] = 0; });
    with_count(parts, [&](auto few) HWY_ATTR {
      project_fluxes<order>(line, few);
      rubs_ ? project_rates<true>(line, parts, tau_) : project_rates<false>(line, few, tau_);
    });
    for_sides(course.grid, course.block, Boundary::electrode,
              [&](Side, Index k) { leave_to_circuit(line, k); });
  }

  /// 4. Where each species feels B. The electrostatic model's is not carried, so there `upstream`
  /// and `pulled` stay 0.
  void follow_B(Line<axes>& line) const {
    if (!model_.electrostatic) {
      with_count(std::span(line.parts),
                 [&](auto few) HWY_ATTR { pull_across<order>(line, few, model_.lambda, tau_); });
    }
  }

  const Model& model_;
  bool carries_B_;
  bool rubs_;
  bool forced_;
  /// An outer circuit's current may end on a wall.
  bool feeds_wall_;
  Drives drives_;
  const State* state_ = nullptr;
  double dt_ = 0;
  double tau_ = 0;
  double projection_time_ = 0;
  Row sustained_;
  std::optional<Columns<order, axes>> columns_;
  std::vector<Line<axes>> lines_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
