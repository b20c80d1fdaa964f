// Included once for each instruction set.
#if defined(APEM_PUBLISHED_FLUIDS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_PUBLISHED_FLUIDS_INL
#undef APEM_PUBLISHED_FLUIDS_INL
#else
#define APEM_PUBLISHED_FLUIDS_INL
#endif

#include <array>
#include <span>
#include <tuple>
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

/// The fluids' half of the schemes of published.cpp, a block at a time. `pairs` counts the
/// polarisations, each of which brings the component of q along its E.
template <bool a, std::size_t pairs>
class PublishedFluids {
 public:
  /// One species in one block.
  struct BlockFluid {
    double dt_charge = 0;
    double kappa = 0;
    In n, qx;
    std::array<In, pairs> q;
    Out new_n, new_qx;
    std::array<Out, pairs> new_q;
    Row f_n, f_qx;
    std::array<Row, pairs> f_q;
  };

  PublishedFluids(const Model& model, const Blocks& blocks)
      : model_(model),
        work_(blocks.workers(), Work{.fluids = std::vector<BlockFluid>(model.species.size())}),
        boundary_flux_(model.species.size()) {}

  /// Starts a block with its explicit fluxes.
  std::span<BlockFluid> load(const PublishedStep& step, const Block& block) {
    Work& work = work_[block.worker];
    for (std::size_t s = 0; s < work.fluids.size(); ++s) {
      point_at(step, block, s, work.fluids[s]);
      with_gas(model_.species[s],
               [&](auto gas) HWY_ATTR { explicit_fluxes(gas, block.cells, work, work.fluids[s]); });
    }
    return work.fluids;
  }

  /// Ampère's law for Ex, as stiffness · Ex′ = known, which it hands to `take` with each vector of
  /// faces. With a = 1 the mass flux becomes the paper's modified one,
  ///
  ///     f_n¹ = f_n − (r/2) (f_qx one face right − f_qx one face left) + κ (n Ex′ + (q×B)x),
  ///
  /// with n and q averaged to the face. It holds only the face's own Ex′, so nothing is solved.
  template <class Fluids, class Take>
  static void ampere_x(const PublishedStep& step, const Block& block, const Fluids fluids,
                       const Take take) {
    const In Ex{block.in(step.now.Ex)};
    const std::array<In, pairs> B = old_B(step, block);
    const double lambda2 = step.lambda2;
    const double half_r = step.r / 2;
    for (Index k = 0, faces = block.cells + 1; k < faces; k += lanes) {
      Real known = lambda2 * Ex[k];
      Real stiffness = lambda2;
      for (BlockFluid& fluid : fluids) {
        Real flux = fluid.f_n[k];
        if constexpr (a) {
          Real push = -0.0;
          for (std::size_t p = 0; p < pairs; ++p) {
            push += polarisations[p].sign * fluid.kappa * face_mean(fluid.q[p], k) * B[p][k];
          }
          flux += push - half_r * (fluid.f_qx[k + 1] - fluid.f_qx[k - 1]);
          stiffness += fluid.dt_charge * (fluid.kappa * face_mean(fluid.n, k));
          fluid.f_n.set(k, flux);
        }
        known -= fluid.dt_charge * flux;
      }
      take(k, stiffness, known);
    }
  }

