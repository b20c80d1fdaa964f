#include "schemes/pair_system.hpp"

#include <boost/test/unit_test.hpp>

#include "checks.hpp"
#include "dense.hpp"
#include "dice.hpp"

namespace apem::testing {
namespace {

/// A system of random rows, of these sizes.
struct PairProblem {
  Index cells;
  bool periodic;
  double excess;
  double anisotropy;
  /// How far t turns from cell to cell.
  double twist;
};

/// The error of a solve, over the solution's size.
double pair_error(const PairProblem& problem, Dice& dice) {
  const Index cells = problem.cells;
  const double coupling = 0.7;
  PairSystem system(cells);
  for (std::size_t i = 0; i < 4; ++i) {
    // Positive definite, with a Hall part that may be the larger.
    dice.fill(system.S.at(i), problem.excess / 4,
              problem.excess * std::array{1.0, 3.0, -3.0, 1.5}.at(i));
  }
  dice.fill(system.c, problem.anisotropy / 2, problem.anisotropy);
  std::array t{Field(cells), Field(cells)};
  std::array x = t;
  for (std::size_t i = 0; i < 2; ++i) {
    dice.fill(t.at(i), problem.twist, dice());
    dice.fill(x.at(i), 1, 0.5);
  }

  const auto residuals = [&](const std::vector<Wide>& guess) {
    const auto at = [&](Index k, std::size_t i) {
      const Index shown =
          problem.periodic ? (k + cells) % cells : std::clamp<Index>(k, 0, cells - 1);
      return guess[2 * static_cast<std::size_t>(shown) + i];
    };
    std::vector<Wide> rows;
    for (Index k = 0; k < cells; ++k) {
      const Wide along = system.c[k] * (t[0][k] * at(k, 0) + t[1][k] * at(k, 1));
      for (std::size_t i = 0; i < 2; ++i) {
        rows.push_back(system.S.at(2 * i)[k] * at(k, 0) + system.S.at(2 * i + 1)[k] * at(k, 1) +
                       along * t.at(i)[k] +
                       coupling * (2 * at(k, i) - at(k - 1, i) - at(k + 1, i)) - x.at(i)[k]);
      }
    }
    return rows;
  };
  const std::vector<Wide> wanted = root_of<Wide>(2 * static_cast<std::size_t>(cells), residuals);

  system.solve(coupling, problem.periodic, {&t.front(), &t.back()}, {&x.front(), &x.back()});
  double error = 0;
  double size = 0;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    error += std::fabs(static_cast<double>(wanted[i] - x.at(i % 2)[static_cast<Index>(i / 2)]));
    size += std::fabs(static_cast<double>(wanted[i]));
  }
  return error / size;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(pair_system)

BOOST_AUTO_TEST_CASE(equals_a_dense_solve_however_far_apart_its_terms_are) {
  Dice dice;
  for (const Index cells : {1, 2, 3, 4, 13}) {
    for (const bool periodic : {false, true}) {
      for (const double excess : {1e-12, 1.0, 1e8}) {
        for (const double anisotropy : {0.0, 1.0, 1e15}) {
          for (const double twist : {0.0, 0.5}) {
            BOOST_TEST_INFO_SCOPE(cells << " cells, periodic " << periodic << ", excess " << excess
                                        << ", anisotropy " << anisotropy << ", twist " << twist);
            // A few hundred roundings. Where t never turns, what a cell passes on along t is
            // summed with the excess across it, and rounds that.
            const double c = anisotropy * excess;
            const double passed = twist == 0 ? std::min(c, 1.0) / excess : 0;
            check_below(pair_error({cells, periodic, excess, c, twist}, dice),
                        1e-13 + 1e-16 * passed);
          }
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(solves_a_ring_whose_couplings_are_matrices_of_either_sign) {
  Dice dice;
  for (const Index cells : {1, 2, 3, 13, 600}) {
    for (const double size : {0.0, 1.0, 100.0}) {
      BOOST_TEST_INFO_SCOPE(cells << " cells, couplings of " << size);
      std::array C{Field(cells), Field(cells), Field(cells), Field(cells)};
      for (std::size_t i = 0; i < 4; ++i) {
        dice.fill(C.at(i), size / 4,
                  size * std::array{1.0, 3.0, -3.0, 1.5}.at(i) - (i % 3 == 0 ? 1.0 / 12 : 0));
      }
      std::array rhs{Field(cells), Field(cells)};
      dice.fill(rhs[0], 1, 0.5);
      dice.fill(rhs[1], 1, 0.5);
      std::array x = rhs;
      PairSystem(cells).solve_ring(C, {&x.front(), &x.back()});
      const auto pull = [&](std::size_t row, Index k) {
        const Index next = (k + 1) % cells;
        return C.at(2 * row)[k] * (x[0][k] - x[0][next]) +
               C.at(2 * row + 1)[k] * (x[1][k] - x[1][next]);
      };
      double residual = 0;
      for (Index k = 0; k < cells; ++k) {
        for (std::size_t row = 0; row < 2; ++row) {
          residual += std::fabs(x.at(row)[k] + pull(row, k) - pull(row, (k + cells - 1) % cells) -
                                rhs.at(row)[k]);
        }
      }
      check_below(residual / static_cast<double>(cells), 1e-14 * (1 + size));
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
