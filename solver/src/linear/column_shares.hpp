#pragma once

#include "apem/solver/field.hpp"

namespace apem {

/// Some neighbouring columns or rows.
struct Share {
  Index first;
  Index end;
};
/// It starts at a multiple of `column_grain`: a cache line, and a whole number of vectors.
using ColumnShare = Share;
constexpr Index column_grain = 8;

/// As Blocks, for work that takes all that a thread has at once. The shares depend on the number of
/// threads, so no result may depend on the share that it is in.
class Shares {
 public:
  static Shares of_columns(Field::Shape shape, int threads);
  static Shares of_rows(Field::Shape shape, int threads);

  template <class Body>
  void each(const Body& body) const {
    sweep(&body,
          [](const void* erased, Share share) { (*static_cast<const Body*>(erased))(share); });
  }

 private:
  Shares(Index count, Index grain, Index useful_threads, int threads);

  using Call = void (*)(const void* body, Share share);
  void sweep(const void* body, Call call) const;
  void sweep_share(const void* body, Call call, int worker, int team) const;

  Index count_;
  Index grain_;
  int workers_;
};

}  // namespace apem
