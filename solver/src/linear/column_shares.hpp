#pragma once

#include "apem/solver/field.hpp"

namespace apem {

/// Some neighbouring columns, in every row.
struct ColumnShare {
  /// A share starts at a multiple of this: a cache line, and a whole number of vectors.
  static constexpr Index grain = 8;

  Index first;
  Index end;
};

/// As Blocks, for work that runs along columns. The shares depend on the number of threads, so a
/// column's result must not depend on the share that it is in.
class ColumnShares {
 public:
  ColumnShares(Field::Shape shape, int threads);

  template <class Body>
  void each(const Body& body) const {
    sweep(&body, [](const void* erased, ColumnShare share) {
      (*static_cast<const Body*>(erased))(share);
    });
  }

 private:
  using Call = void (*)(const void* body, ColumnShare share);
  void sweep(const void* body, Call call) const;
  void sweep_share(const void* body, Call call, int worker, int team) const;

  Index columns_;
  int workers_;
};

}  // namespace apem
