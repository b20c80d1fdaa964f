// The seeded problems of the robustness studies, and how they are judged.

#include "expect/drawn_problems.hpp"

#include <boost/algorithm/string/replace.hpp>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <set>

#include "../../solver/tests/refusal.hpp"
#include "apem/verification/studies.hpp"
#include "sweep/closed_box.hpp"
#include "sweep/riemann_problem.hpp"

namespace apem::verification {
namespace {

/// A few small planes of the paper's model.
Settings drawn_study(const std::string& method) {
  Settings study = Settings::parse(R"ini(
    [study]
    schemes = ap-robust
    [problems]
    count = 3
    seed = 1
    cells = 6
    cells_y = 5
    most_steps = 60
    [expect]
    cut_short = 1
  )ini");
  return (method == "random-boxes" ? study.set("expect.gain", 1) : study)
      .set("study.method", method);
}

reports::StudyResult drawn_result(const Settings& study) {
  Runner runner({.jobs = 1});
  return run_study(study, runner);
}

reports::Check drawn_check(const reports::StudyResult& result, const std::string& words) {
  const auto found = std::ranges::find_if(result.checks, [&](const reports::Check& check) {
    return mentions(check.name, words_of(words));
  });
  BOOST_REQUIRE_MESSAGE(found != result.checks.end(), "no check has the words " << words);
  return *found;
}

std::set<std::string> traits_drawn(DrawnProblems::Generator generator, bool whole) {
  Dice dice(3);
  std::set<std::string> seen;
  for (int i = 0; i < (whole ? 24 : 8); ++i) {
    const Case setup(generator(dice, {.cells = 6, .cells_y = 5, .whole = whole}));
    const Grid& grid = setup.model.grid;
    BOOST_TEST((grid.cells == 6 && grid.cells_y == 5 && setup.end_time > 0));
    const double aspect = std::abs(std::log(grid.width(1) / grid.h()));
    BOOST_TEST((aspect > 0 && aspect <= std::log(3)));
    std::ranges::copy(traits_of(setup), std::inserter(seen, seen.end()));
  }
  return seen;
}

/// Runs of a line at rest, in a field of 1, 2 and 3.
Settings field_by_turn(Dice& /*dice*/, const DrawnRange& range) {
  static int turn = 0;
  const int Bz = 1 + turn++ % 3;
  Settings problem = range.empty_case("a line");
  problem.set("grid.x_min", 0.0).set("grid.x_max", 1).set("model.lambda", 1).set("time.end", 0.01);
  return problem.set("grid.boundary", Bz == 3 ? "wall" : "periodic").set("fields.Bz", Bz);
}

/// Of those runs, by a law that bounds their field.
reports::StudyResult judged_by_field(double most, const std::string& families) {
  const Settings study = Settings::parse(
      "[study]\nschemes = ap2\n[problems]\ncount = 3\nseed = 1\ncells = 4\n" + families);
  Runner runner({.jobs = 1});
  Sweeps sweeps(study, runner);
  DrawnProblems problems(study, field_by_turn);
  problems.run(sweeps, 0);
  reports::StudyResult result;
  problems.check({{[](const Run& run) { return run.setup.initial.Bz[0]; },
                   [=](double Bz) { return reports::at_most("field", Bz, most, ""); }}},
                 result);
  return result;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(seeded_problems)

BOOST_AUTO_TEST_CASE(planes_range_over_every_trait) {
  BOOST_TEST(traits_drawn(random_riemann_problem, true).size() == 22);
  const std::set<std::string> boxes = traits_drawn(random_closed_box, true);
  BOOST_TEST(boxes.size() == 19);
  for (const char* absent : {"open", "quasi-neutral", "zero-lambda"}) {
    BOOST_TEST(!boxes.contains(absent), absent);
  }
  for (const auto generator : {random_riemann_problem, random_closed_box}) {
    const std::set<std::string> paper = traits_drawn(generator, false);
    for (const char* absent : {"electrostatic", "energy", "tilted", "zero-lambda"}) {
      BOOST_TEST(!paper.contains(absent), absent);
    }
  }
}

BOOST_AUTO_TEST_CASE(each_shape_is_a_distance_from_an_edge_within_the_plane) {
  Dice dice(5);
  std::set<std::string> kinds;
  for (int i = 0; i < 24; ++i) {
    Settings problem = DrawnRange{.cells = 6, .cells_y = 5}.empty_case("a plane");
    const DrawnPlane plane(dice, problem.set("grid.x_min", -3).set("grid.x_max", 7), true);
    const std::string shape = plane.shape(dice);
    kinds.insert(std::isalpha(shape[0]) != 0 ? shape.substr(0, 3) : "half");
    const auto beyond = problem.set("shape.at", shape).expression("shape.at", {"x", "y", ""}).at;
    const auto disc =
        problem.set("shape.at", plane.disc(dice)).expression("shape.at", {"x", "y", ""}).at;
    int inside = 0;
    for (int column = 0; column <= 10; ++column) {
      for (int row = 0; row <= 10; ++row) {
        const double x = column - 3;
        const double y = plane.height() * row / 10;
        inside += beyond(x, y, 0) < 0 ? 1 : 0;
        BOOST_REQUIRE(column % 10 * (row % 10) != 0 || disc(x, y, 0) > 0);
      }
    }
    BOOST_TEST((inside > 0 && inside < 121), shape);
    const auto slope = [&](double dx, double dy) {
      return (beyond(-3 + dx, dy, 0) - beyond(-3, 0, 0)) / 1e-6;
    };
    BOOST_TEST(std::abs(std::hypot(slope(1e-6, 0), slope(0, 1e-6)) - 1) < 1e-2, shape);
  }
  BOOST_TEST(kinds.size() == 4);
}

BOOST_AUTO_TEST_CASE(traits_describe_the_initial_data) {
  BOOST_TEST(joined(traits_of(Case(read_case("shock"))), " ") ==
             "maxwell barotropic one-fluid unmagnetised untilted dense filled charged "
             "positive-lambda open unwalled");
  Settings cloud = read_case("cloud").set("grid.cells", 12).set("grid.cells_y", 12);
  cloud.set("fields.Bx", 1).set("model.lambda", 1e-6).set("grid.boundary", "wall");
  BOOST_TEST(mentions(joined(traits_of(Case(cloud))),
                      words_of("many-fluid magnetised tilted thin vacuum quasi-neutral walled")));
}

BOOST_AUTO_TEST_CASE(a_family_hides_only_its_own_failures) {
  const std::string families = "[families]\nodd = open, maxwell walled\nlater = walled";
  const reports::StudyResult hidden = judged_by_field(2.5, families);
  BOOST_TEST(drawn_check(hidden, "ap2 field").measured == 2);
  BOOST_TEST(drawn_check(hidden, "ap2 field").passed);
  BOOST_TEST(drawn_check(hidden, "odd").name == "ap2, odd: problems that fail, of 1");
  BOOST_TEST((drawn_check(hidden, "odd").measured == 1 && !drawn_check(hidden, "odd").passed));
  BOOST_TEST(std::isnan(drawn_check(hidden, "later").measured));
  testing::check_holds(hidden.notes.at(0), "any way: odd, later.");

  const reports::StudyResult seen = judged_by_field(1.5, families);
  BOOST_TEST(!drawn_check(seen, "ap2 field").passed);
  testing::check_holds(drawn_check(seen, "ap2 field").reason, "Bz = 2");
  BOOST_TEST(seen.tables.back().rows.size() == 2);

  const reports::StudyResult clean = judged_by_field(3, "[families]\nodd = walled");
  BOOST_TEST((clean.passed() && clean.tables.empty()));
  BOOST_TEST(drawn_check(judged_by_field(2.5, ""), "ap2 field").measured == 3);
}

BOOST_AUTO_TEST_CASE(the_table_of_failures_gives_back_the_case) {
  const std::vector<std::string> row =
      judged_by_field(2.5, "[families]\nodd = walled").tables.at(0).rows.at(0);
  BOOST_TEST(joined({row[0], row[1], row[3]}) == "3, odd, ap2: field is 3");
  const Words parts = words_of(row[4], "'");
  BOOST_REQUIRE(parts.size() == 3);
  BOOST_TEST(parts[0] + parts[2] == "printf  > problem-3.ini");
  const Case again(Settings::parse(boost::replace_all_copy(parts[1], "\\n", "\n")));
  BOOST_TEST((again.initial.Bz[0] == 3 && again.model.grid.boundary == Boundary::wall));
}

BOOST_AUTO_TEST_CASE(both_methods_take_planes) {
  BOOST_TEST(drawn_result(drawn_study("random-boxes")).passed());
  const reports::StudyResult riemann = drawn_result(drawn_study("random-riemann"));
  BOOST_TEST(riemann.passed());
  BOOST_TEST(drawn_check(riemann, "energy gained").measured != 0);
}

BOOST_AUTO_TEST_CASE(a_run_that_is_cut_short_is_judged_and_counted) {
  // Its last steps taper, so it takes more than the estimate.
  const auto tapering = [](Dice& /*dice*/, const DrawnRange& range) {
    Settings problem = read_case("smooth-quasi-neutral").set("grid.cells", range.cells);
    problem.set("time.max_step", 1e-3).set("time.end", 0.0095);
    return problem.set("run.max_steps", range.most_steps.value_or(0));
  };
  for (const auto& [steps, share] : {std::pair{10, 1.0}, {100, 0.0}}) {
    Settings study = drawn_study("random-riemann").erase("expect").erase("problems.cells_y");
    study.set("study.schemes", "ap2").set("problems.cells", 32).set("problems.most_steps", steps);
    Runner runner({.jobs = 1});
    Sweeps sweeps(study, runner);
    DrawnProblems problems(study, tapering);
    problems.run(sweeps, 0);
    reports::StudyResult result;
    problems.check({}, result);
    BOOST_TEST(drawn_check(result, "broke down").passed);
    BOOST_TEST(drawn_check(result, "cut short").measured == share);
    BOOST_TEST(result.passed() == (share == 0));
  }
}

BOOST_AUTO_TEST_CASE(bad_keys_are_refused) {
  const auto refused = [](const char* key, const char* value, const char* cause) {
    testing::check_refusal(
        [&] { return drawn_result(drawn_study("random-boxes").set(key, value)); }, cause);
  };
  refused("families.odd", "open, thin magnetized", "families.odd: 'magnetized' is no trait");
  refused("families.odd", "", "families.odd: is empty");
  refused("problems.cells_y", "0", "problems.cells_y: must be at least 1");
  refused("problems.cells_y", "2.5", "problems.cells_y");
  refused("problems.most_steps", "-1", "problems.most_steps: must be at least 1");
  testing::check_refusal(
      [] { return drawn_result(drawn_study("random-riemann").erase("problems.most_steps")); },
      "expect.cut_short: needs problems.most_steps");
}

BOOST_AUTO_TEST_CASE(rest_is_judged_in_every_row_of_each_problem) {
  const reports::StudyResult result = drawn_result(Settings::parse(R"ini(
    [study]
    method = rest-over-jump
    schemes = ap-robust
    [case]
    model.lambda = 1e-8
    grid.x_min = 0
    grid.x_max = 1
    grid.cells = 4
    grid.y_min = 0
    grid.y_max = 1
    grid.cells_y = 8
    grid.boundary = wall
    time.end = 1e-9
    species.e.charge = -1
    species.e.mass = 1
    species.e.n = x + y < 1 ? 1 : 1 / ratio
    [problem.still]
    species.e.uz = 0
    [problem.moving]
    model.fields = electrostatic
    species.e.uz = y > 0.6 ? 0.5 : 0
    [sweep]
    ratio = 10
    [expect]
    mach = 1e-3
    steps = 1e9
  )ini"));
  BOOST_TEST(drawn_check(result, "still Mach").passed);
  BOOST_TEST(std::abs(drawn_check(result, "moving Mach").measured - 0.5) < 1e-3);
  BOOST_TEST(drawn_check(result, "still steps").high.value_or(0) == 1e9);
  BOOST_TEST(result.scores.size() == 1);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::verification
