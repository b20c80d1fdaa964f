#include "checks.hpp"
#include "five_point.hpp"

namespace apem::testing {
namespace {

constexpr std::array<std::array<bool, 2>, 4> periodicities{
    {{false, false}, {true, false}, {false, true}, {true, true}}};

std::vector<double*> entries_of(KrylovVector& x) {
  std::vector<double*> entries{&x.numbers[0], &x.numbers[1]};
  for (Field& field : x.fields) {
    field.for_each_index([&](Index k) { entries.push_back(&field[k]); });
  }
  return entries;
}

/// Fields of unlike shapes, with NaN in their ghosts.
KrylovVector ragged_vector(double size, Index columns = 7, Index rows = 3) {
  const Index stride = Field::stride_for(columns);
  KrylovVector x{{Field({columns + 1, rows, stride}), Field({columns, rows + 1, stride}), Field()}};
  for (Field& field : x.fields) {
    field.fill(NAN);
  }
  Dice dice;
  for (double* entry : entries_of(x)) {
    *entry = size * dice();
  }
  return x;
}

/// y_k = diagonal(k) x_k + shift x_{k+1}, over all the entries in a ring.
struct RingMap : LinearMap {
  RingMap(std::function<double(std::size_t)> on_diagonal, double beside)
      : diagonal(std::move(on_diagonal)), shift(beside) {}

  void apply(KrylovVector& x, KrylovVector& result) override {
    const auto from = entries_of(x);
    const auto to = entries_of(result);
    for (std::size_t k = 0; k < from.size(); ++k) {
      *to[k] = diagonal(k) * *from[k] + shift * *from[(k + 1) % from.size()];
    }
  }

