// Included once for each instruction set.
#if defined(APEM_GRID_LEVEL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_GRID_LEVEL_INL
#undef APEM_GRID_LEVEL_INL
#else
#define APEM_GRID_LEVEL_INL
#endif

#include <atomic>

#include "linear/lumping-inl.hpp"
#include "linear/node_lines-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// One level of Multigrid, stored as its even columns and its odd ones.
///
/// Odd line i lies between even lines i and i + 1, and the last leads back to the first: by zero
/// couplings, if x is not periodic. An odd number of columns gets one more, which has no mass and
/// halves the link from the last to the first, and so changes nothing.
class GridLevel {
 public:
  GridLevel(Index columns, Index rows, std::array<bool, 2> periodic, int threads)
      : columns_(columns),
        lines_((columns + 1) / 2),
        rows_(rows),
        stride_((lines_ / column_grain + 1) * column_grain),
        wraps_(periodic[0] && columns > 1),
        even_({lines_, rows, stride_}, periodic[1] && rows > 1),
        odd_(even_),
        link_(even_.u),
        shares_(Shares::of_columns(even_.u.shape(), threads)) {}

  /// Each function gives the Real at an index, in rows that are `stride` apart. That for `south` is
  /// also told the way to the row below.
  template <class Mass, class West, class South>
  void set_coefficients(Index stride, const Mass& mass, const West& west, const South& south) {
    shares_.each([&](ColumnShare share) HWY_ATTR HWY_FLATTEN {
      for (Index j = 0; j < rows_; ++j) {
        const Index down = j == 0 ? (rows_ - 1) * stride : -stride;
        split(share, j, stride, mass, &NodeLines::pivot);
        split(share, j, stride, west, &NodeLines::west);
        split(
            share, j, stride, [&](Index k) HWY_ATTR { return south(k, down); }, &NodeLines::south);
      }
    });
    close_sides();
  }

  /// Whether relaxation alone leaves little of any error.
  [[nodiscard]] bool needs_no_coarser() const {
    std::atomic<bool> dominant = true;
    shares_.each([&](ColumnShare share) HWY_ATTR {
      for (Index j = 0; j < rows_ && dominant; ++j) {
        const double* const mass = &even_.pivot(0, j);
        const double* const west = &even_.west(0, j);
        const double* const east = &odd_.west(0, j);
        double light = 0;
#pragma omp simd reduction(+ : light)
        for (Index i = share.first; i < share.end; ++i) {
          light += west[i] + east[i] > most_coupling_by_mass * mass[i] ? 1.0 : 0.0;
        }
        if (light > 0) {
          dominant = false;
        }
      }
    });
    return dominant;
  }

  /// Factors the lines, and gives `coarser`, if there is one, its coefficients.
  void prepare(GridLevel* coarser) {
    if (coarser != nullptr) {
      shares_.each([&](ColumnShare share) HWY_ATTR { eliminate_odd(share); });
      lump(*coarser);
    }
    shares_.each([&](ColumnShare share) HWY_ATTR {
      even_.factor(share, {odd_.west.data()});
      if (coarser == nullptr) {
        odd_.factor(share, odd_line().east);
      }
    });
  }

  /// Takes a right-hand side as `set_coefficients` would, and relaxes from u = 0.
  template <class Source>
  void descend(Index stride, const Source& rhs) {
    shares_.each([&](ColumnShare share) HWY_ATTR HWY_FLATTEN {
      for (Index j = 0; j < rows_; ++j) {
        split(share, j, stride, rhs, &NodeLines::rhs);
      }
      even_.solve(share, Values{{even_.rhs.data()}}, even_.u);
    });
    clear_added_line(odd_.rhs);
    relax_odd();
  }

  /// After `descend` the odd lines have no residual, and the even lines only the pull of the odd.
  void descend_to(GridLevel& coarser) const { coarser.descend(stride_, pull_on_even()); }

  void correct_from(const GridLevel& coarser) {
    const Out u{even_.u.data()};
    coarser.join(stride_, [u](Index k, Real change) HWY_ATTR { u.set(k, u[k] + change); });
    relax_odd();
  }

  void relax_even() {
    const auto source = [rhs = In{even_.rhs.data()}, pull = pull_on_even()](Index k)
                            HWY_ATTR { return rhs[k] + pull(k); };
    shares_.each([&](ColumnShare share) HWY_ATTR { even_.solve(share, source, even_.u); });
  }

  /// Hands u to `take`, with its indices in rows that are `stride` apart.
  template <class Take>
  void join(Index stride, const Take& take) const {
    shares_.each([&](ColumnShare share) HWY_ATTR {
      const Take local = take;
      // A row has room for only one vector past its end.
      const Index pairs_end = std::min(share.end, (columns_ - lanes + 1) / 2);
      for (Index j = 0; j < rows_; ++j) {
        const In even{&even_.u(0, j)};
        const In odd{&odd_.u(0, j)};
        Index i = share.first;
        for (; i < pairs_end; i += lanes) {
          const auto [first, second] = zipped(even[i], odd[i]);
          local(j * stride + 2 * i, first);
          local(j * stride + 2 * i + lanes, second);
        }
        if (i < share.end) {
          local(j * stride + 2 * i, zipped(even[i], odd[i])[0]);
        }
      }
    });
  }

  struct Values {
    In values;
    HWY_INLINE Real operator()(Index k, Index /*down*/ = 0) const { return values[k]; }
  };

