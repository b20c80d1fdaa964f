// Given potentials and Boltzmann electrons on a plane.

#include <cmath>

#include "apem/solver/potential.hpp"
#include "plane_problems.hpp"
#include "refusal.hpp"

namespace apem::testing {
namespace {

using SidePotentials = std::vector<std::pair<Side, double>>;

Settings static_plane(const std::string& along_x, const std::string& bottom,
                      const std::string& top) {
  return spread_over_plane(between(along_x, along_x, with_static_fields(busy_problem())), bottom,
                           top);
}

Settings boltzmann_plane(const std::string& along_x, const std::string& bottom,
                         const std::string& top) {
  return spread_over_plane(between(along_x, along_x, with_boltzmann_electrons(busy_problem())),
                           bottom, top);
}

/// φ is summed from one corner, so this holds E to having no curl too.
void check_potentials(const Model& model, const State& state, const SidePotentials& wanted) {
  const Grid& grid = model.grid;
  const Field phi = potential_of(model, state);
  for (const auto& [side, potential] : wanted) {
    const std::size_t axis = axis_of(side);
    for (Index i = 0; i < grid.cells_along(1 - axis); ++i) {
      const Index k = grid.end_face(side) * grid.step(axis) + i * grid.step(1 - axis);
      check_below(std::fabs((phi[k - grid.step(axis)] + phi[k]) / 2 - potential), 1e-8);
    }
  }
}

double electron_count(const Model& model, const State& state) {
  return total_mass(model.grid, {.n = state.boltzmann_n, .qx = {}, .qy = {}});
}

}  // namespace

BOOST_AUTO_TEST_SUITE(plane_potentials)

BOOST_AUTO_TEST_CASE(each_side_of_a_box_has_its_own_and_the_rest_are_earthed) {
  for (const std::string scheme : {"ap2", "ap-robust", "classical"}) {
    BOOST_TEST_INFO_SCOPE(scheme);
    const auto [setup, state, tally] = run(static_plane("wall", "open", "wall")
                                               .set("scheme.name", scheme)
                                               .set("scheme.tolerance", 1e-12)
                                               .set("boundary.right.potential", "0.4 + 3 * t")
                                               .set("boundary.bottom.potential", -0.7)
                                               .set("boundary.top.potential", "0.2 - 5 * t"),
                                           2);
    for (const State* each : {&setup.initial, &state}) {
      check_potentials(setup.model, *each,
                       {{Side::left, 0},
                        {Side::right, 0.4 + 3 * each->time},
                        {Side::bottom, -0.7},
                        {Side::top, 0.2 - 5 * each->time}});
      check_below(gauss_residual(setup.model, *each), 1e-13);
    }
  }
}

BOOST_AUTO_TEST_CASE(two_walls_that_do_not_meet_keep_their_voltage) {
  const auto [setup, state, tally] = run(static_plane("periodic", "wall", "wall")
                                             .set("scheme.tolerance", 1e-12)
                                             .set("boundary.bottom.potential", "0.3 + 8 * t")
                                             .set("boundary.top.potential", -0.5),
                                         2);
  for (const State* each : {&setup.initial, &state}) {
    check_potentials(setup.model, *each, {{Side::bottom, 0.3 + 8 * each->time}, {Side::top, -0.5}});
    check_below(gauss_residual(setup.model, *each), 1e-13);
  }
}

BOOST_AUTO_TEST_CASE(boltzmann_electrons_follow_the_potential_of_the_sides_that_have_one) {
  const auto [setup, state, tally] = run(boltzmann_plane("wall", "open", "wall")
                                             .set("boundary.right.potential", "-0.4 - 3 * t")
                                             .set("boundary.top.potential", 0.1),
                                         2);
  const Model& model = setup.model;
  const BoltzmannElectrons& e = model.boltzmann.value();
  check_potentials(model, state,
                   {{Side::right, -0.4 - 3 * state.time}, {Side::bottom, 0}, {Side::top, 0.1}});
  const Field phi = potential_of(model, state);
  phi.for_each_index([&](Index k) {
    check_close(state.boltzmann_n[k], e.density * std::exp(-e.charge * phi[k] / e.temperature),
                1e-12);
  });
  check(state.Ex(0, 3) == setup.initial.Ex(0, 3));
  check_below(gauss_residual(model, state), 1e-13);
}

BOOST_AUTO_TEST_CASE(with_no_potential_boltzmann_electrons_keep_their_number) {
  for (const std::string along_x : {"periodic", "wall"}) {
    // The background leaves a net charge, which the sides must hold.
    Settings box = boltzmann_plane(along_x, "wall", "wall").set("model.background", 0.3);
    const auto [setup, state, tally] = run(box.set("species.e.n", "1.5 + y"), 2);
    const double given = 1.7 * setup.model.grid.cell_volume() * 63;
    check_close(electron_count(setup.model, setup.initial), given);
    check_close(electron_count(setup.model, state), given);
    check(tally.iterations > 0);
  }
}

BOOST_AUTO_TEST_CASE(a_potential_that_cannot_be_held_is_refused) {
  const auto refused = [](const Settings& settings, std::string_view cause) {
    check_refusal([&] { return Case(settings); }, cause);
  };
  Settings box = static_plane("wall", "wall", "wall").set("boundary.top.potential", 1.0);
  refused(Settings(box).set("boundary.left.potential", "floating"),
          "boundary.left.potential: the four sides of a box are conductors that meet");
  refused(Settings(box).set("fields.Ex", 0.5), "fields.Ex: the potentials of the four sides");
  refused(Settings(box).set("model.fields", "maxwell"),
          "boundary.top.potential: a given potential needs model.fields = electrostatic");
  refused(Settings(box).set("boundary.top.potential", "1 / (t - t)"), "is not finite");
  refused(static_plane("wall", "periodic", "periodic").set("boundary.bottom.potential", 1.0),
          "boundary.bottom.potential: a periodic axis has no side");
  refused(with_static_fields(busy_problem()).set("boundary.top.potential", 1.0),
          "boundary.top.potential: is for a plane");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
