// Included once for each instruction set.
#if defined(APEM_STIFF_PART_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_STIFF_PART_INL
#undef APEM_STIFF_PART_INL
#else
#define APEM_STIFF_PART_INL
#endif

#include <optional>

#include "boundaries.hpp"
#include "schemes/pair_system.hpp"
#include "schemes/smooth/gyrotropic-inl.hpp"
#include "schemes/smooth/stencils-inl.hpp"
#include "tridiagonal.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The Lorentz force and Maxwell's equations on a periodic line, to fourth order. All of E is at
/// the cells' centres. On the faces B is the function whose averages are the true B, so Ampère's
/// law is exact with a plain difference, and Faraday's takes Numerov's form:
///
///     ∂t q = (Z/M) (n E + q × B̃)     λ² ∂t E = Δ×B/h − Σ Z q     (1 + Δ²/12) ∂t B = −Δ×E/h.
///
/// n and B̃ are those of a `carrier` state, so the equations are linear.
template <std::size_t axes>
class StiffPart {
 public:
  StiffPart(const Model& model, const Blocks& blocks, Kernel kernel)
      : model_(model), blocks_(blocks), cells_(model.grid.cells), strength_(cells_) {
    for (Field& field : resistance_) {
      field = strength_;
    }
    for (Field& field : couplings_) {
      field = strength_;
    }
    for (Field& field : shift_) {
      field = strength_;
    }
    if constexpr (axes == 3) {
      b_.fill(strength_);
      pairs_.emplace(cells_, kernel);
    } else {
      ones_ = rhs_ = strength_;
      ones_.fill(1);
      singles_.emplace(blocks, kernel);
    }
  }

  /// The rates of q, λ² E and B in a state that is its own carrier, and has its ghosts.
  void evaluate(const State& state, State& rates) {
    const double per_h = 1 / model_.grid.h();
    blocks_.each([&](const Block& block) HWY_ATTR {
      for (Index k = block.start, end = k + block.cells; k < end; k += lanes) {
        const Direction<axes> B = direction_at(state, k);
        const Components<axes> E = E_at(state, k);
        Components<axes> displacement = curl_of_B(per_h, state, k);
        for (std::size_t s = 0; s < state.fluids.size(); ++s) {
          const Species& species = model_.species[s];
          const Components<axes> q = q_at(state.fluids[s], k);
          const Components<axes> turned = Gyrotropic{0.0, 0.0, B.strength}.of(q, B);
          APEM_UNROLL
          for (std::size_t axis = 0; axis < axes; ++axis) {
            put(rates.fluids[s].q(axis), k,
                species.charge / species.mass *
                    (at(state.fluids[s].n, k) * E[axis] + turned[axis]));
            displacement[axis] -= species.charge * q[axis];
          }
        }
        APEM_UNROLL
        for (std::size_t axis = 0; axis < axes; ++axis) {
          put(rates.E(axis), k, displacement[axis]);
        }
        couple(0, {0.0, 0.0, 0.0}, B, k);
      }
    });
    induce(per_h, state);
    for (std::size_t t = 0; t < tangents; ++t) {
      Field& rate = rates.B(polarisations[t].B);
      for (Index k = 0; k < cells_; ++k) {
        rate[k] = polarisations[t].sign * shift_[t][k];
      }
    }
  }

  /// Backward Euler over τ, from the q, λ² E and B of `known` to the q, E and B of `solved`. The
  /// B of `carrier` and `known` has its ghosts. With κ = τ Z/M, and R the inverse of
  /// q ↦ q − κ q × B̃,
  ///
  ///     q = R (q° + κ n E)        E = K (λ² E° + τ Δ×B/h − τ Σ Z R q°),
  ///
  /// where the resistance K is the inverse of λ² + τ Σ Z κ n R.
  void solve(const State& carrier, const State& known, double tau, State& solved) {
    const double r = tau / model_.grid.h();
    blocks_.each([&](const Block& block) HWY_ATTR {
      with_count(std::span(model_.species), [&](auto species) HWY_ATTR {
        solve_cells(species, carrier, known, tau, block, solved);
      });
    });
    for (std::size_t t = 0; t < tangents; ++t) {
      wrap(cells_, solved.E(polarisations[t].E));
    }
    induce(r, solved);
    blocks_.each([&](const Block& block) HWY_ATTR {
      with_count(std::span(model_.species), [&](auto species) HWY_ATTR {
        substitute(species, carrier, known, tau, block, solved);
      });
    });
  }

