// Included once for each instruction set.
#if defined(APEM_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_LANES_INL
#undef APEM_LANES_INL
#else
#define APEM_LANES_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <utility>

#include <hwy/contrib/math/math-inl.h>

#include "kernels/blocks.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

// The formulas are written once, over Real: a double, or a vector of `lanes` neighbouring values.
// Only this file knows what a Real is made of.

#if HWY_TARGET == HWY_SCALAR

using Real = double;
constexpr Index lanes = 1;

HWY_INLINE Real load(const double* from) { return *from; }
HWY_INLINE void store(Real value, double* to) { *to = value; }
HWY_INLINE Real abs(Real a) { return std::fabs(a); }
HWY_INLINE Real min(Real a, Real b) { return a < b ? a : b; }
HWY_INLINE Real max(Real a, Real b) { return a > b ? a : b; }
HWY_INLINE Real sqrt(Real a) { return std::sqrt(a); }
HWY_INLINE Real power(Real base, double exponent) { return std::pow(base, exponent); }
HWY_INLINE Real two_thirds_power(Real base) { return std::pow(base, 2.0 / 3); }
HWY_INLINE double least(Real a) { return a; }
HWY_INLINE double greatest(Real a) { return a; }
HWY_INLINE double total(Real a) { return a; }
HWY_INLINE double lane_of(Real a, std::size_t /*lane*/) { return a; }
HWY_INLINE Real load_apart(const double* from, Index /*step*/) { return *from; }
HWY_INLINE void store_apart(Real value, double* to, Index /*step*/) { *to = value; }
HWY_INLINE Real one_before(Real previous, Real /*next*/) { return previous; }
HWY_INLINE std::array<Real, 2> unzipped(Real first, Real second) { return {first, second}; }
HWY_INLINE std::array<Real, 2> zipped(Real even, Real odd) { return {even, odd}; }

#else

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
/// One of the processor's vectors.
using Native = hn::Vec<Tag>;
#ifdef APEM_EMULATE_EIGHT_LANES
constexpr Index lanes = 8;
#else
constexpr Index lanes = hn::MaxLanes(Tag{});
#endif
static_assert(Block::most_lanes % lanes == 0, "this vector is wider than the blocks allow for");

/// The compiler splits this into as many of the processor's vectors as it takes.
using Doubles [[gnu::vector_size(lanes * sizeof(double))]] = double;
using EachLane = std::make_integer_sequence<int, lanes>;

struct Real {
  Real() = default;
  HWY_INLINE Real(Doubles vector) : v(vector) {}           // NOLINT(*-explicit-*)
  HWY_INLINE Real(double value) : v(value - Doubles{}) {}  // NOLINT(*-explicit-*)
  Doubles v;
};

HWY_INLINE Real operator+(Real a, Real b) { return a.v + b.v; }
HWY_INLINE Real operator-(Real a, Real b) { return a.v - b.v; }
HWY_INLINE Real operator*(Real a, Real b) { return a.v * b.v; }
HWY_INLINE Real operator/(Real a, Real b) { return a.v / b.v; }
HWY_INLINE Real operator-(Real a) { return -a.v; }
HWY_INLINE void operator+=(Real& a, Real b) { a.v += b.v; }
HWY_INLINE void operator-=(Real& a, Real b) { a.v -= b.v; }

// Highway's store may alias anything, so after it a loop would load every pointer and count again.
// This one is known to change only doubles.
using Unaligned [[gnu::vector_size(sizeof(Real)), gnu::aligned(alignof(double))]] = double;
HWY_INLINE Real load(const double* from) {
  return *static_cast<const Unaligned*>(static_cast<const void*>(from));
}
HWY_INLINE void store(Real value, double* to) {
  *static_cast<Unaligned*>(static_cast<void*>(to)) = value.v;
}

/// Applies a function of Highway's vectors that works lane by lane.
template <class Function, class... Reals>
HWY_INLINE Real natively(Function function, Reals... a) {
#ifdef APEM_EMULATE_EIGHT_LANES
  const Native lower = function(Native{__builtin_shufflevector(a.v, a.v, 0, 1, 2, 3)}...);
  const Native upper = function(Native{__builtin_shufflevector(a.v, a.v, 4, 5, 6, 7)}...);
  return __builtin_shufflevector(lower.raw, upper.raw, 0, 1, 2, 3, 4, 5, 6, 7);
#else
  return Doubles(function(Native{a.v}...).raw);
#endif
}

