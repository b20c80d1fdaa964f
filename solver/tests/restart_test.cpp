// A plane's run goes on from its checkpoint bit for bit, with every scheme and model.

#include "apem/solver/checkpoint.hpp"
#include "checks.hpp"
#include "plane_problems.hpp"
#include "scratch_file.hpp"

namespace apem::testing {
namespace {

struct Restarted : ScratchFile {
  /// Breaks a run after `before` steps and takes `after` more. Returns how many of those fell back.
  std::int64_t check_goes_on(const Settings& problem, int before, int after) {
    const Case setup(problem);
    Simulation whole(setup);
    for (int step = 0; step < before; ++step) {
      whole.step();
    }
    const Checkpoint saved =
        read_checkpoint(holding(CheckpointEncoder(setup).encode(whole)), setup);
    Simulation resumed(setup, saved.state, saved.tally);
    for (int step = 0; step < after; ++step) {
      whole.step();
      resumed.step();
    }
    check(whole.state().time > saved.state.time && resumed.state().time == whole.state().time);
    for (std::size_t u = 0; u < whole.state().unknowns().size(); ++u) {
      check(resumed.state().unknowns()[u]->flattened() == whole.state().unknowns()[u]->flattened());
    }
    check(resumed.tally().iterations == whole.tally().iterations);
    check(resumed.tally().fallback_steps == whole.tally().fallback_steps);
    return resumed.tally().fallback_steps - saved.tally.fallback_steps;
  }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(restart, Restarted)

BOOST_AUTO_TEST_CASE(every_scheme_goes_on_bit_for_bit_on_a_plane, *long_run()) {
  std::vector<std::string> names;
  for (const SchemeInfo* scheme : schemes()) {
    if (std::ranges::count(scheme->takes, Feature::plane) > 0) {
      names.push_back(scheme->name);
    }
  }
  for_varied_planes(names, [&](const Settings& problem) { check_goes_on(problem, 2, 1); });
}

BOOST_AUTO_TEST_CASE(so_does_a_run_that_falls_back, *long_run()) {
  check(check_goes_on(spread_over_plane(struck_plasma(), "wall", "wall"), 1, 9) > 0);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
