// Included once for each instruction set.
#if defined(APEM_TURNING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_TURNING_INL
#undef APEM_TURNING_INL
#else
#define APEM_TURNING_INL
#endif

#include <array>

#include "kernels/real-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// Turns four neighbouring columns of a plane into rows of work space, and back.
class Turner {
 public:
  static constexpr Index width = 4;
  using Rows = std::array<Row, width>;

  /// The columns start at this index, and have so many cells.
  void place(Index origin, Index cells, Index stride) {
    origin_ = origin;
    cells_ = cells;
    stride_ = stride;
  }

  [[nodiscard]] Index cells() const { return cells_; }

  /// Takes `value(k)` for each index k, ghosts included.
  template <class Value>
  HWY_INLINE void gather(const Value value, Rows& rows) {
    const Index count = cells_ + 2 * Field::ghosts + 1;
    HWY_UNROLL(4)
    for (Index j = 0, k = origin_ - Field::ghosts * stride_; j < count; ++j, k += stride_) {
      for (Index column = 0; column < width; column += lanes) {
        store_at_most<width>(value(k + column), fours_.data() + width * j + column);
      }
    }
    for (Index j = 0; j < count; j += lanes) {
      const std::array<Real, 4> columns = load_fours(fours_.data() + width * j);
      HWY_UNROLL(4)
      for (std::size_t column = 0; column < columns.size(); ++column) {
        rows[column].set(j - Field::ghosts, columns[column]);
      }
    }
  }

  void gather(const Field& field, Rows& rows) {
    gather([values = In{field.data()}](Index k) HWY_ATTR { return values[k]; }, rows);
  }

  /// Writes the first `count` values of each.
  void scatter(const Rows& rows, Index count, Field& field) {
    for (Index j = 0; j < count; j += lanes) {
      store_fours(rows[0][j], rows[1][j], rows[2][j], rows[3][j], fours_.data() + width * j);
    }
    double* to = field.data() + origin_;
    HWY_UNROLL(4)
    for (Index j = 0; j < count; ++j, to += stride_) {
      __builtin_prefetch(to + 2 * width, 1, 2);  // Stores would wait for each line in turn.
      for (Index column = 0; column < width; column += lanes) {
        store_at_most<width>(load(fours_.data() + width * j + column), to + column);
      }
    }
  }

 private:
  alignas(64) std::array<double, width*(Block::capacity + 4 * Field::ghosts)> fours_{};
  Index origin_ = 0;
  Index cells_ = 0;
  Index stride_ = 0;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
