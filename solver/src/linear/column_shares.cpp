#include "linear/column_shares.hpp"

#include <omp.h>

#include <algorithm>

#include "kernels/denormals.hpp"

namespace apem {
namespace {

// Less than this takes less time than waking a thread, or shares too many cache lines with another.
constexpr Index nodes_worth_a_thread = 2048;
constexpr Index cells_worth_a_thread = 1024;
constexpr Index columns_worth_a_thread = 2 * column_grain;

}  // namespace

Shares::Shares(Index count, Index grain, Index useful_threads, int threads)
    : count_(count),
      grain_(grain),
      workers_(static_cast<int>(std::clamp<Index>(useful_threads, 1, threads))) {}

Shares Shares::of_columns(Field::Shape shape, int threads) {
  return {
      shape.size, column_grain,
      std::min(shape.size * shape.rows / nodes_worth_a_thread, shape.size / columns_worth_a_thread),
      threads};
}

Shares Shares::of_rows(Field::Shape shape, int threads) {
  const Index useful = std::min(shape.size * shape.rows / cells_worth_a_thread, shape.rows);
  return {shape.rows, 1, useful, threads};
}

void Shares::sweep_share(const void* body, Call call, int worker, int team) const {
  [[maybe_unused]] const FlushDenormals flush;
  const Index grains = (count_ + grain_ - 1) / grain_;
  const auto start = [&](int of) { return std::min(count_, grains * of / team * grain_); };
  call(body, {start(worker), start(worker + 1)});
}

void Shares::sweep(const void* body, Call call) const {
  if (workers_ == 1) {
    sweep_share(body, call, 0, 1);
    return;
  }
#pragma omp parallel num_threads(workers_) default(none) shared(body, call)
  sweep_share(body, call, omp_get_thread_num(), omp_get_num_threads());
}

}  // namespace apem
