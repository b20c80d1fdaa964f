#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/lorentz_stage.cpp"
#include "kernels/each_target.hpp"

#include <algorithm>

#include "boundaries.hpp"
#include "kernels/real-inl.hpp"
#include "outer_plasma.hpp"
#include "schemes/lorentz_stage.hpp"
#include "tridiagonal.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {
namespace {

/// A cell's momentum as a function of the field:
///
///     qx = free_qx + pedersen Ex + hall Ey,      qy = free_qy + pedersen Ey − hall Ex.
struct Response {
  Real free_qx;
  Real free_qy;
  Real pedersen;
  Real hall;
};

struct BlockKnown {
  BlockKnown(const Block& block, const LorentzStage::Known& known, const Species& species,
             double tau)
      : kappa(tau * species.charge / species.mass),
        n{block.in(known.n)},
        qx{block.in(known.qx)},
        qy{block.in(known.qy)},
        theta{block.in(known.theta)} {}

  [[nodiscard]] HWY_INLINE Response response(Index k) const {
    const Real alpha = 1.0 / (1.0 + theta[k] * theta[k]);
    const Real pedersen = alpha * kappa * n[k];
    return {alpha * (qx[k] + theta[k] * qy[k]), alpha * (qy[k] - theta[k] * qx[k]), pedersen,
            theta[k] * pedersen};
  }

  double kappa;
  In n, qx, qy, theta;
};

class Stage final : public LorentzStage {
 public:
  Stage(const Model& model, const Blocks& blocks, Kernel kernel)
      : model_(model),
        blocks_(blocks),
        work_(blocks.workers()),
        system_(blocks, kernel),
        free_Ex_(model.grid.cells + 1),
        compliance_(model.grid.cells + 1),
        hall_(model.grid.cells) {}

  void solve(std::span<Known> fluids, const KnownFields& fields, double tau, double time,
             State& solved) override {
    const Grid& grid = model_.grid;
    for (Known& fluid : fluids) {
      fill_cell_ghosts(grid, fluid.n, Parity::even);
      fill_cell_ghosts(grid, fluid.qx, Parity::odd);
      fill_cell_ghosts(grid, fluid.qy, Parity::even);
      fill_cell_ghosts(grid, fluid.theta, Parity::even);
    }
    const Step step{fluids, fields, solved, tau,
                    MagneticBoundary(model_, fields.Bz, tau, time, polarisations[0],
                                     outer_Bz(model_, fluids, tau))};
    blocks_.each([&](const Block& block) HWY_ATTR { assemble(step, block); });
    system_.solve_reduced();
    blocks_.each([&](const Block& block) HWY_ATTR { system_.expand(block, solved.Ey); });
    fill_cell_ghosts(grid, solved.Ey, Parity::odd);
    fill_cell_ghosts(grid, hall_, Parity::even);
    blocks_.each([&](const Block& block) HWY_ATTR { substitute(step, block); });
    step.boundary.apply(solved.Ey, solved.Bz);
  }

 private:
  struct Step {
    std::span<Known> fluids;
    const KnownFields& fields;
    State& solved;
    double tau;
    MagneticBoundary boundary;
  };

  /// The sums over species of τ Z times a Response in cells, and times f° on faces.
  struct Currents {
    Row free_x, free_y, pedersen, hall, known;
  };

  struct Work {
    Currents sums;
    Row Ex, compliance, qx_less_Ex, pedersen;
  };

  /// 1. The plasma's response.
  const Currents& sum_currents(const Step& step, const Block& block) {
    Currents& sums = work_[block.worker].sums;
    for (std::size_t s = 0; s < step.fluids.size(); ++s) {
      const BlockKnown known(block, step.fluids[s], model_.species[s], step.tau);
      const In flux{block.in(step.fluids[s].flux)};
      const double weight = step.tau * model_.species[s].charge;
      for (Index k = -lanes, end = block.cells + 1; k < end; k += lanes) {
        const auto add = [&](Row& sum, Real part) HWY_ATTR {
          sum.set(k, s == 0 ? weight * part : sum[k] + weight * part);
        };
        const Response response = known.response(k);
        add(sums.free_x, response.free_qx);
        add(sums.free_y, response.free_qy);
        add(sums.pedersen, response.pedersen);
        add(sums.hall, response.hall);
        add(sums.known, flux[k]);
      }
    }
    return sums;
  }

