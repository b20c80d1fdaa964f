// Included once for each instruction set.
#if defined(APEM_GYROTROPIC_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_GYROTROPIC_INL
#undef APEM_GYROTROPIC_INL
#else
#define APEM_GYROTROPIC_INL
#endif

#include <array>

#include "kernels/real-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

template <std::size_t axes>
using Components = std::array<Real, axes>;

/// B as a unit vector b and a strength. With two components, b is along z.
template <std::size_t axes>
struct Direction {
  Components<3> b;
  Real strength;
};

HWY_INLINE Components<3> cross_product(const Components<3>& v, const Components<3>& w) {
  return {v[1] * w[2] - v[2] * w[1], v[2] * w[0] - v[0] * w[2], v[0] * w[1] - v[1] * w[0]};
}

/// The map v ↦ along v∥ + across v⊥ + hall v × b. Its parts are kept apart, as a plasma may conduct
/// 1e15 times better along B than across it.
struct Gyrotropic {
  [[nodiscard]] HWY_INLINE Gyrotropic inverse() const {
    const Real scale = 1.0 / (across * across + hall * hall);
    return {1.0 / along, scale * across, -scale * hall};
  }

  HWY_INLINE void add(Real weight, const Gyrotropic& other) {
    along += weight * other.along;
    across += weight * other.across;
    hall += weight * other.hall;
  }

  [[nodiscard]] HWY_INLINE Components<2> of(const Components<2>& v, const Direction<2>&) const {
    return {across * v[0] + hall * v[1], across * v[1] - hall * v[0]};
  }
  [[nodiscard]] HWY_INLINE Components<3> of(const Components<3>& v, const Direction<3>& B) const {
    const Components<3> turned = cross_product(v, B.b);
    const Components<3> normal = cross_product(B.b, turned);
    const Real parallel = along * (v[0] * B.b[0] + v[1] * B.b[1] + v[2] * B.b[2]);
    Components<3> result;
    APEM_UNROLL
    for (std::size_t axis = 0; axis < 3; ++axis) {
      result[axis] = parallel * B.b[axis] + (across * normal[axis] + hall * turned[axis]);
    }
    return result;
  }

  Real along;
  Real across;
  Real hall;
};

/// The inverse of q ↦ q − κ q × B, for the angle κ |B|.
HWY_INLINE Gyrotropic gyration(Real angle) {
  const Real across = 1.0 / (1.0 + angle * angle);
  return {1.0, across, angle * across};
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
