// Included once for each instruction set.
#if defined(APEM_PREDICTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_PREDICTION_INL
#undef APEM_PREDICTION_INL
#else
#define APEM_PREDICTION_INL
#endif

#include "schemes/heating.hpp"
#include "schemes/line-inl.hpp"
#include "schemes/lorentz_stage.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// A block of what a scheme predicts for the Lorentz stage.
template <std::size_t axes>
struct KnownOut {
  KnownOut(const Block& block, LorentzStage::Known& known)
      : n{block.in(known.n)}, flux{block.in(known.flux[0])} {
    for (std::size_t axis = 0; axis < axes; ++axis) {
      q[axis] = {block.in(known.q[axis])};
    }
  }

  /// `flux` is along x.
  Out n, flux;
  std::array<Out, axes> q;
};

/// A block of a fluid's q along each axis.
template <std::size_t axes, class View, class AnyFluid>
std::array<View, axes> fluxes_in(const Block& block, AnyFluid& fluid) {
  std::array<View, axes> q;
  for (std::size_t axis = 0; axis < axes; ++axis) {
    q[axis] = {block.in(fluid.q(axis))};
  }
  return q;
}

/// Hands on what the block's cells offer to an electrode.
template <std::size_t axes>
void pass_approaches(const Line<axes>& line, const Block& block,
                     std::span<LorentzStage::Known> known) {
  for (std::size_t end = 0; end < 2; ++end) {
    for (std::size_t s = 0; s < known.size() && (end == 0 ? block.first : block.last); ++s) {
      known[s].approaches.at(end) = line.parts[s].approaches.at(end);
      known[s].sheath_felt.at(end) = line.sheath_felt.at(end);
    }
  }
}

/// The density with what a source, if there is one, adds in a step. It may be written to `spare`.
HWY_INLINE In with_births(const Field& n, const Field& source, double dt, const Block& block,
                          Out spare) {
  if (source.size() == 0) {
    return {block.in(n)};
  }
  for (Index k = 0; k < block.cells; k += lanes) {
    spare.set(k, load_from(n, block, k) + dt * load_from(source, block, k));
  }
  return spare;
}

/// sum = keep · sum + more. With `keep` 0, the old sum need not be a number.
HWY_INLINE void accumulate(Field& sum, const Block& block, Index k, double keep, Real more) {
  store(keep == 0 ? more : keep * load_from(sum, block, k) + more, block.in(sum) + k);
}

/// The explicit sums become `keep` times themselves, plus `weight` times a step of this transport.
template <std::size_t axes, class Transport>
void add_transport(const Transport& transport, const Line<axes>& line, const Block& block,
                   double keep, double weight, EnergyAccounts& accounts) {
  for (std::size_t s = 0; s < line.parts.size(); ++s) {
    const Part<axes>& part = line.parts[s];
    if (!part.species->has_energy) {
      continue;
    }
    EnergyAccounts::Account& account = accounts.species[s];
    const auto add_faces = [&](std::size_t axis, const Block& faces, Index count,
                               const FaceRates rates) HWY_ATTR {
      const double r = weight * line.dt / transport.grid().width(axis);
      for (Index k = 0; k < count; k += lanes) {
        accumulate(account.flux[axis], faces, k, keep, r * rates.f_energy[k]);
        accumulate(account.expected[axis], faces, k, keep, r * rates.f_n[k]);
      }
    };
    add_faces(0, block, block.faces(), rates_of(part));
    transport.for_y_rates(s, block, [&](const Block& faces, FaceRates rates) HWY_ATTR {
      add_faces(1, faces, faces.cells, rates);
    });
    const bool gains = has_drives(*part.species);
    for (Index k = 0; k < block.cells; k += lanes) {
      if (gains) {
        accumulate(account.gain, block, k, keep, weight * part.energy_gain[k]);
      }
      accumulate(account.heat, block, k, keep, weight * part.heat_change[k]);
    }
  }
}

/// What a mass flux takes out of the cells of a block in a time.
template <bool planar>
class Outflow {
 public:
  Outflow(const Grid& grid, const Block& block, const std::array<Field, 2>& flux, double time)
      : x{block.in(flux[0])},
        y{planar ? block.in(flux[1]) : nullptr},
        r{time / grid.h(), planar ? time / grid.width(1) : 0},
        above(grid.step(1)) {}

  /// Of fluxes that have been multiplied by the time over a cell's width already.
  Outflow(const Grid& grid, const Block& block, const std::array<Field, 2>& flux)
      : Outflow(grid, block, flux, 0) {
    r = {1, 1};
  }

  HWY_INLINE Real operator[](Index k) const {
    return planar ? r[0] * cell_jump(x, k) + r[1] * cell_jump(y, k, above) : r[0] * cell_jump(x, k);
  }

  In x, y;
  std::array<double, 2> r;
  Index above;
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