  /// 2. Ampère's law along x gives Ex = free_Ex − compliance · (the face's mean of hall Ey). Put
  /// into the law along y, that makes the rows for Ey.
  void assemble(const Step& step, const Block& block) {
    const Currents& sums = sum_currents(step, block);
    const In Ex{block.in(step.fields.Ex)};
    const In Ey{block.in(step.fields.Ey)};
    const In Bz{block.in(step.fields.Bz)};
    const FaceOut free_Ex(block, free_Ex_, work_[block.worker].Ex);
    const FaceOut compliance(block, compliance_, work_[block.worker].compliance);
    const double lambda2 = model_.lambda * model_.lambda;
    const double r = step.tau / model_.grid.h();

    for (Index k = 0, end = block.cells + 1; k < end; k += lanes) {
      const Real inverse = 1.0 / (lambda2 + tiny + face_mean(sums.pedersen, k));
      compliance.set(k, inverse);
      free_Ex.set(k, (lambda2 * Ex[k] - sums.known[k] - face_mean(sums.free_x, k)) * inverse);
    }
    for_wall_faces(model_.grid, block, [&](Index k) {
      compliance.at[k] = 0;
      free_Ex.at[k] = Ex.at[k];
    });
    free_Ex.commit();
    compliance.commit();
    std::copy_n(sums.hall.data(), block.cells, block.in(hall_));

    const Tridiagonal::Rows rows = system_.rows(block);
    for (Index k = 0, end = block.cells; k < end; k += lanes) {
      const Real hall = sums.hall[k];
      const Real through_Ex =
          compliance[k] * face_mean(sums.hall, k) + compliance[k + 1] * face_mean(sums.hall, k + 1);
      store(lambda2 + sums.pedersen[k] + 0.5 * hall * through_Ex, rows.excess + k);
      store(r * r - 0.25 * compliance[k + 1] * hall * sums.hall[k + 1], rows.coupling + k);
      store(lambda2 * Ey[k] - r * cell_jump(Bz, k) - sums.free_y[k] + hall * cell_mean(free_Ex, k),
            rows.rhs + k);
    }
    step.boundary.close(block, rows);
    system_.reduce(block);
  }

  /// 3. Everything else follows from Ey.
  void substitute(const Step& step, const Block& block) {
    const In Ey{block.in(step.solved.Ey)};
    const In hall{block.in(hall_)};
    const In free_Ex{block.in(free_Ex_)};
    const In compliance{block.in(compliance_)};
    const In known_Bz{block.in(step.fields.Bz)};
    const FaceOut Ex(block, step.solved.Ex, work_[block.worker].Ex);
    const Out Bz{block.in(step.solved.Bz)};
    const double r = step.tau / model_.grid.h();
    for (Index k = 0, end = block.cells + 1; k < end; k += lanes) {
      Ex.set(k, free_Ex[k] - 0.5 * compliance[k] * (hall[k - 1] * Ey[k - 1] + hall[k] * Ey[k]));
    }
    Ex.commit();
    for (Index k = 0, end = block.faces(); k < end; k += lanes) {
      Bz.set(k, known_Bz[k] - r * face_jump(Ey, k));
    }
    for (std::size_t s = 0; s < step.fluids.size(); ++s) {
      accelerate(step, block, s, Ex);
    }
  }

  void accelerate(const Step& step, const Block& block, std::size_t s, In Ex) {
    const BlockKnown known(block, step.fluids[s], model_.species[s], step.tau);
    const In Ey{block.in(step.solved.Ey)};
    const Out qx{block.in(step.solved.fluids[s].qx)};
    const Out qy{block.in(step.solved.fluids[s].qy)};
    const Out flux{block.in(step.fluids[s].flux)};
    Row& qx_less_Ex = work_[block.worker].qx_less_Ex;
    Row& pedersen = work_[block.worker].pedersen;
    for (Index k = -lanes, end = block.faces(); k < end; k += lanes) {
      const Response response = known.response(k);
      const Real partial = response.free_qx + response.hall * Ey[k];
      qx_less_Ex.set(k, partial);
      pedersen.set(k, response.pedersen);
      if (k >= 0) {
        qx.set(k, partial + response.pedersen * cell_mean(Ex, k));
        qy.set(k, response.free_qy + response.pedersen * Ey[k] - response.hall * cell_mean(Ex, k));
      }
    }
    for (Index k = 0, end = block.faces(); k < end; k += lanes) {
      flux.set(k, flux[k] + face_mean(qx_less_Ex, k) + face_mean(pedersen, k) * Ex[k]);
    }
    for_wall_faces(model_.grid, block, [&](Index k) { flux.at[k] = 0; });
  }

  const Model& model_;
  Blocks blocks_;
  std::vector<Work> work_;
  Tridiagonal system_;
  Field free_Ex_;
  Field compliance_;
  Field hall_;
};

}  // namespace

std::unique_ptr<LorentzStage> make_lorentz_stage(const Model& model, const Blocks& blocks,
                                                 Kernel kernel) {
  return std::make_unique<Stage>(model, blocks, kernel);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

std::unique_ptr<LorentzStage> LorentzStage::make(const Model& model, const Blocks& blocks,
                                                 Kernel kernel) {
  return APEM_KERNEL(kernel, make_lorentz_stage)(model, blocks, kernel);
}

}  // namespace apem
#endif
