// An elimination is one long chain of divisions. So the line is cut into stretches, and the lanes
// eliminate all but the last cell of one each. The few cells that are left form a ring, which the
// same formulas solve one cell at a time.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/pair_system.cpp"
#include "kernels/each_target.hpp"

#include <algorithm>
#include <array>
#include <type_traits>
#include <utility>

#include "kernels/denormals.hpp"
#include "kernels/real-inl.hpp"
#include "schemes/pair_system.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {
namespace {

template <class Number>
struct Pair {
  Number a, b;
};

template <class Number>
struct Square {
  Number aa, ab, ba, bb;
};

template <class N>
HWY_INLINE Pair<N> operator+(Pair<N> x, Pair<N> y) {
  return {x.a + y.a, x.b + y.b};
}
template <class N>
HWY_INLINE Pair<N> operator*(N s, Pair<N> x) {
  return {s * x.a, s * x.b};
}
template <class N>
HWY_INLINE Pair<N> operator*(const Square<N>& m, Pair<N> x) {
  return {m.aa * x.a + m.ab * x.b, m.ba * x.a + m.bb * x.b};
}
template <class N>
HWY_INLINE Square<N> operator+(const Square<N>& m, const Square<N>& n) {
  return {m.aa + n.aa, m.ab + n.ab, m.ba + n.ba, m.bb + n.bb};
}
/// A number stands for that multiple of the identity.
template <class N>
HWY_INLINE Square<N> operator+(const Square<N>& m, N s) {
  return {m.aa + s, m.ab, m.ba, m.bb + s};
}
template <class N>
HWY_INLINE Square<N> operator*(N s, const Square<N>& m) {
  return {s * m.aa, s * m.ab, s * m.ba, s * m.bb};
}
template <class N>
HWY_INLINE Square<N> operator*(const Square<N>& m, N s) {
  return s * m;
}
template <class N>
HWY_INLINE Square<N> operator*(const Square<N>& m, const Square<N>& n) {
  return {m.aa * n.aa + m.ab * n.ba, m.aa * n.ab + m.ab * n.bb, m.ba * n.aa + m.bb * n.ba,
          m.ba * n.ab + m.bb * n.bb};
}
template <class N>
HWY_INLINE Square<N> outer_product(Pair<N> x, Pair<N> y) {
  return {x.a * y.a, x.a * y.b, x.b * y.a, x.b * y.b};
}

/// What a cell's equation has but for its couplings: (excess + c t tᵀ) x = rhs.
template <class N>
struct Equation {
  Square<N> excess;
  N c;
  Pair<N> t;
  Pair<N> rhs;
};

/// G, the inverse of excess + couplings + c t tᵀ, and G (excess + c t tᵀ).
template <class N>
struct Pivot {
  HWY_INLINE Pivot(const Square<N>& excess, const Square<N>& couplings, N c, Pair<N> t) {
    const Square<N> rest = excess + couplings;
    const Square<N> adjugate{rest.bb, -rest.ab, -rest.ba, rest.aa};
    const Pair<N> turned = adjugate * t;
    const Pair<N> normal{-t.b, t.a};
    const N scale = 1.0 / ((rest.aa * rest.bb - rest.ab * rest.ba + 1e-290) +
                           c * (t.a * turned.a + t.b * turned.b));
    inverse = scale * (adjugate + outer_product(c * normal, normal));
    passed = inverse * excess + outer_product(scale * c * turned, t);
  }

  Square<N> inverse;
  Square<N> passed;
};

/// Gives an eliminated cell back: x = alone + of_left x_left + of_right x_right.
template <class N>
struct Elimination {
  Pair<N> alone;
  Square<N> of_left, of_right;

  [[nodiscard]] HWY_INLINE Pair<N> between(Pair<N> left, Pair<N> right) const {
    return alone + of_left * left + of_right * right;
  }
};

/// What a stretch of eliminated cells leaves in the equations of the cells at its two ends.
template <class N>
struct PairLink {
  /// The equation gains excess x + coupling (x − x at the other end), and its right side `rhs`.
  struct End {
    Square<N> coupling, excess;
    Pair<N> rhs;
  };

