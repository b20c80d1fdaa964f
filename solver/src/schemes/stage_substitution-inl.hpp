// Included once for each instruction set.
#if defined(APEM_STAGE_SUBSTITUTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_STAGE_SUBSTITUTION_INL
#undef APEM_STAGE_SUBSTITUTION_INL
#else
#define APEM_STAGE_SUBSTITUTION_INL
#endif

#include <algorithm>
#include <vector>

#include "schemes/prediction-inl.hpp"
#include "schemes/stage_system-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The second half of a Lorentz stage: all that follows from Ey and Ez.
template <std::size_t axes>
class Substitution {
 public:
  Substitution(const StageSystem<axes>& system, const Blocks& blocks)
      : model_(system.model), system_(system), work_(blocks.workers()) {}

  void substitute(const StageStep& step, const Block& block) {
    model_.electrostatic ? find_static_field(step, block) : find_leaning(step, block);
    for (std::size_t s = 0; s < step.fluids.size(); ++s) {
      system_.with_response(step, block, s, [&](const auto respond) HWY_ATTR {
        accelerate(step, block, s, respond);
      });
    }
    if (!model_.electrostatic) {
      induce(step, block);
    }
  }

 private:
  static constexpr std::size_t tangents = axes - 1;

  struct Work {
    /// `leaning` is e_x − e₀.
    Row e_x, leaning, flux_part, sigma_xx;
  };

  void find_leaning(const StageStep& step, const Block& block) {
    Work& work = work_[block.worker];
    const In e_0{block.in(step.e_0())};
    const auto lean =
        tangent_views<axes>(block, {nullptr, &step.lean_y(), &system_.lean_z}, &Polarisation::E);
    const auto E =
        tangent_views<axes>(block, {nullptr, &step.solved.Ey, &step.solved.Ez}, &Polarisation::E);
    for (Index k = -lanes, end = block.faces(); k < end; k += lanes) {
      const Real first = lean.front()[k] * E.front()[k];
      work.leaning.set(k, axes == 3 ? first + lean.back()[k] * E.back()[k] : first);
    }
    for (Index k = 0, end = block.cells; k < end; k += lanes) {
      work.e_x.set(k, e_0[k] + work.leaning[k]);
    }
  }

  /// Boltzmann electrons keep the ions from being stiff, so each cell takes its faces' field.
  void find_static_field(const StageStep& step, const Block& block) {
    const In Ex{block.in(step.solved.Ex)};
    const In e_0{block.in(*step.fields.displacement[0])};
    const In compliance{block.in(system_.compliance)};
    const double lambda2 = model_.lambda * model_.lambda;
    Row& e_x = work_[block.worker].e_x;
    for (Index k = 0, end = block.cells; k < end; k += lanes) {
      e_x.set(k, model_.boltzmann ? cell_mean(Ex, k)
                                  : blend(e_0[k] + step.outer_current * compliance[k],
                                          cell_mean(Ex, k), lambda2 * compliance[k]));
    }
    for_sides(model_.grid, block, Boundary::electrode, [&](Side side, Index k) {
      const Index cell = model_.grid.end_cell(side) - block.start;
      const double resolved = model_.boltzmann ? 1 : lambda2 * compliance.at[cell];
      e_x.data()[cell] -= resolved * (1 - system_.sheath_felt(step, side)) * Ex.at[k] / 2;
    });
    for_sides(model_.grid, block, Boundary::wall, [&](Side side, Index /*face*/) {
      const Index cell = model_.grid.end_cell(side) - block.start;
      e_x.data()[cell] -=
          lambda2 * compliance.at[cell] * step.screened.at(static_cast<std::size_t>(side)) / 2;
    });
    std::copy_n(e_x.data(), block.cells, block.in(*step.fields.displacement[0]));
  }

  /// Faraday's law, and the faces' Ex from their E₀.
  void induce(const StageStep& step, const Block& block) {
    const Row& leaning = work_[block.worker].leaning;
    const Out Ex{block.in(step.solved.Ex)};
    const std::array ends{Ex.at[0], block.last ? Ex.at[block.cells] : 0};
    const double r = step.tau / model_.grid.h();
    for (std::size_t t = 0; t < tangents; ++t) {
      const In old_B{block.in(*step.fields.B[polarisations[t].B])};
      const In E{block.in(step.solved.E(t + 1))};
      const Out B{block.in(step.solved.B(polarisations[t].B))};
      for (Index k = 0, end = block.faces(); k < end; k += lanes) {
        B.set(k, old_B[k] - polarisations[t].sign * r * face_jump(E, k));
      }
    }
    for (Index k = 0, end = block.faces(); k < end; k += lanes) {
      Ex.set(k, Ex[k] + face_mean(leaning, k));
    }
    system_.for_closed_faces(block,
                             [&](Index k, bool /*wall*/) { Ex.at[k] = ends[k == 0 ? 0 : 1]; });
  }

  template <class Respond>
  void accelerate(const StageStep& step, const Block& block, std::size_t s, const Respond respond) {
    const FeltField<axes> B(block, step.fields);
    std::array<In, axes> e;
    std::array<Out, axes> q;
    for (std::size_t axis = 0; axis < axes; ++axis) {
      e[axis] = axis == 0 ? work_[block.worker].e_x : In{block.in(step.solved.E(axis))};
      q[axis] = {block.in(step.solved.fluids[s].q(axis))};
    }
    const Row& leaning = work_[block.worker].leaning;
    Row& flux_part = work_[block.worker].flux_part;
    Row& sigma_xx = work_[block.worker].sigma_xx;
    for (Index k = -lanes, end = block.faces(); k < end; k += lanes) {
      const auto [free, pedersen, hall, along] = respond(B, k);
      Vector<axes> field;
      APEM_UNROLL
      for (std::size_t axis = 0; axis < axes; ++axis) {
        field[axis] = e[axis][k];
      }
      if (k >= 0) {
        const Vector<axes> driven = B.apply(pedersen, hall, along, field, k);
        APEM_UNROLL
        for (std::size_t axis = 0; axis < axes; ++axis) {
          q[axis].set(k, free[axis] + driven[axis]);
        }
      }
      field[0] = leaning[k];
      flux_part.set(k, free[0] + B.apply(pedersen, hall, along, field, k)[0]);
      sigma_xx.set(k, B.along_x(pedersen, along, k));
    }
    const In E_0{block.in(step.solved.Ex)};
    const Out flux{block.in(step.fluids[s].flux[0])};
    for (Index k = 0, end = block.faces(); k < end; k += lanes) {
      flux.set(k, flux[k] + face_mean(flux_part, k) + face_mean(sigma_xx, k) * E_0[k]);
    }
    system_.for_closed_faces(block, [&](Index k, bool wall) {
      flux.at[k] = wall ? 0 : step.fluids[s].approaches[k == 0 ? 0 : 1].flux;
    });
  }

  const Model& model_;
  const StageSystem<axes>& system_;
  std::vector<Work> work_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
