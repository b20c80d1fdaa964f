// Schaffer's semicoarsening multigrid (SIAM J. Sci. Comput. 20, 1998), with the coarse operators
// lumped to five points. Each level drops the odd columns, and relaxes whole lines along y.
//
// The cycle only adds and multiplies by positive weights. It forms no residual by subtraction,
// which a coupling of 1e16 would fill with round-off.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "linear/multigrid.cpp"
#include "kernels/each_target.hpp"

#include <atomic>

#include "linear/multigrid.hpp"
#include "linear/node_lines-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// Odd line i lies between even lines i and i + 1, and the last leads back to the first: by zero
/// couplings, if x is not periodic. An odd number of columns gets one more, which has no mass and
/// halves the link from the last to the first, and so changes nothing.
class GridLevel {
 public:
  GridLevel(Index columns, Index rows, std::array<bool, 2> periodic, int threads)
      : columns_(columns),
        lines_((columns + 1) / 2),
        rows_(rows),
        stride_((lines_ / ColumnShare::grain + 1) * ColumnShare::grain),
        wraps_(periodic[0] && columns > 1),
        even_({lines_, rows, stride_}, periodic[1] && rows > 1),
        odd_(even_),
        shares_(even_.u.shape(), threads) {}

  /// Each function gives the Real at an index, in rows that are `stride` apart. That for `south` is
  /// also told the way to the row below.
  template <class Mass, class West, class South>
  void set_coefficients(Index stride, const Mass& mass, const West& west, const South& south) {
    shares_.each([&](ColumnShare share) HWY_ATTR {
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
        Index light = 0;
        for (Index i = share.first; i < share.end; ++i) {
          light += west[i] + east[i] > most_coupling_by_mass * mass[i] ? 1 : 0;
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
    const In west{odd_.west.data()};
    const In east{even_.west.data() + 1};
    if (coarser != nullptr) {
      // An odd line's answer to 1 on its west, to 1 on its east, and what those lack of 1.
      Field& alpha = odd_.u;
      Field& beta = even_.u;
      Field& gamma = odd_.rhs;
      shares_.each([&](ColumnShare share) HWY_ATTR {
        for (Index j = 0; j < rows_; ++j) {
          std::copy(&odd_.pivot(share.first, j), &odd_.pivot(share.end, j), &gamma(share.first, j));
        }
        odd_.factor(share, east);
        odd_.solve(share, Values{west}, alpha);
        odd_.solve(share, Values{east}, beta);
        odd_.solve(share, Values{{gamma.data()}}, gamma);
      });
      for (Field* field : {&alpha, &beta, &gamma}) {
        wrap_odd(*field);
      }
      lump(*coarser, {alpha.data()}, {beta.data()}, {gamma.data()});
    }
    shares_.each([&](ColumnShare share) HWY_ATTR {
      even_.factor(share, west);
      if (coarser == nullptr) {
        odd_.factor(share, east);
      }
    });
  }

  /// Takes a right-hand side as `set_coefficients` would, and relaxes from u = 0.
  template <class Source>
  void descend(Index stride, const Source& rhs) {
    shares_.each([&](ColumnShare share) HWY_ATTR {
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
      for (Index j = 0; j < rows_; ++j) {
        const In even{&even_.u(0, j)};
        const In odd{&odd_.u(0, j)};
        for (Index i = share.first, k = j * stride + 2 * i; i < share.end;
             i += lanes, k += 2 * lanes) {
          const auto [first, second] = zipped(even[i], odd[i]);
          local(k, first);
          local(k + lanes, second);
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

  /// The even lines' system once the odd are eliminated, exact for a u that is uniform.
  void lump(GridLevel& coarser, In alpha, In beta, In gamma) const {
    const In mass{even_.pivot.data()};
    const In west{even_.west.data()};
    const In south{even_.south.data()};
    const In odd_west{odd_.west.data()};
    const In odd_south{odd_.south.data()};
    coarser.set_coefficients(
        stride_,
        [=](Index k) HWY_ATTR { return mass[k] + west[k] * gamma[k - 1] + odd_west[k] * gamma[k]; },
        [=](Index k)
            HWY_ATTR { return 0.5 * (odd_west[k - 1] * beta[k - 1] + west[k] * alpha[k - 1]); },
        [=](Index k, Index down) HWY_ATTR {
          return south[k] + 0.5 * (odd_south[k - 1] * (beta[k - 1] + beta[k - 1 + down]) +
                                   odd_south[k] * (alpha[k] + alpha[k + down]));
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
  ColumnShares shares_;
};

class LineMultigrid final : public Multigrid {
 public:
  LineMultigrid(Field::Shape nodes, std::array<bool, 2> periodic, int threads) : Multigrid(nodes) {
    for (Index columns = nodes.size;; columns = (columns + 1) / 2) {
      levels_.emplace_back(columns, nodes.rows, periodic, threads);
      if (columns <= 1) {
        break;
      }
    }
  }

  void prepare() override {
    levels_[0].set_coefficients(mass.stride(), values(mass), values(coupling[0]),
                                values(coupling[1]));
    coarsest_ = 0;
    while (coarsest_ + 1 < levels_.size() && !levels_[coarsest_].needs_no_coarser()) {
      levels_[coarsest_].prepare(&levels_[coarsest_ + 1]);
      ++coarsest_;
    }
    levels_[coarsest_].prepare(nullptr);
  }

  void apply(const Field& rhs, Field& u) override {
    levels_[0].descend(rhs.stride(), values(rhs));
    for (std::size_t level = 0; level < coarsest_; ++level) {
      levels_[level].descend_to(levels_[level + 1]);
    }
    levels_[coarsest_].relax_even();
    for (std::size_t level = coarsest_; level-- > 0;) {
      levels_[level].correct_from(levels_[level + 1]);
      levels_[level].relax_even();
    }
    levels_[0].join(u.stride(),
                    [to = Out{u.data()}](Index k, Real value) HWY_ATTR { to.set(k, value); });
  }

 private:
  static GridLevel::Values values(const Field& field) { return {{field.data()}}; }

  std::vector<GridLevel> levels_;
  std::size_t coarsest_ = 0;
};

std::unique_ptr<Multigrid> make_multigrid(Field::Shape nodes, std::array<bool, 2> periodic,
                                          int threads) {
  return std::make_unique<LineMultigrid>(nodes, periodic, threads);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

std::unique_ptr<Multigrid> Multigrid::make(Field::Shape nodes, std::array<bool, 2> periodic,
                                           Execution execution) {
  return APEM_KERNEL(execution.kernel, make_multigrid)(nodes, periodic, execution.threads);
}

}  // namespace apem
#endif
