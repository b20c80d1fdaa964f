// Included once for each instruction set.
#if defined(APEM_BULK_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_BULK_INL
#undef APEM_BULK_INL
#else
#define APEM_BULK_INL
#endif

#include "apem/solver/model.hpp"
#include "kernels/real-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The species as one gas.
struct Bulk {
  HWY_INLINE Bulk() {}  // NOLINT(*-equals-default): that one would be built for no instruction set.

  /// Σ M n
  Real inertia = tiny;
  /// Σ M n c²
  Real stiffness = 0;
  /// Σ Z² n/M, which is 1/d² for the skin depth d.
  Real omega2 = 0;

  /// The square of the Alfvén speed, v_A² = B²/(Σ M n + λ² B²), times h²/(h² + d²). Waves shorter
  /// than d are that much slower, so thin plasma and vacuum have no speed to follow.
  [[nodiscard]] HWY_INLINE Real alfven_squared(Real B2, double lambda, double h) const {
    const Real width2 = h * h * omega2;
    return B2 * width2 / ((inertia + lambda * lambda * B2) * (1.0 + width2));
  }

  /// What Boltzmann electrons of density n add to the square of the sound speed, in a wave of the
  /// grid's scale.
  [[nodiscard]] HWY_INLINE Real boltzmann_squared(const BoltzmannElectrons& e, Real n,
                                                  double lambda, double h) const {
    const double screening = 2 * lambda / h;
    return e.temperature * omega2 /
           (e.charge * e.charge * n + screening * screening * e.temperature + tiny);
  }
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
