// Included once for each instruction set.
#if defined(APEM_CLOSING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_CLOSING_INL
#undef APEM_CLOSING_INL
#else
#define APEM_CLOSING_INL
#endif

#include <vector>

#include "schemes/smooth/unknown_sweeps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The end of a smooth step: from what the stages changed at the cells' centres to the new state.
struct Closing {
  /// 1. `rough` becomes the new state as the stages have it, with averages and faces again.
  void average(const State& now) const {
    const Index cells = model.grid.cells;
    for (Field& field : moved) {
      wrap(cells, field);
    }
    sweep_changing(blocks, now, [&](const auto& of, const auto& kind, const auto& set) HWY_ATTR {
      const In old = in(of(now));
      const In by = in(of(change));
      if (kind.symbol == "Ex") {
        set(of(rough), [&](Index k) HWY_ATTR { return old[k] + matching_flux(by, k); });
      } else if (kind.quantity != Quantity::density) {
        set(of(rough), [&](Index k) HWY_ATTR { return old[k] + cell_average(by, k); });
      }
    });
    const double per_h = 1 / model.grid.h();
    blocks.each([&](const Block& block) HWY_ATTR {
      for (std::size_t s = 0; s < moved.size(); ++s) {
        const In past = in(moved[s]);
        for (Index k = block.start, end = k + block.cells; k < end; k += lanes) {
          put(rough.fluids[s].n, k,
              at(now.fluids[s].n, k) -
                  per_h * (matching_flux(past, k + 1) - matching_flux(past, k)));
        }
      }
    });
    wrap_all(cells, rough);
  }

  /// 2. The filter, which is the only viscosity, and Gauss's law. The mass through a face is that
  /// of the stages and of the filter, F*, and what a field would add in the step:
  ///
  ///     F = F* + δ² (Z n/M) (Ex′ − Ex*)        λ² (Ex′ − Ex) = −Σ Z F.
  ///
  /// Ex* is the stages' own, so the added part is of fourth order.
  void close(const State& now, double strength, State& next) const {
    const Index cells = model.grid.cells;
    sweep_changing(blocks, now, [&](const auto& of, const auto& kind, const auto& set) HWY_ATTR {
      if (kind.quantity != Quantity::density) {
        set(of(next), [&, values = in(of(rough))](Index k)
                          HWY_ATTR { return filtered(strength, values, k); });
      }
    });
    const double h = model.grid.h();
    const double lambda2 = model.lambda * model.lambda;
    const auto flux = [&](std::size_t s) -> Field& { return change.fluids[s].n; };
    blocks.each([&](const Block& block) HWY_ATTR {
      for (Index k = block.start, end = k + block.cells; k < end; k += lanes) {
        const auto mobility = [&](std::size_t s) HWY_ATTR {
          const Species& species = model.species[s];
          return dt * dt * species.charge / species.mass * face_mean(in(now.fluids[s].n), k);
        };
        Real lacking = lambda2 * (at(now.Ex, k) - at(next.Ex, k));
        Real stiffness = lambda2;
        for (std::size_t s = 0; s < moved.size(); ++s) {
          const Real through =
              matching_flux(in(moved[s]), k) + h * filter_flux(strength, in(rough.fluids[s].n), k);
          put(flux(s), k, through);
          lacking -= model.species[s].charge * through;
          stiffness += model.species[s].charge * mobility(s);
        }
        const Real added = lacking / stiffness;
        put(next.Ex, k, at(next.Ex, k) + added);
        for (std::size_t s = 0; s < moved.size(); ++s) {
          put(flux(s), k, at(flux(s), k) + mobility(s) * added);
        }
      }
    });
    for (std::size_t s = 0; s < moved.size(); ++s) {
      wrap(cells, flux(s));
      next.fluids[s].entered = now.fluids[s].entered;
    }
    blocks.each([&](const Block& block) HWY_ATTR {
      for (std::size_t s = 0; s < moved.size(); ++s) {
        for (Index k = block.start, end = k + block.cells; k < end; k += lanes) {
          put(next.fluids[s].n, k, at(now.fluids[s].n, k) - (1 / h) * cell_jump(in(flux(s)), k));
        }
      }
    });
    if (model.three_components) {
      next.Bx = now.Bx;
    }
  }

  const Model& model;
  const Blocks& blocks;
  double dt;
  /// Of the point values but n, with their ghosts. Its densities are work space.
  State& change;
  /// For each species, the mass that passed each centre.
  std::vector<Field>& moved;
  State& rough;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
