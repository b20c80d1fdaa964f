#pragma once

#include <array>
#include <cstddef>

#include "apem/solver/field.hpp"
#include "apem/solver/scheme.hpp"

namespace apem {

/// A run of cells short enough for its temporaries to stay in the first-level cache. A kernel
/// counts cells and faces from the block's start, and may write past the end of the last block
/// only.
struct Block {
  static constexpr Index capacity = 256;
  /// The widest vector for which work space and the tridiagonal solve leave room.
  static constexpr Index most_lanes = 4;

  Index start = 0;
  Index cells = 0;
  bool first = false;
  bool last = false;
  /// The thread that has it, for choosing work space.
  std::size_t worker = 0;
  /// Another thread has the next block.
  bool ends_share = false;

  /// A block owns its cells' left faces, and the last block the right boundary too.
  [[nodiscard]] Index faces() const { return cells + (last ? 1 : 0); }
  [[nodiscard]] const double* in(const Field& field) const { return field.data() + start; }
  [[nodiscard]] double* in(Field& field) const { return field.data() + start; }
};

/// A temporary as long as a block, with room for ghosts and for a vector to run past them.
class alignas(64) Strip {
 public:
  [[nodiscard]] double* data() { return values_.data() + margin; }
  [[nodiscard]] const double* data() const { return values_.data() + margin; }

 private:
  static constexpr std::size_t margin = 8;
  std::array<double, Block::capacity + 3 * margin> values_{};
};

/// Sweeps a grid block by block, over threads, with denormal numbers flushed to zero. The blocks,
/// and so the results, are the same for any number of threads.
class Blocks {
 public:
  Blocks(Index cells, int threads);

  [[nodiscard]] Index cells() const { return cells_; }
  [[nodiscard]] Index count() const { return (cells_ + Block::capacity - 1) / Block::capacity; }
  [[nodiscard]] std::size_t workers() const { return static_cast<std::size_t>(workers_); }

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

  Index cells_;
  int workers_;
};

/// Widens `found` to cover `other`.
void include(Extremes& found, const Extremes& other);

}  // namespace apem
