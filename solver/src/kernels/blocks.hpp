#pragma once

#include <array>
#include <cstddef>

#include "apem/solver/field.hpp"
#include "apem/solver/scheme.hpp"

namespace apem {

/// A run of cells in one row, short enough for its temporaries to stay in the first-level cache. A
/// kernel counts cells and faces from the block's start, and may write past the end of a row's last
/// block only.
struct Block {
  static constexpr Index capacity = 256;
  /// The widest vector for which work space and the tridiagonal solve leave room.
  static constexpr Index most_lanes = 8;

  /// The index of its first cell in a Field.
  Index start = 0;
  Index cells = 0;
  /// In its row.
  bool first = false;
  bool last = false;
  /// The thread that has it, for choosing work space.
  std::size_t worker = 0;
  /// Another thread has the next block.
  bool ends_share = false;
  /// Its place among all the blocks, and that of its row.
  Index number = 0;
  Index row = 0;

  /// A block owns its cells' left faces, and the last block the right boundary too.
  [[nodiscard]] Index faces() const { return cells + (last ? 1 : 0); }
  [[nodiscard]] const double* in(const Field& field) const { return field.data() + start; }
  [[nodiscard]] double* in(Field& field) const { return field.data() + start; }
  /// For reading the same cells of another row.
  [[nodiscard]] Block moved(Index by) const {
    Block other = *this;
    other.start += by;
    return other;
  }
};

/// A temporary as long as a block, with room for ghosts and for a vector to run past them. It has
/// an odd number of cache lines, so that neighbouring strips spread over the cache's sets.
class alignas(64) Strip {
 public:
  [[nodiscard]] double* data() { return values_.data() + margin; }
  [[nodiscard]] const double* data() const { return values_.data() + margin; }

 private:
  static constexpr std::size_t margin = 2 * Block::most_lanes;
  std::array<double, Block::capacity + 2 * margin + Block::most_lanes> values_{};
};

/// Sweeps a grid block by block, over threads, with denormal numbers flushed to zero. The blocks,
/// and so the results, are the same for any number of threads.
class Blocks {
 public:
  Blocks(Index cells, int threads) : Blocks(Field::Shape{cells}, threads) {}
  Blocks(Field::Shape cells, int threads);

  /// In a row.
  [[nodiscard]] Index cells() const { return shape_.size; }
  [[nodiscard]] Index count() const { return in_row_ * shape_.rows; }
  [[nodiscard]] std::size_t workers() const { return static_cast<std::size_t>(workers_); }

  /// Each thread takes its blocks from last to first, so that it starts on what the sweep before
  /// left in its cache.
  [[nodiscard]] Blocks backwards() const {
    Blocks other = *this;
    other.backwards_ = true;
    return other;
  }

  template <class Body>
  void each(const Body& body) const {
    sweep(&body, [](const void* erased, const Block& block, Extremes& /*found*/) {
      (*static_cast<const Body*>(erased))(block);
    });
  }

  /// As `each`, for a body that widens its second argument to cover its block.
  template <class Body>
  Extremes survey(const Body& body) const {
    return sweep(&body, [](const void* erased, const Block& block, Extremes& found) {
      (*static_cast<const Body*>(erased))(block, found);
    });
  }

 private:
  using Call = void (*)(const void* body, const Block& block, Extremes& found);
  Extremes sweep(const void* body, Call call) const;  // NOLINT(*-use-nodiscard)
  Extremes sweep_share(const void* body, Call call, int worker, int team) const;

  Field::Shape shape_;
  Index in_row_;
  int workers_;
  bool backwards_ = false;
};

/// Calls `body` with the block as one of faces along y: its cells' lower faces, and in the last row
/// their upper ones too. A line has none.
template <class Body>
void for_y_faces(const Grid& grid, const Block& block, const Body& body) {
  if (grid.is_plane()) {
    body(block);
    if (block.row + 1 == grid.cells_y) {
      body(block.moved(grid.step(1)));
    }
  }
}

/// Field::for_each_index, over threads.
template <class Body>
void for_each_index(const Field& field, int threads, const Body& body) {
  Blocks(field.shape(), threads).each([&](const Block& block) {
    const Body local = body;
    for (Index k = block.start, end = k + block.cells; k < end; ++k) {
      local(k);
    }
  });
}

/// Widens `found` to cover `other`.
void include(Extremes& found, const Extremes& other);

}  // namespace apem
