// Included once for each instruction set.
#if defined(APEM_PUBLISHED_FLUIDS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_PUBLISHED_FLUIDS_INL
#undef APEM_PUBLISHED_FLUIDS_INL
#else
#define APEM_PUBLISHED_FLUIDS_INL
#endif

#include <algorithm>
#include <array>
#include <span>
#include <type_traits>
#include <vector>

#include "boundaries.hpp"
#include "kernels/survey-inl.hpp"
#include "schemes/rusanov-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

struct PublishedStep {
  const State& now;
  State& next;
  double dt;
  double r;
  double lambda2;
};

/// Ampère's law for one component: stiffness · E′ = λ² E + impulse.
struct Ampere {
  Real stiffness;
  Real impulse;
};

/// What pushes the fluids in a cell. `pairs` counts the polarisations, each of which brings the
/// component of q along its E.
template <std::size_t pairs>
struct CellFields {
  /// The sums over the cell's two faces of Ex′, and of the old B times its pair's sign.
  Real twice_Ex;
  std::array<Real, pairs> twice_B;
  /// Ey′ and Ez′, which only a = 0 knows by now.
  std::array<Real, pairs> E;
  double Bx;
};

template <std::size_t pairs>
struct FaceFluxes {
  Row n, qx;
  std::array<Row, pairs> q;
};

/// One species' half of the schemes of published.cpp, in one block. Each method takes the vector of
/// faces or cells that starts at k.
template <bool a, std::size_t pairs, class Gas>
struct alignas(64) BlockFluid {
  /// Before `find_fluxes`, which must then go up from this face. It rounds as that does.
  HWY_INLINE void start_at(Index k) {
    u = quotients(qx.at[k - 1], n.at[k - 1], 0.0, n.at[k - 2] + n.at[k - 1]).front();
    thermal = gas(n.at[k - 1]);
  }

  /// A power is costly, so each cell's serves both its faces.
  HWY_INLINE RusanovFlux flux_of(Real n_left, Real n_right, const FaceVelocities& velocities) {
    if constexpr (std::is_same_v<Gas, Isothermal>) {
      return rusanov(gas, n_left, n_right, velocities);
    } else {
      const Thermal right = gas(n_right);
      const Thermal left{one_before(thermal.specific_pressure, right.specific_pressure),
                         one_before(thermal.sound_speed, right.sound_speed)};
      thermal = right;
      return rusanov(gas, n_left, n_right, velocities, left, right);
    }
  }

  /// The Rusanov fluxes.
  HWY_INLINE void find_fluxes(Index k) {
    const Real n_left = n[k - 1];
    const Real n_right = n[k];
    const Real qx_left = qx[k - 1];
    const Real qx_right = qx[k];
    const auto [u_right, u_mean] =
        quotients(qx_right, n_right, qx_left + qx_right, n_left + n_right);
    const RusanovFlux flux = flux_of(n_left, n_right, {one_before(u, u_right), u_mean, u_right});
    u = u_right;
    f_n = flux.of(n_left, n_right);
    f->n.set(k, f_n);
    f->qx.set(k, flux.of_qx(qx_left, qx_right));
    APEM_UNROLL
    for (std::size_t p = 0; p != pairs; ++p) {
      f->q[p].set(k, flux.of(q[p][k - 1], q[p][k]));
    }
  }

  /// With a = 0 the current is the flux just found. With a = 1 it is the paper's modified one,
  ///
  ///     f_n¹ = f_n − (r/2) (f_qx one face right − f_qx one face left) + κ (n Ex′ + (q×B)x),
  ///
  /// with n and q averaged to the face. It holds only the face's own Ex′, so nothing is solved.
  HWY_INLINE void add_current_x(Index k, const std::array<In, pairs>& B, Ampere& law) {
    if constexpr (a) {
      f_n = f->n[k] - (0.5 * r) * (f->qx[k + 1] - f->qx[k - 1]);
      APEM_UNROLL
      for (std::size_t p = 0; p != pairs; ++p) {
        f_n += (polarisations[p].sign * half_kappa) * (q[p][k - 1] + q[p][k]) * B[p][k];
      }
      kappa_n = half_kappa * (n[k - 1] + n[k]);
      law.stiffness += dt_charge * kappa_n;
    }
    law.impulse -= dt_charge * f_n;
  }

