// Included once for each instruction set.
#if defined(APEM_CURL_RESPONSE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_CURL_RESPONSE_INL
#undef APEM_CURL_RESPONSE_INL
#else
#define APEM_CURL_RESPONSE_INL
#endif

#include "schemes/plane/curl_system.hpp"
#include "schemes/plane/faraday-inl.hpp"
#include "schemes/response-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The B of a stage's force, over the whole plane.
template <std::size_t axes>
FeltField<axes> felt_on_plane(const std::array<Field, 3>& felt) {
  return FeltField<axes>(in(felt[0]), in(felt[1]), in(felt[2]));
}

/// A cell's share of what its faces along an axis have.
HWY_INLINE Real shared(In faces, In lower_share, Index k, Index step) {
  return 0.5 * ((2.0 - lower_share[k]) * faces[k] + lower_share[k + step] * faces[k + step]);
}

/// The transpose of that: a face's mean of its two cells.
HWY_INLINE Real gathered(Real lower, Real upper, Real lower_share) {
  return 0.5 * (lower_share * lower + (2.0 - lower_share) * upper);
}

/// The c of a change, on the faces along each axis: τ ∇×Bz, and any loop currents.
struct CurlChange {
  template <bool may_loop = true>
  [[nodiscard]] HWY_INLINE Real on_face(std::size_t axis, Index k) const {
    const Real c = curl.on_face(Bz, k, axis);
    return may_loop && loops[axis].at != nullptr ? c + loops[axis][k] : c;
  }

  Curl curl;
  In Bz;
  std::array<In, 2> loops{};
};

/// What a Medium that leans does in its cells. `axes` is 3 if the force has a Bx and a By.
template <std::size_t axes>
struct LeaningCells {
  explicit LeaningCells(const Medium& medium)
      : lambda2(medium.lambda2),
        B(felt_on_plane<axes>(*medium.B)),
        compliance(in(medium.compliance)),
        share(in(medium.lower_share)),
        across(in(medium.across)),
        turn(in(medium.turn)),
        along(in(medium.along)),
        per_G(in(medium.per_G)) {}

  /// n along the plane, with 0 across it.
  template <bool may_loop>
  [[nodiscard]] HWY_INLINE Vector<axes> drive(const CurlChange& c, Index k) const {
    const Real stiff = 0.5 - 0.5 * lambda2 * per_G[k];
    Vector<axes> n;
    n.back() = 0;
    APEM_UNROLL
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const Index next = axis == 0 ? k + 1 : k + c.curl.above;
      n[axis] = (stiff * (2.0 - share[axis][k]) + 0.5 * lambda2 * compliance[axis][k]) *
                    c.on_face<may_loop>(axis, k) +
                (stiff * share[axis][next] + 0.5 * lambda2 * compliance[axis][next]) *
                    c.on_face<may_loop>(axis, next);
    }
    return n;
  }

  /// S⁻¹ n
  [[nodiscard]] HWY_INLINE Vector<axes> field(const Vector<axes>& n, Index k) const {
    return B.apply(across[k], turn[k], axes == 3 ? along[k] : 0.0, n, k);
  }

  double lambda2;
  FeltField<axes> B;
  std::array<In, 2> compliance, share;
  In across, turn, along, per_G;
};

/// A change of Ez, times `reach`, with its ghosts.
struct EzChange {
  EzChange() = default;
  EzChange(const Grid& grid, double tau, double scale, const Field& change, Field& removed)
      : Ez(in(change)),
        excess(out(removed)),
        reach(scale),
        x(std::pow(tau / grid.h(), 2) / scale),
        y(std::pow(tau / grid.width(1), 2) / scale),
        above(grid.step(1)) {}

  /// The z component of c, which is τ² ∇² Ez.
  [[nodiscard]] HWY_INLINE Real bend(Index k) const {
    return x * (cell_jump(Ez, k) - face_jump(Ez, k)) +
           y * (cell_jump(Ez, k, above) - face_jump(Ez, k, above));
  }

