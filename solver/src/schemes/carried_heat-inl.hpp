// Included once for each instruction set.
#if defined(APEM_CARRIED_HEAT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_CARRIED_HEAT_INL
#undef APEM_CARRIED_HEAT_INL
#else
#define APEM_CARRIED_HEAT_INL
#endif

#include "schemes/face-inl.hpp"
#include "schemes/heating.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

template <std::size_t axes>
HWY_INLINE Real squared_flux(const Fluid& fluid, const Block& block, Index k) {
  Real sum = 0;
  APEM_UNROLL
  for (std::size_t axis = 0; axis < axes; ++axis) {
    sum += load_from(fluid.q(axis), block, k) * load_from(fluid.q(axis), block, k);
  }
  return sum;
}

/// What one species' particles hold at the start of a step, and what they carry out of the cells
/// of a block.
template <std::size_t axes, bool planar>
class CarriedHeat {
 public:
  /// The block's row, and on a plane those below and above it.
  template <class Values>
  using Nearby = std::array<Values, planar ? 3 : 1>;

  /// Picks from a cell's value and those of its neighbours.
  template <class Values, class Pick>
  static HWY_INLINE Real around(const Nearby<Values>& rows, Index k, const Pick& pick) {
    const Real in_row = pick(rows[0][k], pick(rows[0][k - 1], rows[0][k + 1]));
    if constexpr (planar) {
      return pick(in_row, pick(rows[1][k], rows[2][k]));
    } else {
      return in_row;
    }
  }

  /// Call it first.
  void look_back(const Species& species, const Fluid& fluid, const Block& block) {
    const double per_degree = 1 / (species.gamma - 1);
    const double half_mass = 0.5 * species.mass;
    const std::array<Index, 3> offsets{0, -fluid.n.stride(), fluid.n.stride()};
    for (std::size_t row = 0; row < old_n.size(); ++row) {
      const Block at = block.moved(offsets[row]);
      old_n[row] = {at.in(fluid.n)};
      for (Index k = -lanes; k < block.cells + 1; k += lanes) {
        const Real per_n = 1.0 / max(old_n[row][k], tiny);
        old_kinetic[row].set(k, half_mass * (squared_flux<axes>(fluid, at, k) * per_n) * per_n);
        old_heat[row].set(k, per_degree * load_from(fluid.p, at, k) * per_n);
      }
    }
  }

  /// The mass went as was expected.
  void expect(const Grid& grid, const EnergyAccounts::Account& account, const Block& block) {
    std::fill_n(extra_heat_.data(), block.cells + 1, 0.0);
    std::copy_n(block.in(account.flux[0]), block.cells + 1, flux_.data());
    for (Index k = 0; planar && k < block.cells; k += lanes) {
      heat_along_y_.set(k, 0.0);
      all_along_y_.set(k, cell_jump({block.in(account.flux[1])}, k, grid.step(1)));
    }
  }

  /// Energy goes with the true mass flux, where that is not the one expected, and p* works on the
  /// difference as it did on the rest: over the mean density.
  HWY_FLATTEN void follow(const Grid& grid, double gamma, const EnergyAccounts::Account& account,
                          const std::array<Field, 2>& mass_flux, double tau, const Block& block) {
    const auto particle = [&](std::size_t row, Index k) HWY_ATTR {
      return Particle{old_n[row][k], old_heat[row][k], old_kinetic[row][k]};
    };
    const auto across = [&](std::size_t axis, double r, Index face, const Particle& left,
                            const Particle& right) HWY_ATTR {
      const Real moved = r * load_from(mass_flux[axis], block, face);
      const Real expected = load_from(account.expected[axis], block, face);
      const auto more = [&](Real Particle::* each) HWY_ATTR {
        return (max(moved, 0.0) - max(expected, 0.0)) * (left.*each) +
               (min(moved, 0.0) - min(expected, 0.0)) * (right.*each);
      };
      const Real on_left = left_part(left.n, right.n);
      const Real pressure =
          (gamma - 1) * face_pressure(on_left, 2.0 * (1.0 - on_left), left.heat, right.heat);
      const Real enthalpy = more(&Particle::heat) + pressure * (moved - expected);
      return std::array{enthalpy, load_from(account.flux[axis], block, face) + enthalpy +
                                      more(&Particle::kinetic)};
    };
    const double r = tau / grid.h();
    for (Index k = 0; k < block.cells + 1; k += lanes) {
      const auto [heat, all] = across(0, r, k, particle(0, k - 1), particle(0, k));
      extra_heat_.set(k, heat);
      flux_.set(k, all);
    }
    if constexpr (planar) {
      const double r_y = tau / grid.width(1);
      const Index above = grid.step(1);
      for (Index k = 0; k < block.cells; k += lanes) {
        const auto lower = across(1, r_y, k, particle(1, k), particle(0, k));
        const auto upper = across(1, r_y, k + above, particle(0, k), particle(2, k));
        heat_along_y_.set(k, upper[0] - lower[0]);
        all_along_y_.set(k, upper[1] - lower[1]);
      }
    }
  }

  /// The heat that leaves a cell with mass that was not expected to, and all the energy that does.
  [[nodiscard]] HWY_INLINE Real heat_out(Index k) const {
    return planar ? cell_jump(extra_heat_, k) + heat_along_y_[k] : cell_jump(extra_heat_, k);
  }
  [[nodiscard]] HWY_INLINE Real energy_out(Index k) const {
    return planar ? cell_jump(flux_, k) + all_along_y_[k] : cell_jump(flux_, k);
  }

  Nearby<In> old_n;
  /// For each particle.
  Nearby<Row> old_kinetic, old_heat;

 private:
  struct Particle {
    Real n, heat, kinetic;
  };

  /// On the faces along x, and as differences along y.
  Row flux_, extra_heat_, all_along_y_, heat_along_y_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
