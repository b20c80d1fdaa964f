// Included once for each instruction set.
#if defined(APEM_REAL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_REAL_INL
#undef APEM_REAL_INL
#else
#define APEM_REAL_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <type_traits>

#include <hwy/contrib/math/math-inl.h>

#include "kernels/blocks.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

// The formulas are written once, over Real: a double, or a vector of `lanes` neighbouring values.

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

HWY_INLINE std::array<Real, 4> load_fours(const double* from) {
  return {from[0], from[1], from[2], from[3]};
}
HWY_INLINE void store_fours(Real a, Real b, Real c, Real d, double* to) {
  to[0] = a;
  to[1] = b;
  to[2] = c;
  to[3] = d;
}

#else

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
constexpr Index lanes = hn::MaxLanes(Tag{});
static_assert(Block::most_lanes % lanes == 0, "this vector is wider than the blocks allow for");

struct Real {
  Real() = default;
  HWY_INLINE Real(hn::Vec<Tag> vector) : v(vector) {}          // NOLINT(*-explicit-*)
  HWY_INLINE Real(double value) : v(hn::Set(Tag{}, value)) {}  // NOLINT(*-explicit-*)
  hn::Vec<Tag> v;
};

HWY_INLINE Real operator+(Real a, Real b) { return hn::Add(a.v, b.v); }
HWY_INLINE Real operator-(Real a, Real b) { return hn::Sub(a.v, b.v); }
HWY_INLINE Real operator*(Real a, Real b) { return hn::Mul(a.v, b.v); }
HWY_INLINE Real operator/(Real a, Real b) { return hn::Div(a.v, b.v); }
HWY_INLINE Real operator-(Real a) { return hn::Neg(a.v); }
HWY_INLINE void operator+=(Real& a, Real b) { a = a + b; }
HWY_INLINE void operator-=(Real& a, Real b) { a = a - b; }

