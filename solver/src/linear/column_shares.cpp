#include "linear/column_shares.hpp"

#include <omp.h>

#include <algorithm>

#include "kernels/denormals.hpp"

namespace apem {
namespace {

// Less than this takes less time than waking a thread, or shares too many cache lines with another.
constexpr Index nodes_worth_a_thread = 2048;
constexpr Index columns_worth_a_thread = 2 * ColumnShare::grain;

}  // namespace

ColumnShares::ColumnShares(Field::Shape shape, int threads)
    : columns_(shape.size),
      workers_(static_cast<int>(
          std::clamp<Index>(std::min(shape.size * shape.rows / nodes_worth_a_thread,
                                     shape.size / columns_worth_a_thread),
                            1, threads))) {}

void ColumnShares::sweep_share(const void* body, Call call, int worker, int team) const {
  [[maybe_unused]] const FlushDenormals flush;
  const Index grains = (columns_ + ColumnShare::grain - 1) / ColumnShare::grain;
  const auto start = [&](int of) {
    return std::min(columns_, grains * of / team * ColumnShare::grain);
  };
  call(body, {start(worker), start(worker + 1)});
}

void ColumnShares::sweep(const void* body, Call call) const {
  if (workers_ == 1) {
    sweep_share(body, call, 0, 1);
    return;
  }
#pragma omp parallel num_threads(workers_) default(none) shared(body, call)
  sweep_share(body, call, omp_get_thread_num(), omp_get_num_threads());
}

}  // namespace apem
