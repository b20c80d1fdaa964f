// Included once for each instruction set.
#if defined(APEM_STAGE_SYSTEM_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_STAGE_SYSTEM_INL
#undef APEM_STAGE_SYSTEM_INL
#else
#define APEM_STAGE_SYSTEM_INL
#endif

#include <array>
#include <memory>
#include <span>

#include "boundaries.hpp"
#include "schemes/pair_system.hpp"
#include "schemes/response-inl.hpp"
#include "tridiagonal.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The arguments of one LorentzStage::solve.
struct StageStep {
  /// With Maxwell's equations, the assembly leaves two results in arrays that are idle until the
  /// substitution has read them: e₀, and how much e_x gains from Ey.
  [[nodiscard]] Field& e_0() const { return solved.Bz; }
  [[nodiscard]] Field& lean_y() const { return *fields.displacement[0]; }

  std::span<LorentzStage::Known> fluids;
  const LorentzStage::KnownFields& fields;
  State& solved;
  double tau;
  std::array<MagneticBoundary, 2> boundaries;
  double outer_current = 0;
  /// At each side that is a wall: its `screened_wall_field`.
  std::array<double, 2> screened{};
};

/// A block of each polarisation's E or B.
template <std::size_t axes>
std::array<In, axes - 1> tangent_views(const Block& block,
                                       const std::array<const Field*, 3>& fields,
                                       std::size_t Polarisation::* component) {
  std::array<In, axes - 1> found;
  for (std::size_t t = 0; t + 1 < axes; ++t) {
    found[t] = {block.in(*fields[polarisations[t].*component])};
  }
  return found;
}

/// What the assembly of a Lorentz stage leaves for its solve and its substitution.
template <std::size_t axes>
struct StageSystem {
  StageSystem(const Model& of, const Blocks& blocks, Kernel kernel)
      : model(of),
        lean_z(axes == 3 && !of.electrostatic ? of.grid.cells : 0),
        compliance(of.electrostatic ? of.grid.cells : 0) {
    if (!model.frictions.empty()) {
      collisions = std::make_unique<Collisions>(model, blocks);
    }
    if (Circuit::is_needed(model)) {
      circuit = std::make_unique<Circuit>(model);
    }
    if (!model.electrostatic && axes == 2) {
      tridiagonal = std::make_unique<Tridiagonal>(blocks, kernel);
    } else if (!model.electrostatic) {
      pairs = std::make_unique<PairSystem>(model.grid.cells, kernel);
    }
  }

  template <class Body>
  HWY_INLINE void with_response(const StageStep& step, const Block& block, std::size_t s,
                                const Body& body) const {
    if (collisions) {
      body(Coupled<axes>(block, (*collisions)[s]));
    } else {
      body(Uncoupled<axes>(block, step.fluids[s], model.species[s], step.tau));
    }
  }

  [[nodiscard]] double sheath_felt(const StageStep& step, Side side) const {
    if (const auto& electrons = model.boltzmann) {
      const double reach = 2 * model.lambda / (model.grid.h() * electrons->charge);
      const double screening = reach * reach * electrons->temperature;
      return screening / (screening + step.solved.boltzmann_n[model.grid.end_cell(side)] + tiny);
    }
    return step.fluids.empty() ? 1
                               : step.fluids.front().sheath_felt.at(static_cast<std::size_t>(side));
  }

  /// Calls `body` with each face of a wall or an electrode, and whether it is a wall's.
  template <class Body>
  void for_closed_faces(const Block& block, const Body& body) const {
    for_wall_faces(model.grid, block, [&](Index k) { body(k, true); });
    for_sides(model.grid, block, Boundary::electrode, [&](Side, Index k) { body(k, false); });
  }

  const Model& model;
  /// In cells: how much e_x gains from Ez.
  Field lean_z;
  /// 1/S_xx
  Field compliance;
  /// Each only if the model needs it.
  std::unique_ptr<Collisions> collisions;
  std::unique_ptr<Circuit> circuit;
  std::unique_ptr<Tridiagonal> tridiagonal;
  std::unique_ptr<PairSystem> pairs;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
