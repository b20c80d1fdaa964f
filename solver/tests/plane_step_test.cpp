// The steps of every scheme on a plane.

#include "apem/solver/unknowns.hpp"
#include "checks.hpp"
#include "plane_problems.hpp"

namespace apem::testing {
namespace {

const std::vector<std::string> plane_schemes{"ap2", "ap-robust", "ap", "classical"};

/// A state of the mirror that swaps x and y, and so reverses B.
Field transposed(const Field& field, Field::Shape shape, double sign) {
  Field result(shape);
  for (Index j = 0; j < result.rows(); ++j) {
    for (Index i = 0; i < result.size(); ++i) {
      result(i, j) = sign * field(j, i);
    }
  }
  return result;
}

State transposed(const State& state, const Model& mirror) {
  State result(mirror);
  const Unknowns unknowns(mirror);
  for (const Unknown& unknown : unknowns) {
    const char swapped = unknown.component == 'x'   ? 'y'
                         : unknown.component == 'y' ? 'x'
                                                    : unknown.component;
    const auto source = std::ranges::find_if(unknowns, [&](const Unknown& other) {
      return other.quantity == unknown.quantity && other.species == unknown.species &&
             other.component == swapped;
    });
    Field& field = *result.unknowns()[unknown.index];
    field = transposed(*state.unknowns()[source->index], field.shape(),
                       unknown.quantity == Unknown::Quantity::magnetic ? -1 : 1);
  }
  return result;
}

Case transposed(const Case& setup) {
  Case mirror = setup;
  const Grid& old = setup.model.grid;
  Grid& grid = mirror.model.grid = old.along(1);
  std::tie(grid.cells_y, grid.y_min, grid.y_max, grid.boundary_y, grid.boundary_top) =
      std::tie(old.cells, old.x_min, old.x_max, old.boundary, old.boundary_right);
  std::swap(mirror.model.outsides, mirror.model.outsides_y);
  mirror.model.background = transposed(setup.model.background, grid.shape(), 1);
  for (Species& species : mirror.model.species) {
    std::swap(species.force[0], species.force[1]);
    for (Drive* drive :
         {&species.source, &species.force[0], &species.force[1], &species.force[2]}) {
      if (*drive) {
        drive->on_plane = [given = *drive](double x, double y, double t) { return given(y, x, t); };
      }
    }
  }
  mirror.initial = transposed(setup.initial, mirror.model);
  return mirror;
}

/// The largest difference from a plane, or from a line in every row, over the largest value of that
/// unknown, or over 1 if that is more.
double plane_distance(const State& found, const State& wanted) {
  double worst = 0;
  for (std::size_t u = 0; u < wanted.unknowns().size(); ++u) {
    double most = 0;
    double size = 1;
    const Field& one = *found.unknowns()[u];
    const Field& other = *wanted.unknowns()[u];
    for (Index j = 0; j < one.rows(); ++j) {
      for (Index i = 0; i < one.size(); ++i) {
        const double miss = std::fabs(one(i, j) - other(i, j));
        most = miss <= most || std::isnan(most) ? most : miss;
        size = std::max(size, std::fabs(other(i, j)));
      }
    }
    worst = most / size <= worst || std::isnan(worst) ? worst : most / size;
  }
  return worst;
}

/// A line's outer current feels B on the faces too, and a plane's only in the cells. They differ at
/// second order.
bool keeps_loop_current(const Case& setup) {
  return setup.model.electrostatic && setup.model.grid.boundary == Boundary::periodic;
}

/// A wall at a given potential takes the first impulse's whole voltage over half a cell. At λ = 0
/// on a plane it holds some charge with that (`least_stiffness`).
bool charges_wall(const Case& setup) {
  return setup.model.lambda == 0 && setup.model.outside(Side::left).potential;
}

Settings in_fixed_steps(Settings problem) { return problem.set("time.step", 0.002); }

Settings solved_tightly(Settings plane) { return plane.set("scheme.tolerance", 1e-12); }

}  // namespace

BOOST_AUTO_TEST_SUITE(plane_step)

BOOST_AUTO_TEST_CASE(a_line_laid_along_x_stays_that_line) {
  for_plane_problems({"ap2", "ap-robust", "ap", "classical", "010", "110", "101"},
                     [](const Settings& problem) {
                       const Settings line = in_fixed_steps(problem);
                       const Case setup(solved_tightly(laid_along_x(line)));
                       const State plane = after_steps(setup, 3);
                       // At λ = 0, E is an impulse over the step, and a wall's is a sum along it.
                       check_below(plane_distance(plane, after_steps(Case(line), 3)),
                                   keeps_loop_current(setup) || charges_wall(setup) ? 1e-6 : 1e-8);
                     });
}

BOOST_AUTO_TEST_CASE(a_loop_current_heats_one_species_of_several_as_on_a_line) {
  Settings ring = between("periodic", "periodic", with_static_fields(busy_problem()));
  ring.set("species.e.pressure", "0.8 + 0.6 * cos(2*pi*x + 0.5)").set("species.e.ux", 2.0);
  ring = in_fixed_steps(ring.set("scheme.name", "ap-robust").erase("fields.Bz"));
  check_below(plane_distance(after_steps(Case(solved_tightly(laid_along_x(ring))), 3),
                             after_steps(Case(ring), 3)),
              1e-6);
}

BOOST_AUTO_TEST_CASE(x_and_y_are_alike) {
  for_varied_planes(plane_schemes, [](Settings problem) {
    // A corner between two open sides takes their laws in turn, and light enters only on the left.
    if (problem.text("grid.boundary_bottom") == "open") {
      problem = between("wall", "wall", problem);
    }
    problem.erase("fields.incident_Ey").erase("fields.incident_Ez");
    const Case setup(solved_tightly(in_fixed_steps(problem)));
    const Case mirror = transposed(setup);
    check_below(
        plane_distance(after_steps(mirror, 2), transposed(after_steps(setup, 2), mirror.model)),
        1e-8);
  });
}

BOOST_AUTO_TEST_CASE(the_constraints_hold_however_loose_the_solve) {
  for_varied_planes(plane_schemes, [](Settings problem) {
    const auto [setup, state, tally] = run(problem.set("scheme.tolerance", 0.05), 3);
    // At λ = 0 a wall holds the charge that `least_stiffness` allows.
    check_below(gauss_residual(setup.model, state), setup.model.lambda == 0 ? 1e-10 : 1e-13);
    check_below(divergence_of_B(setup.model, state), 1e-12);
    for (std::size_t s = 0; s < state.fluids.size(); ++s) {
      check_close(total_mass(setup.model.grid, state.fluids[s]) - state.fluids[s].entered,
                  total_mass(setup.model.grid, setup.initial.fluids[s]));
    }
  });
}

BOOST_AUTO_TEST_CASE(a_closed_box_keeps_its_energy) {
  const Settings hot = with_energy(busy_problem());
  for (const Settings& line :
       {with_friction(with_oblique_field(hot)), hot, with_oblique_field(with_static_fields(hot))}) {
    for (const std::string& scheme : own_schemes) {
      for (const std::string sides : {"periodic", "wall"}) {
        BOOST_TEST_INFO_SCOPE(scheme << ", " << sides << ", "
                                     << line.text("model.fields", "maxwell"));
        Settings box = spread_over_plane(between("periodic", "periodic", line), sides, sides);
        const auto [setup, state, tally] =
            run(solved_tightly(box.set("scheme.name", scheme).set("model.lambda", 0.02)), 3);
        check_close(total_energy(setup.model, state), total_energy(setup.model, setup.initial),
                    1e-13);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_struck_plasma_falls_back_and_keeps_its_laws) {
  for (const double lambda : {0.3, 1e-3, 0.0}) {
    BOOST_TEST_INFO_SCOPE("λ = " << lambda);
    const auto [setup, state, tally] =
        run(spread_over_plane(struck_plasma(), "wall", "wall").set("model.lambda", lambda), 10);
    check(tally.fallback_steps > 0);
    // At λ = 0 the first impulse gives the walls a huge E, and some charge with it.
    check_below(gauss_residual(setup.model, state), lambda == 0 ? 1e-8 : 1e-11);
    check_close(total_energy(setup.model, state), total_energy(setup.model, setup.initial), 1e-12);
  }
}

BOOST_AUTO_TEST_CASE(a_taper_down_to_the_plasma_period_leaves_the_field_of_the_limit) {
  Settings smooth = read_case("smooth-quasi-neutral-plane");
  smooth.set("grid.cells", 16.0).set("grid.cells_y", 16.0).set("time.end", 0.08);
  const State limit = run(smooth.set("model.lambda", 0.0)).state;
  const State tapered = run(smooth.set("model.lambda", 1e-4)).state;
  check_below(plane_distance(tapered, limit), 0.02);
}

BOOST_AUTO_TEST_CASE(scalar_kernels_agree_with_vectors) {
  for_varied_planes({"ap2", "ap"}, [](Settings problem) {
    problem = solved_tightly(in_fixed_steps(problem));
    const State vectors = after_steps(Case(problem), 1);
    check_below(plane_distance(after_steps(Case(problem.set("run.kernel", "scalar")), 1), vectors),
                1e-9);
  });
}

BOOST_AUTO_TEST_CASE(blocks_and_threads_leave_no_seam, *long_run()) {
  const Settings line = with_drives(with_energy(with_oblique_field(busy_problem())));
  Settings wide = spread_over_plane(between("wall", "open", line), "periodic", "periodic");
  wide.set("grid.cells", 259.0)
      .set("grid.cells_y", 13.0)
      .set("model.lambda", 1e-3)
      .set("time.step", 2e-4);
  Case setup(solved_tightly(wide));
  Case tall = transposed(setup);
  const State alone = after_steps(setup, 2);
  const State tall_alone = after_steps(tall, 2);
  check_below(plane_distance(tall_alone, transposed(alone, tall.model)), 1e-9);
  setup.execution.threads = tall.execution.threads = 3;
  check(plane_distance(after_steps(setup, 2), alone) == 0);
  check(plane_distance(after_steps(tall, 2), tall_alone) == 0);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
