// The spectral solutions on a plane, against those on a line, closed forms and Gkeyll.

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>
#include <numeric>

#include "../../solver/tests/refusal.hpp"
#include "measure/columns.hpp"
#include "references/reference.hpp"
#include "references/smooth_mhd.hpp"
#include "references/spectral.hpp"
#include "sweep/laid_line.hpp"

namespace apem::verification {
namespace {

using PlaneFormula = std::function<double(double, double)>;

double largest_miss(const Profile& plane, const PlaneFormula& exact) {
  std::vector<double> misses;
  for (std::size_t k = 0; k < plane.values.size(); k += 7) {
    misses.push_back(std::abs(plane.values[k] -
                              exact(plane.x[k % plane.x.size()], plane.y[k / plane.x.size()])));
  }
  return largest(misses);
}

/// The plane's points fall on those of the line moved by half a cell, so the two solve the same
/// equations.
void check_diagonal(Settings line) {
  line.set("time.end", 0.01);
  const Solution along = spectral_solution(
      Settings(line).set("grid.x_min", 1.0 / 30).set("grid.x_max", 31.0 / 30), 15);
  const Solution plane = spectral_solution(laid_on_plane(line, "along=diagonal"), 15);
  const Unknowns unknowns(data_of(line).model);
  for (const Unknown& unknown : unknowns) {
    const auto exact = [&](double x, double y) {
      const auto of = [&](std::size_t index) {
        return value_at(along.unknowns[index],
                        std::fmod((x + y) / std::numbers::sqrt2 + 29.0 / 30, 1) + 1.0 / 30);
      };
      const std::size_t k = unknown.index;
      return unknown.component == 'x'   ? (of(k) - of(k + 1)) / std::numbers::sqrt2
             : unknown.component == 'y' ? (of(k - 1) + of(k)) / std::numbers::sqrt2
                                        : of(k);
    };
    BOOST_TEST(largest_miss(plane.unknowns[unknown.index], exact) < 1e-7, unknown.name);
  }
}

BOOST_AUTO_TEST_SUITE(plane_references)

BOOST_AUTO_TEST_CASE(the_spectral_solution_along_a_diagonal_is_that_of_the_line) {
  check_diagonal(read_case("five-moment-line"));
  check_diagonal(read_case("five-moment-line").set("model.fields", "electrostatic"));
  check_diagonal(read_case("smooth-quasi-neutral").set("model.lambda", 0));
  check_diagonal(read_case("smooth-quasi-neutral")
                     .set("model.lambda", 0)
                     .set("model.fields", "electrostatic"));
}

BOOST_AUTO_TEST_CASE(the_five_moment_plane_agrees_with_gkeyll) {
  const Case setup = data_of(read_case("five-moment-plane"));
  const Solution solution = spectral_solution(setup.settings, 14);
  const SolutionTable table = read_solution(shipped_cases().front().parent_path().parent_path() /
                                                "studies/verification/data/gkeyll_plane_32x32.csv",
                                            {.takes_plane = true});
  for (const Unknown& unknown : Unknowns(setup.model)) {
    // Gkeyll's own error is up to 2.5e-2 of what varies. A mean would hide a ripple that is wrong.
    const Profile found = table.profile(unknown.name, Values::points);
    Profile ripple = found;
    const double mean = std::reduce(found.values.begin(), found.values.end()) / (32 * 32);
    for (double& value : ripple.values) {
      value -= mean;
    }
    BOOST_TEST(
        norm_of(difference(found, solution.unknowns[unknown.index])) / norm_of(ripple) < 3e-2,
        unknown.name);
  }
}

/// A circularly polarised Alfvén wave of any size is exact. This one has k = 2π (1, 1/2) along B,
/// at the speed |B|/√ρ, and rides on a flow.
BOOST_AUTO_TEST_CASE(ideal_mhd_carries_an_oblique_alfven_wave) {
  const Settings wave = Settings::parse(R"ini(
    [model]
    lambda = 1e-3
    background = 0
    [grid]
    x_min = 0
    x_max = 1
    cells = 16
    y_min = 0
    y_max = 2
    cells_y = 16
    boundary = periodic
    [time]
    end = 0.2
    [species.e]
    charge = -1
    mass = 0.5
    n = 2
    ux = 0.3 + 0.1 * sin(pi*(2*x + y))
    uy = -0.2 * sin(pi*(2*x + y))
    uz = -0.1 * sqrt(5) * cos(pi*(2*x + y))
    pressure = 0.4
    [species.i]
    charge = 2
    mass = 3
    n = 1
    ux = 0.3 + 0.1 * sin(pi*(2*x + y))
    uy = -0.2 * sin(pi*(2*x + y))
    uz = -0.1 * sqrt(5) * cos(pi*(2*x + y))
    pressure = 0.7
    [fields]
    Az = 2*y - x + 0.2/pi * cos(pi*(2*x + y))
    Bz = 0.2 * sqrt(5) * cos(pi*(2*x + y))
  )ini");
  const Solution solution = smooth_mhd(wave, 8);
  const Model model = data_of(wave).model;
  const auto of = [&](const char* name) {
    return solution.unknowns[column_named(model, name).index];
  };
  const auto ripple = [](double x, double y) {
    return std::sin(std::numbers::pi * (2 * x + y - 0.2 * (2.5 + 0.6)));
  };
  BOOST_TEST(largest_miss(of("By"), [&](double x, double y) { return 1 + 0.4 * ripple(x, y); }) <
             1e-7);
  BOOST_TEST(largest_miss(of("nux_e"),
                          [&](double x, double y) { return 0.6 + 0.2 * ripple(x, y); }) < 1e-7);
  BOOST_TEST(largest_miss(of("p"), [](double, double) { return 1.1; }) < 1e-7);
  BOOST_TEST(of("Ez").x.empty());
}

BOOST_AUTO_TEST_CASE(ideal_mhd_keeps_its_energy_and_shows_a_shock_in_its_error) {
  Settings vortex = read_case("orszag-tang").set("time.end", "0.04 * length");
  const Model model = data_of(vortex).model;
  const Solution solution = smooth_mhd(vortex, 16);
  const auto of = [&](const char* name) {
    return solution.unknowns[column_named(model, name).index];
  };
  const std::array parts{of("p"), of("n_i"), of("nux_i"), of("nuy_i"), of("Bx"), of("By")};
  Profile energy = parts[0];
  for (std::size_t k = 0; k < energy.values.size(); ++k) {
    const auto square = [&](std::size_t i) { return std::pow(parts.at(i).values[k], 2); };
    energy.values[k] = 1.5 * parts[0].values[k] +
                       (square(2) + square(3)) / (2 * parts[1].values[k]) +
                       (square(4) + square(5)) / 2;
  }
  BOOST_TEST(norm_of(energy) == 0.9 + 0.5 + 0.18, boost::test_tools::tolerance(1e-5));
  BOOST_TEST(largest(parts[0].values) > 0.62);
  BOOST_TEST(smooth_mhd(vortex.set("time.end", "0.14 * length"), 16).error > 30 * solution.error);
}

BOOST_AUTO_TEST_CASE(what_cannot_take_a_plane_says_so) {
  const Case plane = data_of(read_case("smooth-quasi-neutral-plane").set("grid.cells", 9));
  const Case two_components = data_of(laid_on_plane(read_case("smooth-two-fluid"), "along=y"));
  for (const std::string& kind : solution_kinds()) {
    if (!mentions("spectral limit mhd", {kind})) {
      testing::check_refusal([&] { return solved(kind, two_components, {}); },
                             kind + " does not take " + std::string(words_for(Feature::plane)));
    }
  }
  testing::check_refusal([&] { return solved("mhd", plane, {.points = 8}); }, "a pressure");
  testing::check_refusal([&] { return solved("limit", plane, {.points = 300}); }, "8 to 256");
  testing::check_refusal([] { return spectral_solution(read_case("gem"), 16); }, "grid.boundary_y");
  testing::check_refusal(
      [] { return spectral_solution(read_case("five-moment-plane").set("model.lambda", 0), 8); },
      "needs data with ∇×B");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace apem::verification
