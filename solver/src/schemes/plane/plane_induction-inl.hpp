// Included once for each instruction set.
#if defined(APEM_PLANE_INDUCTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_PLANE_INDUCTION_INL
#undef APEM_PLANE_INDUCTION_INL
#else
#define APEM_PLANE_INDUCTION_INL
#endif

#include <algorithm>

#include "halo.hpp"
#include "schemes/plane/columns-inl.hpp"
#include "schemes/plane/sweeps-inl.hpp"
#include "schemes/prediction-inl.hpp"
#include "schemes/slopes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// Induction's work on a plane, where it needs the lines of other rows and must wait for them.
template <int order, std::size_t axes>
class PlaneInduction {
 public:
  PlaneInduction(const Model& model, const Blocks& blocks)
      : model_(model),
        sweeps_(model.grid, static_cast<int>(blocks.workers())),
        upstream_(model.grid.shape()) {
    if constexpr (order == 2) {
      alfven_ = Field(model.grid.face_shape(0));
      size_ = Field(model.grid.shape(true, true));
      resistive_ = inducing_fields(model);
    }
  }

  void note(const Line<axes>& line, const Block& block) {
    std::copy_n(line.upstream.data(), block.cells, block.in(upstream_));
    if (order == 2 && line.magnetised) {
      std::copy_n(line.alfven.data(), block.faces(), block.in(alfven_));
    } else if (order == 2) {
      std::fill_n(block.in(alfven_), block.faces(), 0.0);
    }
  }

  /// Each B takes its correction along every axis on whose faces it lives.
  void feel(const State& now, const State& stage, double ahead, const Columns<order, axes>& columns,
            std::array<Field, 3>& felt) const {
    const Index above = model_.grid.step(1);
    const std::array upstream{in(upstream_), in(columns.upstream)};
    const auto component = [&](std::size_t axis) HWY_ATTR {
      return [old = in(now.B(axis)), young = in(stage.B(axis)), ahead](Index k)
                 HWY_ATTR { return order == 1 ? old[k] : old[k] + ahead * (young[k] - old[k]); };
    };
    const auto stencil = [](const auto& B, Index k, Index step) HWY_ATTR {
      return Stencil{B(k - step), B(k), B(k + step), B(k + 2 * step)};
    };
    sweeps_.over(sweeps_.cells(), [=, B = component(2), to = out(felt[2])](Index k) HWY_ATTR {
      const Stencil along_x =
          stencil([&](Index at) HWY_ATTR { return 0.5 * (B(at) + B(at + above)); }, k, 1);
      const Stencil along_y =
          stencil([&](Index at) HWY_ATTR { return 0.5 * (B(at) + B(at + 1)); }, k, above);
      Real felt_z = felt_B<order>(along_x, upstream[0][k]) +
                    (felt_B<order>(along_y, upstream[1][k]) - along_y.mean());
      if constexpr (order == 2) {
        // With these, Bz is damped as (u·k)² k², and so for any wave and flow.
        const auto bend = [](const Stencil& jumps) HWY_ATTR {
          return 0.25 * (0.5 * (jumps.before + jumps.after) - jumps.mean());
        };
        felt_z +=
            upstream[0][k] *
                bend(stencil([&](Index at) HWY_ATTR { return B(at + 1) - B(at); }, k, above)) +
            upstream[1][k] *
                bend(stencil([&](Index at) HWY_ATTR { return B(at + above) - B(at); }, k, 1));
      }
      to.set(k, felt_z);
    });
    for (std::size_t axis = 0; axis < 2 && axes == 3; ++axis) {
      sweeps_.over(sweeps_.cells(),
                   [=, B = component(1 - axis), step = model_.grid.step(axis),
                    from = upstream[axis], to = out(felt[1 - axis])](Index k)
                       HWY_ATTR { to.set(k, felt_B<order>(stencil(B, k, step), from[k])); });
    }
  }

