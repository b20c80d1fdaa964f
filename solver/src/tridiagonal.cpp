#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tridiagonal.cpp"
#include "kernels/each_target.hpp"

#include <algorithm>
#include <array>

#include "kernels/denormals.hpp"
#include "kernels/real-inl.hpp"
#include "tridiagonal.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// What a stretch of the chain adds to the equations of the unknowns at its two ends.
struct Link {
  Real coupling;
  Real left_excess;
  Real left_rhs;
  Real right_excess;
  Real right_rhs;
};

/// An array for each member of Link.
using Links = std::array<double*, 5>;
using ConstLinks = std::array<const double*, 5>;

/// Joins two links by eliminating the unknown between them. It writes the three vectors that give
/// that unknown back: x = alone + to_left x_left + to_right x_right.
HWY_INLINE Link join(const Link& a, const Link& b, double* elimination) {
  const Real excess = a.right_excess + b.left_excess;
  const Real rhs = a.right_rhs + b.left_rhs;
  const Real inverse = 1.0 / (excess + (a.coupling + b.coupling));
  const Real to_left = a.coupling * inverse;
  const Real to_right = b.coupling * inverse;
  store(rhs * inverse, elimination);
  store(to_left, elimination + lanes);
  store(to_right, elimination + 2 * lanes);
  return {a.coupling * to_right, a.left_excess + to_left * excess, a.left_rhs + to_left * rhs,
          b.right_excess + to_right * excess, b.right_rhs + to_right * rhs};
}

HWY_INLINE Real recover(const double* elimination, Real left, Real right) {
  return load(elimination) + load(elimination + lanes) * left +
         load(elimination + 2 * lanes) * right;
}

/// Joins links four at a time, into `count` links. A row of the system is a link whose right end
/// adds nothing. With `even`, the first coupling stands for all.
template <bool from_rows, bool even>
void join_fours(const ConstLinks from, const Links to, Index count, double* eliminations) {
  // Adding −0 is free, where adding +0 is not.
  const std::array<Real, 4> nothing{-0.0, -0.0, -0.0, -0.0};
  const Real first = *from[0];
  for (Index k = 0; k < count; k += lanes) {
    const auto coupling =
        even ? std::array{first, first, first, first} : load_fours(from[0] + 4 * k);
    const auto left_excess = load_fours(from[1] + 4 * k);
    const auto left_rhs = load_fours(from[2] + 4 * k);
    const auto right_excess = from_rows ? nothing : load_fours(from[3] + 4 * k);
    const auto right_rhs = from_rows ? nothing : load_fours(from[4] + 4 * k);
    const auto link = [&](std::size_t i) HWY_ATTR {
      return Link{coupling[i], left_excess[i], left_rhs[i], right_excess[i], right_rhs[i]};
    };
    double* const kept = eliminations + 9 * k;
    const Link joined = join(join(link(0), link(1), kept), join(link(2), link(3), kept + 3 * lanes),
                             kept + 6 * lanes);
    store(joined.coupling, to[0] + k);
    store(joined.left_excess, to[1] + k);
    store(joined.left_rhs, to[2] + k);
    store(joined.right_excess, to[3] + k);
    store(joined.right_rhs, to[4] + k);
  }
}

void join_level(const ConstLinks& from, bool even, const Links& to, Index count,
                double* eliminations) {
  if (even) {
    join_fours<true, true>(from, to, count, eliminations);
  } else if (from[3] == nullptr) {
    join_fours<true, false>(from, to, count, eliminations);
  } else {
    join_fours<false, false>(from, to, count, eliminations);
  }
}