  /// Takes the e_z that the whole change makes.
  template <bool adds>
  HWY_INLINE void answer(Index k, Real e_z, Out sum) const {
    excess.set(k, Ez[k] - reach * e_z);
    if constexpr (adds) {
      sum.set(k, sum[k] + e_z);
    }
  }

  In Ez;
  /// What it has more than that e_z.
  Out excess;
  double reach = 0, x = 0, y = 0;
  Index above = 0;
};

/// The formulas of Medium.
template <std::size_t axes>
class CurlResponse {
 public:
  CurlResponse(const Model& model, const Medium& medium, int threads)
      : E(face_fields(model.grid)),
        grid_(model.grid),
        medium_(medium),
        sweeps_(model.grid, threads) {
    if (medium.per_G.size() > 0) {
      lean_ = cell_fields(model.grid);
    }
  }

  /// Finds `E`, and answers `Ez` unless that is null. If it `adds`, each result is added to `sums`
  /// too.
  template <bool adds>
  void respond(const CurlChange& c, const EzChange* Ez, const CurlSystem::Fields& sums) {
    if (medium_.B != nullptr) {
      Ez != nullptr ? lean<adds, axes == 3>(c, Ez, sums) : lean<adds, false>(c, Ez, sums);
      find_faces<adds, true>(c, sums);
      return;
    }
    if (Ez != nullptr) {
      sweeps_.over(sweeps_.cells(),
                   [z = *Ez, stiffness = in(medium_.stiffness_z), sum = out(*sums.e[2])](Index k)
                       HWY_ATTR { z.template answer<adds>(k, z.bend(k) / stiffness[k], sum); });
    }
    find_faces<adds, false>(c, sums);
  }

  std::array<Field, 2> E;

 private:
  /// A model with Ez has no loop currents.
  template <bool adds, bool has_Ez>
  void lean(const CurlChange& c, const EzChange* Ez, const CurlSystem::Fields& sums) {
    const std::array e{out(*sums.e[0]), out(*sums.e[1]), has_Ez ? out(*sums.e[2]) : Out{}};
    sweeps_.over(sweeps_.cells(), [=, z = has_Ez ? *Ez : EzChange{}, lean = out(lean_),
                                   cells = LeaningCells<axes>(medium_)](Index k) HWY_ATTR {
      Vector<axes> n = cells.template drive<!has_Ez>(c, k);
      if constexpr (has_Ez) {
        n.back() = z.bend(k);
      }
      const Vector<axes> field = cells.field(n, k);
      const Real per_G = cells.per_G[k];
      APEM_UNROLL
      for (std::size_t axis = 0; axis < 2; ++axis) {
        lean[axis].set(k, field[axis] - per_G * n[axis]);
        if constexpr (adds) {
          e[axis].set(k, e[axis][k] + field[axis]);
        }
      }
      if constexpr (has_Ez) {
        z.template answer<adds>(k, field.back(), e[2]);
      }
    });
    for (std::size_t axis = 0; axis < 2; ++axis) {
      fill_halo_along(grid_, axis, lean_[axis], flux_layout(axis));
    }
  }

  template <bool adds, bool leans>
  void find_faces(const CurlChange& change, const CurlSystem::Fields& sums) {
    sweeps_.over_faces([&](auto axis) HWY_ATTR {
      return [axis, change, step = grid_.step(axis), to = out(E[axis]), lean = in(lean_[axis]),
              share = in(medium_.lower_share[axis]), compliance = in(medium_.compliance[axis]),
              sum = out(*sums.E[axis]), curl = out(sums.curl[axis])](Index k) HWY_ATTR {
        const Real c = change.on_face(axis, k);
        const Real field = leans ? c * compliance[k] + gathered(lean[k - step], lean[k], share[k])
                                 : c * compliance[k];
        if constexpr (adds) {
          sum.set(k, sum[k] + field);
          curl.set(k, curl[k] + c);
        }
        to.set(k, field);
      };
    });
  }

  const Grid& grid_;
  const Medium& medium_;
  Sweeps sweeps_;
  std::array<Field, 2> lean_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
