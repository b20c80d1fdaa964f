// Included once for each instruction set.
#if defined(APEM_RESPONSE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_RESPONSE_INL
#undef APEM_RESPONSE_INL
#else
#define APEM_RESPONSE_INL
#endif

#include <array>

#include "kernels/real-inl.hpp"
#include "schemes/friction.hpp"
#include "schemes/lorentz_stage.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

template <std::size_t axes>
using Vector = std::array<Real, axes>;

/// The B of the force, in a block. With two axes it lies along z.
template <std::size_t axes>
struct FeltField {
  FeltField(const Block& block, const LorentzStage::KnownFields& fields)
      : z{block.in(fields.felt[2])} {
    if constexpr (axes == 3) {
      x = {block.in(felt_Bx(fields))};
      y = {block.in(fields.felt[1])};
    }
  }

  FeltField(In along_x, In along_y, In along_z) : x(along_x), y(along_y), z(along_z) {}

  /// The square of the component along x or y.
  [[nodiscard]] HWY_INLINE Real squared_along(std::size_t axis, Index k) const {
    const In along = axis == 0 ? x : y;
    return axes == 3 ? along[k] * along[k] : 0.0;
  }

  [[nodiscard]] HWY_INLINE Real squared(Index k) const {
    return axes == 3 ? x[k] * x[k] + y[k] * y[k] + z[k] * z[k] : z[k] * z[k];
  }

  /// pedersen v + hall v×B + along B (B·v).
  [[nodiscard]] HWY_INLINE Vector<axes> apply(Real pedersen, Real hall, Real along,
                                              const Vector<axes>& v, Index k) const {
    if constexpr (axes == 2) {
      return {pedersen * v[0] + hall * z[k] * v[1], pedersen * v[1] - hall * z[k] * v[0]};
    } else {
      const Real part = along * (x[k] * v[0] + y[k] * v[1] + z[k] * v[2]);
      return {pedersen * v[0] + hall * (v[1] * z[k] - v[2] * y[k]) + part * x[k],
              pedersen * v[1] + hall * (v[2] * x[k] - v[0] * z[k]) + part * y[k],
              pedersen * v[2] + hall * (v[0] * y[k] - v[1] * x[k]) + part * z[k]};
    }
  }

  /// The xx element of that.
  [[nodiscard]] HWY_INLINE Real along_x(Real pedersen, Real along, Index k) const {
    return axes == 3 ? pedersen + along * x[k] * x[k] : pedersen;
  }

  In x, y, z;
};

/// A cell needs a field of its own only as far as it is stiff. Where the step resolves the plasma
/// period that would damp short waves, and it takes its faces'.
HWY_INLINE Real blend(Real own, Real of_faces, Real resolved) {
  return own + resolved * (of_faces - own);
}

/// A cell's momentum as a function of its field: q = free + pedersen e + hall e×B + along B (B·e).
template <std::size_t axes>
struct Response {
  Vector<axes> free;
  Real pedersen;
  Real hall;
  Real along;
};

/// A species that rubs on no other. With g = 1 + τ ν for its gas and κ′ = κ/g, g q − κ q×B = v has
/// the solution (v + κ′ v×B + κ′² B (B·v))/(g (1 + κ′² B²)).
template <std::size_t axes>
class Uncoupled {
 public:
  Uncoupled(const Block& block, const LorentzStage::Known& known, const Species& species,
            double tau)
      : kappa_(tau * species.charge / species.mass),
        per_g_(1 / (1 + tau * species.gas_friction)),
        turn_(kappa_ * per_g_),
        turn2_(turn_ * turn_),
        n_{block.in(known.n)} {
    for (std::size_t axis = 0; axis < axes; ++axis) {
      q_[axis] = {block.in(known.q[axis])};
    }
  }

  HWY_INLINE Response<axes> operator()(const FeltField<axes>& B, Index k) const {
    const Real alpha = per_g_ / (1.0 + turn2_ * B.squared(k));
    Vector<axes> q;
    APEM_UNROLL
    for (std::size_t axis = 0; axis < axes; ++axis) {
      q[axis] = q_[axis][k];
    }
    const Real pedersen = alpha * kappa_ * n_[k];
    return {B.apply(alpha, turn_ * alpha, turn2_ * alpha, q, k), pedersen, turn_ * pedersen,
            turn2_ * pedersen};
  }

  /// pedersen + along · `along2`, where B² is `B2`.
  [[nodiscard]] HWY_INLINE Real diagonal(Real B2, Real along2, Index k) const {
    return turn_ * n_[k] * ((1.0 + turn2_ * along2) / (1.0 + turn2_ * B2));
  }

 private:
  double kappa_;
  double per_g_;
  double turn_;
  double turn2_;
  In n_;
  std::array<In, axes> q_;
};

/// Reads what `Collisions` found.
template <std::size_t axes>
class Coupled {
 public:
  Coupled(const Block& block, const Collisions::Response& found) : block_(block), found_(found) {}

  HWY_INLINE Response<axes> operator()(const FeltField<axes>& /*B*/, Index k) const {
    Vector<axes> free;
    APEM_UNROLL
    for (std::size_t axis = 0; axis < axes; ++axis) {
      free[axis] = load_from(found_.free[axis], block_, k);
    }
    return {free, load_from(found_.pedersen, block_, k), load_from(found_.hall, block_, k),
            load_from(found_.along, block_, k)};
  }

  [[nodiscard]] HWY_INLINE Real diagonal(Real /*B2*/, Real along2, Index k) const {
    return load_from(found_.pedersen, block_, k) + load_from(found_.along, block_, k) * along2;
  }

 private:
  Block block_;
  const Collisions::Response& found_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
