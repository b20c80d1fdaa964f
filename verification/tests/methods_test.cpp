
#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <fstream>

#include "../../solver/tests/refusal.hpp"
#include "apem/verification/studies.hpp"
#include "runner/process.hpp"

namespace apem::verification {
namespace {

using reports::StudyResult;
using reports::Verdict;

StudyResult result_of(const Settings& study) {
  Runner runner({.jobs = 1});
  return run_study(study, runner);
}

void check_refused(Settings study, const char* key, const char* value, const char* cause) {
  testing::check_refusal([&] { return result_of(study.set(key, value)); }, cause);
}

Settings comparison_study() {
  return Settings::parse(R"(
    [study]
    method = comparison
    [case]
    name = shock
    model.lambda = 0.01
    time.end = 0.02
    grid.cells = 40
    [run.unstable]
    scheme.name = classical
    time.cfl = 300
    [figure.f]
    caption = Both.
    quick = it is cheap.
    panel.a = n_e cells=20|40 ap|ap2
    [measure]
    top = max n_e ap end=1e-9
    [check.top]
    value = max(top, 0)
    min = 0.99
    max = 1.01
    [claim.top]
    source = Here
    statement = It is 2.
    measured = It is {top}, or {2 * top} halves.
    holds = top > 1.5
    holds_in_part = top > 0.5
  )");
}

Settings refinement_study() {
  return Settings::parse(R"(
    [study]
    method = grid-refinement
    schemes = classical
    [case]
    name = smooth-two-fluid
    time.end = 0.01
    [sweep]
    cells = 128, 32, 64
    columns = n_i
    [expect]
    order = declared
  )");
}

/// A program of second order, in a folder whose name a shell would split.
struct Outside : ScratchFolder {
  Outside() { std::filesystem::create_directory(folder); }

  [[nodiscard]] Settings study(const std::string& script) const {
    std::ofstream(folder / "solver.sh") << script;
    std::ofstream(folder / "study.ini") << R"(
      [study]
      method = program-refinement
      [program]
      command = sh solver.sh {cells} {lambda} {output} 'one $word'
      [sweep]
      cells = 10, 20, 40
      lambda = 1, 0.5
      [expect]
      order = 2
    )";
    return Settings::read(folder / "study.ini");
  }

  std::filesystem::path folder = path() / "my solver";
};

std::string failures(const Settings& study) {
  std::string all;
  for (const reports::Check& check : result_of(study).checks) {
    all += check.passed ? "" : check.name + ": " + check.reason + "\n";
  }
  return all;
}

void check_fails(const Settings& study, const char* cause) {
  BOOST_TEST(failures(study).find(cause) != std::string::npos, failures(study)
                                                                   << " lacks " << cause);
}

bool says(const StudyResult& result, std::string_view text) {
  return std::ranges::any_of(
      result.notes, [&](const std::string& note) { return note.find(text) != std::string::npos; });
}

}  // namespace

BOOST_AUTO_TEST_SUITE(methods)

BOOST_AUTO_TEST_CASE(a_comparison_draws_each_alternative_and_computes_its_verdicts) {
  Settings study = comparison_study();
  const StudyResult result = result_of(study);
  BOOST_TEST(result.passed());
  BOOST_TEST(result.figures[0].caption == "Both. In this quick profile, it is cheap.");
  BOOST_TEST_REQUIRE(result.figures[0].panels[0].series.size() == 4);
  BOOST_TEST(result.figures[0].panels[0].series[3].label == "N = 40, ap2");
  BOOST_TEST(result.figures[0].panels[0].series[3].x.size() == 40);
  BOOST_TEST(result.claims[0].measured == "It is 1, or 2 halves.");
  BOOST_TEST((result.claims[0].verdict == Verdict::holds_in_part));

  const StudyResult later = result_of(study.set("measure.top", "max n_e ap lambda=1"));
  BOOST_TEST(!later.passed());
  BOOST_TEST((later.claims[0].verdict == Verdict::holds));
}