  static HWY_INLINE PairLink of_neighbours(const Square<N>& coupling) {
    const End end{coupling, {0.0, 0.0, 0.0, 0.0}, {0.0, 0.0}};
    return {end, end};
  }
  static HWY_INLINE PairLink of_neighbours(N coupling) {
    return of_neighbours({coupling, 0.0, 0.0, coupling});
  }

  /// Eliminates the cell at the right end, so that the link reaches the next one. That has the
  /// coupling `to_next` in the cell's equation, and the cell has `from_next` in its.
  template <class Coupling>
  HWY_INLINE Elimination<N> extend(const Equation<N>& cell, const Coupling& to_next,
                                   const Coupling& from_next) {
    const Pivot<N> pivot(right.excess + cell.excess, right.coupling + to_next, cell.c, cell.t);
    const Elimination<N> x{pivot.inverse * (right.rhs + cell.rhs), pivot.inverse * right.coupling,
                           pivot.inverse * to_next};
    left = {left.coupling * x.of_right, left.excess + left.coupling * pivot.passed,
            left.rhs + left.coupling * x.alone};
    right = {from_next * x.of_left, from_next * pivot.passed, from_next * x.alone};
    return x;
  }

  End left, right;
};

/// The arrays of one solve. An elimination takes the place of its equation.
struct PairArrays {
  /// The processor foresees no stream as short as a stretch, so each group fetches the next.
  HWY_INLINE void prefetch(Index k) const {
    const auto fetch = [k](const auto& fields) HWY_ATTR {
      HWY_UNROLL(4)
      for (const double* values : fields) {
        __builtin_prefetch(values + k);
      }
    };
    fetch(S);
    fetch(x);
    fetch(t);
    __builtin_prefetch(c + k);
    __builtin_prefetch(of_left + 4 * k);
  }

  std::array<double*, 4> S;
  double* of_left;
  const double* c;
  std::array<const double*, 2> t;
  std::array<double*, 2> x;
};

/// Reads and writes them at one cell, or with vectors at a cell of each stretch.
template <class N>
class PairAccess {
 public:
  HWY_INLINE PairAccess(const PairArrays& arrays, Index stretch) : in_(arrays), stretch_(stretch) {}

  [[nodiscard]] HWY_INLINE Pair<N> x(Index k) const { return pair(in_.x, k); }
  [[nodiscard]] HWY_INLINE Equation<N> equation(Index k) const {
    return {square(in_.S, k), get(in_.c + k), pair(in_.t, k), x(k)};
  }
  [[nodiscard]] HWY_INLINE Elimination<N> elimination(Index k) const {
    const double* const kept = in_.of_left + 4 * k;
    return {x(k),
            {get(kept, 4), get(kept + 1, 4), get(kept + 2, 4), get(kept + 3, 4)},
            square(in_.S, k)};
  }
  [[nodiscard]] HWY_INLINE Square<N> matrix(const std::array<Field, 4>& of, Index k) const {
    return {get(&of[0][k]), get(&of[1][k]), get(&of[2][k]), get(&of[3][k])};
  }
  HWY_INLINE void put(Index k, Pair<N> x) const {
    set(in_.x[0] + k, x.a);
    set(in_.x[1] + k, x.b);
  }
  HWY_INLINE void put(Index k, const Elimination<N>& found) const {
    put(k, found.alone);
    double* const kept = in_.of_left + 4 * k;
    put({kept, kept + 1, kept + 2, kept + 3}, 0, found.of_left, 4);
    put(in_.S, k, found.of_right, 1);
  }

 private:
  /// An array has `each` values for a cell.
  [[nodiscard]] HWY_INLINE N get(const double* from, Index each = 1) const {
    if constexpr (std::is_same_v<N, double>) {
      return *from;
    } else {
      return load_apart(from, each * stretch_);
    }
  }
  HWY_INLINE void set(double* to, N value, Index each = 1) const {
    if constexpr (std::is_same_v<N, double>) {
      *to = value;
    } else {
      store_apart(value, to, each * stretch_);
    }
  }
  template <class Arrays>
  [[nodiscard]] HWY_INLINE Pair<N> pair(const Arrays& from, Index k) const {
    return {get(from[0] + k), get(from[1] + k)};
  }
  [[nodiscard]] HWY_INLINE Square<N> square(const std::array<double*, 4>& from, Index k) const {
    return {get(from[0] + k), get(from[1] + k), get(from[2] + k), get(from[3] + k)};
  }
  HWY_INLINE void put(const std::array<double*, 4>& to, Index k, const Square<N>& m,
                      Index each) const {
    set(to[0] + k, m.aa, each);
    set(to[1] + k, m.ab, each);
    set(to[2] + k, m.ba, each);
    set(to[3] + k, m.bb, each);
  }

