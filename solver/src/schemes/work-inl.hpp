// Included once for each instruction set.
#if defined(APEM_WORK_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_WORK_INL
#undef APEM_WORK_INL
#else
#define APEM_WORK_INL
#endif

#include <span>
#include <vector>

#include "boundaries.hpp"
#include "schemes/plane/sweeps-inl.hpp"
#include "schemes/prediction-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The work of the field and of friction in an implicit stage.
template <std::size_t axes>
class StageWork {
 public:
  StageWork(const Model& model, const Blocks& blocks)
      : model_(model),
        rubs_(has(model, Feature::friction)),
        rows_(blocks.workers(), std::vector<Rows>(model.species.size())) {}

  /// A block of Heating::add_stage.
  void add(std::span<const LorentzStage::Known> fluids, const State& solved, double tau,
           double keep, const Block& block, EnergyAccounts& accounts) {
    find_work(fluids, solved, tau, block);
    add_friction(fluids, tau, block);
    for (std::size_t s = 0; s < fluids.size(); ++s) {
      const Rows& rows = rows_[block.worker][s];
      EnergyAccounts::Account& account = accounts.species[s];
      const bool heats = model_.species[s].has_energy;
      for (Index k = 0, end = block.cells; k < end; k += lanes) {
        accumulate(accounts.spent, block, k, s == 0 ? keep : 1,
                   rubs_ ? rows.work[k] + rows.rubbed[k] : rows.work[k]);
        if (heats) {
          accumulate(account.work, block, k, keep, rows.work[k]);
        }
        if (heats && rubs_) {
          accumulate(account.rubbed, block, k, keep, rows.rubbed[k]);
        }
      }
    }
    const auto induce = [&](std::size_t axis, const Block& at, Index count) HWY_ATTR {
      for (Index k = 0; k < count; k += lanes) {
        accumulate(accounts.induced[axis], at, k, keep, tau * load_from(solved.E(axis), at, k));
      }
    };
    for (std::size_t axis = model_.grid.dimensions(); axis < axes; ++axis) {
      induce(axis, block, block.cells);
    }
    if (model_.grid.is_plane()) {
      induce(0, block, block.faces());
      for_y_faces(model_.grid, block,
                  [&](const Block& faces) HWY_ATTR { induce(1, faces, faces.cells); });
    }
  }

 private:
  struct Rows {
    std::array<Row, axes> u;
    Row work, rubbed;
  };

  /// A stage's forces work as M u·(q − q°), in which no large field appears.
  void find_work(std::span<const LorentzStage::Known> fluids, const State& solved, double tau,
                 const Block& block) {
    for (std::size_t s = 0; s < fluids.size(); ++s) {
      const double mass = model_.species[s].mass;
      const double drag = tau * model_.species[s].gas_friction * mass;
      Rows& rows = rows_[block.worker][s];
      for (Index k = 0; k < block.cells; k += lanes) {
        const Real per_n = 1.0 / max(load_from(fluids[s].n, block, k), tiny);
        Real work = 0;
        Real squares = 0;
        APEM_UNROLL
        for (std::size_t axis = 0; axis < axes; ++axis) {
          const Real q = load_from(solved.fluids[s].q(axis), block, k);
          rows.u[axis].set(k, q * per_n);
          work += q * per_n * (q - load_from(fluids[s].q[axis], block, k));
          squares += q * per_n * q;
        }
        rows.work.set(k, mass * work);
        rows.rubbed.set(k, drag * squares);
      }
    }
  }

  /// The lighter species takes the more heat, as in elastic collisions.
  void add_friction(std::span<const LorentzStage::Known> fluids, double tau, const Block& block) {
    for (const Friction& friction : model_.frictions) {
      Rows& first = rows_[block.worker][friction.first];
      Rows& second = rows_[block.worker][friction.second];
      const double first_mass = model_.species[friction.first].mass;
      const double second_mass = model_.species[friction.second].mass;
      const double weight = tau * friction.coefficient / (first_mass + second_mass);
      for (Index k = 0; k < block.cells; k += lanes) {
        Real slip2 = 0;
        for (std::size_t axis = 0; axis < axes; ++axis) {
          slip2 += (first.u[axis][k] - second.u[axis][k]) * (first.u[axis][k] - second.u[axis][k]);
        }
        const Real heat = weight * load_from(fluids[friction.first].n, block, k) *
                          load_from(fluids[friction.second].n, block, k) * slip2;
        first.rubbed.set(k, first.rubbed[k] + second_mass * heat);
        second.rubbed.set(k, second.rubbed[k] + first_mass * heat);
      }
    }
  }

  const Model& model_;
  /// Otherwise the accounts' `rubbed` stays 0.
  bool rubs_;
  /// For each worker, each species.
  std::vector<std::vector<Rows>> rows_;
};

