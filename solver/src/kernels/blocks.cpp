#include "kernels/blocks.hpp"

#include <omp.h>

#include <algorithm>

#include "kernels/denormals.hpp"

namespace apem {
namespace {

// Fewer blocks than this take less time than waking a thread for them.
constexpr Index blocks_worth_a_thread = 4;

Index blocks_for(Index cells) { return (cells + Block::capacity - 1) / Block::capacity; }

}  // namespace

void include(Extremes& found, const Extremes& other) {
  found.signal_speed = std::max(found.signal_speed, other.signal_speed);
  found.omega_squared = std::max(found.omega_squared, other.omega_squared);
  found.min_density = std::min(found.min_density, other.min_density);
  found.finite = found.finite && other.finite;
  found.fast_speed = std::max(found.fast_speed, other.fast_speed);
  found.cyclotron_frequency = std::max(found.cyclotron_frequency, other.cyclotron_frequency);
  found.tied_speed = std::max(found.tied_speed, other.tied_speed);
  found.min_pressure = std::min(found.min_pressure, other.min_pressure);
  found.plane_speed = std::max(found.plane_speed, other.plane_speed);
}

Blocks::Blocks(Field::Shape cells, int threads)
    : shape_(cells),
      in_row_(blocks_for(cells.size)),
      workers_(static_cast<int>(std::clamp<Index>(
          blocks_for(cells.size * cells.rows) / blocks_worth_a_thread, 1, threads))) {}

Extremes Blocks::sweep_share(const void* body, Call call, int worker, int team) const {
  [[maybe_unused]] const FlushDenormals flush;
  Extremes found;
  const Index end = count() * (worker + 1) / team;
  const Index begin = count() * worker / team;
  for (Index turn = begin; turn < end; ++turn) {
    const Index i = backwards_ ? end - 1 - (turn - begin) : turn;
    // A line is spared the division.
    const Index row = shape_.rows == 1 ? 0 : i / in_row_;
    const Index column = (i - row * in_row_) * Block::capacity;
    const bool last = column + Block::capacity >= shape_.size;
    call(body,
         {.start = row * shape_.stride + column,
          .cells = std::min(Block::capacity, shape_.size - column),
          .first = column == 0,
          .last = last,
          .worker = static_cast<std::size_t>(worker),
          .ends_share = i + 1 == end && !last,
          .number = i,
          .row = row},
         found);
  }
  return found;
}

Extremes Blocks::sweep(const void* body, Call call) const {
  if (workers_ == 1) {
    return sweep_share(body, call, 0, 1);
  }
  Extremes found;
#pragma omp parallel num_threads(workers_) default(none) shared(body, call, found)
  {
    const Extremes share = sweep_share(body, call, omp_get_thread_num(), omp_get_num_threads());
#pragma omp critical(apem_extremes)
    include(found, share);
  }
  return found;
}

}  // namespace apem
