#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "apem/solver/simulation.hpp"
#include "baseline.hpp"
#include "problems.hpp"
#include "tridiagonal.hpp"
#include "workloads.hpp"

namespace apem::benchmarks {

BOOST_AUTO_TEST_SUITE(micro)

BOOST_AUTO_TEST_CASE(the_baseline_computes_what_the_solver_does) {
  for (const char* scheme : {"classical", "ap"}) {
    const Case setup(endless_flow(scheme, "one-fluid", 101));
    Simulation solver(setup);
    Baseline baseline(setup);
    for (int step = 0; step < 100; ++step) {
      solver.step();
      baseline.step();
    }
    BOOST_TEST(baseline.state().time == solver.state().time, boost::test_tools::tolerance(1e-12));
    for (std::size_t i = 0; i < setup.initial.unknowns().size(); ++i) {
      const Field& expected = *solver.state().unknowns()[i];
      double difference = 0;
      double change = 0;
      for (Index k = 0; k < expected.size(); ++k) {
        difference += std::abs((*baseline.state().unknowns()[i])[k] - expected[k]);
        change += std::abs((*setup.initial.unknowns()[i])[k] - expected[k]);
      }
      BOOST_TEST(difference < 1e-8 * change,
                 scheme << ", unknown " << i << ": " << difference / change);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_tridiagonal_solve_is_as_accurate_as_lapack) {
  constexpr Index rows = 1001;
  for (const double scale : {1.0, 1e-6, 1e-12}) {
    const TridiagonalSystem system(rows, scale);
    Field ours(rows);
    Field lapack(rows);
    BOOST_TEST(system.error_of(ours) == 1);
    Tridiagonal(Blocks(rows, 1), Kernel::automatic)
        .solve(system.excess, system.coupling, system.rhs, ours);
    BOOST_TEST_REQUIRE(LapackSolver(system).solve(lapack));
    // The condition number is about 1/scale.
    BOOST_TEST(system.error_of(lapack) < 1e-14 / scale);
    BOOST_TEST(system.error_of(ours) < 1e-14);
  }
}

BOOST_AUTO_TEST_CASE(a_scheme_has_only_the_workloads_that_it_takes) {
  const std::vector<Workload> all = workloads();
  const auto listed = [&](const char* name) {
    return std::ranges::count(all, name, &Workload::name);
  };
  BOOST_TEST(listed("step/ap/two-fluid-plane/32x32/threads:1") == 1);
  BOOST_TEST(listed("step/ap/five-moment-plane/32x32/threads:1") == 0);
  BOOST_TEST(listed("step/ap/five-moment/2500/threads:1") == 0);
  BOOST_TEST(listed("step/ap2/five-moment/2500/threads:1") == 1);
}

BOOST_AUTO_TEST_CASE(a_gated_plane_step_reports_its_own_iterations) {
  const std::vector<Workload> all = workloads();
  const auto workload =
      std::ranges::find(all, "step/ap2/five-moment-plane/32x32/threads:1", &Workload::name);
  BOOST_TEST_REQUIRE((workload != all.end() && workload->gated));
  const Work work = workload->prepare();
  Simulation simulation{Case(endless_plane("ap2", "five-moment", 32))};
  std::int64_t iterations = 0;
  for (int step = 0; step < 2; ++step) {
    simulation.step();
    iterations += work().iterations;
  }
  BOOST_TEST(iterations > 0);
  BOOST_TEST(iterations == simulation.tally().iterations);
}

BOOST_AUTO_TEST_CASE(the_periodic_flows_time_ap4_and_not_its_fallback) {
  for (const char* model : {"periodic-two-fluid", "periodic-five-moment"}) {
    Simulation simulation{Case(endless_flow("ap4", model, 2500))};
    simulation.step();
    simulation.step();
    BOOST_TEST(simulation.tally().fallback_steps == 0);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::benchmarks