 private:
  // Relaxation then leaves (1/5)² of a smooth error, which is about what a full cycle leaves.
  static constexpr double most_coupling_by_mass = 0.25;

  /// Σ coupling · value, over the lines on the west and the east.
  struct Pull {
    In west;
    In east;
    In western;
    HWY_INLINE Real operator()(Index k) const {
      return west[k] * western[k] + east[k] * western[k + 1];
    }
  };

  [[nodiscard]] Pull pull_on_even() const {
    return {{even_.west.data()}, {odd_.west.data()}, {odd_.u.data() - 1}};
  }

  void relax_odd() {
    wrap_even(even_.u);
    const Pull pull{{odd_.west.data()}, {even_.west.data() + 1}, {even_.u.data()}};
    const auto source = [rhs = In{odd_.rhs.data()}, pull](Index k)
                            HWY_ATTR { return rhs[k] + pull(k); };
    shares_.each([&](ColumnShare share) HWY_ATTR { odd_.solve(share, source, odd_.u); });
    wrap_odd(odd_.u);
  }

  /// While a level is prepared, the fields of a cycle hold what is found of the odd lines.
  [[nodiscard]] EliminatedLine odd_line() const {
    return {{odd_.west.data()}, {even_.west.data() + 1}, {odd_.south.data()},
            {odd_.u.data()},    {even_.u.data()},        {even_.rhs.data()}};
  }

  /// Completes `odd_line` and `link_`, and leaves in `odd_.rhs` γ = 1 − α − β, which is found from
  /// the mass.
  void eliminate_odd(ColumnShare share) {
    const EliminatedLine line = odd_line();
    for (Index j = 0; j < rows_; ++j) {
      std::copy(&odd_.pivot(share.first, j), &odd_.pivot(share.end, j), &odd_.rhs(share.first, j));
    }
    odd_.factor(share, line.east);
    odd_.solve(share, Values{line.west}, odd_.u);
    odd_.solve(share, Values{line.east}, even_.u);
    odd_.solve(share, Values{{odd_.rhs.data()}}, odd_.rhs);

    // A solve is a weighted sum over the rows that the line joins.
    odd_.solve(share, [line](Index k) HWY_ATTR { return line.mean_link(k); }, link_);
    odd_.solve(share, [line](Index k) HWY_ATTR { return line.shared_link(k); }, even_.rhs);
    const In mean_sum{link_.data()};
    const In shared_sum{even_.rhs.data()};
    for (Index row = 0; row < rows_ * stride_; row += stride_) {
      for (Index k = row + share.first; k < row + share.end; k += lanes) {
        const auto [link, crack] = line.link(k, mean_sum[k] / max(tiny, shared_sum[k]));
        store(link, &link_[k]);
        store(crack, &even_.rhs[k]);
      }
    }
  }

  /// The even lines' system once the odd are eliminated, exact for a u that is uniform.
  void lump(GridLevel& coarser) {
    for (Field* odd : {&odd_.u, &even_.u, &odd_.rhs, &even_.rhs, &link_}) {
      wrap_odd(*odd);
    }
    const EliminatedLine line = odd_line();
    const In mass{even_.pivot.data()};
    const In south{even_.south.data()};
    const In gamma{odd_.rhs.data()};
    coarser.set_coefficients(
        stride_,
        [=](Index k) HWY_ATTR {
          return mass[k] + line.east[k - 1] * gamma[k - 1] + line.west[k] * gamma[k];
        },
        Values{{link_.data() - 1}},
        [=](Index k, Index down) HWY_ATTR {
          return south[k] + line.south_parts(k - 1, down)[1] + line.south_parts(k, down)[0];
        });
  }

  template <class Source>
  HWY_INLINE void split(ColumnShare share, Index j, Index stride, const Source source,
                        Field NodeLines::* field) {
    const Out even{&(even_.*field)(0, j)};
    const Out odd{&(odd_.*field)(0, j)};
    for (Index i = share.first, k = j * stride + 2 * i; i < share.end; i += lanes, k += 2 * lanes) {
      const auto [first, second] = unzipped(source(k), source(k + lanes));
      even.set(i, first);
      odd.set(i, second);
    }
  }

  void close_sides() {
    clear_added_line(odd_.pivot);
    clear_added_line(odd_.south);
    for (Index j = 0; j < rows_; ++j) {
      double& seam = even_.west(0, j);
      seam = wraps_ ? seam : 0;
      if (columns_ % 2 == 1) {
        seam *= 2;
        odd_.west(lines_ - 1, j) = seam;
      }
    }
    if (!even_.cyclic) {
      std::ranges::fill(even_.south.row(0), 0);
      std::ranges::fill(odd_.south.row(0), 0);
    }
    wrap_even(even_.west);
    wrap_odd(odd_.west);
    wrap_odd(odd_.south);
  }

  void clear_added_line(Field& odd) const {
    for (Index j = 0; j < rows_ && columns_ % 2 == 1; ++j) {
      odd(lines_ - 1, j) = 0;
    }
  }
  void wrap_even(Field& even) const {
    for (Index j = 0; j < rows_; ++j) {
      even(lines_, j) = even(0, j);
    }
  }
  void wrap_odd(Field& odd) const {
    for (Index j = 0; j < rows_; ++j) {
      odd(-1, j) = odd(lines_ - 1, j);
    }
  }

  Index columns_;
  Index lines_;
  Index rows_;
  Index stride_;
  bool wraps_;
  NodeLines even_;
  NodeLines odd_;
  /// Work space: what joins the even lines across each odd one.
  Field link_;
  Shares shares_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
