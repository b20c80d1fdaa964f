// Included once for each instruction set.
#if defined(APEM_SWEEPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_SWEEPS_INL
#undef APEM_SWEEPS_INL
#else
#define APEM_SWEEPS_INL
#endif

#include <utility>

#include "apem/solver/model.hpp"
#include "kernels/real-inl.hpp"
#include "linear/column_shares.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

HWY_INLINE Out out(Field& field) { return {field.data()}; }

HWY_INLINE std::array<In, 2> in(const std::array<Field, 2>& fields) {
  return {in(fields[0]), in(fields[1])};
}
HWY_INLINE std::array<Out, 2> out(std::array<Field, 2>& fields) {
  return {out(fields[0]), out(fields[1])};
}

/// A rectangle of a plane's indices.
struct Region {
  Field::Shape shape;
  Index origin = 0;

  /// With one more place before it and after it, along an axis.
  [[nodiscard]] Region widened(std::size_t axis) const {
    return axis == 0 ? Region{{shape.size + 2, shape.rows, shape.stride}, origin - 1}
                     : Region{{shape.size, shape.rows + 2, shape.stride}, origin - shape.stride};
  }
};

/// Calls a kernel with the index of each vector in a part of a plane, over threads. The kernel may
/// write past a row's end, into its ghosts. It should hold its views by value, so that they stay in
/// registers.
class Sweeps {
 public:
  Sweeps(const Grid& grid, int threads) : grid_(grid), threads_(threads) {}

  template <class Kernel>
  void over(const Region& region, const Kernel& kernel) const {
    Shares::of_rows(region.shape, threads_).each([&](Share rows) HWY_ATTR HWY_FLATTEN {
      const Kernel local = kernel;
      const Region part = region;
      for (Index row = rows.first; row < rows.end; ++row) {
        along(part, row, local);
      }
    });
  }

  /// Over the faces along both axes, by turns row by row, so that what they share is read once.
  /// `kernel_for` makes each axis's kernel, and is given the axis as a constant.
  template <class KernelFor>
  void over_faces(const KernelFor& kernel_for) const {
    const std::pair kernels{kernel_for(std::integral_constant<std::size_t, 0>{}),
                            kernel_for(std::integral_constant<std::size_t, 1>{})};
    Shares::of_rows(faces(1).shape, threads_).each([&](Share rows) HWY_ATTR HWY_FLATTEN {
      const auto local = kernels;
      const std::array parts{faces(0), faces(1)};
      for (Index row = rows.first; row < rows.end; ++row) {
        if (row < parts[0].shape.rows) {
          along(parts[0], row, local.first);
        }
        along(parts[1], row, local.second);
      }
    });
  }

  /// Neither sets the ghosts.
  void fill(Field& field, double value) const {
    over({field.shape()}, [value, to = out(field)](Index k) HWY_ATTR { to.set(k, value); });
  }
  void copy(const Field& source, Field& field) const {
    over({field.shape()},
         [from = in(source), to = out(field)](Index k) HWY_ATTR { to.set(k, from[k]); });
  }

  [[nodiscard]] Region cells() const { return {grid_.shape()}; }
  /// With the nearest ghosts.
  [[nodiscard]] Region cells_and_ring() const { return cells().widened(0).widened(1); }
  [[nodiscard]] Region faces(std::size_t axis) const { return {grid_.face_shape(axis)}; }
  [[nodiscard]] Region corners() const { return {grid_.shape(true, true)}; }

 private:
  template <class Kernel>
  static void along(const Region& region, Index row, const Kernel& kernel) {
    const Index start = region.origin + row * region.shape.stride;
    for (Index k = start, end = start + region.shape.size; k < end; k += lanes) {
      kernel(k);
    }
  }

  const Grid& grid_;
  int threads_;
};

/// A time times the curl, by differences between neighbours.
struct Curl {
  Curl(const Grid& grid, double time)
      : r{time / grid.h(), grid.is_plane() ? time / grid.width(1) : 0}, above(grid.step(1)) {}

  /// Of a z component at corners, on a face along an axis.
  [[nodiscard]] HWY_INLINE Real on_face(In corners, Index k, std::size_t axis) const {
    return axis == 0 ? r[1] * cell_jump(corners, k, above) : -r[0] * cell_jump(corners, k);
  }
  /// Of E along the plane.
  [[nodiscard]] HWY_INLINE Real at_corner(In Ex, In Ey, Index k) const {
    return r[0] * face_jump(Ey, k) - r[1] * face_jump(Ex, k, above);
  }
  /// Of Ez, where B has this component.
  [[nodiscard]] HWY_INLINE Real of_Ez(In Ez, Index k, std::size_t component) const {
    return component == 0 ? r[1] * face_jump(Ez, k, above) : -r[0] * face_jump(Ez, k);
  }
  /// Of B along the plane.
  [[nodiscard]] HWY_INLINE Real in_cell(In Bx, In By, Index k) const {
    return r[0] * cell_jump(By, k) - r[1] * cell_jump(Bx, k, above);
  }

  std::array<double, 2> r;
  Index above;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