 private:
  static constexpr std::size_t tangents = axes - 1;

  static HWY_INLINE Components<axes> q_at(const Fluid& fluid, Index k) {
    Components<axes> q;
    APEM_UNROLL
    for (std::size_t axis = 0; axis < axes; ++axis) {
      q[axis] = at(fluid.q(axis), k);
    }
    return q;
  }
  static HWY_INLINE Components<axes> E_at(const State& state, Index k) {
    Components<axes> E;
    APEM_UNROLL
    for (std::size_t axis = 0; axis < axes; ++axis) {
      E[axis] = at(state.E(axis), k);
    }
    return E;
  }

  static HWY_INLINE Components<axes> curl_of_B(double scale, const State& state, Index k) {
    Components<axes> curl;
    curl[0] = 0;
    APEM_UNROLL
    for (std::size_t t = 0; t < tangents; ++t) {
      const auto [E, B, sign] = polarisations[t];
      curl[E] = -sign * scale * cell_jump(in(state.B(B)), k);
    }
    return curl;
  }

  static HWY_INLINE Direction<axes> direction_at(const State& state, Index k) {
    const Real Bz = average_between(in(state.Bz), k + 1);
    if constexpr (axes == 3) {
      // Where B vanishes, any direction will do.
      const Components<3> B{at(state.Bx, k), average_between(in(state.By), k + 1), Bz + 1e-150};
      const Real strength = sqrt(B[0] * B[0] + B[1] * B[1] + B[2] * B[2]);
      const Real scale = 1.0 / strength;
      return {{scale * B[0], scale * B[1], scale * B[2]}, strength};
    } else {
      return {{0.0, 0.0, 1.0}, Bz};
    }
  }

  /// 1. The E of each cell if B stayed as known.
  template <class AllSpecies>
  HWY_NOINLINE void solve_cells(const AllSpecies species, const State& carrier, const State& known,
                                double tau, const Block& block, State& solved) {
    const double r = tau / model_.grid.h();
    const double lambda2 = model_.lambda * model_.lambda;
    for (Index k = block.start, end = k + block.cells; k < end; k += lanes) {
      const Direction<axes> B = direction_at(carrier, k);
      Components<axes> drive = curl_of_B(r, known, k);
      Gyrotropic conductance{lambda2, lambda2, 0.0};
      for (std::size_t s = 0; s < species.size(); ++s) {
        const double impulse = tau * species[s].charge;
        const double kappa = impulse / species[s].mass;
        const Gyrotropic R = gyration(kappa * B.strength);
        const Components<axes> q = R.of(q_at(known.fluids[s], k), B);
        conductance.add(impulse * kappa * at(carrier.fluids[s].n, k), R);
        APEM_UNROLL
        for (std::size_t axis = 0; axis < axes; ++axis) {
          drive[axis] -= impulse * q[axis];
        }
      }
      APEM_UNROLL
      for (std::size_t axis = 0; axis < axes; ++axis) {
        drive[axis] += at(known.E(axis), k);
      }
      const Gyrotropic K = conductance.inverse();
      const Components<axes> E = K.of(drive, B);
      APEM_UNROLL
      for (std::size_t axis = 0; axis < axes; ++axis) {
        put(solved.E(axis), k, E[axis]);
        if constexpr (axes == 3) {
          put(b_[axis], k, B.b[axis]);
        }
      }
      put(strength_, k, B.strength);
      put(resistance_[0], k, K.along);
      put(resistance_[1], k, K.across);
      put(resistance_[2], k, K.hall);
      couple(r * r, K, B, k);
    }
  }

