#include <algorithm>
#include <boost/test/unit_test.hpp>

#include "apem/benchmarks/studies.hpp"
#include "apem/solver/errors.hpp"
#include "apem/solver/scheme.hpp"

namespace apem::benchmarks {
namespace {

Settings small_study(const std::string& scheme) {
  return Settings::parse(
             "[study]\nmethod = cost-sweep\n[case]\nname = smooth-quasi-neutral\n"
             "grid.cells = 16\n[sweep]\nlambda = 0.1, 0.01\n")
      .set("study.schemes", scheme);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(timing)

BOOST_AUTO_TEST_CASE(a_scheme_is_held_to_what_it_declares) {
  SchemeInfo boastful = find_scheme("classical");
  boastful.name = "boastful";
  boastful.aliases.clear();
  boastful.listed = false;
  boastful.asymptotic_preserving = true;
  register_scheme(boastful);
  BOOST_TEST(run_study(small_study("classical, ap").set("case.time.cfl", "default")).passed());
  BOOST_TEST(!run_study(small_study("boastful")).passed());
}

BOOST_AUTO_TEST_CASE(a_breakdown_fails_every_check_that_needs_the_run) {
  const reports::StudyResult result =
      run_study(small_study("ap").set("case.time.cfl", 5).set("case.time.end", 10));
  BOOST_TEST(!result.checks.empty());
  BOOST_TEST(std::ranges::none_of(result.checks, &reports::Check::passed));
}

BOOST_AUTO_TEST_CASE(a_bad_study_is_refused) {
  BOOST_CHECK_THROW(run_study(small_study("none")), InputError);
  BOOST_CHECK_THROW(run_study(small_study("ap").set("sweep.lamda", 1)), InputError);
  BOOST_CHECK_THROW(run_study(small_study("ap").set("sweep.lambda", "1, 1")), InputError);
  BOOST_CHECK_THROW(run_study(small_study("ap").set("expect.gain", "2, 1")), InputError);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::benchmarks
