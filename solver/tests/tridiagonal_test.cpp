#include "tridiagonal.hpp"

#include <boost/test/unit_test.hpp>
#include <random>

#include "problems.hpp"

namespace apem::testing {
namespace {

Field solved(const Field& excess, const Field& coupling, const Field& rhs, Kernel kernel) {
  Field x(rhs.size());
  Tridiagonal(Blocks(rhs.size(), 1), kernel).solve(excess, coupling, rhs, x);
  return x;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(tridiagonal)

BOOST_AUTO_TEST_CASE(recovers_a_known_solution_at_every_size) {
  std::mt19937_64 engine(7);
  std::uniform_real_distribution<double> uniform(0.1, 2);
  for (const Index size : {1, 2, 3, 5, 17, 63, 64, 65, 255, 256, 257, 320, 1001, 4096}) {
    for (const bool periodic : {false, true}) {
      Field excess(size);
      Field coupling(size);
      Field x(size);
      for (Field* field : {&excess, &coupling, &x}) {
        std::ranges::generate(field->values(), [&] { return uniform(engine); });
      }
      coupling[size - 1] *= periodic ? 1 : 0;
      Field rhs(size);
      for (Index k = 0; k < size; ++k) {
        const Index before = (k + size - 1) % size;
        rhs[k] = excess[k] * x[k] + coupling[k] * (x[k] - x[(k + 1) % size]) +
                 coupling[before] * (x[k] - x[before]);
      }
      for (const Kernel kernel : {Kernel::automatic, Kernel::scalar}) {
        Field error = solved(excess, coupling, rhs, kernel);
        std::ranges::transform(error.values(), x.values(), error.data(), std::minus{});
        BOOST_TEST(max_norm(error) < 1e-14, size << " rows, periodic " << periodic);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(loses_nothing_where_the_diagonal_would_round_the_excess_away) {
  const Index size = 1001;
  Field excess(size);
  Field coupling(size);
  std::ranges::fill(excess.values(), 1e-20);
  std::ranges::fill(coupling.values(), 1.0);
  Field error = solved(excess, coupling, excess, Kernel::automatic);
  for (double& value : error.values()) {
    value -= 1;
  }
  BOOST_TEST(max_norm(error) < 1e-14);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
