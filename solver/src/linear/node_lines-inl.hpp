// Included once for each instruction set.
#if defined(APEM_NODE_LINES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_NODE_LINES_INL
#undef APEM_NODE_LINES_INL
#else
#define APEM_NODE_LINES_INL
#endif

#include "kernels/real-inl.hpp"
#include "linear/column_shares.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// Every other column of a five-point system. Each is a tridiagonal system along y, cyclic or not,
/// and a vector holds neighbouring lines. Lanes past the last line hold anything.
///
/// Elimination goes up from row 0, and keeps each row's link to the last. As in Tridiagonal, it
/// carries the diagonal's excess over the couplings, and so never subtracts.
struct NodeLines {
  NodeLines(Field::Shape shape, bool periodic)
      : cyclic(periodic),
        pivot(shape),
        west(shape),
        south(shape),
        to_last(periodic ? shape : Field::Shape{}),
        rhs(shape),
        u(shape) {}

  /// `east` holds the couplings to the next column.
  void factor(ColumnShare share, In east) {
    cyclic ? factor_as<true>(share, east) : factor_as<false>(share, east);
  }

  /// `source` gives the right-hand side at an index, and may read `x` there. The ghost row under
  /// `x` must be zero.
  template <class Source>
  HWY_INLINE void solve(ColumnShare share, const Source& source, Field& x) const {
    cyclic ? solve_as<true>(share, source, {x.data()}) : solve_as<false>(share, source, {x.data()});
  }

  bool cyclic;
  /// The mass, which `factor` replaces with the inverse of the pivot.
  Field pivot;
  Field west;
  Field south;
  /// The weight of the last row's value in this one's.
  Field to_last;
  Field rhs;
  Field u;

 private:
  /// Zero for a node that nothing holds.
  static HWY_INLINE Real inverse_of(Real diagonal) {
    const Real inverse = 1.0 / max(tiny, diagonal);
    return min(inverse, diagonal * (1 / tiny) * (1 / tiny));
  }

  template <bool wraps>
  void factor_as(ColumnShare share, In east) {
    const Index up = u.stride();
    const Index last = (u.rows() - 1) * up;
    const Out diagonal{pivot.data()};
    const Out link{to_last.data()};
    const In before{west.data()};
    const In below{south.data()};
    for (Index row = 0; row < last; row += up) {
      const In link_so_far = row == 0 ? below : In(link);
      for (Index i = share.first; i < share.end; i += lanes) {
        const Index k = row + i;
        const Real excess = diagonal[k] + (before[k] + east[k]);
        const Real around = wraps ? link_so_far[k] : Real(0);
        const Real inverse = inverse_of(excess + (around + below[k + up]));
        const Real to_next = below[k + up] * inverse;
        diagonal.set(k, inverse);
        diagonal.set(k + up, diagonal[k + up] + to_next * excess);
        if constexpr (wraps) {
          link.set(k, around * inverse);
          link.set(k + up, around * to_next);
          diagonal.set(last + i, diagonal[last + i] + around * inverse * excess);
        }
      }
    }
    for (Index k = last + share.first; k < last + share.end; k += lanes) {
      diagonal.set(k, inverse_of(diagonal[k] + (before[k] + east[k])));
    }
  }

  /// Calls `body` with each vector's index in a row, and its index in the last row. A coarse
  /// level's rows are short, so it takes two at a time.
  template <class Body>
  static HWY_INLINE void along(ColumnShare share, Index row, Index last, const Body& body) {
    constexpr Index pair = std::min(2 * lanes, column_grain);
    Index k = row + share.first;
    do {
      body(k, k + (last - row));
      if constexpr (pair > lanes) {
        body(k + lanes, k + lanes + (last - row));
      }
      k += pair;
    } while (k < row + share.end);
  }

  template <bool wraps, class Source>
  HWY_FLATTEN HWY_NOINLINE void solve_as(ColumnShare share, const Source source,
                                         const Out x) const {
    const Index up = u.stride();
    const Index last = (u.rows() - 1) * up;
    const In inverse{pivot.data()};
    const In link{to_last.data()};
    const In below{south.data()};
    const In above{south.data() + up};
    const In x_below{x.at - up};
    const In x_above{x.at + up};
    along(share, last, last, [&](Index k, Index /*end*/) HWY_ATTR { x.set(k, source(k)); });
    for (Index row = 0; row < last; row += up) {
      along(share, row, last, [&](Index k, Index end) HWY_ATTR {
        const Real gathered = source(k) + below[k] * x_below[k];
        if constexpr (wraps) {
          x.set(end, x[end] + link[k] * gathered);
        }
        x.set(k, gathered * inverse[k]);
      });
    }
    along(share, last, last, [&](Index k, Index /*end*/) HWY_ATTR {
      x.set(k, (x[k] + below[k] * x_below[k]) * inverse[k]);
    });
    for (Index row = last - up; row >= 0; row -= up) {
      along(share, row, last, [&](Index k, Index end) HWY_ATTR {
        const Real own = wraps ? x[k] + link[k] * x[end] : x[k];
        x.set(k, own + inverse[k] * above[k] * x_above[k]);
      });
    }
  }
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
