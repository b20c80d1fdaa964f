#include "apem/verification/runner.hpp"

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <fstream>

#include "../../solver/tests/refusal.hpp"
#include "apem/reports/render.hpp"
#include "apem/solver/installation.hpp"
#include "runner/encoding.hpp"
#include "runner/invariants.hpp"
#include "runner/process.hpp"
#include "sweep/gauss_control.hpp"

namespace apem::verification {
namespace {

namespace fs = std::filesystem;

Settings small_case(double cells) {
  return read_case("shock-magnetised")
      .set("model.lambda", 0.01)
      .set("grid.cells", cells)
      .set("time.end", 0.02);
}

bool same_outcome(const Run& a, const Run& b) {
  const auto same = [](const Field* x, const Field* y) {
    return std::ranges::equal(x->values(), y->values());
  };
  return a.state.time == b.state.time && a.tally.steps == b.tally.steps &&
         a.breakdown == b.breakdown && a.state.fluids[0].entered == b.state.fluids[0].entered &&
         std::ranges::equal(a.state.unknowns(), b.state.unknowns(), same);
}

struct Cached : ScratchFolder {
  /// How many of the cases a new runner has to compute.
  std::int64_t misses(const std::vector<Settings>& cases, int samples = 0) {
    Runner runner(options);
    runs = runner.run(cases, samples);
    return runner.computed();
  }

  [[nodiscard]] fs::path entry() const { return fs::directory_iterator(options.cache)->path(); }

  RunnerOptions options{.cache = path() / "cache"};
  std::vector<Run> runs;
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(runner, Cached)

BOOST_AUTO_TEST_CASE(a_parallel_batch_gives_each_case_its_own_result_once) {
  const std::vector cases{small_case(20), small_case(80), small_case(20), small_case(40)};
  std::vector<double> progress;
  options = {.jobs = 3, .progress = [&](double fraction) { progress.push_back(fraction); }};
  BOOST_TEST(misses(cases) == 3);
  for (std::size_t i = 0; i < cases.size(); ++i) {
    Simulation alone{Case(cases[i])};
    alone.run();
    BOOST_TEST(same_outcome(runs[i], {runs[i].setup, alone.state(), alone.tally()}));
  }
  BOOST_TEST(std::ranges::is_sorted(progress));
  BOOST_TEST(progress.back() == 1);
}

BOOST_AUTO_TEST_CASE(sampling_changes_no_step_and_survives_the_cache) {
  misses({small_case(200)});
  const Run plain = runs[0];
  BOOST_TEST(misses({small_case(200)}, 5) == 1);
  BOOST_TEST(misses({small_case(200)}, 5) == 0);
  BOOST_TEST(same_outcome(plain, runs[0]));
  BOOST_TEST(runs[0].history.size() == 6);
  BOOST_TEST(runs[0].history.front().time == 0);
  BOOST_TEST(runs[0].history.back().steps == plain.tally.steps);
}

BOOST_AUTO_TEST_CASE(a_breakdown_is_a_result_with_its_last_good_state) {
  const Settings unstable = small_case(50).set("scheme.name", "classical").set("time.cfl", 30);
  BOOST_TEST(misses({unstable, small_case(20)}) == 2);
  const Run broken = runs[0];
  BOOST_TEST(!broken.finished());
  BOOST_TEST(broken.state.time < broken.setup.end_time);
  BOOST_TEST(std::ranges::min(broken.state.fluids[0].n.values()) > 0);
  BOOST_TEST(runs[1].finished());
  BOOST_TEST(misses({unstable}) == 0);
  BOOST_TEST(same_outcome(broken, runs[0]));
}

BOOST_AUTO_TEST_CASE(an_error_in_one_run_leaves_the_parallel_batch) {
  options.jobs = 2;
  testing::check_refusal(
      [&] { return misses({small_case(20), small_case(400).set("run.max_steps", 1)}); },
      "run.max_steps");
}

BOOST_AUTO_TEST_CASE(a_changed_key_or_table_is_a_miss) {
  const fs::path table = path() / "start.csv";
  Settings settings = small_case(20).set("initial.table", table.string()).erase("fields");
  std::ofstream(table) << "x,Ey\n-0.2,1\n0.2,1\n";
  BOOST_TEST(misses({settings}) == 1);
  BOOST_TEST(misses({settings}) == 0);
  std::ofstream(table) << "x,Ey\n-0.2,1\n0.2,2\n";
  BOOST_TEST(misses({settings}) == 1);
  BOOST_TEST(misses({settings.set("grid.boundary", "wall")}) == 1);
}

BOOST_AUTO_TEST_CASE(the_key_holds_the_code_that_computes_the_run) {
  const std::string solver = digest(reports::read_file(solver_library()).value_or(""));
  const std::string program = digest(reports::read_file("/proc/self/exe").value_or(""));
  const std::string shipped = run_key(Case(small_case(20)), 0);
  const std::string other = run_key(Case(small_case(20).set("scheme.name", gauss_control)), 0);
  BOOST_TEST(shipped.find(solver) != std::string::npos);
  BOOST_TEST(shipped.find(program) == std::string::npos);
  BOOST_TEST(other.find(program) != std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_damaged_entry_is_computed_again) {
  misses({small_case(20)});
  const Run first = runs[0];
  const std::string whole = reports::read_file(entry()).value_or("");
  std::string flipped = whole;
  flipped[flipped.size() - 100] ^= 1;
  for (const std::string& damaged : {flipped, whole.substr(0, whole.size() - 9), std::string()}) {
    std::ofstream(entry(), std::ios::binary) << damaged;
    BOOST_TEST(misses({small_case(20)}) == 1);
    BOOST_TEST(same_outcome(first, runs[0]));
    BOOST_TEST(misses({small_case(20)}) == 0);
  }
}

BOOST_AUTO_TEST_CASE(a_full_cache_drops_the_run_used_longest_ago_and_no_other_file) {
  misses({small_case(20)});
  options.cache_bytes = fs::file_size(entry()) * 5 / 2;
  std::ofstream(options.cache / "notes.txt") << std::string(options.cache_bytes, 'x');
  misses({small_case(21)});
  for (const auto& file : fs::directory_iterator(options.cache)) {
    fs::last_write_time(file, file.last_write_time() - std::chrono::hours(1));
  }
  BOOST_TEST(misses({small_case(20), small_case(22)}) == 1);
  BOOST_TEST(misses({small_case(20), small_case(22)}) == 0);
  BOOST_TEST(misses({small_case(21)}) == 1);
  BOOST_TEST(fs::exists(options.cache / "notes.txt"));
}

BOOST_AUTO_TEST_CASE(a_cache_that_cannot_be_written_warns_once) {
  std::ofstream(options.cache) << "a file, where the folder should be";
  int warnings = 0;
  options.warn = [&](const std::string& /*message*/) { ++warnings; };
  BOOST_TEST(misses({small_case(20), small_case(30)}) == 2);
  BOOST_TEST(warnings == 1);
}

BOOST_AUTO_TEST_CASE(the_invariants_see_a_fault_in_one_cell) {
  misses({small_case(40)});
  Run& run = runs[0];
  const Grid& grid = run.setup.model.grid;
  BOOST_TEST(asymmetry(run.setup.model, run.state) < 1e-13);
  BOOST_TEST(mass_defect(grid, run.setup.initial, run.state) < 1e-14);
  run.state.fluids[0].n[3] += 1e-6;
  BOOST_TEST(asymmetry(run.setup.model, run.state) > 1e-7);
  BOOST_TEST(mass_defect(grid, run.setup.initial, run.state) > 1e-8);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::verification
