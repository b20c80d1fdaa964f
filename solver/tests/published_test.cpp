// A step of each published scheme must satisfy the paper's discrete equations, written out here as
// they are printed and sharing nothing with the kernels.

#include <array>

#include "checks.hpp"
#include "problems.hpp"

namespace apem::testing {
namespace {

constexpr double dt = 2e-3;

using Triple = std::array<double, 3>;

struct Flux {
  double n;
  Triple q;
};

/// Zero for a component that the model lacks.
double value_of(const Field& field, Index k) { return field.size() > 0 ? field[k] : 0; }

Triple cross_product(const Triple& u, const Triple& v) {
  return {u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]};
}

/// The mean of q over two cells.
Triple mean_q(const Fluid& fluid, Index i, Index j) {
  return {(fluid.qx[i] + fluid.qx[j]) / 2, (fluid.qy[i] + fluid.qy[j]) / 2,
          (value_of(fluid.qz, i) + value_of(fluid.qz, j)) / 2};
}

/// The mean of B over two faces.
Triple mean_B(const State& state, Index i, Index j) {
  return {value_of(state.Bx, 0), (value_of(state.By, i) + value_of(state.By, j)) / 2,
          (state.Bz[i] + state.Bz[j]) / 2};
}

/// On the face between cells k − 1 and k.
Flux rusanov_flux(const Species& species, const Fluid& fluid, Index k) {
  const Field& n = fluid.n;
  const Field& qx = fluid.qx;
  const auto speed = [&](double density, double q, double sign) {
    return q / density + sign * species.sound_speed(density);
  };
  const double n_mean = (n[k - 1] + n[k]) / 2;
  const double q_mean = (qx[k - 1] + qx[k]) / 2;
  const double nu_plus = std::max(speed(n_mean, q_mean, 1), speed(n[k], qx[k], 1));
  const double nu_minus = std::min(speed(n_mean, q_mean, -1), speed(n[k - 1], qx[k - 1], -1));
  const double mu = std::max(std::fabs(nu_plus), std::fabs(nu_minus));
  Flux flux{(qx[k - 1] + qx[k] + mu * (n[k - 1] - n[k])) / 2, {}};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto q = [&](Index j) { return value_of(fluid.q(axis), j); };
    const auto exact = [&](Index j) {
      return qx[j] * q(j) / n[j] + (axis == 0 ? species.pressure(n[j]) / species.mass : 0);
    };
    flux.q[axis] = (exact(k - 1) + exact(k) + mu * (q(k - 1) - q(k))) / 2;
  }
  return flux;
}

bool is_side(const Grid& grid, Index face, Boundary kind) {
  return face % grid.cells == 0 && grid.kind(face == 0 ? Side::left : Side::right) == kind;
}

/// Faraday's law, and the curl of B in Ampère's.
void add_curls(const Model& model, const State& next, const State& E_b, const State& B_c,
               State& made) {
  const double r = dt / model.grid.h();
  const double lambda = model.lambda;
  for (Index k = 0; k <= model.grid.cells; ++k) {
    made.Bz[k] -= r * (E_b.Ey[k] - E_b.Ey[k - 1]);
    made.Ey[k] -= r * (B_c.Bz[k + 1] - B_c.Bz[k]) / (lambda * lambda);
    // Faraday's law over the half cell, with Silver-Müller's E on the boundary.
    const bool open = is_side(model.grid, k, Boundary::open);
    if (open) {
      const double left =
          2 * model.incident_Ey(next.time) - (next.Bz[k] - model.outer_Bz_left) / lambda;
      const double right = (next.Bz[k] - model.outer_Bz_right) / lambda;
      made.Bz[k] -= 2 * r * (k == 0 ? E_b.Ey[0] - left : right - E_b.Ey[k - 1]);
    }
    if (!model.three_components) {
      continue;
    }
    made.By[k] += r * (E_b.Ez[k] - E_b.Ez[k - 1]);
    made.Ez[k] += r * (B_c.By[k + 1] - B_c.By[k]) / (lambda * lambda);
    if (open) {
      const double left =
          2 * model.incident_Ez(next.time) + (next.By[k] - model.outside(Side::left).By) / lambda;
      const double right = -(next.By[k] - model.outside(Side::right).By) / lambda;
      made.By[k] += 2 * r * (k == 0 ? E_b.Ez[0] - left : right - E_b.Ez[k - 1]);
    }
  }
}

