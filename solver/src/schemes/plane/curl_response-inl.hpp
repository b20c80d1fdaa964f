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

/// The formulas of Medium. `axes` is 3 if the force has a Bx and a By.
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

  /// `E` holds c on entry. `Ez` is a change with its ghosts, or null; `e_z` then gets what that
  /// makes. If it `adds`, each result is added to `sums` too.
  template <bool adds>
  void respond(double tau, const Field* Ez, double Ez_scale, Field& e_z,
               const CurlSystem::Fields& sums) {
    if (medium_.B != nullptr && Ez != nullptr) {
      lean<adds, true>(tau, Ez, Ez_scale, e_z, sums);
    } else if (medium_.B != nullptr) {
      lean<adds, false>(tau, Ez, Ez_scale, e_z, sums);
    } else if (Ez != nullptr) {
      sweeps_.over(sweeps_.cells(),
                   [bend = Bend(grid_, tau, *Ez, Ez_scale), stiffness = in(medium_.stiffness_z),
                    to = out(e_z), sum = out(*sums.e[2])](Index k) HWY_ATTR {
                     to.set(k, bend[k] / stiffness[k]);
                     if constexpr (adds) {
                       sum.set(k, sum[k] + to[k]);
                     }
                   });
    }
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const bool leans = medium_.B != nullptr;
      if (leans) {
        fill_halo(grid_, lean_[axis], flux_layout(axis), 1);
      }
      sweeps_.over(
          sweeps_.faces(axis),
          [leans, step = grid_.step(axis), c = out(E[axis]), lean = in(lean_[axis]),
           share = in(medium_.lower_share[axis]), compliance = in(medium_.compliance[axis]),
           sum = out(*sums.E[axis]), curl = out(sums.curl[axis])](Index k) HWY_ATTR {
            const Real field =
                leans ? c[k] * compliance[k] + gathered(lean[k - step], lean[k], share[k])
                      : c[k] * compliance[k];
            if constexpr (adds) {
              sum.set(k, sum[k] + field);
              curl.set(k, curl[k] + c[k]);
            }
            c.set(k, field);
          });
    }
  }

  std::array<Field, 2> E;

 private:
  /// The z component of c, which is τ² ∇² Ez.
  struct Bend {
    Bend(const Grid& grid, double tau, const Field& change, double scale)
        : Ez(in(change)),
          x(scale * std::pow(tau / grid.h(), 2)),
          y(scale * std::pow(tau / grid.width(1), 2)),
          above(grid.step(1)) {}

    HWY_INLINE Real operator[](Index k) const {
      return x * (cell_jump(Ez, k) - face_jump(Ez, k)) +
             y * (cell_jump(Ez, k, above) - face_jump(Ez, k, above));
    }

    In Ez;
    double x, y;
    Index above;
  };

  template <bool adds, bool has_Ez>
  void lean(double tau, const Field* Ez, double Ez_scale, Field& e_z,
            const CurlSystem::Fields& sums) {
    const Medium& medium = medium_;
    const std::array<Index, 2> steps{1, grid_.step(1)};
    const std::array c{in(E[0]), in(E[1])};
    const std::array compliance{in(medium.compliance[0]), in(medium.compliance[1])};
    const std::array share{in(medium.lower_share[0]), in(medium.lower_share[1])};
    const std::array lean{out(lean_[0]), out(lean_[1])};
    const std::array e{out(*sums.e[0]), out(*sums.e[1]), out(has_Ez ? *sums.e[2] : e_z)};
    const Out change_z = out(e_z);
    sweeps_.over(sweeps_.cells(), [=, B = felt_on_plane<axes>(*medium.B), lambda2 = medium.lambda2,
                                   bend = Bend(grid_, tau, has_Ez ? *Ez : e_z, Ez_scale),
                                   across = in(medium.across), turn = in(medium.turn),
                                   along = in(medium.along),
                                   per_G = in(medium.per_G)](Index k) HWY_ATTR {
      Vector<axes> n;
      n.back() = has_Ez ? bend[k] : 0.0;
      APEM_UNROLL
      for (std::size_t axis = 0; axis < 2; ++axis) {
        const Index next = k + steps[axis];
        n[axis] = (1.0 - lambda2 * per_G[k]) * shared(c[axis], share[axis], k, steps[axis]) +
                  0.5 * lambda2 *
                      (c[axis][k] * compliance[axis][k] + c[axis][next] * compliance[axis][next]);
      }
      const Vector<axes> field = B.apply(across[k], turn[k], axes == 3 ? along[k] : 0.0, n, k);
      APEM_UNROLL
      for (std::size_t axis = 0; axis < 2; ++axis) {
        lean[axis].set(k, field[axis] - per_G[k] * n[axis]);
        if constexpr (adds) {
          e[axis].set(k, e[axis][k] + field[axis]);
        }
      }
      if constexpr (has_Ez) {
        change_z.set(k, field.back());
        if constexpr (adds) {
          e[2].set(k, e[2][k] + field.back());
        }
      }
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
