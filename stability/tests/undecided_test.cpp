// What a sweep makes of a step whose differences are mostly noise.

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "apem/solver/scheme.hpp"
#include "apem/stability/studies.hpp"

namespace apem::stability {
namespace {

/// ap-robust, with an error in Bz that follows the last digits of the state.
class NoisyStep final : public Scheme {
 public:
  NoisyStep(const Model& model, Execution execution)
      : sound_(find_scheme("ap-robust").make(model, execution)) {}

  StepReport advance(const State& now, double dt, State& next) override {
    const StepReport report = sound_->advance(now, dt, next);
    double sum = 0;
    for (const Field* field : now.unknowns()) {
      sum += (*field)[0];
    }
    next.Bz[0] += 1e-9 * std::sin(1e13 * sum);
    return report;
  }

 private:
  std::unique_ptr<Scheme> sound_;
};

}  // namespace

BOOST_AUTO_TEST_CASE(a_plasma_whose_noise_hides_growth_is_not_called_stable) {
  SchemeInfo noisy = find_scheme("ap-robust");
  noisy.name = "noisy";
  noisy.aliases = {};
  noisy.listed = false;
  noisy.make = [](const Model& model, Execution execution) {
    return std::make_unique<NoisyStep>(model, execution);
  };
  register_scheme(noisy);
  const reports::StudyResult result = run_study(Settings::parse(R"(
    [study]
    method = stability-sweep
    schemes = noisy
    [expect]
    noise = 1
    reason = Any.
    [family.plain]
    count = 12
    cells = 8
    lambda = 0.1
    h = 1, 10
    B = 0.5
  )"));
  const std::vector<reports::Series>& kinds = result.figures.at(0).panels.at(0).series;
  const auto growth_of = [&](const std::string& label) {
    const auto found = std::ranges::find(kinds, label, &reports::Series::label);
    return found == kinds.end() ? std::vector<double>{} : found->y;
  };
  BOOST_TEST(!growth_of("undecided").empty());
  BOOST_TEST(std::ranges::all_of(growth_of("stable"), [](double each) { return each <= 1e-4; }));
  BOOST_TEST(result.scores.at(0).measured.starts_with(
      "stable in " + std::to_string(growth_of("stable").size()) + " of 12"));
  BOOST_TEST(result.tables.back().header.back() == "tolerance");
}

}  // namespace apem::stability
