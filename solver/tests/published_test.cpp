// A step of each published scheme must satisfy the paper's discrete equations, written out here as
// they are printed and sharing nothing with the kernels.

#include <boost/test/unit_test.hpp>

#include "problems.hpp"

namespace apem::testing {
namespace {

constexpr double dt = 2e-3;

struct Flux {
  double n;
  double qx;
  double qy;
};

/// On the face between cells k − 1 and k.
Flux rusanov_flux(const Species& species, const Fluid& fluid, Index k) {
  const Field& n = fluid.n;
  const Field& qx = fluid.qx;
  const Field& qy = fluid.qy;
  const auto speed = [&](double density, double q, double sign) {
    return q / density + sign * species.sound_speed(density);
  };
  const double n_mean = (n[k - 1] + n[k]) / 2;
  const double q_mean = (qx[k - 1] + qx[k]) / 2;
  const double nu_plus = std::max(speed(n_mean, q_mean, 1), speed(n[k], qx[k], 1));
  const double nu_minus = std::min(speed(n_mean, q_mean, -1), speed(n[k - 1], qx[k - 1], -1));
  const double mu = std::max(std::fabs(nu_plus), std::fabs(nu_minus));
  const auto exact = [&](Index j) {
    return Flux{qx[j], qx[j] * qx[j] / n[j] + species.pressure(n[j]) / species.mass,
                qx[j] * qy[j] / n[j]};
  };
  return {(exact(k - 1).n + exact(k).n + mu * (n[k - 1] - n[k])) / 2,
          (exact(k - 1).qx + exact(k).qx + mu * (qx[k - 1] - qx[k])) / 2,
          (exact(k - 1).qy + exact(k).qy + mu * (qy[k - 1] - qy[k])) / 2};
}

/// What the equations make of the old state, given the new one wherever they are implicit.
State right_hand_sides(const Model& model, const State& now, const State& next, bool a, bool b,
                       bool c) {
  const double r = dt / model.grid.h();
  const double lambda2 = model.lambda * model.lambda;
  const Field& Ey_b = (b ? next : now).Ey;
  const Field& Bz_c = (c ? next : now).Bz;
  const Index cells = model.grid.cells;
  const bool wall = model.grid.boundary == Boundary::wall;
  State made = now;
  for (Index k = 0; k <= cells; ++k) {
    made.Bz[k] -= r * (Ey_b[k] - Ey_b[k - 1]);
    if (model.grid.boundary == Boundary::open && k % cells == 0) {
      // Faraday's law over the half cell, with Silver-Müller's Ey on the boundary.
      const double left =
          2 * model.incident_Ey(next.time) - (next.Bz[k] - model.outer_Bz_left) / model.lambda;
      const double right = (next.Bz[k] - model.outer_Bz_right) / model.lambda;
      made.Bz[k] -= 2 * r * (k == 0 ? Ey_b[0] - left : right - Ey_b[k - 1]);
    }
    made.Ey[k] -= r * (Bz_c[k + 1] - Bz_c[k]) / lambda2;
    for (std::size_t s = 0; s < model.species.size(); ++s) {
      const Species& species = model.species[s];
      const Fluid& old = now.fluids[s];
      const double kappa = dt * species.charge / species.mass;
      const auto f = [&](Index face) { return rusanov_flux(species, old, face); };
      const auto mass_flux = [&](Index j) {
        const double modification = kappa / 2 * (old.n[j - 1] + old.n[j]) * next.Ex[j] -
                                    r / 2 * (f(j + 1).qx - f(j - 1).qx) +
                                    kappa / 2 * (old.qy[j - 1] + old.qy[j]) * now.Bz[j];
        return wall && j % cells == 0 ? 0 : f(j).n + (a ? modification : 0);
      };
      const double n = (a ? old : next.fluids[s]).n[k];
      const double Ex = (next.Ex[k] + next.Ex[k + 1]) / 2;
      const double Bz = (now.Bz[k] + now.Bz[k + 1]) / 2;
      Fluid& fluid = made.fluids[s];
      fluid.n[k] -= r * (mass_flux(k + 1) - mass_flux(k));
      fluid.qx[k] += kappa * (n * Ex + old.qy[k] * Bz) - r * (f(k + 1).qx - f(k).qx);
      fluid.qy[k] += kappa * (n * next.Ey[k] - old.qx[k] * Bz) - r * (f(k + 1).qy - f(k).qy);
      made.Ex[k] -= dt * species.charge * mass_flux(k) / lambda2;
      made.Ey[k] -= dt * species.charge * (a ? next.fluids[s] : old).qy[k] / lambda2;
    }
  }
  fill_ghosts(model.grid, made);
  return made;
}

}  // namespace

BOOST_AUTO_TEST_CASE(the_published_schemes_satisfy_the_papers_equations) {
  for (const std::string abc : {"001", "010", "110", "101", "111"}) {
    for (const std::string boundary : {"open", "periodic", "wall"}) {
      Settings problem = busy_problem().set("scheme.name", abc).set("grid.boundary", boundary);
      problem.set("time.step", dt).set("fields.incident_Ey", boundary == "open" ? "1 + 9*t" : "0");
      // A lone species has loops of its own.
      if (boundary == "wall") {
        problem.erase("species.e").erase("species.dust");
      }
      // From the second step on, Ex is not zero.
      const Outcome before = run(problem, 3);
      const Outcome after = run(problem, 4);
      const State made = right_hand_sides(before.setup.model, before.state, after.state,
                                          abc[0] == '1', abc[1] == '1', abc[2] == '1');
      BOOST_TEST(distance(made, after.state) < 1e-14,
                 abc << ", " << boundary << ": " << distance(made, after.state));
    }
  }
}

}  // namespace apem::testing