  /// B's viscosity is an electric field, so it keeps ∇·B.
  void resist(const State& now, const State& stage, const StageWeights weights, double dt,
              const Columns<order, axes>& columns, Heating* heating,
              std::array<Field, 3>& known_B) {
    fill_halo(model_.grid, alfven_, face_layout(0, Parity::even), 1);
    find_resistive(stage, {in(alfven_), in(columns.alfven)});
    const Curl curl(model_.grid, dt);
    const auto predictor = [&](std::size_t component, const auto change) HWY_ATTR {
      return [=, old = in(now.B(component)), solved = in(stage.B(component)),
              known = out(known_B[component])](Index k) HWY_ATTR {
        known.set(k, weights.first() ? old[k] - weights.weight * change(k)
                                     : weights.known(old[k], known[k], solved[k], -change(k)));
      };
    };
    sweeps_.over(sweeps_.corners(),
                 predictor(2, [=, Ex = in(resistive_[0]), Ey = in(resistive_[1])](Index k)
                                  HWY_ATTR { return curl.at_corner(Ex, Ey, k); }));
    if constexpr (axes == 3) {
      sweeps_.over_faces([&](auto axis) HWY_ATTR {
        return predictor(1 - axis, [=, Ez = in(resistive_[2])](Index k)
                                       HWY_ATTR { return curl.of_Ez(Ez, k, 1 - axis); });
      });
    }
    for (std::size_t axis = 0; axis < axes && heating != nullptr; ++axis) {
      sweeps_.over(
          {resistive_[axis].shape()},
          [=, E = in(resistive_[axis]), &sum = heating->accounts.resistive[axis]](Index k)
              HWY_ATTR { accumulate(sum, {}, k, weights.keep, weights.weight * dt * E[k]); });
    }
  }

 private:
  /// The flux of B along an axis, between index k and the next. `size` gives |B| at an index.
  template <class Size>
  static HWY_INLINE Real flux_of(In B, Index k, Index step, Real speed, const Size& size) {
    const auto [before, left, right, after] = stencil_of(B, k, step);
    return resistive_flux(speed, right - left,
                          half_slope(left - before, right - left, B_slack * size(k)),
                          half_slope(right - left, after - right, B_slack * size(k + step)));
  }

  void find_resistive(const State& stage, const std::array<In, 2> alfven) {
    const Grid& grid = model_.grid;
    const Index above = grid.step(1);
    const In Bz = in(stage.Bz);
    const In Bx = in(axes == 3 ? stage.Bx : stage.Bz);
    const In By = in(axes == 3 ? stage.By : stage.Bz);
    sweeps_.over(sweeps_.corners(), [=, to = out(size_)](Index k) HWY_ATTR {
      to.set(k, axes == 3 ? abs(Bz[k]) + abs(face_mean(By, k, above)) + abs(face_mean(Bx, k))
                          : abs(Bz[k]));
    });
    fill_halo(grid, size_, corner_layout, 1);
    const In size = in(size_);
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const Index step = grid.step(axis);
      const Index across = grid.step(1 - axis);
      sweeps_.over(sweeps_.faces(1 - axis).widened(axis),
                   [=, speed = alfven[axis], sign = axis == 0 ? 1.0 : -1.0,
                    to = out(resistive_[1 - axis])](Index k) HWY_ATTR {
                     const Real between =
                         0.5 * (cell_mean(speed, k - across, step) + cell_mean(speed, k, step));
                     to.set(k, sign * flux_of(Bz, k, step, between,
                                              [&](Index at) HWY_ATTR { return size[at]; }));
                   });
    }
    if constexpr (axes == 3) {
      sweeps_.over(sweeps_.cells_and_ring(), [=, speed_x = alfven[0], speed_y = alfven[1],
                                              to = out(resistive_[2])](Index k) HWY_ATTR {
        to.set(k, flux_of(Bx, k, above, cell_mean(speed_y, k, above), [&](Index at) HWY_ATTR {
                    return cell_mean(size, at);
                  }) - flux_of(By, k, 1, cell_mean(speed_x, k), [&](Index at) HWY_ATTR {
                    return cell_mean(size, at, above);
                  }));
      });
      for_edge_cells(grid, Boundary::wall, [&](Side side, Index cell) {
        resistive_[2][cell + outward_step(grid, side)] = -resistive_[2][cell];
      });
    }
  }

  const Model& model_;
  Sweeps sweeps_;
  /// These rows of the lines along x.
  Field upstream_, alfven_;
  /// |B| at corners, within a factor of two.
  Field size_;
  std::array<Field, 3> resistive_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
