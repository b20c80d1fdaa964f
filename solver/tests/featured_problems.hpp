// Problems that between them have every Feature, for ap-robust and ap2.
#pragma once

#include <boost/test/unit_test.hpp>
#include <functional>

#include "problems.hpp"
#include "whole_model.hpp"

namespace apem::testing {

inline const std::vector<std::string> own_schemes{"ap-robust", "ap2"};

/// Every species has an energy equation.
inline Settings with_energy(Settings busy) {
  return busy.set("species.e.pressure", "0.8 + 0.3 * cos(2*pi*x + 0.5)")
      .erase("species.i.temperature")
      .set("species.i.pressure", "0.2 + 0.1 * sin(2*pi*x)")
      .set("species.dust.pressure", 0.05);
}

inline Settings with_oblique_field(Settings busy) {
  busy.set("fields.Bx", 0.7).set("fields.By", "0.4 * cos(2*pi*x + 1) - 0.2");
  busy.set("species.e.uz", "0.3 * sin(2*pi*x + 4)").set("species.dust.uz", -0.1);
  return busy.has("model.fields") ? busy : busy.set("fields.Ez", "0.1 + 0.2 * sin(2*pi*x)");
}

inline Settings with_friction(Settings busy) {
  return busy.set("friction.e.i", 40.0)
      .set("friction.dust.i", 3.0)
      .set("species.i.gas_friction", 2.0);
}

inline Settings with_drives(Settings busy) {
  busy.set("species.e.source", "1 + x * t").set("species.i.source", "(1 + x * t) / 2");
  return busy.set("species.i.force_x", "x - 2 + t").set("species.e.force_y", "sin(2*pi*x)");
}

inline Settings with_static_fields(Settings busy) {
  return busy.erase("fields.Ey").set("model.fields", "electrostatic");
}

inline Settings with_boltzmann_electrons(const Settings& busy) {
  Settings ions = with_static_fields(busy).erase("species.e.ux").erase("species.e.uy");
  return ions.set("species.e.boltzmann", "true");
}

inline Settings between(const std::string& left, const std::string& right, Settings problem) {
  return problem.set("grid.boundary_left", left).set("grid.boundary_right", right);
}

/// A dense half strikes a near vacuum, in steps so long that ap2 often falls back.
inline Settings struck_plasma() {
  Settings struck = with_energy(with_oblique_field(busy_problem())).set("grid.cells", 40.0);
  for (const std::string species : {"species.e", "species.i", "species.dust"}) {
    const std::string left = "x < 0.5 ? 1 : 1e-6";
    struck.set(species + ".n", left).set(species + ".pressure", "0.01 * (" + left + ")");
    struck.set(species + ".ux", "-10 * sign(x - 0.5)");
  }
  return struck.set("grid.boundary", "wall").set("time.cfl", 1.0);
}

struct NamedProblem {
  std::string name;
  Settings settings;
};

inline std::vector<NamedProblem> featured_problems() {
  const Settings busy = busy_problem();
  const Settings oblique = with_oblique_field(busy);
  return {
      {"oblique ring", between("periodic", "periodic", oblique)},
      {"hot open line", with_energy(oblique)},
      {"hot driven box", between("wall", "wall", with_drives(with_friction(with_energy(oblique))))},
      {"flat half line", between("wall", "open", with_friction(with_energy(busy)))},
      {"electrostatic ring",
       between("periodic", "periodic", with_energy(with_oblique_field(with_static_fields(busy))))},
      {"biased gap", between("electrode", "electrode", with_drives(with_static_fields(busy)))
                         .set("boundary.left.potential", "0.5 * sin(9 * t)")
                         .set("boundary.right.potential", 0.0)},
      {"Boltzmann ring", between("periodic", "periodic", with_boltzmann_electrons(busy))},
      {"inflow to an electrode", driven_plasma().erase("fields.incident_Ez")},
      {"argon", argon_at_electrode().set("time.end", 1e-5)}};
}

/// Calls `body` with each of them for both schemes, at its own λ and, unless it is in SI, at these.
inline void for_each_featured(const std::vector<double>& small_lambdas,
                              const std::function<void(Settings)>& body) {
  for (NamedProblem problem : featured_problems()) {
    for (const std::string& scheme : own_schemes) {
      BOOST_TEST_INFO_SCOPE(problem.name << ", " << scheme);
      body(problem.settings.set("scheme.name", scheme));
      for (const double lambda : small_lambdas) {
        BOOST_TEST_INFO_SCOPE("λ = " << lambda);
        if (problem.settings.has("model.lambda")) {
          body(Settings(problem.settings).set("model.lambda", lambda));
        }
      }
    }
  }
}

}  // namespace apem::testing
