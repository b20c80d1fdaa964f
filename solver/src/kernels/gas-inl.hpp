// Included once for each instruction set.
#if defined(APEM_GAS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_GAS_INL
#undef APEM_GAS_INL
#else
#define APEM_GAS_INL
#endif

#include "apem/solver/model.hpp"
#include "kernels/real-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The pressure law p = T n^γ at one density.
struct Thermal {
  /// p/(M n)
  Real specific_pressure;
  Real sound_speed;
};

/// γ = 1, which needs neither a power nor a root.
class Isothermal {
 public:
  explicit Isothermal(const Species& species)
      : squared_(species.temperature / species.mass), speed_(std::sqrt(squared_)) {}

  HWY_INLINE Thermal operator()(Real /*n*/) const { return {squared_, speed_}; }

 private:
  double squared_;
  double speed_;
};

class Polytropic {
 public:
  explicit Polytropic(const Species& species)
      : scale_(species.temperature / species.mass),
        gamma_(species.gamma),
        monatomic_(species.gamma == 5.0 / 3) {}

  HWY_INLINE Thermal operator()(Real n) const {
    const Real base = max(n, tiny);
    const Real specific_pressure =
        scale_ * (monatomic_ ? two_thirds_power(base) : power(base, gamma_ - 1));
    return {specific_pressure, sqrt(gamma_ * specific_pressure)};
  }

 private:
  double scale_;
  double gamma_;
  bool monatomic_;
};

/// Either law, for a loop over unlike species.
class AnyGas {
 public:
  explicit AnyGas(const Species& species)
      : isothermal_(species), polytropic_(species), is_isothermal_(species.gamma == 1) {}

  HWY_INLINE Thermal operator()(Real n) const {
    return is_isothermal_ ? isothermal_(n) : polytropic_(n);
  }
  explicit operator Isothermal() const { return isothermal_; }
  explicit operator Polytropic() const { return polytropic_; }

 private:
  Isothermal isothermal_;
  Polytropic polytropic_;
  bool is_isothermal_;
};

/// Calls `body` with the species' pressure law.
template <class Body>
HWY_INLINE void with_gas(const Species& species, const Body& body) {
  if (species.gamma == 1) {
    body(Isothermal(species));
  } else {
    body(Polytropic(species));
  }
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