/// Undoes `join_level`: from the `count` + 1 ends of the joined links to all the unknowns.
void recover_level(const double* ends, Index count, const double* eliminations, double* x) {
  for (Index k = 0; k < count; k += lanes) {
    const double* const kept = eliminations + 9 * k;
    const Real left = load(ends + k);
    const Real right = load(ends + k + 1);
    const Real middle = recover(kept + 6 * lanes, left, right);
    store_fours(left, recover(kept, left, middle), middle, recover(kept + 3 * lanes, middle, right),
                x + 4 * k);
  }
  x[4 * count] = ends[count];
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

namespace {

using N_SCALAR::ConstLinks;
using N_SCALAR::Links;

// Three levels leave one link for every 64 rows.
constexpr Index rows_per_link = 64;
// The last level may not fill a vector, and keeps room for one.
constexpr std::array<Index, 3> level_size{Block::capacity / 4, Block::capacity / 16,
                                          std::max(Block::capacity / 64, Block::most_lanes)};
constexpr std::array<Index, 4> level_start{0, 9 * level_size[0],
                                           9 * (level_size[0] + level_size[1]),
                                           9 * (level_size[0] + level_size[1] + level_size[2])};
static_assert(level_size[1] % Block::most_lanes == 0);

// Rows that pad the last block are joined so tightly that they are all one unknown, the first.
constexpr double short_circuit = 1e150;

Index links_of(Index rows) { return (rows + rows_per_link - 1) / rows_per_link; }

}  // namespace

Tridiagonal::Tridiagonal(const Blocks& blocks, Kernel kernel)
    : blocks_(blocks),
      kernel_(kernel),
      work_(blocks.workers()),
      eliminations_(blocks.count() * level_start.back()),
      reduced_size_(links_of(blocks.cells())),
      reduced_(5, Field(reduced_size_)),
      reduced_eliminations_(3 * reduced_size_),
      reduced_x_(reduced_size_ + 1) {}

Tridiagonal::Rows Tridiagonal::rows(const Block& block) {
  return {.excess = work_[block.worker][0].data(),
          .coupling = work_[block.worker][1].data(),
          .rhs = work_[block.worker][2].data()};
}

double* Tridiagonal::eliminations(const Block& block) {
  return eliminations_.data() + block.start / Block::capacity * level_start.back();
}

void Tridiagonal::reduce(const Block& block) {
  const Rows given = rows(block);
  const Index links = links_of(block.cells);
  for (Index k = block.cells; k < links * rows_per_link; ++k) {
    given.excess[k] = 0;
    given.coupling[k] = short_circuit;
    given.rhs[k] = 0;
  }
  join_levels(block, given.excess, given.coupling, given.rhs);
}

void Tridiagonal::reduce_evenly(const Block& block, double coupling) {
  const Rows given = rows(block);
  join_levels(block, given.excess, &coupling, given.rhs, true);
}

void Tridiagonal::join_levels(const Block& block, const double* excess, const double* coupling,
                              const double* rhs, bool even) {
  const Index links = links_of(block.cells);
  // Each level overwrites the start of the one before, which it has read by then.
  auto& strips = work_[block.worker];
  const Links work{strips[1].data(), strips[0].data(), strips[2].data(), strips[3].data(),
                   strips[4].data()};
  const ConstLinks joined{work[0], work[1], work[2], work[3], work[4]};
  const auto join = APEM_KERNEL(kernel_, join_level);
  double* const kept = eliminations(block);
  join({coupling, excess, rhs}, even, work, 16 * links, kept + level_start[0]);
  join(joined, false, work, 4 * links, kept + level_start[1]);
  join(joined, false, work, links, kept + level_start[2]);
  for (std::size_t member = 0; member < work.size(); ++member) {
    std::copy_n(work[member], Block::capacity / rows_per_link,
                &reduced_[member][block.start / rows_per_link]);
  }
}

void Tridiagonal::solve_reduced() {
  const auto link = [&](Index k) {
    return N_SCALAR::Link{reduced_[0][k], reduced_[1][k], reduced_[2][k], reduced_[3][k],
                          reduced_[4][k]};
  };
  [[maybe_unused]] const FlushDenormals flush;
  N_SCALAR::Link ring = link(0);
  for (Index k = 1; k < reduced_size_; ++k) {
    ring = N_SCALAR::join(ring, link(k), &reduced_eliminations_[3 * k]);
  }
  // Both ends of the ring are the first unknown.
  const double first = (ring.left_rhs + ring.right_rhs) / (ring.left_excess + ring.right_excess);
  reduced_x_[0] = first;
  reduced_x_[reduced_size_] = first;
  for (Index k = reduced_size_ - 1; k > 0; --k) {
    reduced_x_[k] = N_SCALAR::recover(&reduced_eliminations_[3 * k], first, reduced_x_[k + 1]);
  }
}

const double* Tridiagonal::expand(const Block& block, Field& x) {
  const Index links = links_of(block.cells);
  const auto recover = APEM_KERNEL(kernel_, recover_level);
  const double* const kept = eliminations(block);
  double* const spare = work_[block.worker][0].data();
  double* const every_fourth = work_[block.worker][1].data();
  // The last block's padding would not fit, and the value after a block may be another thread's.
  const bool direct = !block.last && !block.ends_share;
  double* const values = direct ? block.in(x) : spare;
  recover(&reduced_x_[block.start / rows_per_link], links, kept + level_start[2], spare);
  recover(spare, 4 * links, kept + level_start[1], every_fourth);
  recover(every_fourth, 16 * links, kept + level_start[0], values);
  if (!direct) {
    std::copy_n(values, block.cells, block.in(x));
  }
  return values;
}

void Tridiagonal::solve(const Field& excess, const Field& coupling, const Field& rhs, Field& x) {
  blocks_.each([&](const Block& block) {
    if (!block.last) {
      join_levels(block, block.in(excess), block.in(coupling), block.in(rhs));
      return;
    }
    const Rows given = rows(block);
    std::copy_n(block.in(excess), block.cells, given.excess);
    std::copy_n(block.in(coupling), block.cells, given.coupling);
    std::copy_n(block.in(rhs), block.cells, given.rhs);
    reduce(block);
  });
  solve_reduced();
  blocks_.each([&](const Block& block) { expand(block, x); });
}

}  // namespace apem
#endif