  std::function<double(std::size_t)> diagonal;
  double shift;
};

struct Cycled {
  Gmres::Outcome outcome;
  std::vector<double> solution;
  /// The true residual, over the right-hand side.
  double left = 0;
};

Cycled one_cycle(RingMap&& map, KrylovVector rhs, double wanted, Execution execution = {}) {
  const auto gmres = Gmres::make(rhs, execution);
  gmres->vector() = rhs;
  Cycled cycled{gmres->cycle(map, wanted), {}};
  KrylovVector residual = rhs;
  map.apply(gmres->vector(), residual);
  const auto given = entries_of(rhs);
  const auto found = entries_of(residual);
  for (std::size_t k = 0; k < given.size(); ++k) {
    cycled.left = std::hypot(cycled.left, (*given[k] - *found[k]) / cycled.outcome.start);
  }
  for (const double* entry : entries_of(gmres->vector())) {
    cycled.solution.push_back(*entry);
  }
  return cycled;
}

double ring_ramp(std::size_t k) { return 2 + 0.03 * static_cast<double>(k % 17); }

Medium medium_named(std::string_view name) {
  const std::vector<Medium> all = media();
  return *std::ranges::find(all, name, &Medium::name);
}

int iterations_in(const Medium& medium, Index cells, std::array<bool, 2> periodic) {
  FivePoint system(medium, cells, cells, periodic);
  Field u(system.shape);
  return system.solve(system.source(), u, 1e-9);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(gmres)

BOOST_AUTO_TEST_CASE(reports_the_true_residual_at_any_scale) {
  for (const Kernel kernel : {Kernel::automatic, Kernel::scalar}) {
    const Cycled plain = one_cycle({ring_ramp, 0.2}, ragged_vector(1), 1e-6, {kernel});
    check(plain.outcome.iterations > 3 && plain.outcome.iterations < Gmres::basis);
    check_below(plain.left, 1e-6);
    for (const double size : {1e-250, 1e-155, 1.0, 1e200}) {
      const Cycled scaled = one_cycle({ring_ramp, 0.2}, ragged_vector(size), 1e-6, {kernel});
      check_close(scaled.outcome.start, size * plain.outcome.start);
      check_close(scaled.outcome.left, plain.left, 1e-4);
      check_close(scaled.left, plain.left, 1e-4);
    }
  }
}

BOOST_AUTO_TEST_CASE(stops_with_a_full_basis) {
  const Cycled cycled = one_cycle({ring_ramp, 2.1}, ragged_vector(1), 1e-9);
  check(cycled.outcome.iterations == Gmres::basis);
  check_close(cycled.outcome.left, cycled.left, 1e-9);
}

BOOST_AUTO_TEST_CASE(stays_orthogonal_where_the_map_is_nearly_the_identity) {
  const auto near_one = [](std::size_t k) { return k == 5 ? 30 : 1 + 1e-4 * ring_ramp(k); };
  const Cycled cycled = one_cycle({near_one, 1e-4}, ragged_vector(1), 1e-13);
  check(cycled.outcome.iterations <= 6);
  check_below(cycled.left, 2e-13);
}

BOOST_AUTO_TEST_CASE(takes_one_iteration_for_each_eigenvalue) {
  for (const std::size_t distinct : {1U, 3U}) {
    const auto diagonal = [=](std::size_t k) { return static_cast<double>(1 + k % distinct); };
    const Cycled cycled = one_cycle({diagonal, 0}, ragged_vector(1), 1e-14);
    check(cycled.outcome.iterations == static_cast<int>(distinct));
    check_below(cycled.left, 1e-14);
    check_below(one_cycle({diagonal, 0}, ragged_vector(1), 0).left, 1e-14);
  }
}

BOOST_AUTO_TEST_CASE(survives_zeros_and_reports_nan) {
  const Cycled nothing = one_cycle({ring_ramp, 0.2}, ragged_vector(0), 1e-9);
  check(nothing.outcome.iterations == 0 && nothing.outcome.start == 0 && nothing.outcome.left == 0);
  check(std::ranges::count(nothing.solution, 0.0) == std::ssize(nothing.solution));

  const Cycled singular = one_cycle({[](std::size_t) { return 0.0; }, 0}, ragged_vector(1), 1e-9);
  check(singular.outcome.left == 1 && singular.solution == nothing.solution);

  for (const double bad : {NAN, INFINITY}) {
    check(std::isnan(one_cycle({ring_ramp, bad}, ragged_vector(1), 1e-9).outcome.left));
    KrylovVector rhs = ragged_vector(1);
    rhs.fields[1](6, 3) = bad;
    check(std::isnan(one_cycle({ring_ramp, 0.2}, rhs, 1e-9).outcome.left));
  }
}

BOOST_AUTO_TEST_CASE(is_the_same_on_any_number_of_threads) {
  const auto solution = [](int threads) {
    return one_cycle({ring_ramp, 0.2}, ragged_vector(1, 256, 12), 1e-3, {.threads = threads})
        .solution;
  };
  check(solution(1) == solution(3));
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(multigrid)

BOOST_AUTO_TEST_CASE(recovers_a_known_solution_at_every_size) {
  const Medium uneven{"", [](double x, double y, double) { return 1 + 30 * x * x * y; }, 2, 0.7};
  for (const auto periodic : periodicities) {
    for (const Index columns : {1, 2, 3, 5, 8, 15, 16, 17}) {
      for (const Index rows : {1, 2, 3, 7}) {
        BOOST_TEST_INFO_SCOPE(columns << " by " << rows << ", " << periodic[0] << periodic[1]);
        FivePoint system(uneven, columns, rows, periodic,
                         {rows == 3 ? Kernel::scalar : Kernel::automatic});
        const Field wanted = system.source();
        Field rhs(system.shape);
        Field u(system.shape);
        system.multiply(wanted, rhs);
        // With one line, a cycle is a direct solve.
        check(system.solve(rhs, u, 1e-11) <= (columns == 1 ? 1 : 8));
        double error = 0;
        u.for_each_index([&](Index k) { error += std::fabs(u[k] - wanted[k]); });
        check_below(error, 1e-8);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(needs_few_iterations_in_every_medium) {
  for (const Medium& medium : media()) {
    BOOST_TEST_INFO_SCOPE(medium.name);
    check(iterations_in(medium, 24, {false, true}) <= 12);
    check(iterations_in(medium, 33, {true, false}) <= 12);
  }
}

BOOST_AUTO_TEST_CASE(needs_about_as_many_on_a_finer_grid, *long_run()) {
  for (const std::string_view name :
       {"nearly singular", "vacuum disc", "plasma disc", "diagonal"}) {
    const int coarse = iterations_in(medium_named(name), 32, {true, true});
    const int fine = iterations_in(medium_named(name), 191, {true, true});
    BOOST_TEST(2 * fine < 3 * coarse, name << ": " << coarse << ", then " << fine);
  }
}

BOOST_AUTO_TEST_CASE(depends_on_neither_threads_nor_what_it_solved_before) {
  const auto cycled = [](int threads, bool used) {
    FivePoint system(medium_named("vacuum disc"), 131, 97, {true, true}, {.threads = threads});
    Field u(system.shape);
    if (used) {
      const Field mass = system.multigrid->mass;
      system.multigrid->mass.fill(NAN);
      system.multigrid->prepare();
      system.multigrid->apply(system.multigrid->mass, u);
      system.multigrid->mass = mass;
      system.multigrid->prepare();
    }
    system.multigrid->apply(system.source(), u);
    return u.flattened();
  };
  check(cycled(1, false) == cycled(3, true));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
