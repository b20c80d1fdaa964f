// The Ex, the potential and the Boltzmann electrons that a line starts with.
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>
#include <numeric>

#include "case_checks.hpp"
#include "problems.hpp"
#include "whole_model.hpp"

namespace apem::testing {
namespace {

std::vector<double> initial_phi(const Settings& settings) {
  const Case setup(settings);
  const Column last = profiles(setup, setup.initial).back();
  check_text(last.name, "phi");
  return last.values;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(initial_potential)

BOOST_AUTO_TEST_CASE(the_potential_solves_poissons_equation_from_its_anchor) {
  // A charge of 0.02 has φ″ = −2. The sum of Ex is exact for a parabola but for −φ″ h²/8.
  Settings box = electrostatic_box().set("model.background", 0.02);
  const double x = 0.505;
  const double bend = 2 * 1e-4 / 8;
  check_close(initial_phi(box)[50], -x * x + bend, 1e-10);
  check_close(initial_phi(Settings(box).set("fields.Ex", 3.0))[50], -x * x - 3 * x + bend, 1e-10);
  check_close(initial_phi(Settings(box).set("grid.boundary", "electrode"))[50], 4 - x * x + bend,
              1e-10);
  check_close(initial_phi(box.set("boundary.right.potential", "7 + t"))[50], 11 - x * x + bend,
              1e-10);
  check_close(initial_phi(box.set("boundary.left.potential", "-1"))[50], -1 + 6 * x - x * x + bend,
              1e-10);
  // With no Debye length, the given drop is shared evenly.
  check_close(initial_phi(box.set("model.background", 0.0).set("model.lambda", 0.0))[50],
              -1 + 4 * x, 1e-12);

  // The three-point Laplacian is off by (k h)²/12 = 8e-5.
  const double k = std::numbers::pi;
  check_close(initial_phi(electrostatic_box()
                              .set("grid.boundary", "periodic")
                              .set("model.background", "sin(pi*x)"))[50],
              std::sin(k * x) / (0.01 * k * k), 1e-4);
}

BOOST_AUTO_TEST_CASE(a_given_Ex_sets_only_the_constant) {
  Settings periodic = electrostatic_box().erase("model.fields").set("grid.boundary", "periodic");
  check_close(Case(periodic.set("fields.Ex", 0.3)).initial.Ex[17], 0.3);
  check_only_warning(periodic.set("fields.Ex", "0.3 + sin(pi*x)"),
                     "fields.Ex: gives only its mean");
  check_only_warning(periodic.set("model.background", "0.01*pi*cos(pi*x)"), "");
}

BOOST_AUTO_TEST_CASE(boltzmann_electrons_settle_before_the_first_step) {
  const Settings box = electrostatic_box().set("species.e.boltzmann", "true");
  // A ripple of the ions is shielded by 1/(1 + k² λD²), with λD² = λ² T/n.
  const double k = std::numbers::pi;
  const Case ripple(Settings(box).set("species.i.n", "1.5 + 1e-6*cos(pi*x)"));
  check_close(ripple.initial.boltzmann_n[0] - 3, 2e-6 * std::cos(k * 0.005) / (1 + k * k * 0.005),
              1e-5);
  check_below(gauss_residual(ripple.model, ripple.initial), 1e-13);

  // A wall at a small potential is shielded over λD, which is 7 cells.
  const std::vector<double> phi = initial_phi(Settings(box).set("boundary.left.potential", 1e-6));
  check_close(phi[10], 1e-6 * std::exp(-0.105 / std::sqrt(0.005)), 2e-3);

  // At λ = 0 they follow the ions, and Ex = −T ∂x ln n.
  const Case neutral(Settings(box)
                         .set("model.lambda", 0.0)
                         .set("species.i.n", "exp(x)")
                         .set("species.e.n", "2*exp(x)"));
  check_close(neutral.initial.Ex[77], -1.5, 1e-10);

  // From a slab they spill into the vacuum, and keep their number.
  const Case slab(Settings(box).set("species.i.n", "x < 1").set("species.e.n", "2 * (x < 1)"));
  const auto n = slab.initial.boltzmann_n.values();
  check_close(std::accumulate(n.begin(), n.end(), 0.0), 200, 1e-12);
  check(n.back() > 0);
  check_below(gauss_residual(slab.model, slab.initial), 1e-12);

  check_only_warning(
      Settings(box).erase("model.background").set("species.i.n", "1.5 + 0.1*cos(pi*x)"),
      "neutral cancels that with a fixed charge");
  check_close(Case(Settings(box).set("model.background", "uniform").set("species.i.n", 1.0))
                  .model.background[3],
              1);
  check_unreadable(Settings(box).set("grid.boundary", "periodic").set("species.i.n", 1.0),
                   "must have no net charge");
  check_unreadable(Settings(box).set("model.lambda", 0.0).set("species.i.n", 1.0),
                   "needs neutral initial data");
  check_unreadable(Settings(box).set("grid.boundary_left", "electrode").set("fields.Ex", 1.0),
                   "the left side's potential decides Ex");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