BOOST_AUTO_TEST_CASE(a_breakdown_fails_a_comparison_unless_it_is_watched) {
  Settings study = comparison_study().set("figure.f.panel.a", "n_e ap|unstable");
  BOOST_TEST(!result_of(study).passed());
  BOOST_TEST(result_of(study.set("measure.got", "reached unstable")).passed());
  const StudyResult result = result_of(study.set("measure.top", "max n_e unstable"));
  BOOST_TEST(std::isnan(result.checks[0].measured));
  BOOST_TEST((result.claims[0].verdict == Verdict::not_measured));
  BOOST_TEST(result.claims[0].measured == "It is –, or – halves.");
}

BOOST_AUTO_TEST_CASE(a_mistake_in_a_comparison_is_named) {
  const Settings study = comparison_study();
  check_refused(study, "figure.f.panel.a", "rho ap", "no column 'rho'");
  check_refused(study, "figure.f.panel.a", "n_e app", "figure.f.panel.a: in the run 'app'");
  check_refused(study, "figure.f.panel.a", "n_e range=5:6", "fewer than two cells");
  check_refused(study, "figure.f.paper", "23", "figures 1 to 22");
  check_refused(study, "measure.top", "biggest n_e", "'biggest' is not one of");
  check_refused(study, "check.top.value", "tip", "tip is unknown");
  check_refused(study, "claim.top.measured", "{top", "never closed");
  check_refused(study, "check.top.maximum", "1", "unknown key");
}

BOOST_AUTO_TEST_CASE(a_refinement_fails_on_a_wrong_order_or_a_breakdown) {
  BOOST_TEST(result_of(refinement_study()).passed());
  BOOST_TEST(!result_of(refinement_study().set("expect.order", 2)).passed());
  BOOST_TEST(!result_of(refinement_study().set("expect.error", 1e-9)).passed());
  BOOST_TEST(!result_of(refinement_study().set("expect.remaining", 0.1)).passed());
  const StudyResult broken =
      result_of(refinement_study().set("case.time.end", 1).set("scheme.classical.time.cfl", 5));
  BOOST_TEST(!broken.passed());
  BOOST_TEST(says(broken, "broke down"));
}

BOOST_AUTO_TEST_CASE(no_pass_rests_on_a_coarse_reference_or_a_sweep_that_barely_refines) {
  Settings study = refinement_study().erase("expect").set("reference.kind", "run");
  BOOST_TEST(says(result_of(study.set("reference.grid.cells", 160)), "checks no error"));
  for (const char* bound : {"expect.remaining", "expect.min_order"}) {
    check_fails(Settings(study).set(bound, 0.3), "too coarse");
    BOOST_TEST(failures(Settings(study).set(bound, 0.3).set("reference.grid.cells", 1000)) == "");
  }
  Settings own = Settings(study).set("measure.x", "error n_i classical").set("check.x.value", "x");
  check_fails(own.set("check.x.max", 1), "x:");
  BOOST_TEST(failures(own.set("reference.grid.cells", 1000)) == "");
  check_fails(own.set("check.x.max", 1e-12), "x:");
  check_fails(refinement_study().set("sweep.cells", "32, 200, 201"), "so alike");
  study.set("sweep.cells", "200, 201").set("reference.grid.cells", 400);
  check_fails(Settings(study).set("expect.remaining", 0.01), "share of the first error");
  check_fails(study.set("expect.remaining", 1).set("reference.grid.cells", 4000), "so alike");
}

BOOST_AUTO_TEST_CASE(a_known_defect_fails_once_it_is_gone_worse_or_out_of_sight) {
  Settings study = refinement_study().set("expect.order", 2).set("known.slow.reason", "Why.");
  study.set("known.slow.checks", "classical order").set("known.slow.worst", 0.7);
  const StudyResult result = result_of(study);
  BOOST_TEST(result.passed());
  BOOST_TEST(std::ranges::count(result.checks, true, &reports::Check::known) == 1);
  check_fails(Settings(study).set("expect.order", 1), "is gone");
  check_fails(Settings(study).set("known.slow.worst", 1.5), "got worse");
  check_fails(Settings(study).set("expect.order", 0), "got worse");
  check_fails(Settings(study).set("case.time.end", 1).set("case.time.cfl", 5), "got worse");
  check_fails(Settings(study).erase("expect"), "stays in sight");
  BOOST_TEST(failures(study.set("study.schemes", "ap").set("expect.order", 1)) == "");
}

