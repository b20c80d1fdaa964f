// The symmetries of the whole model, which ap-robust and ap2 must have to rounding.

#include <numbers>

#include "apem/solver/unknowns.hpp"
#include "checks.hpp"
#include "featured_problems.hpp"

namespace apem::testing {
namespace {

/// Rounding over a few steps, in an E that is an impulse over the step.
constexpr double symmetry_tolerance = 1e-11;

/// E is polar and B axial.
State mirrored(const Model& model, State state) {
  for (const Unknown& unknown : Unknowns(model)) {
    const bool axial = unknown.quantity == Unknown::Quantity::magnetic;
    mirror(*state.unknowns()[unknown.index], (unknown.component == 'x') != axial ? -1 : 1);
  }
  return state;
}

Case mirrored(Case setup) {
  Model& model = setup.model;
  const auto reflect = [twice_middle = model.grid.x_min + model.grid.x_max](Drive& drive,
                                                                            double sign) {
    if (drive) {
      drive.at = [=, at = drive.at](double x, double t) { return sign * at(twice_middle - x, t); };
    }
  };
  for (Species& species : model.species) {
    reflect(species.source, 1);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      reflect(species.force.at(axis), axis == 0 ? -1 : 1);
    }
  }
  const Boundary right = model.grid.kind(Side::right);
  model.grid.boundary_right = std::exchange(model.grid.boundary, right);
  std::ranges::reverse(model.outsides);
  for (Outside& outside : model.outsides) {
    outside.By = -outside.By;
    for (Inflow& inflow : outside.inflow) {
      inflow.u[0] = [u = inflow.u[0]](double t) { return -u(t); };
    }
  }
  model.outer_Bz_left = -std::exchange(model.outer_Bz_right, -model.outer_Bz_left);
  mirror(model.background, 1);
  setup.initial = mirrored(model, setup.initial);
  return setup;
}

/// About x.
void turn(double angle, double& y, double& z) {
  const double old_y = std::exchange(y, std::cos(angle) * y - std::sin(angle) * z);
  z = std::sin(angle) * old_y + std::cos(angle) * z;
}

State turned(double angle, State state) {
  const auto turn_all = [angle](Field& y, Field& z) {
    for (Index k = 0; k < y.size(); ++k) {
      turn(angle, y[k], z[k]);
    }
  };
  for (Fluid& fluid : state.fluids) {
    turn_all(fluid.qy, fluid.qz);
  }
  turn_all(state.Ey, state.Ez);
  turn_all(state.By, state.Bz);
  return state;
}

void check_turning(const Settings& problem, double angle) {
  Case setup(problem);
  const State wanted = turned(angle, after_steps(setup, 4));
  setup.initial = turned(angle, setup.initial);
  turn(angle, setup.model.outside(Side::left).By, setup.model.outer_Bz_left);
  turn(angle, setup.model.outside(Side::right).By, setup.model.outer_Bz_right);
  check_below(relative_distance(after_steps(setup, 4), wanted), symmetry_tolerance);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(symmetries)

BOOST_AUTO_TEST_CASE(left_and_right_are_alike) {
  // At λ = 3 the flow outruns light.
  for_each_featured({3, 0}, [](const Settings& problem) {
    const Case setup(problem);
    check_below(relative_distance(after_steps(mirrored(setup), 4),
                                  mirrored(setup.model, after_steps(setup, 4))),
                symmetry_tolerance);
  });
}

BOOST_AUTO_TEST_CASE(zero_z_parts_stay_zero_and_change_nothing) {
  const Settings busy = busy_problem();
  for (Settings problem : {Settings(busy).set("fields.incident_Ey", "sin(20 * t)"),
                           between("periodic", "periodic", with_energy(busy)),
                           between("wall", "inflow", with_drives(with_friction(with_energy(busy)))),
                           between("open", "electrode", with_static_fields(busy)),
                           with_friction(busy).erase("fields")}) {
    for (const std::string& scheme : own_schemes) {
      for (const double lambda : {0.3, 0.0}) {
        BOOST_TEST_INFO_SCOPE(scheme << ", λ = " << lambda << ", " << problem.entries().size()
                                     << " keys");
        const Case flat(problem.set("scheme.name", scheme).set("model.lambda", lambda));
        const Case full(Settings(problem).set("fields.Bx", 0.0));
        check(full.model.three_components && !flat.model.three_components);
        const State found = after_steps(flat, 4);
        const Unknowns unknowns(full.model);
        State wanted(full.model);
        for (const Unknown& unknown : Unknowns(flat.model)) {
          *wanted.unknowns()[unknowns.find(unknown.name)->index] = *found.unknowns()[unknown.index];
        }
        check_below(relative_distance(after_steps(full, 4), wanted), symmetry_tolerance);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(the_plane_across_x_may_be_turned) {
  for (const std::string boundary : {"open", "periodic", "wall"}) {
    for (const double lambda : {3.0, 0.3, 0.0}) {
      const Settings oblique = with_oblique_field(busy_problem())
                                   .set("grid.boundary", boundary)
                                   .set("model.lambda", lambda);
      for (Settings problem : {oblique, with_friction(with_energy(oblique))}) {
        BOOST_TEST_INFO_SCOPE(boundary << ", λ = " << lambda << ", friction "
                                       << problem.has("friction.e.i"));
        check_turning(problem.set("scheme.name", "ap-robust"), 0.6);
        // It limits each component by itself, so only quarter turns are exact.
        check_turning(problem.set("scheme.name", "ap2"), std::numbers::pi / 2);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_uniform_velocity_across_x_changes_no_pressure) {
  for (const std::string& scheme : own_schemes) {
    for (const double lambda : {0.3, 0.0}) {
      BOOST_TEST_INFO_SCOPE(scheme << ", λ = " << lambda);
      Settings problem = with_energy(with_static_fields(busy_problem())).erase("fields");
      problem.set("friction.e.i", 5.0).set("grid.boundary", "periodic");
      // With shear, this would hold only to the truncation error.
      problem.set("species.e.uy", 0.0).set("species.i.uy", 0.0).set("species.e.uz", 0.0);
      Case setup(problem.set("scheme.name", scheme).set("model.lambda", lambda));
      const auto sliding = [](State state, double uy, double uz) {
        for (Fluid& fluid : state.fluids) {
          for (Index k = 0; k < fluid.n.size(); ++k) {
            fluid.qy[k] += uy * fluid.n[k];
            fluid.qz[k] += uz * fluid.n[k];
          }
        }
        return state;
      };
      const State wanted = after_steps(setup, 4);
      setup.initial = sliding(setup.initial, 3, -2);
      check_below(relative_distance(sliding(after_steps(setup, 4), -3, 2), wanted),
                  symmetry_tolerance);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
