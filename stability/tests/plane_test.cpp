#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "apem/solver/errors.hpp"
#include "apem/stability/case_stability.hpp"
#include "apem/stability/named_plasma.hpp"
#include "linear_system.hpp"

namespace apem::stability {
namespace {

/// The farthest that any of `wanted` is from all of `found`.
double worst_miss(const std::vector<std::complex<double>>& wanted,
                  const std::vector<std::complex<double>>& found) {
  double worst = wanted.empty() ? INFINITY : 0;
  for (const auto root : wanted) {
    const auto distance = [&](std::complex<double> other) { return std::abs(other - root); };
    worst = std::max(worst, distance(std::ranges::min(found, {}, distance)));
  }
  return worst;
}

NamedPlasma oblique_plasma(bool electrostatic = false) {
  return {.lambda = 0.3,
          .h = 0.2,
          .cells = 8,
          .mass_ratio = 0.3,
          .ion_temperature = 0.5,
          .B = 1.2,
          .angle = 50,
          .along = 0.4,
          .across = electrostatic ? 0 : 0.3,
          .energy = true,
          .electrostatic = electrostatic};
}

/// Cold beams that pass each other along y, with a wave seeded along `wave`.
Settings beams_along_y(const std::string& wave) {
  return Settings::parse(R"(
    [model]
    lambda = 1
    fields = electrostatic
    [grid]
    x_min = 0
    x_max = 30
    cells = 4
    y_min = 0
    y_max = 10
    cells_y = 32
    boundary = periodic
    [time]
    end = 40
    [species.a]
    charge = -1
    mass = 1
    temperature = 1e-3
    n = 0.5
    [species.b]
    charge = -1
    mass = 1
    temperature = 1e-3
    n = 0.5
    uy = -1
  )")
      .set("species.a.uy", "1 + 1e-6 * sin(" + wave + ")");
}

}  // namespace

BOOST_AUTO_TEST_SUITE(on_a_plane)

BOOST_AUTO_TEST_CASE(the_equations_have_the_waves_of_a_line_in_every_direction) {
  constexpr double xi = 1.7;
  constexpr double turn = 0.9;
  for (const bool electrostatic : {false, true}) {
    const UniformPlasma line = oblique_plasma(electrostatic).plasma();
    UniformPlasma plane = line;
    plane.cells_y = 8;
    const auto rotate = [&](double& x, double& y) {
      const std::complex<double> turned = std::complex(x, y) * std::polar(1.0, turn);
      x = turned.real();
      y = turned.imag();
    };
    rotate(plane.Bx, plane.By);
    for (Stream& stream : plane.streams) {
      rotate(stream.ux, stream.uy);
    }
    const auto on_line = sorted_eigenvalues(linear_system(line, xi));
    const auto on_plane =
        sorted_eigenvalues(linear_system(plane, {xi * std::cos(turn), xi * std::sin(turn)}));
    BOOST_TEST(worst_miss(on_line, on_plane) < 1e-7);
    BOOST_TEST(worst_miss(on_plane, on_line) < 1e-7);
  }
}

BOOST_AUTO_TEST_CASE(a_short_step_has_the_oblique_waves_of_the_equations_to_second_order) {
  for (const bool electrostatic : {false, true}) {
    const auto miss = [&](Index cells) {
      NamedPlasma named = oblique_plasma(electrostatic);
      named.cells = named.cells_y = cells;
      named.h = 4 / static_cast<double>(cells);
      named.aspect = 1.5;
      const double dt = named.h / 50;
      const Spectrum waves = spectrum(find_scheme("ap2"), named.plasma(), dt);
      const Mode& mode = *std::ranges::find_if(waves.modes, [](auto& m) { return m.xi_y < 0; });
      BOOST_TEST(mode.xi_y == -std::numbers::pi / 3, boost::test_tools::tolerance(1e-12));
      BOOST_TEST(mode.constraints == 2);
      std::vector<std::complex<double>> rates;
      for (const auto root : mode.roots) {
        rates.push_back(std::log(root) / dt);
      }
      return worst_miss(rates,
                        sorted_eigenvalues(linear_system(named.plasma(), {mode.xi, mode.xi_y})));
    };
    const double coarse = miss(8);
    BOOST_TEST(coarse < 0.5);
    BOOST_TEST(miss(16) < coarse / 3.5);
  }
}

BOOST_AUTO_TEST_CASE(a_small_plane_has_each_of_its_waves_once) {
  const NamedPlasma named{.kind = "electrons", .cells = 5, .cells_y = 4, .aspect = 2};
  const SchemeInfo& scheme = find_scheme("ap-robust");
  const double dt = declared_step(scheme, named.plasma());
  const Spectrum waves = spectrum(scheme, named.plasma(), scheme.default_cfl * dt);
  // Of 20, two are their own opposites.
  BOOST_TEST(waves.modes.size() == 11U);
  BOOST_TEST(waves.stable());
  BOOST_TEST(!spectrum(scheme, named.plasma(), 4 * dt).stable());
}

BOOST_AUTO_TEST_CASE(a_case_gives_the_state_of_a_cell) {
  const Case setup(beams_along_y("2*pi*y/10")
                       .set("species.b.ux", "0.1 * x * (y < 3)")
                       .set("fields.Az", "0.3 * y - 0.2 * x")
                       .set("fields.Bz", "sin(2*pi*y/10)"));
  const LocalState state = local_state(setup, 12, 2.4);
  BOOST_TEST(position_words(state, setup.units) == "x = 11.25, y = 2.344");
  BOOST_TEST(state.plasma.streams[1].ux == 1.125, boost::test_tools::tolerance(1e-12));
  BOOST_TEST(state.plasma.Bx == 0.3, boost::test_tools::tolerance(1e-12));
  BOOST_TEST(state.plasma.By == 0.2, boost::test_tools::tolerance(1e-12));
  BOOST_TEST(state.plasma.Bz == (1 + std::sin(7 * std::numbers::pi / 16)) / 2,
             boost::test_tools::tolerance(1e-12));
  BOOST_TEST(state.plasma.width(1) == 10.0 / 32, boost::test_tools::tolerance(1e-12));
  BOOST_TEST(critical_states(setup).front().x == 26.25);
  BOOST_CHECK_THROW(local_state(setup, 12), InputError);
  BOOST_CHECK_THROW(local_state(setup, 12, 11), InputError);
}

BOOST_AUTO_TEST_CASE(a_run_is_warned_of_what_happens_along_y) {
  const auto warning = [](const Settings& settings) {
    return stability_warning(Case(settings)).value_or("none");
  };
  const auto holds = [](const std::string& text, std::string_view part) {
    BOOST_TEST(text.find(part) != text.npos, text);
  };
  const Settings seeded = beams_along_y("2*pi*y/10");
  holds(warning(seeded), "none");
  holds(warning(Settings(seeded).set("time.step", 1.0)), "past its linear stability limit at x = ");
  const std::string coarse =
      warning(Settings(seeded).set("scheme.name", "ap-robust").set("grid.cells_y", 8.0));
  holds(coarse, "a seeded wave of length 10 ");
  holds(coarse, "grid.cells_y, as the wave spans only 8");
  // Nothing streams along this wave.
  holds(
      warning(beams_along_y("2*pi*x/30").set("scheme.name", "ap-robust").set("grid.cells_y", 8.0)),
      "none");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::stability
