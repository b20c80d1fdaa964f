// Included once for each instruction set.
#if defined(APEM_FARADAY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_FARADAY_INL
#undef APEM_FARADAY_INL
#else
#define APEM_FARADAY_INL
#endif

#include "boundaries.hpp"
#include "schemes/plane/open_sides.hpp"
#include "schemes/plane/sweeps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// How a component of E lies. It is odd in a conductor's mirror.
constexpr Layout electric_layout(std::size_t axis) {
  return {{axis == 0 ? Place::faces : Place::cells, axis == 1 ? Place::faces : Place::cells},
          {Parity::odd, Parity::odd}};
}

/// B = B° − τ ∇×E on a plane and its sides. It sets the nearest ghosts of E as it needs them.
class Faraday {
 public:
  Faraday(const Model& model, int threads)
      : sides(model), sweeps_(model.grid, threads), curl_(model.grid, 0), grid_(model.grid) {}

  void begin(double tau, double time, std::span<const LorentzStage::Known> fluids = {}) {
    curl_ = Curl(grid_, tau);
    sides.begin(tau, time, fluids);
  }

  void find_Bz(const Field& old, Field& Ex, Field& Ey, Field& Bz) const {
    fill_halo(sides.closed(), Ex, electric_layout(0), 1);
    fill_halo(sides.closed(), Ey, electric_layout(1), 1);
    sweeps_.over(sweeps_.corners(),
                 [curl = curl_, from = in(old), x = in(Ex), y = in(Ey), to = out(Bz)](Index k)
                     HWY_ATTR { to.set(k, from[k] - curl.at_corner(x, y, k)); });
    sides.let_out(2, Bz);
  }

  void find_Bx_and_By(const std::array<const Field*, 3>& old, Field& Ez, State& solved) const {
    fill_halo(sides.closed(), Ez, electric_layout(2), 1);
    sweeps_.over_faces([&](auto axis) HWY_ATTR {
      return [curl = curl_, axis, from = in(*old[1 - axis]), z = in(Ez),
              to = out(solved.B(1 - axis))](Index k)
                 HWY_ATTR { to.set(k, from[k] - curl.of_Ez(z, k, 1 - axis)); };
    });
    for (std::size_t component = 0; component < 2; ++component) {
      sides.let_out(component, solved.B(component));
    }
  }

  OpenSides sides;

 private:
  Sweeps sweeps_;
  Curl curl_;
  const Grid& grid_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
