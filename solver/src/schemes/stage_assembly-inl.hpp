// Included once for each instruction set.
#if defined(APEM_STAGE_ASSEMBLY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_STAGE_ASSEMBLY_INL
#undef APEM_STAGE_ASSEMBLY_INL
#else
#define APEM_STAGE_ASSEMBLY_INL
#endif

#include <algorithm>
#include <vector>

#include "schemes/stage_system-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The first half of a Lorentz stage: the faces' E₀, and the rows for Ey and Ez.
template <std::size_t axes>
class Assembly {
 public:
  Assembly(StageSystem<axes>& system, const Blocks& blocks)
      : model_(system.model), system_(system), work_(blocks.workers()) {}

  /// With S = λ² + τ Σ Z σ, Ampère's law along x gives each face its E₀.
  void assemble(const StageStep& step, const Block& block) {
    const Currents& sums = sum_currents(step, block);
    const FeltField<axes> B(block, step.fields);
    const double lambda2 = model_.lambda * model_.lambda;
    Row& S_xx = work_[block.worker].S_xx;
    for (Index k = -lanes, end = block.cells + 1; k < end; k += lanes) {
      S_xx.set(k, B.along_x(lambda2 + tiny + sums.pedersen[k], sums.along[k], k));
    }
    const In old_Ex{block.in(step.fields.now.Ex)};
    const auto free = [&](Index k) HWY_ATTR {
      return lambda2 * old_Ex[k] - sums.known[k] - face_mean(sums.free[0], k);
    };
    Row& E_0 = work_[block.worker].E_0;
    for (Index k = 0, end = block.cells + 1; k < end; k += lanes) {
      E_0.set(k, free(k) / face_mean(S_xx, k));
    }
    system_.for_closed_faces(block, [&](Index k, bool /*wall*/) { E_0.data()[k] = old_Ex.at[k]; });
    if (system_.circuit) {
      const Out stiffness{block.in(system_.circuit->stiffness[0])};
      const Out free_part{block.in(system_.circuit->free[0])};
      for (Index k = 0, end = block.faces(); k < end; k += lanes) {
        stiffness.set(k, face_mean(S_xx, k));
        free_part.set(k, free(k));
      }
      for_sides(model_.grid, block, Boundary::electrode, [&](Side side, Index k) {
        E_0.data()[k] *= model_.electrostatic ? 1 : system_.sheath_felt(step, side);
      });
      system_.for_closed_faces(block, [&](Index k, bool wall) {
        stiffness.at[k] = lambda2;
        free_part.at[k] = lambda2 * old_Ex.at[k] - (wall ? 0 : sums.known.data()[k]);
      });
    } else {
      std::copy_n(E_0.data(), block.faces(), block.in(step.solved.Ex));
    }
    if (model_.electrostatic) {
      const Out e_0{block.in(*step.fields.displacement[0])};
      const Out compliance{block.in(system_.compliance)};
      for (Index k = 0, end = block.cells; k < end; k += lanes) {
        compliance.set(k, 1.0 / S_xx[k]);
        e_0.set(k, (e_0[k] - sums.free[0][k]) * compliance[k]);
      }
    } else {
      for_sides(model_.grid, block, Boundary::wall, [&](Side side, Index k) {
        E_0.data()[k] -= step.screened.at(static_cast<std::size_t>(side));
      });
      eliminate(step, block, sums, B);
    }
  }

 private:
  /// The sums over species of τ Z times a Response in cells, and times f° on faces.
  struct Currents {
    std::array<Row, axes> free;
    Row pedersen, hall, along, known;
  };

  struct Work {
    Currents sums;
    Row S_xx, E_0;
  };

  template <bool first, class Respond>
  HWY_NOINLINE void add_current(const StageStep& step, const Block& block, std::size_t s,
                                const Respond respond, Currents& sums) const {
    const FeltField<axes> B(block, step.fields);
    const In flux{block.in(step.fluids[s].flux[0])};
    const double weight = step.tau * model_.species[s].charge;
    for (Index k = -lanes, end = block.cells + 1; k < end; k += lanes) {
      const auto add = [&](Row& sum, Real part)
                           HWY_ATTR { sum.set(k, first ? weight * part : sum[k] + weight * part); };
      const Response<axes> response = respond(B, k);
      APEM_UNROLL
      for (std::size_t axis = 0; axis < axes; ++axis) {
        add(sums.free[axis], response.free[axis]);
      }
      add(sums.pedersen, response.pedersen);
      add(sums.hall, response.hall);
      if constexpr (axes == 3) {
        add(sums.along, response.along);
      }
      add(sums.known, flux[k]);
    }
  }

