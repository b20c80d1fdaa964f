// Included once for each instruction set.
#if defined(APEM_PREDICTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_PREDICTION_INL
#undef APEM_PREDICTION_INL
#else
#define APEM_PREDICTION_INL
#endif

#include "kernels/real-inl.hpp"
#include "schemes/lorentz_stage.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// A block of what a scheme predicts for the Lorentz stage.
struct KnownOut {
  KnownOut(const Block& block, LorentzStage::Known& known)
      : n{block.in(known.n)},
        qx{block.in(known.qx)},
        qy{block.in(known.qy)},
        theta{block.in(known.theta)},
        flux{block.in(known.flux)} {}

  Out n, qx, qy, theta, flux;
};

/// A predicted density is at least this fraction of the old one. It only weighs the force, and
/// never becomes mass.
constexpr double least_kept = 1.0 / 16;

/// q, cut to |q| ≤ n speed.
HWY_INLINE Real bounded(Real q, Real n, Real speed) { return min(max(q, -n * speed), n * speed); }

/// The fraction of its momentum that a cell keeps: below 1 only if it is nearly empty.
class VacuumDamping {
 public:
  explicit VacuumDamping(const Species& species) : scale_(1 / (species.vacuum_density + tiny)) {}

  HWY_INLINE Real operator()(Real n) const { return min(scale_ * n, 1.0); }

 private:
  double scale_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