BOOST_AUTO_TEST_CASE(an_exception_is_shown_and_must_name_something) {
  Settings study = refinement_study().set("expect.order", 2).set("expect.except", "n_i classical");
  BOOST_TEST(result_of(study).passed());
  BOOST_TEST(
      says(result_of(study),
           "Warning: expect.except = n_i classical leaves out 1 checks, of which 1 would fail"));
  check_refused(study, "expect.except", "n_i clasical", "names no scheme, column or case");
}

BOOST_AUTO_TEST_CASE(any_study_takes_any_measure) {
  Settings study = refinement_study().set("study.schemes", "classical, ap");
  study.set("measure.a", "error ap at=64").set("measure.b", "error n_i classical at=64");
  study.set("measure.both", "error at=64").set("measure.top", "max n_i ap end=1e-9 cells=1000");
  study.set("check.worst.value", "abs(both - max(a, b)) + abs(top - 1.2)")
      .set("check.worst.max", 1e-5);
  BOOST_TEST(failures(study) == "");
  check_refused(study, "measure.a", "error ap at=65", "must name a value");
}

BOOST_AUTO_TEST_CASE(a_mistake_in_a_refinement_is_named) {
  Settings study = refinement_study();
  check_refused(study, "sweep.cells", "10, 20", "at least 3");
  check_refused(study, "sweep.cells", "10, 20, 20", "all different");
  check_refused(study, "sweep.columns", "rho", "no column 'rho'");
  check_refused(study, "study.schemes", "classic", "study.schemes");
  check_refused(study, "case.name", "nowhere", "case.name");
  check_refused(Settings::parse("[study]\nmethod = uniform-gyration"), "case.time.cfl", "1",
                "unknown");
  check_refused(study, "reference.kind", "riemann", "two uniform states");
  check_refused(study.set("reference.kind", "run"), "reference.grid.cells", "128", "must be finer");
}

BOOST_AUTO_TEST_CASE(a_formula_judges_the_part_of_the_grid_that_it_covers) {
  Settings study = Settings::parse(R"(
    [study]
    method = grid-refinement
    schemes = ap2
    [constants]
    v = 0.7
    [case]
    name = shock
    model.lambda = 1e6
    grid.boundary = periodic
    time.end = 0.05
    time.step = h / 4
    species.e.temperature = 0
    species.e.n = 2 + sin(10*pi*x)
    species.e.ux = v
    [problem.right]
    constants.v = 0.7
    [problem.left]
    constants.v = -0.7
    [sweep]
    cells = 64, 128
    columns = n_e, nux_e
    [reference]
    kind = formula
    range = -0.1, 0.05
    [exact]
    n_e = x < 0.05 ? 2 + sin(10*pi*(x - v*t)) : 9
    nux_e = v * (2 + sin(10*pi*(x - v*t)))
    [exact.left]
    n_e = 2 + sin(10*pi*(x + 0.035))
    nux_e = -1.4 - 0.7 * sin(10*pi*(x + 0.035))
    [expect]
    error = 1e-3
    [figure]
    level = 128
    columns = all
  )");
  const StudyResult result = result_of(study);
  BOOST_TEST(result.passed());
  BOOST_TEST_REQUIRE(result.figures.back().panels.size() == 4U);
  BOOST_TEST(result.figures.back().panels[3].series.back().x.size() == 96U);
  BOOST_TEST(!result_of(Settings(study).erase("reference.range")).passed());
  BOOST_TEST(!result_of(Settings(study).set("exact.left.n_e", "2 + sin(10*pi*x)")).passed());

  check_refused(study, "exact.n_i", "1", "exact: the case has no column 'n_i'");
  check_refused(study, "exact.n_e", "w * x", "exact.n_e: cannot read");
  check_refused(study, "exact.lfet.n_e", "1", "exact.lfet: names no problem");
  check_refused(study, "sweep.columns", "Ex", "this reference gives no Ex");
  check_refused(study, "reference.range", "0.05, 0", "two increasing numbers");
  check_refused(study, "reference.range", "1, 2", "fewer than two cells");
  check_refused(study, "reference.kind", "riemann", "goes with reference.kind = formula");
  check_refused(study, "figure.columns", "Ex", "is not one of first, all");
  check_refused(study.erase("exact"), "constants.v", "1", "exact: missing");
}

