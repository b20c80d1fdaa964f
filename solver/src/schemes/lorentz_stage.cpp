#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/lorentz_stage.cpp"
#include "kernels/each_target.hpp"

#include <algorithm>

#include "boundaries.hpp"
#include "charge_signs.hpp"
#include "outer_plasma.hpp"
#include "schemes/bulk_push-inl.hpp"
#include "schemes/lorentz_stage.hpp"
#include "schemes/stage_assembly-inl.hpp"
#include "schemes/stage_substitution-inl.hpp"
#include "schemes/wall_sheath.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {
namespace {

template <std::size_t axes>
class Stage final : public LorentzStage {
 public:
  Stage(const Model& model, const Blocks& blocks, Kernel kernel)
      : model_(model),
        carries_B_(carries_B(model)),
        blocks_(blocks),
        system_(model, blocks, kernel),
        assembly_(system_, blocks),
        substitution_(system_, blocks),
        push_(model, blocks) {}

  double solve(std::span<Known> fluids, const KnownFields& fields, double tau, double time,
               State& solved) override {
    const Grid& grid = model_.grid;
    for (Known& fluid : fluids) {
      fill_cell_ghosts(grid, fluid.n, Parity::even);
      for (std::size_t axis = 0; axis < axes; ++axis) {
        fill_cell_ghosts(grid, fluid.q[axis], axis == 0 ? Parity::odd : Parity::even);
      }
    }
    for (std::size_t t = 0; t < tangents; ++t) {
      fill_cell_ghosts(grid, fields.felt[polarisations[t].B], Parity::even);
    }
    if (system_.collisions) {
      system_.collisions->respond(fluids, fields, tau);
    }
    const auto boundary = [&](std::size_t t) {
      return MagneticBoundary(model_, *fields.B[polarisations[t].B], tau, time, polarisations[t],
                              outer_B(model_, fluids, tau, polarisations[t]));
    };
    StageStep step{fluids, fields, solved, tau, {boundary(0), boundary(tangents - 1)}};
    screen_walls(step);
    blocks_.each([&](const Block& block) HWY_ATTR { assembly_.assemble(step, block); });
    if (system_.circuit) {
      step.outer_current = close_circuit(step, time);
    }
    solve_across(step);
    blocks_.each([&](const Block& block) HWY_ATTR { substitution_.substitute(step, block); });
    for (std::size_t t = 0; t < tangents && !model_.electrostatic; ++t) {
      step.boundaries[t].apply(solved.E(t + 1), solved.B(polarisations[t].B));
    }
    if (carries_B_) {
      blocks_.each([&](const Block& block)
                       HWY_ATTR { push_.add(fluids, fields, tau, block, solved); });
    }
    if constexpr (axes == 3) {
      solved.Bx = fields.now.Bx;
    }
    return step.outer_current;
  }

 private:
  static constexpr std::size_t tangents = axes - 1;

  void screen_walls(StageStep& step) const {
    for (const Side side : both_sides) {
      if (const Index k = model_.grid.end_cell(side); model_.grid.kind(side) == Boundary::wall) {
        const double screened = screened_wall_field(model_, step.fields.now, side, k);
        step.screened.at(static_cast<std::size_t>(side)) = screened;
        (*step.fields.displacement[0])[k] -= model_.lambda * model_.lambda * screened / 2;
      }
    }
  }

  /// The outer circuit, Boltzmann electrons and electrodes.
  double close_circuit(const StageStep& step, double time) {
    system_.circuit->count_births(step.fields.drives, time - step.fields.now.time);
    for (std::size_t s = 0; s < step.fluids.size(); ++s) {
      for_electrodes([&](Side side, std::size_t i) {
        Circuit::Approach& approach = system_.circuit->approaches.at(i)[s] =
            step.fluids[s].approaches.at(i);
        approach.n = step.fluids[s].n[model_.grid.end_cell(side)];
      });
    }
    const double current = system_.circuit->solve(step.fields.now, step.tau, time, step.solved);
    for (std::size_t s = 0; s < step.fluids.size(); ++s) {
      for_electrodes([&](Side side, std::size_t i) {
        step.fluids[s].approaches.at(i).flux = step.fluids[s].flux[0][model_.grid.end_face(side)] +
                                               system_.circuit->approaches.at(i)[s].flux;
      });
    }
    return current;
  }

  /// Ey and Ez.
  void solve_across(const StageStep& step) {
    const Grid& grid = model_.grid;
    State& solved = step.solved;
    if (model_.electrostatic) {
      for (std::size_t t = 0; t < tangents; ++t) {
        solved.E(t + 1) = step.fields.now.E(t + 1);
        solved.B(polarisations[t].B) = step.fields.now.B(polarisations[t].B);
      }
      return;
    }
    if constexpr (axes == 2) {
      system_.tridiagonal->solve_reduced();
      blocks_.each([&](const Block& block)
                       HWY_ATTR { system_.tridiagonal->expand(block, solved.Ey); });
    } else {
      for (const Side side : both_sides) {
        for (std::size_t t = 0; t < tangents; ++t) {
          const auto [excess, rhs] = step.boundaries[t].closure(side);
          system_.pairs->S[t == 0 ? 0 : 3][grid.end_cell(side)] += excess;
          solved.E(t + 1)[grid.end_cell(side)] += rhs;
        }
      }
      const double r = step.tau / grid.h();
      system_.pairs->solve(r * r, grid.boundary == Boundary::periodic,
                           {&step.fields.felt[1], &step.fields.felt[2]}, {&solved.Ey, &solved.Ez});
    }
    for (std::size_t t = 0; t < tangents; ++t) {
      fill_cell_ghosts(grid, solved.E(t + 1), Parity::odd);
      fill_cell_ghosts(grid, t == 0 ? step.lean_y() : system_.lean_z, Parity::even);
    }
  }

  template <class Body>
  void for_electrodes(const Body& body) const {
    for (const Side side : both_sides) {
      if (model_.grid.kind(side) == Boundary::electrode) {
        body(side, static_cast<std::size_t>(side));
      }
    }
  }

  const Model& model_;
  bool carries_B_;
  Blocks blocks_;
  StageSystem<axes> system_;
  Assembly<axes> assembly_;
  Substitution<axes> substitution_;
  BulkPush<axes, false> push_;
};

}  // namespace

std::unique_ptr<LorentzStage> make_lorentz_stage(const Model& model, const Blocks& blocks,
                                                 Kernel kernel) {
  if (model.three_components) {
    return std::make_unique<Stage<3>>(model, blocks, kernel);
  }
  return std::make_unique<Stage<2>>(model, blocks, kernel);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

std::unique_ptr<LorentzStage> LorentzStage::make(const Model& model, const Blocks& blocks,
                                                 Execution execution) {
  if (!model.grid.is_plane()) {
    return APEM_KERNEL(execution.kernel, make_lorentz_stage)(model, blocks, execution.kernel);
  }
  return (model.boltzmann ? make_boltzmann_stage : make_plane_stage)(model, execution);
}

}  // namespace apem
#endif
