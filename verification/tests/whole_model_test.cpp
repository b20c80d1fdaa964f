// Invariants, sweeps and verdicts, on models beyond the paper's.
#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "../../solver/tests/refusal.hpp"
#include "apem/verification/studies.hpp"
#include "apem/verification/verify.hpp"
#include "measure/columns.hpp"
#include "references/reference.hpp"
#include "runner/encoding.hpp"
#include "runner/invariants.hpp"

namespace apem::verification {
namespace {

Settings small_five_moment() {
  return read_case("five-moment-line").set("grid.cells", 32).set("time.end", 0.02);
}

/// Ions with a source, between an inflow and a biased electrode.
Settings discharge() {
  return Settings::parse(R"(
    [model]
    lambda = 0.3
    background = 0
    fields = electrostatic
    [grid]
    x_min = 0
    x_max = 1
    cells = 24
    boundary_left = inflow
    boundary_right = electrode
    [boundary.left]
    n_i = 1.5 + t
    [boundary.right]
    potential = -2
    [time]
    end = 0.05
    [species.i]
    charge = 2
    mass = 3
    n = 1.5
    ux = 0.7
    uz = 0.2
    pressure = 0.4
    source = 1 + x
    [species.e]
    charge = -1
    mass = 0.01
    n = 3
    boltzmann = true
  )");
}

Settings tube_study() {
  return Settings::parse(R"(
    [study]
    method = grid-refinement
    schemes = all
    [constants]
    heat = 1
    [case]
    name = sod
    species.gas.pressure = heat * (x < 0 ? 1 : 0.1)
    time.end = 0.1
    [sweep]
    cells = 20, 40
    columns = p_gas
    [reference]
    kind = riemann
    [expect]
    error = 0.2
  )");
}

reports::StudyResult outcome_of(const Settings& study) {
  Runner runner({.jobs = 1});
  return run_study(study, runner);
}

double checked_value(const reports::StudyResult& result, const char* name) {
  const auto found = std::ranges::find(result.checks, name, &reports::Check::name);
  BOOST_REQUIRE(found != result.checks.end());
  return found->measured;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(whole_model)

BOOST_AUTO_TEST_CASE(every_unknown_survives_encoding_and_mass_counts_the_sources) {
  const Run run = Runner({.jobs = 1}).run({discharge()}, 4).front();
  BOOST_REQUIRE(run.finished());
  BOOST_TEST(run.history.back().mass_defect < 1e-14);
  BOOST_TEST(run.history.back().min_pressure <= std::ranges::min(run.state.fluids[0].p.values()));

  Run copy{run.setup};
  BOOST_REQUIRE(decode("key", encode("key", run), copy));
  for (const Unknown& column : study_columns(run.setup.model)) {
    BOOST_TEST(values_of(run.setup, run.state, column) == values_of(copy.setup, copy.state, column),
               column.name);
  }
  BOOST_TEST(copy.state.fluids[0].n[-1] == 1.55, boost::test_tools::tolerance(1e-14));
}

BOOST_AUTO_TEST_CASE(the_key_holds_what_a_drive_comes_to) {
  for (const char* key :
       {"species.i.source", "species.i.force_z", "species.i.gas_friction", "species.e.temperature",
        "boundary.left.p_i", "boundary.right.potential"}) {
    // A defined name is in no entry of the settings.
    const auto key_at = [&](double value) {
      return run_key(Case(discharge().define("given", value).set(key, "given")), 0);
    };
    BOOST_TEST((key_at(1) == key_at(1) && key_at(1) != key_at(2)), key);
  }
}

BOOST_AUTO_TEST_CASE(each_of_the_four_images_is_a_symmetry_that_runs_keep) {
  const auto of_parity = [](int parity) {
    return parity > 0 ? "0.3 + 0.1 * cos(k*x)" : "0.2 * sin(k*x)";
  };
  for (const auto& [y, z] : {std::pair{1, 1}, {1, -1}, {-1, 1}, {-1, -1}}) {
    Settings problem = small_five_moment().set("fields.Bx", y * z > 0 ? 0.4 : 0);
    problem.set("fields.By", of_parity(-z)).set("fields.Bz", of_parity(-y));
    for (const std::string species : {"species.e", "species.i"}) {
      problem.set(species + ".n", of_parity(1)).set(species + ".pressure", of_parity(1));
      problem.set(species + ".ux", of_parity(-1)).set(species + ".uy", of_parity(y));
      problem.set(species + ".uz", of_parity(z));
    }
    problem.set("species.i.force_z", of_parity(z));
    BOOST_TEST(is_symmetric(Case(problem)));
    BOOST_TEST(Runner({.jobs = 1}).run({problem}, 1).front().history.back().asymmetry < 1e-13);
    BOOST_TEST(!is_symmetric(Case(Settings(problem).set("species.i.force_z", of_parity(-z)))));
    BOOST_TEST(!is_symmetric(Case(Settings(problem).set("species.e.uz", of_parity(-z)))));
    BOOST_TEST(is_symmetric(Case(problem.set("grid.boundary", "open"))));
    BOOST_TEST(!is_symmetric(Case(problem.set("grid.boundary_left", "wall"))));
  }
}

BOOST_AUTO_TEST_CASE(a_loss_of_total_energy_fails_where_it_should_be_kept) {
  Settings study = Settings::parse(
      "[study]\nmethod = invariants\nschemes = ap2, gauss-control\n"
      "[case]\nname = five-moment-line\ngrid.cells = 32\ntime.end = 0.02\n"
      "[expect]\ngauss = 1\nmass = 1\nasymmetry = 1\nenergy = 1\ntotal_energy = 1e-13\n");
  const reports::StudyResult result = outcome_of(study);
  BOOST_TEST(!result.passed());
  BOOST_TEST(checked_value(result, "five-moment-line, ap2: change of the total energy") < 1e-13);
  BOOST_TEST(checked_value(result, "five-moment-line, gauss-control: Gauss residual") > 1e-6);
  testing::check_refusal([&] { return outcome_of(study.set("case.grid.boundary", "open")); },
                         "needs a closed case");
}

BOOST_AUTO_TEST_CASE(all_leaves_out_a_scheme_that_is_refused_by_name) {
  const reports::StudyResult result = outcome_of(tube_study());
  BOOST_TEST(result.passed());
  BOOST_TEST(mapped(result.scores, &reports::Score::scheme) == (Words{"ap-robust", "ap2", "ap4"}));
  BOOST_TEST(mentions(joined(result.notes), {"Left", "energy", "classical"}));
  BOOST_TEST((feature_not_taken(tube_study(), find_scheme("ap")) == Feature::energy));
  BOOST_TEST(!feature_not_taken(tube_study(), find_scheme("ap2")));
  testing::check_refusal([] { return outcome_of(tube_study().set("study.schemes", "all, ap")); },
                         "an energy equation");
}

BOOST_AUTO_TEST_CASE(a_constant_is_swept_with_a_reference_for_each_value) {
  Settings study = tube_study().set("study.schemes", "ap2").set("sweep.constants.heat", "4, 0.25");
  study.set("measure.most", "most-steps").set("measure.least", "steps");
  study.set("check.ratio.value", "most / least").set("check.ratio.min", 3);
  const reports::StudyResult result = outcome_of(study);
  BOOST_TEST(result.passed());
  const reports::Series& steps = result.figures.back().panels.front().series.front();
  BOOST_TEST(steps.x == (std::vector{0.25, 4.0}));
  BOOST_TEST(steps.y.back() / steps.y.front() == checked_value(result, "ratio"));
  testing::check_refusal([&] { return outcome_of(study.erase("constants")); },
                         "is not under [constants]");
}

BOOST_AUTO_TEST_CASE(the_potential_and_the_total_pressure_are_columns) {
  const Case setup(discharge().set("model.lambda", 1e3));
  const auto column = [&](const char* name) {
    return profile_of(setup, setup.initial, column_named(setup.model, name));
  };
  // With next to no charge, the potential falls evenly to that of the electrode.
  BOOST_TEST(column("PHI").values[5] == -2 * column("phi").x[5],
             boost::test_tools::tolerance(1e-5));
  BOOST_TEST(column("p").values[5] == 0.4);
  testing::check_refusal([] { return column_named(Case(small_five_moment()).model, "phi"); },
                         "no column 'phi'");
}

BOOST_AUTO_TEST_CASE(bars_hold_the_errors_of_five_moments, *boost::unit_test::label("long")) {
  const Settings problem = small_five_moment().set("grid.cells", 48).set("time.end", 0.05);
  const Case setup(problem);
  const Reference exact = solved("spectral", setup, {.points = 40});
  Runner runner({.jobs = 1});
  const VerifyResult result = verify(problem, {0.1, 3e7}, runner);
  BOOST_TEST(result.trusted);
  for (const Unknown& unknown : Unknowns(setup.model)) {
    const ColumnError& column = result.columns.at(unknown.index);
    BOOST_TEST(column.uniform == (unknown.name == "Bx"), unknown.name);
    const double error =
        norm_of(difference({result.x, column.values}, exact.profile(unknown))) / column.scale;
    BOOST_TEST((column.uniform || (column.error >= error && column.error < 3 * error)),
               unknown.name << ": the bar is " << column.error / error << " errors");
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::verification
