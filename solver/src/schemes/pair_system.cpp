#include "schemes/pair_system.hpp"

#include "kernels/denormals.hpp"

namespace apem {
namespace {

struct Pair {
  double a = 0;
  double b = 0;
};

struct Square {
  double aa = 0;
  double ab = 0;
  double ba = 0;
  double bb = 0;
};

Pair operator+(Pair x, Pair y) { return {x.a + y.a, x.b + y.b}; }
Pair operator*(double s, Pair x) { return {s * x.a, s * x.b}; }
Pair operator*(const Square& m, Pair x) {
  return {m.aa * x.a + m.ab * x.b, m.ba * x.a + m.bb * x.b};
}
Square operator+(const Square& m, const Square& n) {
  return {m.aa + n.aa, m.ab + n.ab, m.ba + n.ba, m.bb + n.bb};
}
Square operator*(double s, const Square& m) { return {s * m.aa, s * m.ab, s * m.ba, s * m.bb}; }
Square operator*(const Square& m, const Square& n) {
  return {m.aa * n.aa + m.ab * n.ba, m.aa * n.ab + m.ab * n.bb, m.ba * n.aa + m.bb * n.ba,
          m.ba * n.ab + m.bb * n.bb};
}
Square outer_product(Pair x, Pair y) { return {x.a * y.a, x.a * y.b, x.b * y.a, x.b * y.b}; }

/// G, the inverse of excess + couplings + c t tᵀ, and G (excess + c t tᵀ).
struct Pivot {
  Pivot(const Square& excess, const Square& couplings, double c, Pair t) {
    const Square rest = excess + couplings;
    const Square adjugate{rest.bb, -rest.ab, -rest.ba, rest.aa};
    const Pair turned = adjugate * t;
    const Pair normal{-t.b, t.a};
    const double scale = 1 / (rest.aa * rest.bb - rest.ab * rest.ba +
                              c * (t.a * turned.a + t.b * turned.b) + 1e-290);
    inverse = scale * (adjugate + outer_product(c * normal, normal));
    passed = inverse * excess + outer_product(scale * c * turned, t);
  }

  Square inverse;
  Square passed;
};

Square square_in(const std::array<Field, 4>& fields, Index k) {
  return {fields[0][k], fields[1][k], fields[2][k], fields[3][k]};
}

void put_square(std::array<Field, 4>& fields, Index k, const Square& m) {
  fields[0][k] = m.aa;
  fields[1][k] = m.ab;
  fields[2][k] = m.ba;
  fields[3][k] = m.bb;
}

}  // namespace

PairSystem::PairSystem(Index cells) : c(cells) {
  S.fill(c);
  of_last_.fill(c);
}

// Each cell in turn is eliminated from the row of the next, and on a ring from that of the last.
void PairSystem::solve(double coupling, bool periodic, const std::array<const Field*, 2>& t,
                       const std::array<Field*, 2>& x) {
  [[maybe_unused]] const FlushDenormals flush;
  const auto pair_in = [](const auto& fields, Index k) {
    return Pair{(*fields[0])[k], (*fields[1])[k]};
  };
  const auto put = [&](Index k, Pair value) {
    (*x[0])[k] = value.a;
    (*x[1])[k] = value.b;
  };
  const Index last = c.size() - 1;
  const Square to_next{coupling, 0, 0, coupling};
  Square to_last = periodic ? to_next : Square{};
  Square from_last = to_last;
  Square excess;
  Pair rhs;
  Square last_excess = square_in(S, last);
  Pair last_rhs = pair_in(x, last);
  for (Index k = 0; k < last; ++k) {
    const Pivot pivot(excess + square_in(S, k), to_next + to_last, c[k], pair_in(t, k));
    const Pair alone = pivot.inverse * (rhs + pair_in(x, k));
    const Square of_next = coupling * pivot.inverse;
    put(k, alone);
    put_square(S, k, of_next);
    excess = coupling * pivot.passed;
    rhs = coupling * alone;
    if (periodic) {
      const Square of_last = pivot.inverse * to_last;
      put_square(of_last_, k, of_last);
      last_excess = last_excess + from_last * pivot.passed;
      last_rhs = last_rhs + from_last * alone;
      to_last = coupling * of_last;
      from_last = from_last * of_next;
    }
  }
  const Pair at_last =
      Pivot(last_excess + excess, {}, c[last], pair_in(t, last)).inverse * (last_rhs + rhs);
  put(last, at_last);
  Pair next = at_last;
  for (Index k = last - 1; k >= 0; --k) {
    next = pair_in(x, k) + (periodic ? square_in(of_last_, k) * at_last : Pair{}) +
           square_in(S, k) * next;
    put(k, next);
  }
}

}  // namespace apem