  /// A cell joins its two faces by r² K − 1/12, of which only the part across x counts.
  HWY_INLINE void couple(double r2, const Gyrotropic& K, const Direction<axes>& B, Index k) {
    APEM_UNROLL
    for (std::size_t column = 0; column < tangents; ++column) {
      Components<axes> unit;
      unit.fill(0.0);
      unit[column + 1] = r2;
      const Components<axes> response = K.of(unit, B);
      APEM_UNROLL
      for (std::size_t row = 0; row < tangents; ++row) {
        put(couplings_[tangents * row + column], k,
            response[row + 1] - (row == column ? 1.0 / 12 : 0.0));
      }
    }
  }

  /// 2. Faraday's law, for the shift: the change of each B, times its sign.
  void induce(double r, const State& of_E) {
    blocks_.each([&](const Block& block) HWY_ATTR {
      for (std::size_t t = 0; t < tangents; ++t) {
        const In E = in(of_E.E(polarisations[t].E));
        for (Index k = block.start, end = k + block.cells; k < end; k += lanes) {
          put(axes == 3 ? shift_[t] : rhs_, k, -r * face_jump(E, k));
        }
      }
    });
    if constexpr (axes == 3) {
      pairs_->solve_ring(couplings_, {&shift_.front(), &shift_.back()});
    } else {
      singles_->solve(ones_, couplings_[0], rhs_, shift_[0]);
    }
    for (Field& field : shift_) {
      wrap(cells_, field);
    }
  }

  /// 3. B, and with it E and q.
  template <class AllSpecies>
  HWY_NOINLINE void substitute(const AllSpecies species, const State& carrier, const State& known,
                               double tau, const Block& block, State& solved) const {
    const double r = tau / model_.grid.h();
    for (Index k = block.start, end = k + block.cells; k < end; k += lanes) {
      Direction<axes> B{{0.0, 0.0, 1.0}, at(strength_, k)};
      if constexpr (axes == 3) {
        B.b = {at(b_[0], k), at(b_[1], k), at(b_[2], k)};
      }
      Components<axes> drive;
      drive[0] = 0;
      APEM_UNROLL
      for (std::size_t t = 0; t < tangents; ++t) {
        const Polarisation pair = polarisations[t];
        drive[pair.E] = -r * cell_jump(in(shift_[t]), k);
        put(solved.B(pair.B), k, at(known.B(pair.B), k) + pair.sign * at(shift_[t], k));
      }
      const Gyrotropic K{at(resistance_[0], k), at(resistance_[1], k), at(resistance_[2], k)};
      Components<axes> E = K.of(drive, B);
      APEM_UNROLL
      for (std::size_t axis = 0; axis < axes; ++axis) {
        E[axis] += at(solved.E(axis), k);
        put(solved.E(axis), k, E[axis]);
      }
      for (std::size_t s = 0; s < species.size(); ++s) {
        const double kappa = tau * species[s].charge / species[s].mass;
        Components<axes> q = q_at(known.fluids[s], k);
        APEM_UNROLL
        for (std::size_t axis = 0; axis < axes; ++axis) {
          q[axis] += kappa * at(carrier.fluids[s].n, k) * E[axis];
        }
        q = gyration(kappa * B.strength).of(q, B);
        APEM_UNROLL
        for (std::size_t axis = 0; axis < axes; ++axis) {
          put(solved.fluids[s].q(axis), k, q[axis]);
        }
      }
    }
  }

  const Model& model_;
  Blocks blocks_;
  Index cells_;
  Field strength_;
  std::array<Field, 3> b_, resistance_;
  std::array<Field, tangents * tangents> couplings_;
  std::array<Field, tangents> shift_;
  /// One of the two solvers is in use, and with two components these fields.
  std::optional<PairSystem> pairs_;
  std::optional<Tridiagonal> singles_;
  Field ones_, rhs_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