/// What the equations make of the old state, given the new one wherever they are implicit. Ex lacks
/// the currents of an outer circuit and of Boltzmann electrons.
State right_hand_sides(const Model& model, const State& now, const State& next,
                       std::string_view abc) {
  const bool a = abc[0] == '1';
  const double r = dt / model.grid.h();
  const double lambda2 = model.lambda * model.lambda;
  State made = now;
  if (!model.electrostatic) {
    add_curls(model, next, abc[1] == '1' ? next : now, abc[2] == '1' ? next : now, made);
  }
  for (Index k = 0; k <= model.grid.cells; ++k) {
    for (std::size_t s = 0; s < model.species.size(); ++s) {
      const Species& species = model.species[s];
      const Fluid& old = now.fluids[s];
      const double kappa = dt * species.charge / species.mass;
      const auto f = [&](Index face) { return rusanov_flux(species, old, face); };
      const auto mass_flux = [&](Index j) {
        const double modification =
            kappa / 2 * (old.n[j - 1] + old.n[j]) * next.Ex[j] -
            r / 2 * (f(j + 1).q[0] - f(j - 1).q[0]) +
            kappa * cross_product(mean_q(old, j - 1, j), mean_B(now, j, j))[0];
        return is_side(model.grid, j, Boundary::wall) ? 0 : f(j).n + (a ? modification : 0);
      };
      const double n = (a ? old : next.fluids[s]).n[k];
      const Triple E{(next.Ex[k] + next.Ex[k + 1]) / 2, next.Ey[k], value_of(next.Ez, k)};
      const Triple turn = cross_product(mean_q(old, k, k), mean_B(now, k, k + 1));
      Fluid& fluid = made.fluids[s];
      fluid.n[k] -= r * (mass_flux(k + 1) - mass_flux(k));
      made.Ex[k] -= dt * species.charge * mass_flux(k) / lambda2;
      for (std::size_t axis = 0; axis < model.components(); ++axis) {
        fluid.q(axis)[k] +=
            kappa * (n * E[axis] + turn[axis]) - r * (f(k + 1).q[axis] - f(k).q[axis]);
        if (axis > 0 && !model.electrostatic) {
          made.E(axis)[k] -= dt * species.charge * (a ? next.fluids[s] : old).q(axis)[k] / lambda2;
        }
      }
    }
  }
  fill_ghosts(model.grid, made);
  return made;
}

constexpr std::array published_names{"001", "010", "110", "101", "111"};

/// The busy problem in one of the five schemes. "unlike" sides are an open end and a wall.
Settings published_problem(const std::string& abc, const std::string& sides, bool three) {
  Settings problem = busy_problem().set("scheme.name", abc).set("time.step", dt);
  problem.set("grid.boundary_left", sides == "unlike" ? "open" : sides);
  problem.set("grid.boundary_right", sides == "unlike" ? "wall" : sides);
  if (three) {
    problem.set("species.e.uz", "0.3*cos(2*pi*x + 1)").set("species.i.uz", "0.1*sin(2*pi*x) - 0.2");
    problem.set("fields.Bx", "0.7").set("fields.By", "0.4*cos(2*pi*x) - 0.6");
  }
  return problem;
}

Settings as_electrostatic(Settings problem) {
  return problem.set("model.fields", "electrostatic").erase("fields.Ey");
}

double integral_of_Ex(const Outcome& outcome) {
  const Grid& grid = outcome.setup.model.grid;
  double sum = 0;
  for (Index k = 0; k < grid.cells; ++k) {
    sum += (outcome.state.Ex[k] + outcome.state.Ex[k + 1]) / 2 * grid.h();
  }
  return sum;
}

}  // namespace

