#pragma once

#include <cstddef>
#include <vector>

#include "apem/solver/field.hpp"
#include "apem/solver/scheme.hpp"

namespace apem {

/// A run of cells short enough for its temporaries to stay in the first-level cache. A kernel
/// counts cells and faces from the block's start, and may write past the end of the last block
/// only.
struct Block {
  static constexpr Index capacity = 256;

  Index start = 0;
  Index cells = 0;
  bool first = false;
  bool last = false;
  /// The thread that has it, for choosing work space.
  std::size_t worker = 0;

  /// A block owns its cells' left faces, and the last block the right boundary too.
  [[nodiscard]] Index faces() const { return cells + (last ? 1 : 0); }
  [[nodiscard]] const double* in(const Field& field) const { return field.data() + start; }
  [[nodiscard]] double* in(Field& field) const { return field.data() + start; }
};

/// Temporaries as long as a block with its ghosts, a set for each thread.
class Scratch {
 public:
  Scratch(std::size_t arrays, std::size_t workers)
      : arrays_(arrays), storage_(static_cast<Index>(arrays * workers) * stride) {}

  [[nodiscard]] double* operator()(const Block& block, std::size_t array) {
    return storage_.data() + static_cast<Index>(block.worker * arrays_ + array) * stride + margin;
  }

 private:
  static constexpr Index margin = 8;
  static constexpr Index stride = Block::capacity + 3 * margin;

  std::size_t arrays_;
  Field storage_;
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
