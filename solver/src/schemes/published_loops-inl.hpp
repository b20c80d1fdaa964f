// Included once for each instruction set.
#if defined(APEM_PUBLISHED_LOOPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_PUBLISHED_LOOPS_INL
#undef APEM_PUBLISHED_LOOPS_INL
#else
#define APEM_PUBLISHED_LOOPS_INL
#endif

#include <array>

#include "schemes/published_fluids-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// A block's part of the electromagnetic field, but for the new values on faces.
template <std::size_t pairs>
struct BlockFields {
  HWY_INLINE BlockFields(const PublishedStep& step, const Block& block)
      : Ex{block.in(step.now.Ex)}, Bx(pairs == 2 ? step.now.Bx[0] : 0) {
    APEM_UNROLL
    for (std::size_t p = 0; p != pairs; ++p) {
      E[p] = {block.in(step.now.E(polarisations[p].E))};
      B[p] = {block.in(step.now.B(polarisations[p].B))};
      new_E[p] = {block.in(step.next.E(polarisations[p].E))};
    }
  }

  /// Its Ey′ and Ez′ are zero.
  [[nodiscard]] HWY_INLINE CellFields<pairs> in_cell(Index k, In new_Ex) const {
    CellFields<pairs> cell{new_Ex[k] + new_Ex[k + 1], {}, {}, Bx};
    APEM_UNROLL
    for (std::size_t p = 0; p != pairs; ++p) {
      cell.twice_B[p] = polarisations[p].sign * (B[p][k] + B[p][k + 1]);
    }
    return cell;
  }

  In Ex;
  double Bx;
  std::array<In, pairs> E, B;
  std::array<Out, pairs> new_E;
};

/// Finds the fluxes, and calls `body` with each vector of faces and its Ampère's law for Ex. The
/// modified flux needs the explicit ones on one more face each side.
template <bool a, class Fluids, class Fields, class Body>
HWY_INLINE void for_faces(Fluids& fluids, const Fields& fields, double lambda2, Index cells,
                          const Body& body) {
  constexpr Index first = a ? -lanes : 0;
  for_each(fluids, [](auto& fluid) APEM_INLINED { fluid.start_at(first); });
  for (Index k = first; a && k < cells + 2; k += lanes) {
    for_each(fluids, [k](auto& fluid) APEM_INLINED { fluid.find_fluxes(k); });
  }
  for (Index k = 0; k <= cells; k += lanes) {
    Ampere law{lambda2, -0.0};
    for_each(fluids, [&](auto& fluid) APEM_INLINED {
      if constexpr (!a) {
        fluid.find_fluxes(k);
      }
      fluid.add_current_x(k, fields.B, law);
    });
    body(k, law);
  }
}

/// Calls `body`, which moves the fluids, with each vector of cells, and surveys the result.
template <class Fluids, class Body>
HWY_INLINE void for_cells(Fluids& fluids, Index cells, Extremes& found, const Body& body) {
  FluidSurvey survey;
  for (Index k = 0; k < cells; k += lanes) {
    body(k);
    if (HWY_UNLIKELY(k > cells - lanes)) {
      for_each(fluids, [cells](auto& fluid) APEM_INLINED { fluid.recall_last(cells); });
    }
    Real omega_squared = -0.0;
    for_each(fluids, [&](const auto& fluid) APEM_INLINED {
      survey.add(fluid.gas, fluid.moved_n, fluid.moved_qx, fluid.moved_qy());
      omega_squared += fluid.omega_squared_each * fluid.moved_n;
    });
    survey.add_omega_squared(omega_squared);
  }
  survey.widen(found);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