/// E² and B² at a cell's centre.
template <std::size_t axes, bool planar>
HWY_INLINE std::array<Real, 2> squared_fields(const State& state, const Block& block, Index k) {
  const auto at = [&](const Field& field) HWY_ATTR { return In{block.in(field)}; };
  const auto along_y = [&](const Field& field) HWY_ATTR {
    return planar ? cell_mean(at(field), k, field.stride()) : at(field)[k];
  };
  const auto squared = [](Real value) HWY_ATTR { return value * value; };
  const Real E2 = squared(cell_mean(at(state.Ex), k)) + squared(along_y(state.Ey));
  const Real B2 = squared(planar ? corner_mean(at(state.Bz), k, state.Bz.stride())
                                 : cell_mean(at(state.Bz), k));
  if constexpr (axes == 3) {
    return {E2 + squared(at(state.Ez)[k]),
            B2 + squared(along_y(state.Bx)) + squared(cell_mean(at(state.By), k))};
  }
  return {E2, B2};
}

/// What the fields lose in a cell over a step, beyond their work and the Poynting flux. By
/// Faraday's law, the magnetic energy changes by a difference of Poynting fluxes and by −∫E dt ·
/// ∇×B, with B the mean of its old and new values.
template <std::size_t axes>
HWY_INLINE Real field_loss(const Model& model, const EnergyAccounts& accounts, const State& now,
                           const State& next, double outer_current, const Block& block, Index k) {
  const double lambda2 = model.lambda * model.lambda;
  const auto of_Ex = [&](Index face) HWY_ATTR {
    const Real old = load_from(now.Ex, block, face);
    const Real young = load_from(next.Ex, block, face);
    return 0.25 * (old + young) * (outer_current - lambda2 * (young - old));
  };
  Real loss = of_Ex(k) + of_Ex(k + 1) - load_from(accounts.spent, block, k);
  APEM_UNROLL
  for (std::size_t t = 0; t + 1 < axes; ++t) {
    const Polarisation pair = polarisations[t];
    const Real old = load_from(now.E(pair.E), block, k);
    const Real young = load_from(next.E(pair.E), block, k);
    const Real curl =
        -0.5 * pair.sign / model.grid.h() *
        (cell_jump({block.in(now.B(pair.B))}, k) + cell_jump({block.in(next.B(pair.B))}, k));
    loss += curl * (load_from(accounts.induced[pair.E], block, k) +
                    load_from(accounts.resistive[pair.E], block, k)) -
            0.5 * lambda2 * (old + young) * (young - old);
  }
  return loss;
}

/// The work of the solenoidal current of an electrostatic plane, which has moved `charge`.
HWY_INLINE Real outer_work(const State& now, const State& next, const std::array<Field, 2>& charge,
                           const Grid& grid, Index k) {
  Real sum = 0;
  APEM_UNROLL
  for (std::size_t axis = 0; axis < 2; ++axis) {
    for (const Index face : {k, k + grid.step(axis)}) {
      sum += 0.25 * (in(now.E(axis))[face] + in(next.E(axis))[face]) * in(charge[axis])[face];
    }
  }
  return sum;
}

/// What the fields lose on a plane, where a cell has half of each face's.
template <std::size_t axes>
HWY_INLINE Real field_loss(const Model& model, const EnergyAccounts& accounts, const State& now,
                           const State& next, const OuterCurrent& outer, const Curl& half_curl,
                           Index k) {
  const double lambda2 = model.lambda * model.lambda;
  const auto stored = [&](std::size_t axis, Index at) HWY_ATTR {
    const Real old = in(now.E(axis))[at];
    const Real young = in(next.E(axis))[at];
    return 0.5 * lambda2 * (old + young) * (old - young);
  };
  const auto induced = [&](std::size_t axis, Index at) HWY_ATTR {
    return in(accounts.induced[axis])[at] + in(accounts.resistive[axis])[at];
  };
  Real loss = -in(accounts.spent)[k];
  if (outer.on_faces != nullptr) {
    loss += outer_work(now, next, *outer.on_faces, model.grid, k);
  }
  APEM_UNROLL
  for (std::size_t axis = 0; axis < 2; ++axis) {
    APEM_UNROLL
    for (const Index face : {k, axis == 0 ? k + 1 : k + half_curl.above}) {
      loss += 0.5 * stored(axis, face);
      if (outer.on_faces == nullptr) {
        const Real curl =
            half_curl.on_face(in(now.Bz), face, axis) + half_curl.on_face(in(next.Bz), face, axis);
        loss += 0.5 * curl * induced(axis, face);
      }
    }
  }
  if (axes == 3 && outer.on_faces == nullptr) {
    const Real curl = half_curl.in_cell(in(now.Bx), in(now.By), k) +
                      half_curl.in_cell(in(next.Bx), in(next.By), k);
    loss += stored(2, k) + curl * induced(2, k);
  }
  return loss;
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
