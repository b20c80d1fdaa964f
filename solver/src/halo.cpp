#include "halo.hpp"

namespace apem {
namespace {

/// Calls `copy(to, from, sign)` for each ghost of a line, outwards, so that a grid with fewer cells
/// than ghosts reads ghosts that are already set.
template <class Copy>
[[gnu::always_inline]] inline void extend(Index cells, Ends ends, Place place, Parity parity,
                                          Index depth, const Copy& copy) {
  // The end values of faces lie on the boundary.
  const Index offset = place == Place::faces ? 0 : 1;
  const Index last = cells - offset;
  if (ends.low == Boundary::periodic) {
    if (offset == 0) {
      copy(cells, 0, 1.0);
    }
#pragma GCC unroll 4
    for (Index g = 1; g <= depth; ++g) {
      copy(-g, cells - g, 1.0);
      copy(last + g, last + g - cells, 1.0);
    }
    return;
  }
  const double sign = parity == Parity::odd ? -1 : 1;
#pragma GCC unroll 4
  for (Index g = 1; g <= depth; ++g) {
    ends.low == Boundary::wall ? copy(-g, g - offset, sign) : copy(-g, 0, 1.0);
    ends.high == Boundary::wall ? copy(last + g, last - g + offset, sign)
                                : copy(last + g, last, 1.0);
  }
}

template <class Copy>
void extend(const Grid& grid, std::size_t axis, Layout layout, Index depth, const Copy& copy) {
  extend(grid.cells_along(axis), ends_of(grid, axis), layout.places[axis], layout.parities[axis],
         depth, copy);
}

auto copy_within(Field& line) {
  return [values = line.data()](Index to, Index from, double sign) {
    values[to] = sign * values[from];
  };
}

void fill_columns(const Grid& grid, Field& field, Layout layout, Index depth) {
  const Index stride = field.stride();
  const Index rows = grid.cells_y + (layout.places[1] == Place::faces ? 1 : 0);
  extend(grid, 0, layout, depth, [&](Index to, Index from, double sign) {
    double* const values = field.data();
    for (Index row = 0; row < rows * stride; row += stride) {
      values[row + to] = sign * values[row + from];
    }
  });
}

void fill_rows(const Grid& grid, Field& field, Layout layout, Index depth) {
  const Index width = grid.cells + 1 + 2 * depth;
  extend(grid, 1, layout, depth, [&](Index to, Index from, double sign) {
    const double* const source = &field(-depth, from);
    double* const target = &field(-depth, to);
#pragma omp simd
    for (Index i = 0; i < width; ++i) {
      target[i] = sign * source[i];
    }
  });
}

}  // namespace

void fill_halo(const Grid& grid, Field& field, Layout layout, Index depth) {
  if (grid.is_plane()) {
    fill_columns(grid, field, layout, depth);
    fill_rows(grid, field, layout, depth);
    return;
  }
  extend(grid, 0, layout, depth, copy_within(field));
}

void fill_halo_along(const Grid& grid, std::size_t axis, Field& field, Layout layout) {
  axis == 0 ? fill_columns(grid, field, layout, 1) : fill_rows(grid, field, layout, 1);
}

void fill_line(Index cells, Ends ends, Field& field, Place place, Parity parity) {
  extend(cells, ends, place, parity, Field::ghosts, copy_within(field));
}

}  // namespace apem