  /// Completes the mass fluxes and moves the fluids. With a = 1 the force of Ey′ and Ez′ is still
  /// to come; with a = 0 they must be in the new state already.
  template <class Fluids>
  void move(const PublishedStep& step, const Block& block, const Fluids fluids, const In new_Ex,
            Extremes& found) {
    for (std::size_t s = 0; s < fluids.size(); ++s) {
      BlockFluid& fluid = fluids[s];
      if constexpr (a) {
        const double kappa = fluid.kappa;
        const In n = fluid.n;
        for (Index k = 0, faces = block.cells + 1; k < faces; k += lanes) {
          fluid.f_n.set(k, fluid.f_n[k] + kappa * face_mean(n, k) * new_Ex[k]);
        }
      }
      for_wall_faces(model_.grid, block, [&](Index k) { fluid.f_n.data()[k] = 0; });
      if (block.first) {
        boundary_flux_[s].left = fluid.f_n.data()[0];
      }
      if (block.last) {
        boundary_flux_[s].right = fluid.f_n.data()[block.cells];
      }
      with_gas(model_.species[s], [&](auto gas) HWY_ATTR {
        move_fluid(gas, model_.species[s], step, block, fluid, new_Ex, found);
      });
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
  struct Work {
    std::vector<BlockFluid> fluids;
    Row u{}, u_mean{};
  };

  struct BoundaryFlux {
    double left = 0;
    double right = 0;
  };

  static std::array<In, pairs> old_B(const PublishedStep& step, const Block& block) {
    std::array<In, pairs> B;
    for (std::size_t p = 0; p < pairs; ++p) {
      B[p] = {block.in(step.now.B(polarisations[p].B))};
    }
    return B;
  }

  void point_at(const PublishedStep& step, const Block& block, std::size_t s,
                BlockFluid& fluid) const {
    fluid.dt_charge = step.dt * model_.species[s].charge;
    fluid.kappa = fluid.dt_charge / model_.species[s].mass;
    fluid.n = {block.in(step.now.fluids[s].n)};
    fluid.qx = {block.in(step.now.fluids[s].qx)};
    fluid.new_n = {block.in(step.next.fluids[s].n)};
    fluid.new_qx = {block.in(step.next.fluids[s].qx)};
    for (std::size_t p = 0; p < pairs; ++p) {
      fluid.q[p] = {block.in(step.now.fluids[s].q(polarisations[p].E))};
      fluid.new_q[p] = {block.in(step.next.fluids[s].q(polarisations[p].E))};
    }
  }

  /// The Rusanov fluxes, on the block's faces and one more each side. The divisions have a loop of
  /// their own, where nothing waits for them.
  template <class Gas>
  static void explicit_fluxes(const Gas gas, Index cells, Work& work, BlockFluid& fluid) {
    const auto [n, qx, q] = std::tuple(fluid.n, fluid.qx, fluid.q);
    for (Index k = -Field::ghosts; k < cells + 2; k += lanes) {
      const Real n_sum = n[k - 1] + n[k];
      const Real qx_sum = qx[k - 1] + qx[k];
      const Real inverse = 1.0 / (n[k] * n_sum);
      const Real u = qx[k] * n_sum * inverse;
      work.u_mean.set(k, qx_sum * n[k] * inverse);
      work.u.set(k, u);
    }
    for (Index k = a ? -lanes : 0; k < cells + 2; k += lanes) {
      const RusanovFlux flux =
          rusanov(gas, n[k - 1], n[k], {work.u[k - 1], work.u_mean[k], work.u[k]});
      const Real f_n = flux.of(n[k - 1], n[k]);
      fluid.f_qx.set(k, flux.of_qx(qx[k - 1], qx[k]));
      fluid.f_n.set(k, f_n);
      for (std::size_t p = 0; p < pairs; ++p) {
        fluid.f_q[p].set(k, flux.of(q[p][k - 1], q[p][k]));
      }
    }
  }

  /// Mass and momentum.
  template <class Gas>
  static void move_fluid(const Gas gas, const Species& species, const PublishedStep& step,
                         const Block& block, const BlockFluid& fluid, const In Ex,
                         Extremes& found) {
    const auto [r, kappa, cells] = std::tuple(step.r, fluid.kappa, block.cells);
    const auto [n, qx, q] = std::tuple(fluid.n, fluid.qx, fluid.q);
    const auto [to_n, to_qx, to_q] = std::tuple(fluid.new_n, fluid.new_qx, fluid.new_q);
    const std::array<In, pairs> B = old_B(step, block);
    const double Bx = pairs == 2 ? step.now.Bx[0] : 0;
    std::array<In, pairs> E;
    for (std::size_t p = 0; p < pairs; ++p) {
      E[p] = {block.in(step.next.E(polarisations[p].E))};
    }
    FluidSurvey survey(gas, cells);
    for (Index k = 0; k < cells; k += lanes) {
      const Real new_n = n[k] - r * cell_jump(fluid.f_n, k);
      Real force_x = -0.0;
      std::array<Real, pairs> new_q;
      for (std::size_t p = 0; p < pairs; ++p) {
        const Real signed_B = polarisations[p].sign * cell_mean(B[p], k);
        force_x += q[p][k] * signed_B;
        Real force = (a ? -0.0 : new_n * E[p][k]) - qx[k] * signed_B;
        if constexpr (pairs == 2) {
          force += polarisations[p].sign * Bx * q[1 - p][k];
        }
        new_q[p] = q[p][k] - r * cell_jump(fluid.f_q[p], k) + kappa * force;
      }
      force_x += (a ? n[k] : new_n) * cell_mean(Ex, k);
      const Real new_qx = qx[k] - r * cell_jump(fluid.f_qx, k) + kappa * force_x;
      to_n.set(k, new_n);
      to_qx.set(k, new_qx);
      for (std::size_t p = 0; p < pairs; ++p) {
        to_q[p].set(k, new_q[p]);
      }
      survey.add(k, new_n, new_qx, new_q[0]);
    }
    survey.finish(species, to_n, to_qx, to_q[0], found);
  }

  const Model& model_;
  std::vector<Work> work_;
  std::vector<BoundaryFlux> boundary_flux_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