HWY_INLINE Real abs(Real a) {
  return natively([](Native x) APEM_INLINED { return hn::Abs(x); }, a);
}
HWY_INLINE Real min(Real a, Real b) {
  return natively([](Native x, Native y) APEM_INLINED { return hn::Min(x, y); }, a, b);
}
HWY_INLINE Real max(Real a, Real b) {
  return natively([](Native x, Native y) APEM_INLINED { return hn::Max(x, y); }, a, b);
}
HWY_INLINE Real sqrt(Real a) {
  return natively([](Native x) APEM_INLINED { return hn::Sqrt(x); }, a);
}
HWY_NOINLINE inline Real power(Real base, double exponent) {
  const Real logarithm = natively([](Native x) APEM_INLINED { return hn::Log(Tag{}, x); }, base);
  return natively([](Native x) APEM_INLINED { return hn::Exp(Tag{}, x); }, exponent * logarithm);
}
/// Of a positive, normal number, as base · y for y = base^(−1/3). A third of its bits gives y to
/// 4%. Then y (1 − e)^(−1/3) is exact for e = 1 − base y³, and two cuts of its series reach
/// rounding.
HWY_INLINE Real two_thirds_power(Real base) {
  const auto guess = [](Native x) APEM_INLINED {
    const hn::RebindToUnsigned<Tag> bits;
    const hn::Repartition<std::uint32_t, Tag> words;
    const auto upper = hn::BitCast(words, hn::ShiftRight<32>(hn::BitCast(bits, x)));
    const auto third = hn::MulEven(upper, hn::Set(words, 0x5555'5555));
    return hn::BitCast(Tag{}, hn::Sub(hn::Set(bits, 0x553E'F0FF'0000'0000), third));
  };
  Real y = natively(guess, base);
  Real e = 1.0 - (base * y) * (y * y);
  y += (y * e) * ((1.0 / 3 + 2.0 / 9 * e) + (e * e) * (14.0 / 81 + 35.0 / 243 * e));
  const Real result = base * y;
  e = 1.0 - result * (y * y);
  return result + (result * e) * (1.0 / 3 + 2.0 / 9 * e);
}

/// Each lane changes places with the one so far from it.
template <int distance, int... i>
HWY_INLINE Real swapped(Real a, std::integer_sequence<int, i...> /*lanes*/) {
  return __builtin_shufflevector(a.v, a.v, (i ^ distance)...);
}
template <int distance = lanes / 2, class Join>
HWY_INLINE double folded(Real a, Join join) {
  if constexpr (distance == 0) {
    return a.v[0];
  } else {
    return folded<distance / 2>(join(a, swapped<distance>(a, EachLane{})), join);
  }
}
HWY_INLINE double least(Real a) {
  return folded(a, [](Real x, Real y) APEM_INLINED { return min(x, y); });
}
HWY_INLINE double greatest(Real a) {
  return folded(a, [](Real x, Real y) APEM_INLINED { return max(x, y); });
}
HWY_INLINE double total(Real a) {
  return folded(a, [](Real x, Real y) APEM_INLINED { return x + y; });
}

HWY_INLINE double lane_of(Real a, std::size_t lane) { return a.v[lane]; }

template <int... i>
HWY_INLINE Real load_apart(const double* from, Index step,
                           std::integer_sequence<int, i...> /*lanes*/) {
  return Doubles{from[i * step]...};
}
/// Lane i is the value i steps on.
HWY_INLINE Real load_apart(const double* from, Index step) {
  return load_apart(from, step, EachLane{});
}
HWY_INLINE void store_apart(Real value, double* to, Index step) {
  HWY_UNROLL(8)
  for (Index lane = 0; lane < lanes; ++lane) {
    to[lane * step] = value.v[lane];
  }
}

template <int... i>
HWY_INLINE Real one_before(Real a, Real b, std::integer_sequence<int, i...> /*lanes*/) {
  return __builtin_shufflevector(a.v, b.v, (i + lanes - 1)...);
}
/// Of two vectors in a row, the values that start one place before the second.
HWY_INLINE Real one_before(Real previous, Real next) {
  return one_before(previous, next, EachLane{});
}

template <int... i>
HWY_INLINE std::array<Real, 2> unzipped(Real a, Real b,
                                        std::integer_sequence<int, i...> /*lanes*/) {
  return {__builtin_shufflevector(a.v, b.v, (2 * i)...),
          __builtin_shufflevector(a.v, b.v, (2 * i + 1)...)};
}
template <int... i>
HWY_INLINE std::array<Real, 2> zipped(Real a, Real b, std::integer_sequence<int, i...> /*lanes*/) {
  return {__builtin_shufflevector(a.v, b.v, (i / 2 + i % 2 * lanes)...),
          __builtin_shufflevector(a.v, b.v, ((lanes + i) / 2 + i % 2 * lanes)...)};
}
/// From values in order to the even and the odd ones, and back.
HWY_INLINE std::array<Real, 2> unzipped(Real first, Real second) {
  return unzipped(first, second, EachLane{});
}
HWY_INLINE std::array<Real, 2> zipped(Real even, Real odd) { return zipped(even, odd, EachLane{}); }

#endif

/// a/b and c/d. Eight lanes may take twice as long to divide as four, so they share one division.
HWY_INLINE std::array<Real, 2> quotients(Real a, Real b, Real c, Real d) {
  if constexpr (lanes < 8) {
    return {a / b, c / d};
  } else {
    const Real inverse = 1.0 / (b * d);
    return {a * d * inverse, c * b * inverse};
  }
}

/// Stores no more than the first `count` lanes.
template <Index count>
HWY_INLINE void store_at_most(Real value, double* to) {
  if constexpr (count >= lanes) {
    store(value, to);
  } else {
    std::memcpy(to, &value, count * sizeof(double));
  }
}

// Lane i of member j is value 4i + j. With four lanes, loading and storing by halves saves the
// shuffles across halves, which are the slow ones.
#if HWY_TARGET == HWY_AVX2 && !defined(APEM_EMULATE_EIGHT_LANES)
HWY_INLINE std::array<Real, 4> load_fours(const double* from) {
  const auto pairs = [from](Index at) APEM_INLINED {
    const hn::Half<Tag> half;
    return hn::Combine(Tag{}, hn::LoadU(half, from + at + 8), hn::LoadU(half, from + at));
  };
  return {hn::InterleaveLower(Tag{}, pairs(0), pairs(4)).raw,
          hn::InterleaveUpper(Tag{}, pairs(0), pairs(4)).raw,
          hn::InterleaveLower(Tag{}, pairs(2), pairs(6)).raw,
          hn::InterleaveUpper(Tag{}, pairs(2), pairs(6)).raw};
}
HWY_INLINE void store_fours(Real a, Real b, Real c, Real d, double* to) {
  const auto pairs = [to](Index at, Native values) APEM_INLINED {
    const hn::Half<Tag> half;
    hn::StoreU(hn::LowerHalf(half, values), half, to + at);
    hn::StoreU(hn::UpperHalf(half, values), half, to + at + 8);
  };
  pairs(0, hn::InterleaveLower(Tag{}, Native{a.v}, Native{b.v}));
  pairs(2, hn::InterleaveLower(Tag{}, Native{c.v}, Native{d.v}));
  pairs(4, hn::InterleaveUpper(Tag{}, Native{a.v}, Native{b.v}));
  pairs(6, hn::InterleaveUpper(Tag{}, Native{c.v}, Native{d.v}));
}
#else
HWY_INLINE std::array<Real, 4> load_fours(const double* from) {
  const auto [early_even, early_odd] = unzipped(load(from), load(from + lanes));
  const auto [late_even, late_odd] = unzipped(load(from + 2 * lanes), load(from + 3 * lanes));
  const auto [a, c] = unzipped(early_even, late_even);
  const auto [b, d] = unzipped(early_odd, late_odd);
  return {a, b, c, d};
}
HWY_INLINE void store_fours(Real a, Real b, Real c, Real d, double* to) {
  const auto [early_even, late_even] = zipped(a, c);
  const auto [early_odd, late_odd] = zipped(b, d);
  const auto [first, second] = zipped(early_even, early_odd);
  const auto [third, fourth] = zipped(late_even, late_odd);
  store(first, to);
  store(second, to + lanes);
  store(third, to + 2 * lanes);
  store(fourth, to + 3 * lanes);
}
#endif

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