HWY_INLINE Real load(const double* from) { return hn::LoadU(Tag{}, from); }
/// Highway's store may alias anything, so after it a loop would load every pointer and count again.
/// This one is known to change only doubles.
HWY_INLINE void store(Real value, double* to) {
  using Doubles [[gnu::vector_size(sizeof(Real)), gnu::aligned(alignof(double))]] = double;
  *static_cast<Doubles*>(static_cast<void*>(to)) = value.v.raw;
}
HWY_INLINE Real abs(Real a) { return hn::Abs(a.v); }
HWY_INLINE Real min(Real a, Real b) { return hn::Min(a.v, b.v); }
HWY_INLINE Real max(Real a, Real b) { return hn::Max(a.v, b.v); }
HWY_INLINE Real sqrt(Real a) { return hn::Sqrt(a.v); }
HWY_NOINLINE inline Real power(Real base, double exponent) {
  return hn::Exp(Tag{}, (exponent * Real(hn::Log(Tag{}, base.v))).v);
}
/// Of a positive, normal number, as base · y for y = base^(−1/3). A third of its bits gives y to
/// 4%. Then y (1 − e)^(−1/3) is exact for e = 1 − base y³, and two cuts of its series reach
/// rounding.
HWY_INLINE Real two_thirds_power(Real base) {
  const hn::RebindToUnsigned<Tag> bits;
  const hn::Repartition<std::uint32_t, Tag> words;
  const auto upper = hn::BitCast(words, hn::ShiftRight<32>(hn::BitCast(bits, base.v)));
  const auto third = hn::MulEven(upper, hn::Set(words, 0x5555'5555));
  Real y = hn::BitCast(Tag{}, hn::Sub(hn::Set(bits, 0x553E'F0FF'0000'0000), third));
  Real e = 1.0 - (base * y) * (y * y);
  y += (y * e) * ((1.0 / 3 + 2.0 / 9 * e) + (e * e) * (14.0 / 81 + 35.0 / 243 * e));
  const Real result = base * y;
  e = 1.0 - result * (y * y);
  return result + (result * e) * (1.0 / 3 + 2.0 / 9 * e);
}
HWY_INLINE double least(Real a) { return hn::GetLane(hn::MinOfLanes(Tag{}, a.v)); }
HWY_INLINE double greatest(Real a) { return hn::GetLane(hn::MaxOfLanes(Tag{}, a.v)); }
HWY_INLINE double total(Real a) { return hn::GetLane(hn::SumOfLanes(Tag{}, a.v)); }

HWY_INLINE double lane_of(Real a, std::size_t lane) { return a.v.raw[lane]; }

/// Lane i is the value i steps on.
HWY_INLINE Real load_apart(const double* from, Index step) {
  Real value = 0;
  HWY_UNROLL(4)
  for (Index lane = 0; lane < lanes; ++lane) {
    value.v.raw[lane] = from[lane * step];
  }
  return value;
}
HWY_INLINE void store_apart(Real value, double* to, Index step) {
  HWY_UNROLL(4)
  for (Index lane = 0; lane < lanes; ++lane) {
    to[lane * step] = value.v.raw[lane];
  }
}

// Lane i of member j is value 4i + j. With four lanes, loading and storing by halves saves the
// shuffles across halves, which are the slow ones.
#if HWY_TARGET == HWY_AVX2
HWY_INLINE std::array<Real, 4> load_fours(const double* from) {
  const auto pairs = [from](Index at) HWY_ATTR {
    const hn::Half<Tag> half;
    return hn::Combine(Tag{}, hn::LoadU(half, from + at + 8), hn::LoadU(half, from + at));
  };
  return {hn::InterleaveLower(Tag{}, pairs(0), pairs(4)),
          hn::InterleaveUpper(Tag{}, pairs(0), pairs(4)),
          hn::InterleaveLower(Tag{}, pairs(2), pairs(6)),
          hn::InterleaveUpper(Tag{}, pairs(2), pairs(6))};
}
HWY_INLINE void store_fours(Real a, Real b, Real c, Real d, double* to) {
  const auto pairs = [to](Index at, hn::Vec<Tag> values) HWY_ATTR {
    const hn::Half<Tag> half;
    hn::StoreU(hn::LowerHalf(half, values), half, to + at);
    hn::StoreU(hn::UpperHalf(half, values), half, to + at + 8);
  };
  pairs(0, hn::InterleaveLower(Tag{}, a.v, b.v));
  pairs(2, hn::InterleaveLower(Tag{}, c.v, d.v));
  pairs(4, hn::InterleaveUpper(Tag{}, a.v, b.v));
  pairs(6, hn::InterleaveUpper(Tag{}, c.v, d.v));
}
#else
HWY_INLINE std::array<Real, 4> load_fours(const double* from) {
  std::array<Real, 4> fours;
  hn::LoadInterleaved4(Tag{}, from, fours[0].v, fours[1].v, fours[2].v, fours[3].v);
  return fours;
}
HWY_INLINE void store_fours(Real a, Real b, Real c, Real d, double* to) {
  hn::StoreInterleaved4(a.v, b.v, c.v, d.v, Tag{}, to);
}
#endif

#endif

/// Keeps a quotient finite where both its terms vanish.
constexpr double tiny = 1e-280;

/// Values that a kernel reads: `in[k]` is the Real that starts at index k.
struct In {
  const double* at = nullptr;

  HWY_INLINE Real operator[](Index k) const { return load(at + k); }
};

/// Values that a kernel writes with `set`, and may read again.
struct Out {
  double* at = nullptr;

  HWY_INLINE Real operator[](Index k) const { return load(at + k); }
  HWY_INLINE void set(Index k, Real value) const { store(value, at + k); }
  HWY_INLINE operator In() const { return {at}; }  // NOLINT(*-explicit-*)
};

/// Work space that reads and writes like an Out. Members of one struct share one address register.
struct Row : Strip {
  HWY_INLINE Real operator[](Index k) const { return load(data() + k); }
  HWY_INLINE void set(Index k, Real value) { store(value, data() + k); }
  HWY_INLINE operator In() const { return {data()}; }  // NOLINT(*-explicit-*)
};

/// Where a block writes a field on all its faces, the right one included. That face is the next
/// block's, so if another thread has that block, the values wait in `spare` until `commit`.
class FaceOut : public Out {
 public:
  FaceOut(const Block& block, Field& field, Row& spare)
      : Out{block.ends_share ? spare.data() : block.in(field)}, target_(block.in(field)) {}

  void commit() const {
    if (at != target_) {
      std::copy_n(at, Block::capacity, target_);
    }
  }

 private:
  double* target_;
};

/// Calls `body` with a span of the items. A known count frees the loops over species, in the
/// commonest cases.
template <class Item, class Body>
HWY_INLINE void with_count(std::span<Item> items, const Body& body) {
  if (items.size() == 1) {
    body(items.template first<1>());
  } else if (items.size() == 2) {
    body(items.template first<2>());
  } else {
    body(items);
  }
}

HWY_INLINE Real load_from(const Field& field, const Block& block, Index k) {
  return load(block.in(field) + k);
}

// Face k lies between cells k − 1 and k.
HWY_INLINE Real face_mean(In cells, Index k) { return 0.5 * (cells[k - 1] + cells[k]); }
HWY_INLINE Real face_jump(In cells, Index k) { return cells[k] - cells[k - 1]; }
HWY_INLINE Real cell_mean(In faces, Index k) { return 0.5 * (faces[k] + faces[k + 1]); }
HWY_INLINE Real cell_jump(In faces, Index k) { return faces[k + 1] - faces[k]; }

// The same along any axis, on which neighbours are `step` apart.
HWY_INLINE Real face_mean(In cells, Index k, Index step) {
  return 0.5 * (cells[k - step] + cells[k]);
}
HWY_INLINE Real face_jump(In cells, Index k, Index step) { return cells[k] - cells[k - step]; }
HWY_INLINE Real cell_mean(In faces, Index k, Index step) {
  return 0.5 * (faces[k] + faces[k + step]);
}
HWY_INLINE Real cell_jump(In faces, Index k, Index step) { return faces[k + step] - faces[k]; }
/// Of a cell's four corners.
HWY_INLINE Real corner_mean(In corners, Index k, Index above) {
  return 0.5 * (cell_mean(corners, k) + cell_mean(corners, k + above));
}

/// Calls `body` with a type whose value says whether the grid is a plane.
template <class Body>
HWY_INLINE void with_dimension(const Grid& grid, const Body& body) {
  if (grid.is_plane()) {
    body(std::true_type{});
  } else {
    body(std::false_type{});
  }
}

HWY_INLINE double sum_of(In values, Index count) {
  // Two sums, so that neither waits for the other.
  Real even = 0;
  Real odd = 0;
  Index k = 0;
  for (; k + 2 * lanes <= count; k += 2 * lanes) {
    even += values[k];
    odd += values[k + lanes];
  }
  double sum = total(even + odd);
  for (; k < count; ++k) {
    sum += values.at[k];
  }
  return sum;
}

/// The last vector of `count` values, with the last value repeated in any lane past the end.
HWY_INLINE Real last_vector(In values, Index count) {
  std::array<double, lanes> padded{};
  for (Index lane = 0; lane < lanes; ++lane) {
    padded[static_cast<std::size_t>(lane)] = values.at[std::max<Index>(count - 1 - lane, 0)];
  }
  return load(padded.data());
}

HWY_INLINE double least_of(In values, Index count) {
  Real lowest = last_vector(values, count);
  for (Index k = 0; k + lanes <= count; k += lanes) {
    lowest = min(lowest, values[k]);
  }
  return least(lowest);
}

inline double largest_magnitude(In values, Index count) {
  Real vectors = 0;
  Index k = 0;
  for (; k + lanes <= count; k += lanes) {
    vectors = max(vectors, abs(values[k]));
  }
  double largest = greatest(vectors);
  for (; k < count; ++k) {
    largest = std::max(largest, std::fabs(values.at[k]));
  }
  return largest;
}

inline bool all_zero(In values, Index count) {
  return values.at[0] == 0 && largest_magnitude(values, count) == 0;
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