  /// After `add_current_x` on the same faces.
  HWY_INLINE void complete_mass_flux(Index k, Real new_Ex) const {
    if constexpr (a) {
      f->n.set(k, f_n + kappa_n * new_Ex);
    }
  }

  /// Mass and momentum. With a = 1 the force of Ey′ and Ez′ is still to come.
  HWY_INLINE void move(Index k, const CellFields<pairs>& fields) {
    const Real old_n = n[k];
    const Real old_qx = qx[k];
    moved_n = old_n - r * cell_jump(f->n, k);
    Real twice_force_x = (a ? old_n : moved_n) * fields.twice_Ex;
    APEM_UNROLL
    for (std::size_t p = 0; p != pairs; ++p) {
      twice_force_x += q[p][k] * fields.twice_B[p];
      moved_q[p] = q[p][k] - r * cell_jump(f->q[p], k) - half_kappa * (old_qx * fields.twice_B[p]);
      if constexpr (pairs == 2) {
        moved_q[p] += (polarisations[p].sign * kappa * fields.Bx) * q[1 - p][k];
      }
      if constexpr (!a) {
        moved_q[p] += kappa * fields.E[p] * moved_n;
      }
    }
    moved_qx = old_qx - r * cell_jump(f->qx, k) + half_kappa * twice_force_x;
    new_n.set(k, moved_n);
    new_qx.set(k, moved_qx);
    APEM_UNROLL
    for (std::size_t p = 0; p != pairs; ++p) {
      new_q[p].set(k, moved_q[p]);
    }
  }

  /// With a = 1 it comes after `move`, and the current holds κ n E′.
  HWY_INLINE void add_current_across(Index k, std::size_t p, Ampere& law) const {
    law.impulse -= dt_charge * (a ? moved_q[p] : q[p][k]);
    law.stiffness += (dt_charge * kappa) * n[k];
  }

  /// With a = 1, the force of Ey′ or Ez′.
  HWY_INLINE void push_across(Index k, std::size_t p, Real new_E) const {
    new_q[p].set(k, new_q[p][k] + kappa * n[k] * new_E);
  }

  /// In place of a move that ran past the block's end.
  HWY_INLINE void recall_last(Index cells) {
    moved_n = last_vector(new_n, cells);
    moved_qx = last_vector(new_qx, cells);
    if constexpr (pairs > 0) {
      moved_q[0] = last_vector(new_q[0], cells);
    }
  }

  [[nodiscard]] HWY_INLINE Real moved_qy() const {
    if constexpr (pairs > 0) {
      return moved_q[0];
    } else {
      return -0.0;
    }
  }

  Gas gas;
  double r, dt_charge, kappa, half_kappa, omega_squared_each;
  In n, qx;
  std::array<In, pairs> q;
  Out new_n, new_qx;
  std::array<Out, pairs> new_q;
  FaceFluxes<pairs>* f;
  /// What one method leaves for the next.
  Real u{}, f_n{}, kappa_n{}, moved_n{}, moved_qx{};
  std::array<Real, pairs> moved_q{};
  Thermal thermal{};
};

/// Gives each block its BlockFluids, and counts what crosses the line's ends.
template <bool a, std::size_t pairs>
class PublishedFluids {
 public:
  PublishedFluids(const Model& model, const Blocks& blocks)
      : model_(model), work_(blocks.workers()), boundary_flux_(model.species.size()) {
    for (const Species& species : model.species) {
      constants_.push_back({AnyGas(species), species.charge, species.charge / species.mass,
                            omega_squared_each(species)});
    }
    for (Work& work : work_) {
      work.fluxes.resize(constants_.size());
      work.fluids.reserve(constants_.size());
    }
    if (std::ranges::all_of(model.species, [](const Species& s) { return s.gamma == 1; })) {
      isothermal_count_ = constants_.size();
    }
  }

