// Included once for each instruction set.
#if defined(APEM_CONDUCTIVITY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_CONDUCTIVITY_INL
#undef APEM_CONDUCTIVITY_INL
#else
#define APEM_CONDUCTIVITY_INL
#endif

#include "schemes/face-inl.hpp"
#include "schemes/plane/curl_response-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// A cell takes half of its face's ∇×B, unless it has under this part of the two cells' stiffness.
/// A thin cell at a corner of a dense plasma could not carry that current.
constexpr double thin_part = 1.0 / 8;
/// Past this (λ²/S) (H B/P)², the E that only the faces have would feed the Hall current.
constexpr double most_hall = 0.1;

/// S = λ² + τ Σ Z σ on a plane, in cells and on faces. It fills the Medium too.
template <std::size_t axes>
class Conductivity {
 public:
  Conductivity(const Model& model, Medium& medium, int threads)
      : hall(model.grid.shape()),
        dropped(cell_fields(model.grid)),
        model_(model),
        grid_(model.grid),
        medium_(medium),
        sweeps_(model.grid, threads),
        across_(hall),
        along_(axes == 3 ? hall : Field()),
        stiffness_(hall),
        G_(hall),
        face_across_(face_fields(grid_)) {
    std::fill_n(free.begin(), axes, hall);
    if constexpr (axes == 3) {
      face_along_ = face_across_;
    }
  }

  template <class Responses>
  void find(const Responses responses, const std::array<Field, 3>& felt, double tau) {
    sum_species(responses, felt, tau);
    find_face_medium();
  }

  /// The diagonal of S along an axis, on a face, where B has this square along that axis.
  [[nodiscard]] HWY_INLINE Real face_stiffness(std::size_t axis, Index k, Real B2) const {
    return axes == 3 ? in(face_across_[axis])[k] + in(face_along_[axis])[k] * B2
                     : in(face_across_[axis])[k];
  }
  [[nodiscard]] HWY_INLINE Real cell_stiffness(Index k, Real B2) const {
    return axes == 3 ? in(across_)[k] + in(along_)[k] * B2 : in(across_)[k];
  }

  /// On a face, S along B less λ².
  [[nodiscard]] HWY_INLINE Real conductance(std::size_t axis, Index k) const {
    return max(face_mean(in(stiffness_), k, grid_.step(axis)) - medium_.lambda2, 0.0);
  }

  /// The square of the sine of the angle between an axis and the gradient of P or of the density,
  /// on a face. `aspect` is a cell's width along that axis over its other.
  [[nodiscard]] HWY_INLINE Real aslant(Index k, Index back, Index aside, double aspect) const {
    Real most = 0;
    APEM_UNROLL
    for (const In values : {in(across_), in(stiffness_)}) {
      const auto sum = [&](Index face) HWY_ATTR { return values[face - back] + values[face]; };
      const Real jump = face_jump(values, k, back);
      const Real slope = 0.25 * aspect * (sum(k + aside) - sum(k - aside));
      const Real least = 0.5e-6 * sum(k);
      most = max(most, slope * slope / (jump * jump + slope * slope + least * least));
    }
    return most;
  }

  /// In cells: τ times the current that would flow with no field, and (H Bz)²/P.
  std::array<Field, 3> free;
  Field hall;
  /// In cells: how much is dropped of the E that only the faces have. They would keep it by the
  /// diagonal of S alone, which is too weak where the Hall term is stiff.
  std::array<Field, 2> dropped;