  PairArrays in_;
  Index stretch_;
};

/// The stretches come in groups of one for each lane. A group stays in the first-level cache.
struct Stretches {
  static constexpr Index longest = 64;
  static constexpr Index group = lanes * longest;

  /// The cells that fill whole vectors. Each later one is a stretch by itself.
  [[nodiscard]] Index grouped() const { return cells / lanes * lanes; }
  [[nodiscard]] Index length_at(Index k) const {
    return k < grouped() ? std::min(longest, (cells - k / group * group) / lanes) : 1;
  }

  Index cells;
};

/// The last cells of the stretches, eliminated from left to right.
class PairRing {
 public:
  explicit PairRing(const PairArrays& arrays) : at_(arrays, 0) {}

  /// `to_cell` starts from the cell that was added before, or for the first from the line's last.
  void add(Index cell, const PairLink<double>& to_cell) {
    if (const Index before = std::exchange(end_, cell); before < 0) {
      link_ = to_cell;
    } else {
      const auto& [near, far] = to_cell;
      Equation<double> equation = at_.equation(before);
      equation.excess = equation.excess + near.excess;
      equation.rhs = equation.rhs + near.rhs;
      at_.put(before, link_.extend(equation, near.coupling, far.coupling));
      link_.right.excess = link_.right.excess + far.excess;
      link_.right.rhs = link_.right.rhs + far.rhs;
    }
  }

  /// Once both ends of the link are the last cell. The ghost before the first gets its value too.
  void solve(Stretches stretches) const {
    const auto [excess, c, t, rhs] = at_.equation(end_);
    const Pivot<double> pivot(excess + link_.left.excess + link_.right.excess, {}, c, t);
    const Pair<double> last = pivot.inverse * (rhs + link_.left.rhs + link_.right.rhs);
    at_.put(end_, last);
    at_.put(-1, last);
    Pair<double> next = last;
    for (Index k = end_ - stretches.length_at(end_); k >= 0; k -= stretches.length_at(k)) {
      next = at_.elimination(k).between(last, next);
      at_.put(k, next);
    }
  }

 private:
  PairAccess<double> at_;
  PairLink<double> link_{};
  Index end_ = -1;
};

HWY_INLINE PairLink<double>::End in_lane(const PairLink<Real>::End& end, std::size_t lane) {
  const auto of = [lane](Real value) HWY_ATTR { return lane_of(value, lane); };
  const auto square = [&](const Square<Real>& m) HWY_ATTR {
    return Square<double>{of(m.aa), of(m.ab), of(m.ba), of(m.bb)};
  };
  return {square(end.coupling), square(end.excess), {of(end.rhs.a), of(end.rhs.b)}};
}

/// One number joins every cell to the next.
struct EqualCouplings {
  [[nodiscard]] HWY_INLINE Real after(const PairAccess<Real>& /*each*/, Index /*k*/) const {
    return value;
  }
  template <class N>
  [[nodiscard]] HWY_INLINE N before(const PairAccess<N>& /*at*/, Index k) const {
    std::array<double, lanes> firsts{};
    firsts.fill(value);
    firsts[0] = k > 0 || periodic ? value : 0;
    if constexpr (std::is_same_v<N, double>) {
      return firsts[0];
    } else {
      return load_apart(firsts.data(), 1);
    }
  }

  double value;
  bool periodic;
};

/// Each cell has a matrix of its own, and so has the ghost before the first.
struct OwnCouplings {
  template <class N>
  [[nodiscard]] HWY_INLINE Square<N> after(const PairAccess<N>& at, Index k) const {
    return at.matrix(values, k);
  }
  template <class N>
  [[nodiscard]] HWY_INLINE Square<N> before(const PairAccess<N>& at, Index k) const {
    return after(at, k - 1);
  }

