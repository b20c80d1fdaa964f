// An elimination is one long chain of divisions. So the line is cut into a stretch for each lane,
// and the lanes eliminate all but the last cell of theirs together. The few cells that are left
// form a ring, which the same formulas solve one cell at a time.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/pair_system.cpp"
#include "kernels/each_target.hpp"

#include <array>
#include <type_traits>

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

  static HWY_INLINE PairLink of_neighbours(N coupling) {
    const End end{{coupling, 0.0, 0.0, coupling}, {0.0, 0.0, 0.0, 0.0}, {0.0, 0.0}};
    return {end, end};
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
  std::array<double*, 4> S, of_left;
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
    return {x(k), square(in_.of_left, k), square(in_.S, k)};
  }
  HWY_INLINE void put(Index k, Pair<N> x) const {
    set(in_.x[0] + k, x.a);
    set(in_.x[1] + k, x.b);
  }
  HWY_INLINE void put(Index k, const Elimination<N>& found) const {
    put(k, found.alone);
    put(in_.of_left, k, found.of_left);
    put(in_.S, k, found.of_right);
  }

 private:
  [[nodiscard]] HWY_INLINE N get(const double* from) const {
    if constexpr (std::is_same_v<N, double>) {
      return *from;
    } else {
      return load_apart(from, stretch_);
    }
  }
  HWY_INLINE void set(double* to, N value) const {
    if constexpr (std::is_same_v<N, double>) {
      *to = value;
    } else {
      store_apart(value, to, stretch_);
    }
  }
  template <class Arrays>
  [[nodiscard]] HWY_INLINE Pair<N> pair(const Arrays& from, Index k) const {
    return {get(from[0] + k), get(from[1] + k)};
  }
  [[nodiscard]] HWY_INLINE Square<N> square(const std::array<double*, 4>& from, Index k) const {
    return {get(from[0] + k), get(from[1] + k), get(from[2] + k), get(from[3] + k)};
  }
  HWY_INLINE void put(const std::array<double*, 4>& to, Index k, const Square<N>& m) const {
    set(to[0] + k, m.aa);
    set(to[1] + k, m.ab);
    set(to[2] + k, m.ba);
    set(to[3] + k, m.bb);
  }

  PairArrays in_;
  Index stretch_;
};

/// The ring: the last cell of each stretch, and any cells that follow the last stretch.
struct PairRing {
  static constexpr std::size_t capacity = 2 * lanes;

  std::size_t size = 0;
  std::array<Index, capacity> cells{};
  /// From the cell before.
  std::array<PairLink<double>, capacity> links{};

  void add(Index cell, const PairLink<double>& link) {
    cells[size] = cell;
    links[size++] = link;
  }

  void solve(const PairAccess<double>& at) const {
    PairLink<double> link = links[0];
    for (std::size_t i = 0; i + 1 < size; ++i) {
      const auto& [near, far] = links[i + 1];
      Equation<double> cell = at.equation(cells[i]);
      cell.excess = cell.excess + near.excess;
      cell.rhs = cell.rhs + near.rhs;
      at.put(cells[i], link.extend(cell, near.coupling, far.coupling));
      link.right.excess = link.right.excess + far.excess;
      link.right.rhs = link.right.rhs + far.rhs;
    }
    // Both ends of the link are now the last cell.
    const auto [excess, c, t, rhs] = at.equation(cells[size - 1]);
    const Pivot<double> pivot(excess + link.left.excess + link.right.excess, {}, c, t);
    const Pair<double> last = pivot.inverse * (rhs + link.left.rhs + link.right.rhs);
    at.put(cells[size - 1], last);
    for (std::size_t i = size - 1; i > 0; --i) {
      at.put(cells[i - 1], at.elimination(cells[i - 1]).between(last, at.x(cells[i])));
    }
  }
};

HWY_INLINE PairLink<double>::End in_lane(const PairLink<Real>::End& end, std::size_t lane) {
  const auto of = [lane](Real value) HWY_ATTR { return lane_of(value, lane); };
  const auto square = [&](const Square<Real>& m) HWY_ATTR {
    return Square<double>{of(m.aa), of(m.ab), of(m.ba), of(m.bb)};
  };
  return {square(end.coupling), square(end.excess), {of(end.rhs.a), of(end.rhs.b)}};
}

}  // namespace

void solve_pairs(PairSystem& system, std::array<Field, 4>& of_left, double coupling, bool periodic,
                 const std::array<const Field*, 2>& t, const std::array<Field*, 2>& x) {
  const auto data = [](std::array<Field, 4>& m) {
    return std::array{m[0].data(), m[1].data(), m[2].data(), m[3].data()};
  };
  const PairArrays arrays{data(system.S),
                          data(of_left),
                          system.c.data(),
                          {t[0]->data(), t[1]->data()},
                          {x[0]->data(), x[1]->data()}};
  const Index cells = system.c.size();
  const Index stretch = cells / lanes;
  const PairAccess<Real> each(arrays, stretch);
  const PairAccess<double> one(arrays, stretch);
  const auto coupling_before = [&](Index cell) { return cell > 0 || periodic ? coupling : 0; };

  // 1. Each stretch becomes a link, from the cell before it to its last.
  std::array<double, lanes> first_couplings{};
  first_couplings.fill(coupling);
  first_couplings[0] = coupling_before(0);
  auto link = PairLink<Real>::of_neighbours(load_apart(first_couplings.data(), 1));
  for (Index k = 0; k + 1 < stretch; ++k) {
    each.put(k, link.extend(each.equation(k), Real(coupling), Real(coupling)));
  }

  // 2. The ring.
  PairRing ring;
  for (std::size_t lane = 0; lane < lanes && stretch > 0; ++lane) {
    ring.add(static_cast<Index>(lane + 1) * stretch - 1,
             {in_lane(link.left, lane), in_lane(link.right, lane)});
  }
  for (Index cell = lanes * stretch; cell < cells; ++cell) {
    ring.add(cell, PairLink<double>::of_neighbours(coupling_before(cell)));
  }
  ring.solve(one);

  // 3. Back along the stretches. The first starts from a ghost.
  one.put(-1, one.x(cells - 1));
  const Pair<Real> before = each.x(-1);
  Pair<Real> next = each.x(stretch - 1);
  for (Index k = stretch - 2; k >= 0; --k) {
    next = each.elimination(k).between(before, next);
    each.put(k, next);
  }
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

PairSystem::PairSystem(Index cells, Kernel kernel) : c(cells), kernel_(kernel) {
  S.fill(c);
  of_left_.fill(c);
}

void PairSystem::solve(double coupling, bool periodic, const std::array<const Field*, 2>& t,
                       const std::array<Field*, 2>& x) {
  [[maybe_unused]] const FlushDenormals flush;
  APEM_KERNEL(kernel_, solve_pairs)(*this, of_left_, coupling, periodic, t, x);
}

}  // namespace apem
#endif