 private:
  /// S = P + H (· × B) + C B Bᵀ. With no Ez, its part in the plane is inverted alone.
  template <class Responses>
  void sum_species(const Responses responses, const std::array<Field, 3>& felt, double tau) {
    Medium& medium = medium_;
    std::array<Out, axes> to_free;
    for (std::size_t axis = 0; axis < axes; ++axis) {
      to_free[axis] = out(free[axis]);
    }
    sweeps_.over(sweeps_.cells(), [=, this, &medium, lambda2 = medium.lambda2,
                                   B = felt_on_plane<axes>(felt)](Index k) HWY_ATTR {
      Response<axes> sum{{}, lambda2, 0.0, 0.0};
      sum.free.fill(0.0);
      for (std::size_t s = 0; s < responses.size(); ++s) {
        const Response<axes> response = responses[s](B, k);
        const double weight = tau * model_.species[s].charge;
        APEM_UNROLL
        for (std::size_t axis = 0; axis < axes; ++axis) {
          sum.free[axis] += weight * response.free[axis];
        }
        sum.pedersen += weight * response.pedersen;
        sum.hall += weight * response.hall;
        sum.along += weight * response.along;
      }
      APEM_UNROLL
      for (std::size_t axis = 0; axis < axes; ++axis) {
        to_free[axis].set(k, sum.free[axis]);
      }
      const auto [P, H, C] = std::array{sum.pedersen, sum.hall, sum.along};
      const Real in_plane = B.squared_along(0, k) + B.squared_along(1, k);
      const Real Bz2 = B.z[k] * B.z[k];
      const Real parallel = P + C * (in_plane + Bz2);
      out(across_).set(k, P);
      const Real per_P = 1.0 / P;
      out(hall).set(k, H * H * Bz2 * per_P);
      out(stiffness_).set(k, parallel);
      APEM_UNROLL
      for (std::size_t axis = 0; axis < 2; ++axis) {
        const Real S = P + C * B.squared_along(axis, k);
        const Real turned = H * H * (Bz2 + B.squared_along(1 - axis, k)) * per_P;
        const Real fed = lambda2 / most_hall * (turned * per_P) / S;
        out(dropped[axis]).set(k, unit_clamp(fed - 1.0) * (turned / (S + turned)));
      }
      Real per_G;
      if (axes == 2 || model_.electrostatic) {
        const Real per_determinant = 1.0 / (P * (P + C * in_plane) + H * H * Bz2);
        per_G = P * per_determinant;
        out(medium.across).set(k, (P + C * in_plane) * per_determinant);
        out(medium.turn).set(k, -H * per_determinant);
        if constexpr (axes == 3) {
          out(medium.along).set(k, -C * per_determinant);
        }
      } else {
        const Real per_determinant = 1.0 / (P * P + H * H * (in_plane + Bz2));
        const Real across = P * per_determinant;
        const Real per_parallel = 1.0 / parallel;
        const Real along = (H * H - P * C) * per_determinant * per_parallel;
        per_G = min(across, max(across + along * in_plane, per_parallel));
        out(medium.across).set(k, across);
        out(medium.turn).set(k, -H * per_determinant);
        out(medium.along).set(k, along);
        out(medium.stiffness_z).set(k, 1.0 / max(across + along * Bz2, min(across, per_parallel)));
      }
      if constexpr (axes == 3) {
        out(along_).set(k, C);
      }
      out(medium.per_G).set(k, per_G);
      out(G_).set(k, 1.0 / per_G);
    });
    for (Field* field : {&across_, &hall, &stiffness_, &G_}) {
      fill_halo(grid_, *field, scalar_layout, 1);
    }
    if constexpr (axes == 3) {
      fill_halo(grid_, along_, scalar_layout, 1);
    }
  }

  /// No current crosses a wall, so its faces are as vacuum.
  void find_face_medium() {
    sweeps_.over_faces([&](auto axis) HWY_ATTR {
      return [this, axis, step = grid_.step(axis)](Index k) HWY_ATTR {
        const In stiffness = in(stiffness_);
        const Real lower = stiffness[k - step] / (stiffness[k - step] + stiffness[k]);
        out(medium_.lower_share[axis])
            .set(k, min(lower * (1 / thin_part), 1.0) +
                        max(1.0 - (1.0 - lower) * (1 / thin_part), 0.0));
        out(medium_.compliance[axis]).set(k, 1.0 / face_mean(in(G_), k, step));
        out(face_across_[axis]).set(k, face_mean(in(across_), k, step));
        if constexpr (axes == 3) {
          out(face_along_[axis]).set(k, face_mean(in(along_), k, step));
        }
      };
    });
    for (std::size_t axis = 0; axis < 2; ++axis) {
      for_wall_faces(grid_, axis, [&](Index k) {
        medium_.compliance[axis][k] = 1 / medium_.lambda2;
        face_across_[axis][k] = medium_.lambda2;
        if constexpr (axes == 3) {
          face_along_[axis][k] = 0;
        }
      });
    }
  }

  const Model& model_;
  const Grid& grid_;
  Medium& medium_;
  Sweeps sweeps_;
  /// In cells: P, C, S along B, and G.
  Field across_, along_, stiffness_, G_;
  /// The faces' P and C.
  std::array<Field, 2> face_across_, face_along_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