BOOST_AUTO_TEST_CASE(the_gauss_and_invariant_studies_fail_the_control) {
  const std::string common =
      "[study]\nschemes = gauss-control\n[case]\nname = shock\nmodel.lambda = 1\n";
  const Settings gauss =
      Settings::parse(common + "[sweep]\nlambda = 1\ncontrol = 1\n[expect]\nresidual = 1e-11\n");
  const Settings kept = Settings::parse(
      common + "[expect]\ngauss = 1e-11\nmass = 1e-12\nasymmetry = 1e-11\nenergy = 0.01\n");
  for (Settings study : {Settings(gauss).set("study.method", "gauss-law"),
                         Settings(kept).set("study.method", "invariants")}) {
    BOOST_TEST(!result_of(study).passed());
    BOOST_TEST(result_of(study.set("study.schemes", "classical")).passed());
  }
}

BOOST_FIXTURE_TEST_CASE(an_outside_program_is_swept_without_a_shell, Outside) {
  Settings outside = study(R"(
    [ "$4" = 'one $word' ] || exit 1
    awk -v n="$1" -v l="$2" 'BEGIN { print "x u"; for (i = 0; i <= n; i++)
      printf "%.17g %.17g\n", i / n, sin(i / n) + l / n ^ 2 }' > "$3")");
  const StudyResult result = result_of(outside);
  BOOST_TEST(result.passed());
  BOOST_TEST(result.figures[0].panels.size() == 2);
  BOOST_TEST(!result_of(outside.set("expect.order", 3)).passed());
}

BOOST_FIXTURE_TEST_CASE(an_outside_program_is_no_reference_for_its_own_finest_grid, Outside) {
  Settings outside = study(R"(
    awk -v n="$1" 'BEGIN { print "x u"; for (i = 0; i <= n; i++)
      printf "%.17g %.17g\n", i / n, sin(i / n) + 1 / n }' | tee last.dat > "$3")");
  std::filesystem::permissions(folder / "solver.sh", std::filesystem::perms::owner_all);
  outside.set("program.command", "./solver.sh {cells} {lambda} {output}").erase("expect");
  BOOST_TEST(result_of(outside).passed());
  check_fails(outside.set("reference.table", "last.dat").set("expect.error", 1e-3), "too coarse");
}

BOOST_FIXTURE_TEST_CASE(an_outside_program_cannot_pass_by_dropping_a_column, Outside) {
  Settings outside = study(R"(
    awk -v n="$1" 'BEGIN { print "a b u v" n; for (i = 0; i <= n; i++)
      printf "%.17g %.17g %.17g 1\n", (i / n) ^ 2, i / n, sin(i / n) + 1 / n ^ 2 }' > "$3")");
  BOOST_TEST(says(result_of(outside), "name it with program.position"));
  const StudyResult result = result_of(outside.set("program.position", "b"));
  BOOST_TEST(!result.passed());
  BOOST_TEST(says(result, "Cannot be measured: v10"));
  BOOST_TEST(result_of(outside.set("sweep.columns", "u")).passed());
}

BOOST_FIXTURE_TEST_CASE(an_outside_failure_is_reported_with_its_standard_error, Outside) {
  const StudyResult failed = result_of(study("echo 'the matrix is singular' >&2; exit 7"));
  BOOST_TEST(!failed.passed());
  BOOST_TEST(says(failed, "exited with status 7. Its standard error: the matrix is singular"));
  BOOST_TEST(says(result_of(study("true")), "left no table"));
  BOOST_TEST(says(result_of(study("sleep 600").set("program.time_limit", 0.02)), "time limit"));
  check_refused(study(""), "program.command", "./absent {cells} {lambda} {output}",
                "cannot start './absent'");
  check_refused(study(""), "program.command", "sh solver.sh {lambda} {output}",
                "must hold {cells}");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::verification