BOOST_AUTO_TEST_CASE(the_published_schemes_satisfy_the_papers_equations) {
  for (const std::string abc : published_names) {
    for (const std::string sides : {"open", "periodic", "wall", "unlike"}) {
      for (const bool three : {false, true}) {
        Settings problem = published_problem(abc, sides, three);
        const bool lit = sides == "open" || sides == "unlike";
        problem.set("fields.incident_Ey", lit ? "1 + 9*t" : "0");
        if (three) {
          problem.set("fields.Ez", "0.3*sin(2*pi*x)").set("fields.incident_Ez", lit ? "7*t" : "0");
        }
        // A lone species has loops of its own.
        if (sides == "wall") {
          problem.erase("species.e").erase("species.dust");
        }
        // From the second step on, Ex is not zero.
        const Outcome before = run(problem, 3);
        const Outcome after = run(problem, 4);
        const State made = right_hand_sides(before.setup.model, before.state, after.state, abc);
        BOOST_TEST(distance(made, after.state) < 1e-14,
                   abc << ", " << sides << ", " << three << ": " << distance(made, after.state));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(the_electrostatic_published_schemes_add_only_a_uniform_current) {
  for (const std::string abc : published_names) {
    for (const std::string sides : {"open", "periodic", "unlike"}) {
      for (const bool three : {false, true}) {
        Settings problem = as_electrostatic(published_problem(abc, sides, three));
        if (sides == "unlike") {
          problem.set("boundary.left.potential", "5*t").set("boundary.right.potential", "-0.2");
        }
        const Outcome before = run(problem, 3);
        const Outcome after = run(problem, 4);
        State made = right_hand_sides(before.setup.model, before.state, after.state, abc);
        BOOST_TEST_CONTEXT(abc << ", " << sides << ", " << three) {
          if (sides != "open") {
            check_below(integral_of_Ex(after) - (sides == "unlike" ? 20 * dt + 0.2 : 0), 1e-14);
            const double outer = after.state.Ex[0] - made.Ex[0];
            std::ranges::for_each(made.Ex.values(), [outer](double& Ex) { Ex += outer; });
          }
          check_below(distance(made, after.state), 1e-14);
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(the_published_schemes_move_ions_in_the_field_of_boltzmann_electrons) {
  for (const std::string abc : {"001", "111"}) {
    for (const std::string sides : {"periodic", "unlike"}) {
      Settings problem = as_electrostatic(published_problem(abc, sides, true));
      problem.erase("species.e").set("species.e.boltzmann", "true").set("species.e.charge", "-1");
      problem.set("species.e.mass", "0.01").set("species.e.temperature", "0.8");
      problem.set("species.e.n", "0.7").set("model.background", "0");
      const Outcome before = run(problem, 3);
      const Outcome after = run(problem, 4);
      const Model& model = before.setup.model;
      const State& state = after.state;
      State made = right_hand_sides(model, before.state, state, abc);
      made.boltzmann_n = state.boltzmann_n;
      for (Index k = 0; k <= model.grid.cells; ++k) {
        const bool end = sides == "unlike" && k % model.grid.cells == 0;
        made.Ex[k] =
            end ? before.state.Ex[k]
                : -0.8 * std::log(state.boltzmann_n[k] / state.boltzmann_n[k - 1]) / model.grid.h();
      }
      BOOST_TEST_CONTEXT(abc << ", " << sides) {
        // A logarithm's round-off, over h.
        check_below(distance(made, state), 1e-13);
        check_below(gauss_residual(model, state), 1e-14);
        check(max_norm(state.Ex) > 0.01);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(the_published_schemes_turn_with_the_transverse_plane) {
  // The flat problem has only (uy, Ey, Bz). Turned about x, it has every component.
  constexpr double cosine = 0.6;
  constexpr double sine = 0.8;
  for (const std::string abc : published_names) {
    Settings flat = published_problem(abc, "unlike", false).set("grid.cells", "300");
    flat.set("time.step", "0.1*h").set("fields.incident_Ey", "9*t");
    Settings turned = flat;
    const auto turn = [&](const std::string& key, const std::string& into, const std::string& value,
                          const std::string& sign) {
      flat.set(key, value);
      turned.set(key, "0.6*(" + value + ")").set(into, sign + "0.8*(" + value + ")");
    };
    turn("species.e.uy", "species.e.uz", "0.2*sin(4*x)", "");
    turn("species.i.uy", "species.i.uz", "0.3", "");
    turn("fields.Ey", "fields.Ez", "0.2*cos(5*x)", "");
    turn("fields.incident_Ey", "fields.incident_Ez", "9*t", "");
    turn("fields.Bz", "fields.By", "1 + 0.3*sin(3*x)", "-");

    const State from = run(flat, 30).state;
    const State found = run(turned, 30).state;
    State wanted = found;
    const auto split = [&](const Field& whole, Field& along, Field& across, double sign) {
      for (Index k = 0; k < whole.size(); ++k) {
        along[k] = cosine * whole[k];
        across[k] = sign * sine * whole[k];
      }
    };
    for (std::size_t s = 0; s < from.fluids.size(); ++s) {
      wanted.fluids[s].n = from.fluids[s].n;
      wanted.fluids[s].qx = from.fluids[s].qx;
      split(from.fluids[s].qy, wanted.fluids[s].qy, wanted.fluids[s].qz, 1);
    }
    wanted.Ex = from.Ex;
    split(from.Ey, wanted.Ey, wanted.Ez, 1);
    split(from.Bz, wanted.Bz, wanted.By, -1);
    BOOST_TEST(distance(wanted, found) < 1e-13, abc << ": " << distance(wanted, found));
  }
}

BOOST_AUTO_TEST_CASE(the_published_schemes_keep_gauss_and_mass_in_any_model_on_any_threads) {
  for (const std::string abc : published_names) {
    for (const bool electrostatic : {false, true}) {
      Settings problem = published_problem(abc, "unlike", true).set("grid.cells", "2101");
      problem.set("time.step", "0.1*h");
      if (electrostatic) {
        problem = as_electrostatic(problem);
        problem.set("boundary.left.potential", "5*t").set("boundary.right.potential", "0");
      }
      const Outcome outcome = run(problem, 10);
      const Model& model = outcome.setup.model;
      BOOST_TEST_CONTEXT(abc << ", " << electrostatic) {
        check_below(gauss_residual(model, outcome.state), 1e-13);
        const Fluid& fluid = outcome.state.fluids[0];
        check_close(total_mass(model.grid, fluid) - fluid.entered,
                    total_mass(model.grid, outcome.setup.initial.fluids[0]), 1e-14);
        check(distance(run(problem.set("run.threads", "2"), 10).state, outcome.state) == 0);
        check_below(distance(run(problem.set("run.kernel", "scalar"), 10).state, outcome.state),
                    1e-13);
      }
    }
  }
}

}  // namespace apem::testing
