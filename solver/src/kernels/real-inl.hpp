// Included once for each instruction set.
#if defined(APEM_REAL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_REAL_INL
#undef APEM_REAL_INL
#else
#define APEM_REAL_INL
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <type_traits>

#include "kernels/blocks.hpp"
#include "kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// Keeps a quotient finite where both its terms vanish.
constexpr double tiny = 1e-280;

/// Values that a kernel reads: `in[k]` is the Real that starts at index k.
struct In {
  const double* at = nullptr;

  HWY_INLINE Real operator[](Index k) const { return load(at + k); }
};

HWY_INLINE In in(const Field& field) { return {field.data()}; }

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
  FaceOut() = default;
  FaceOut(const Block& block, Field& field, Row& spare)
      : Out{block.ends_share ? spare.data() : block.in(field)}, target_(block.in(field)) {}

  void commit() const {
    if (at != target_) {
      std::copy_n(at, Block::capacity, target_);
    }
  }

 private:
  double* target_ = nullptr;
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

/// Calls `body` with each item. For an array it leaves no loop, so the items can live in registers.
template <class Item, class Body>
HWY_INLINE void for_each(std::span<Item> items, const Body& body) {
  for (Item& item : items) {
    body(item);
  }
}
template <std::size_t first = 0, class Item, std::size_t count, class Body>
HWY_INLINE void for_each(std::array<Item, count>& items, const Body& body) {
  if constexpr (first < count) {
    body(std::get<first>(items));
    for_each<first + 1>(items, body);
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