  const std::array<Field, 4>& values;
};

template <class Couplings>
void solve_pairs(PairSystem& system, Field& of_left, const Couplings couplings,
                 const std::array<const Field*, 2>& t, const std::array<Field*, 2>& x) {
  auto& [aa, ab, ba, bb] = system.S;
  const PairArrays arrays{{aa.data(), ab.data(), ba.data(), bb.data()},
                          of_left.data(),
                          system.c.data(),
                          {t[0]->data(), t[1]->data()},
                          {x[0]->data(), x[1]->data()}};
  const Stretches stretches{system.c.size()};
  const auto look_ahead = [&](Index start, Index k) HWY_ATTR {
    if (const Index ahead = start + Stretches::group + lanes * (k - start);
        ahead < stretches.cells) {
      arrays.prefetch(ahead);
    }
  };

  // 1. Each stretch becomes a link, from the cell before it to its last.
  PairRing ring(arrays);
  for (Index start = 0; start < stretches.grouped(); start += Stretches::group) {
    const Index length = stretches.length_at(start);
    const PairAccess<Real> each(arrays, length);
    auto link = PairLink<Real>::of_neighbours(couplings.before(each, start));
    for (Index k = start; k < start + length - 1; ++k) {
      look_ahead(start, k);
      const auto coupling = couplings.after(each, k);
      each.put(k, link.extend(each.equation(k), coupling, coupling));
    }
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      ring.add(start + static_cast<Index>(lane + 1) * length - 1,
               {in_lane(link.left, lane), in_lane(link.right, lane)});
    }
  }
  for (Index cell = stretches.grouped(); cell < stretches.cells; ++cell) {
    ring.add(cell, PairLink<double>::of_neighbours(
                       couplings.before(PairAccess<double>(arrays, 0), cell)));
  }

  // 2. Their ends.
  ring.solve(stretches);

  // 3. Back along each stretch.
  for (Index start = 0; start < stretches.grouped(); start += Stretches::group) {
    const Index length = stretches.length_at(start);
    const PairAccess<Real> each(arrays, length);
    const Pair<Real> before = each.x(start - 1);
    Pair<Real> next = each.x(start + length - 1);
    for (Index k = start + length - 2; k >= start; --k) {
      look_ahead(start, k);
      next = each.elimination(k).between(before, next);
      each.put(k, next);
    }
  }
}

}  // namespace

void solve_equal_pairs(PairSystem& system, Field& of_left, double coupling, bool periodic,
                       const std::array<const Field*, 2>& t, const std::array<Field*, 2>& x) {
  solve_pairs(system, of_left, EqualCouplings{coupling, periodic}, t, x);
}

void solve_own_pairs(PairSystem& system, Field& of_left, const std::array<Field, 4>& couplings,
                     const std::array<Field*, 2>& x) {
  solve_pairs(system, of_left, OwnCouplings{couplings}, {&system.c, &system.c}, x);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

PairSystem::PairSystem(Index cells, Kernel kernel)
    : c(cells), kernel_(kernel), of_left_(4 * cells) {
  S.fill(c);
}

void PairSystem::solve(double coupling, bool periodic, const std::array<const Field*, 2>& t,
                       const std::array<Field*, 2>& x) {
  [[maybe_unused]] const FlushDenormals flush;
  APEM_KERNEL(kernel_, solve_equal_pairs)(*this, of_left_, coupling, periodic, t, x);
}

void PairSystem::solve_ring(std::array<Field, 4>& couplings, const std::array<Field*, 2>& x) {
  [[maybe_unused]] const FlushDenormals flush;
  for (std::size_t entry = 0; entry < S.size(); ++entry) {
    S.at(entry).fill(entry % 3 == 0 ? 1 : 0);
    couplings.at(entry)[-1] = couplings.at(entry)[c.size() - 1];
  }
  c.fill(0);
  APEM_KERNEL(kernel_, solve_own_pairs)(*this, of_left_, couplings, x);
}

}  // namespace apem
#endif