  const Currents& sum_currents(const StageStep& step, const Block& block) {
    Currents& sums = work_[block.worker].sums;
    for (std::size_t s = 0; s < step.fluids.size(); ++s) {
      system_.with_response(step, block, s, [&](const auto respond) HWY_ATTR {
        s == 0 ? add_current<true>(step, block, s, respond, sums)
               : add_current<false>(step, block, s, respond, sums);
      });
    }
    return sums;
  }

  /// In a cell it gives e_x = e₀ + lean · (Ey, Ez). Put into the laws along y and z, that makes
  /// their rows. With S = P + H (· × B) + C B Bᵀ, t = (By, Bz) and t′ = (−Bz, By), their matrix is
  ///
  ///     P + H Bx (1 + C t²/S_xx) (· × x̂) + (H² t′ t′ᵀ + C P t tᵀ)/S_xx,
  ///
  /// in which nothing cancels, however much better the plasma conducts along B.
  void eliminate(const StageStep& step, const Block& block, const Currents& sums,
                 const FeltField<axes> B) {
    const double lambda2 = model_.lambda * model_.lambda;
    const double r = step.tau / model_.grid.h();
    const Row& S_xx = work_[block.worker].S_xx;
    const Row& E_0 = work_[block.worker].E_0;
    const In displacement{block.in(*step.fields.displacement[0])};
    const Out e_0{block.in(step.e_0())};
    const Tridiagonal::Rows rows =
        axes == 2 ? system_.tridiagonal->rows(block) : Tridiagonal::Rows{};
    const auto old_E = tangent_views<axes>(block, step.fields.E, &Polarisation::E);
    const auto old_B = tangent_views<axes>(block, step.fields.B, &Polarisation::B);
    const Out lean_y{block.in(step.lean_y())};
    const auto known = [&](std::size_t t, Index k) HWY_ATTR {
      return lambda2 * old_E[t][k] - sums.free[t + 1][k] -
             polarisations[t].sign * r * cell_jump(old_B[t], k);
    };
    for (Index k = 0, end = block.cells; k < end; k += lanes) {
      const auto put = [&](Field& field, Real value)
                           HWY_ATTR { store(value, block.in(field) + k); };
      const Real compliance = 1.0 / S_xx[k];
      const Real free_e = blend((displacement[k] - sums.free[0][k]) * compliance, cell_mean(E_0, k),
                                lambda2 * compliance);
      const Real P = lambda2 + sums.pedersen[k];
      const Real hall_z = sums.hall[k] * B.z[k];
      e_0.set(k, free_e);
      if constexpr (axes == 2) {
        lean_y.set(k, -hall_z * compliance);
        store(P + hall_z * compliance * hall_z, rows.excess + k);
        store(r * r, rows.coupling + k);
        store(known(0, k) + hall_z * free_e, rows.rhs + k);
      } else {
        const Real hall_y = sums.hall[k] * B.y[k];
        const Real along_x = sums.along[k] * B.x[k];
        const Real across2 = B.y[k] * B.y[k] + B.z[k] * B.z[k];
        const Real turn = sums.hall[k] * B.x[k] * (1.0 + sums.along[k] * compliance * across2);
        lean_y.set(k, -(along_x * B.y[k] + hall_z) * compliance);
        put(system_.lean_z, -(along_x * B.z[k] - hall_y) * compliance);
        put(system_.pairs->S[0], P + hall_z * compliance * hall_z);
        put(system_.pairs->S[1], turn - hall_y * compliance * hall_z);
        put(system_.pairs->S[2], -turn - hall_y * compliance * hall_z);
        put(system_.pairs->S[3], P + hall_y * compliance * hall_y);
        put(system_.pairs->c, sums.along[k] * compliance * P);
        put(step.solved.Ey, known(0, k) - (along_x * B.y[k] - hall_z) * free_e);
        put(step.solved.Ez, known(1, k) - (along_x * B.z[k] + hall_y) * free_e);
      }
    }
    if constexpr (axes == 2) {
      step.boundaries[0].close(block, rows);
      system_.tridiagonal->reduce(block);
    }
  }

  const Model& model_;
  StageSystem<axes>& system_;
  std::vector<Work> work_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