  std::span<BlockFluid<a, pairs, AnyGas>> in(const PublishedStep& step, const Block& block) {
    auto& fluids = work_[block.worker].fluids;
    fluids.clear();
    for (std::size_t s = 0; s < constants_.size(); ++s) {
      fluids.push_back(fluid<AnyGas>(step, block, s));
    }
    return fluids;
  }

  /// Calls `body` with the same. The commonest fluids come as an array, which is quicker.
  template <class Body>
  HWY_INLINE void with(const PublishedStep& step, const Block& block, const Body& body) {
    if constexpr (pairs < 2) {
      if (isothermal_count_ == 1) {
        body(std::array{fluid<Isothermal>(step, block, 0)});
        return;
      }
      if (isothermal_count_ == 2) {
        body(std::array{fluid<Isothermal>(step, block, 0), fluid<Isothermal>(step, block, 1)});
        return;
      }
    }
    if constexpr (pairs == 1) {
      if (constants_.size() == 1) {
        body(std::array{fluid<Polytropic>(step, block, 0)});
        return;
      }
    }
    body(in(step, block));
  }

  /// Between the mass fluxes and the move.
  void close_ends(const Block& block) {
    for (std::size_t s = 0; s < constants_.size() && (block.first || block.last); ++s) {
      double* const f_n = work_[block.worker].fluxes[s].n.data();
      for_wall_faces(model_.grid, block, [&](Index k) { f_n[k] = 0; });
      if (block.first) {
        boundary_flux_[s].left = f_n[0];
      }
      if (block.last) {
        boundary_flux_[s].right = f_n[block.cells];
      }
    }
  }

  /// Once every block has moved.
  void count_entered(const PublishedStep& step) const {
    for (std::size_t s = 0; s < boundary_flux_.size(); ++s) {
      step.next.fluids[s].entered =
          step.now.fluids[s].entered + step.dt * (boundary_flux_[s].left - boundary_flux_[s].right);
    }
  }

 private:
  struct Constants {
    AnyGas gas;
    double charge, mobility, omega_squared_each;
  };

  struct Work {
    std::vector<FaceFluxes<pairs>> fluxes;
    std::vector<BlockFluid<a, pairs, AnyGas>> fluids;
  };

  struct BoundaryFlux {
    double left = 0;
    double right = 0;
  };

  template <class Gas>
  HWY_INLINE BlockFluid<a, pairs, Gas> fluid(const PublishedStep& step, const Block& block,
                                             std::size_t s) {
    const Constants& species = constants_[s];
    const Fluid& now = step.now.fluids[s];
    Fluid& next = step.next.fluids[s];
    std::array<In, pairs> q;
    std::array<Out, pairs> new_q;
    APEM_UNROLL
    for (std::size_t p = 0; p != pairs; ++p) {
      q[p] = {block.in(now.q(polarisations[p].E))};
      new_q[p] = {block.in(next.q(polarisations[p].E))};
    }
    const double kappa = step.dt * species.mobility;
    return {.gas = Gas(species.gas),
            .r = step.r,
            .dt_charge = step.dt * species.charge,
            .kappa = kappa,
            .half_kappa = kappa / 2,
            .omega_squared_each = species.omega_squared_each,
            .n = {block.in(now.n)},
            .qx = {block.in(now.qx)},
            .q = q,
            .new_n = {block.in(next.n)},
            .new_qx = {block.in(next.qx)},
            .new_q = new_q,
            .f = &work_[block.worker].fluxes[s]};
  }

  const Model& model_;
  std::vector<Constants> constants_;
  /// Zero unless all are.
  std::size_t isothermal_count_ = 0;
  std::vector<Work> work_;
  std::vector<BoundaryFlux> boundary_flux_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
