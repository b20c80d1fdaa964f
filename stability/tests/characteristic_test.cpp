#include "apem/stability/characteristic.hpp"

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>
#include <random>

#include "apem/solver/errors.hpp"
#include "roots/viscous_model.hpp"

using namespace apem;
using namespace apem::stability;
using boost::test_tools::tolerance;
using std::numbers::pi;

namespace {

class RandomModels {
 public:
  explicit RandomModels(unsigned seed) : random_(seed) {}

  double between(double low, double high) {
    return low * std::pow(high / low, std::uniform_real_distribution(0.0, 1.0)(random_));
  }

  ViscousModel next() {
    const std::vector names{"001", "010", "110", "101", "111"};
    return {time_levels(names[random_() % names.size()]), between(1e-10, 10), between(1e-4, 10),
            between(0.01, 2), between(0.01, 100)};
  }

 private:
  std::mt19937 random_;
};

double growth(const ViscousModel& model, double dt, double xi) {
  const auto [P, Q] = characteristic_roots(model, dt, xi);
  return std::max(P.growth, Q.growth);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(characteristic)

// The expected values of this test and the next come from a separate 60-digit computation.
BOOST_AUTO_TEST_CASE(growth_matches_independent_values) {
  struct Row {
    const char* scheme;
    double lambda, dt, xi, P, Q;
  };
  for (const Row& row : {Row{"001", 1, 1e-3, 100, -2.083232421e-6, -0.04475134127},
                         Row{"001", 1e-4, 1e-3, 100, 1000097.0, 97.09069738},
                         Row{"101", 1e-4, 1e-3, 100, 9899.920796, -0.9054714669},
                         Row{"111", 1e-4, 1e-3, 100, -0.0499950005, -0.9054714669},
                         Row{"111", 1, 1e-9, 1, -1.249997094e-12, -5.0000005e-12}}) {
    const auto [P, Q] = characteristic_roots({time_levels(row.scheme), row.lambda}, row.dt, row.xi);
    BOOST_TEST(P.growth == row.P, tolerance(1e-8));
    BOOST_TEST(Q.growth == row.Q, tolerance(1e-8));
  }
}

BOOST_AUTO_TEST_CASE(stable_steps_match_independent_values) {
  struct Row {
    const char* scheme;
    double lambda, dt;
  };
  for (const Row& row :
       {Row{"001", 1, 2.884e-3}, Row{"001", 1e-2, 6.366e-5}, Row{"001", 1e-4, 6.366e-7},
        Row{"101", 1, 2.476e-3}, Row{"101", 1e-2, 6.366e-5}, Row{"101", 1e-4, 6.366e-7},
        Row{"111", 1, 2.476e-3}, Row{"111", 1e-2, 2.527e-3}, Row{"111", 1e-4, 4.053e-3}}) {
    BOOST_TEST(max_stable_step({time_levels(row.scheme), row.lambda}).dt == row.dt,
               tolerance(3e-4));
  }
}

BOOST_AUTO_TEST_CASE(roots_agree_with_the_recursion_over_the_whole_range) {
  RandomModels random(1);
  for (int trial = 0; trial < 300; ++trial) {
    ViscousModel model = random.next();
    if (trial % 5 == 0 && model.levels.a == 1) {
      model.lambda = 0;
    }
    const double dt = random.between(1e-12, 1);
    const double xi = random.between(1e-5, 1) * pi / model.h;
    const auto [P, Q] = characteristic_roots(model, dt, xi);
    const CharacteristicRoots matrix = recursion_roots(model, dt, xi);
    BOOST_TEST_INFO_SCOPE("trial " << trial);
    BOOST_TEST(P.growth == matrix.P.growth, tolerance(1e-12));
    BOOST_TEST(Q.growth == matrix.Q.growth, tolerance(1e-12));
    BOOST_TEST(std::abs(P.values.back()) + 1 == std::abs(matrix.P.values.back()) + 1,
               tolerance(1e-12));
  }
}

BOOST_AUTO_TEST_CASE(no_wave_grows_below_the_stable_step_and_one_does_above) {
  RandomModels random(2);
  for (int trial = 0; trial < 60; ++trial) {
    const ViscousModel model = random.next();
    const auto [dt, xi] = max_stable_step(model);
    BOOST_TEST_INFO_SCOPE("trial " << trial);
    BOOST_TEST(growth(model, dt * (1 + 1e-7), xi) > 0);
    for (int sample = 0; sample < 6; ++sample) {
      const double share = sample % 2 == 0 ? 1 - 1e-6 : random.between(1e-3, 1);
      BOOST_TEST(growth(model, share * dt, random.between(0.05, 1) * pi / model.h) <= 0);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_degree_drops_at_lambda_zero) {
  const ViscousModel classical{time_levels("classical"), 0};
  const auto [P, Q] = characteristic_roots(classical, 1e-3, 100);
  BOOST_TEST(P.values.size() == 2U);
  BOOST_TEST(Q.values.size() == 1U);
  BOOST_TEST(P.at_infinity + Q.at_infinity == 2);
  BOOST_TEST(max_stable_step(classical).dt == 0);
  BOOST_TEST(characteristic_roots({time_levels("ap"), 0}, 1e-3, 100).P.at_infinity == 0);
}

BOOST_AUTO_TEST_CASE(neutral_roots_have_no_growth) {
  const ViscousModel inviscid{.levels = time_levels("classical"), .gamma = 0, .temperature = 0};
  BOOST_TEST(growth(inviscid, 1e-3, 100) == 0);
  BOOST_TEST(characteristic_roots({}, 1e-3, 0).P.growth == 0);
  BOOST_TEST(max_stable_step(inviscid).dt == 2 / std::hypot(1, pi / inviscid.h), tolerance(1e-12));
  BOOST_TEST(std::isinf(max_stable_step({.gamma = 0, .temperature = 0}).dt));
}

BOOST_AUTO_TEST_CASE(the_stable_step_holds_at_the_corners_of_the_range) {
  for (const double h : {1e-30, 1e-3}) {
    for (const double gamma : {1e-30, 1e30}) {
      // With so weak a field, sound and viscosity set it.
      const ViscousModel model{.lambda = 1e30, .h = h, .gamma = gamma};
      BOOST_TEST(max_stable_step(model).dt == 2 * h / (gamma * pi * pi + pi), tolerance(1e-6));
    }
  }
}

BOOST_AUTO_TEST_CASE(bad_parameters_are_refused) {
  BOOST_CHECK_THROW(characteristic_roots({.lambda = -1}, 1e-3, 1), InputError);
  BOOST_CHECK_THROW(characteristic_roots({}, 0, 1), InputError);
  BOOST_CHECK_THROW(characteristic_roots({}, 1e-3, NAN), InputError);
  BOOST_CHECK_THROW(max_stable_step({.h = 0}), InputError);
  BOOST_CHECK_THROW(max_stable_step({.levels = {1, 0, 0}}), InputError);
  BOOST_CHECK_THROW(time_levels("011"), InputError);
}

BOOST_AUTO_TEST_SUITE_END()
