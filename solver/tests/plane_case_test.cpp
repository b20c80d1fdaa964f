// The keys of a plane, as a case reads them.
#include <fmt/format.h>

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "apem/solver/potential.hpp"
#include "apem/solver/unknowns.hpp"
#include "plane_data.hpp"
#include "refusal.hpp"
#include "scratch_file.hpp"

namespace plane_case_tests {
namespace {

using namespace apem;
using namespace apem::testing;
using Changes = std::vector<Settings::Entry>;

void check_refused(const Settings& settings, std::string_view cause) {
  check_refusal([&] { return Case(settings); }, cause);
}

std::string warnings_of(const Settings& settings) {
  return fmt::format("{}", fmt::join(Case(settings).warnings, "; "));
}

/// Electrons over a background, periodic on 12 × 10 cells of the unit square.
Settings electron_square(const Changes& changes) {
  Settings settings = Settings::parse(R"(
[model]
lambda = 0.3
[grid]
x_min = 0
x_max = 1
cells = 12
y_min = 0
y_max = 1
cells_y = 10
boundary = periodic
[time]
end = 1
[species.e]
charge = -1
mass = 1
n = 1
)");
  for (const auto& [key, value] : changes) {
    settings.set(key, value);
  }
  return settings;
}

std::string csv_of(const std::vector<Column>& columns) {
  std::string text;
  for (const Column& column : columns) {
    text += column.name + (&column == &columns.back() ? "\n" : ",");
  }
  for (std::size_t row = 0; row < columns[0].values.size(); ++row) {
    for (const Column& column : columns) {
      text += fmt::format("{}{}", column.values[row], &column == &columns.back() ? "\n" : ",");
    }
  }
  return text;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(plane_case, ScratchFile)

BOOST_AUTO_TEST_CASE(each_unknown_is_sampled_where_it_lives) {
  const Case setup(small_plane({{"fields.Bx", "0.25"}, {"species.e.uz", "h + 10*hy"}}));
  const State& state = setup.initial;
  // Cell (3, 1) has its centre at (0.4, 2.75), and its lower faces at x = 0.2 and y = 2.5.
  check_close(state.fluids[0].n(3, 1), 2.59);
  check_close(state.fluids[0].qx(3, 1), 2.59 * 0.3 * 2.75);
  check_close(state.fluids[0].qz(3, 1), 2.59 * 5.4);
  check_close(state.fluids[1].p(3, 1), 1.11);
  check_close(state.Ez(3, 1), 0.0865);
  check_close(state.Bz(3, 1), 0.55);
  check_close(state.Bz(5, 3), 0.85);
  check_close(state.Bx(3, 1), 0.25 + 0.2 * 0.4 * 2.5);
  check_close(state.Bx(4, 3), 0.25 + 0.2 * 0.8 * 3.5);
  check_close(state.By(0, 1), -0.1 * 2.75 * 2.75);
  check_below(divergence_of_B(setup.model, state), 1e-14);
  check_close(setup.model.species[0].force[1](0.5, 3, 2), 0.6);
  check(!setup.model.species[0].force[1].steady);
  check_text(Case(setup.settings).settings.to_ini(), setup.settings.to_ini());
}

BOOST_AUTO_TEST_CASE(a_side_takes_the_nearest_of_its_three_keys) {
  const auto kinds = [](const Changes& changes) {
    const Grid grid = Case(electron_square(changes)).model.grid;
    return std::array{grid.kind(Side::left), grid.kind(Side::bottom), grid.kind(Side::top)};
  };
  using enum Boundary;
  check(kinds({{"grid.boundary", "wall"}}) == std::array{wall, wall, wall});
  check(kinds({{"grid.boundary_y", "open"}}) == std::array{periodic, open, open});
  check(kinds({{"grid.boundary_y", "open"}, {"grid.boundary_top", "wall"}}) ==
        std::array{periodic, open, wall});
}

BOOST_AUTO_TEST_CASE(bad_keys_of_a_plane_are_refused) {
  const std::vector<std::array<std::string, 3>> faults{
      {"grid.cells_y", "0", "grid.cells_y: must be at least 1"},
      {"grid.cells_y", "4e18", "grid.cells_y: 5 × 4000000000000000000 cells pass the limit"},
      // Rows of 5 cells are stored 16 apart.
      {"grid.cells_y", "5e5", "grid.cells_y: 5 × 500000 cells would take about"},
      {"grid.cells_x", "4", "did you mean grid.cells?"},
      {"grid.y_max", "5*h", "grid.y_max: must be above grid.y_min = 2, but is 2"},
      {"grid.y_max", "2", "grid.y_max: must be above grid.y_min = 2"},
      {"grid.boundary_y", "mirror", "grid.boundary_y: \"mirror\" is not one of"},
      {"grid.boundary_top", "periodic", "both sides must be periodic, or neither"},
      {"grid.boundary_top", "electrode", "grid.boundary_top: a plane takes no electrode"},
      {"grid.boundary_left", "inflow", "grid.boundary_left: a plane takes no inflow"},
      {"boundary.left.n_e", "1", "boundary.left.n_e: a plane takes no inflow"},
      {"scheme.tolerance", "0", "scheme.tolerance: must be above 0 and below 1"},
      {"scheme.tolerance", "1", "scheme.tolerance: must be above 0 and below 1"},
      {"constants.y", "1", "y is both the variable and a constant"},
      {"species.e.n", "3 - y", "the density is negative (-0.25) at x = -0.8, y = 3.25"},
      {"species.i.n", "y < 3", "the pressure is 0.74 at x = -0.8, y = 3.25, where"},
      {"species.e.source", "3 - y", "species.e.source: is negative (-0.25) at x = -0.8, y = 3.25"},
      {"species.e.source", "y > 3", "the sources' charges must cancel"},
      {"fields.Bz", "1 / (y - 3)", "is not finite (infinite) at x = -1, y = 3"},
      {"fields.Az", "sqrt(y - 2)", "y = 1.75. Az is sampled up to half a cell outside"},
      {"fields.incident_Ey", "sin(t) * y", "y is unknown"},
      {"model.fields", "electrostatic", "fields.Ez: model.fields = electrostatic has no Ez"},
      {"output.probes", "0.5", "output.probes_y: needs a y for each x of output.probes"},
      {"output.probes_y", "1", "output.probes_y: 1 is not between grid.y_min = 2 and"}};
  for (const auto& [key, value, cause] : faults) {
    check_refused(small_plane({{key, value}}), cause);
  }
  check_refused(small_plane().erase("grid.y_min"), "grid.y_min: is missing");
}

BOOST_AUTO_TEST_CASE(a_line_refuses_the_keys_of_a_plane_and_keeps_its_own_y) {
  for (const std::string key : {"grid.y_min", "grid.y_max", "fields.Az", "output.probes_y"}) {
    check_refused(read_case("sod").set(key, 0.0), key + ": is for a plane");
  }
  for (const std::string key : {"grid.boundary_y", "grid.boundary_bottom", "grid.boundary_top"}) {
    check_refused(read_case("sod").set(key, "wall"), key + ": is for a plane");
  }
  const Case line(
      read_case("sod").set("constants.y", 3).set("constants.hy", 2).set("fields.Bz", "y * hy"));
  check(line.initial.Bz[1] == 6);
  check(line.warnings.empty());
  check(!line.settings.has("scheme.tolerance"));
  check(Case(small_plane()).settings.has("scheme.tolerance"));
  check(Case(small_plane({{"scheme.tolerance", "1e-4"}})).execution.tolerance == 1e-4);
}

BOOST_AUTO_TEST_CASE(a_periodic_Az_may_have_a_uniform_gradient_and_no_other_jump) {
  const Case setup(electron_square({{"fields.Az", "0.3*y - 2*x + sin(2*pi*x) * cos(4*pi*y)"}}));
  check(setup.model.three_components);
  check_close(energy_of(setup.model, setup.initial).mean_Bx, 0.3);
  check_close(energy_of(setup.model, setup.initial).mean_By, 2);
  check_below(divergence_of_B(setup.model, setup.initial), 1e-12);
  check_refused(electron_square({{"fields.Az", "x * sin(2*pi*y)"}}),
                "fields.Az: must be periodic along x");
  check_refused(electron_square({{"fields.Az", "y * sin(2*pi*x)"}}),
                "fields.Az: must be periodic along y");
}

BOOST_AUTO_TEST_CASE(probes_differ_in_either_coordinate) {
  const Case setup(small_plane({{"output.probes", "0.5, 0.5"}, {"output.probes_y", "2, 3"}}));
  check(setup.probes == std::vector{0.5, 0.5});
  check(setup.probes_y == std::vector{2.0, 3.0});
  check_refused(small_plane({{"output.probes", "0.5, 0.5"}, {"output.probes_y", "3, 3"}}),
                "x = 0.5, y = 3 is given twice");
}

BOOST_AUTO_TEST_CASE(light_is_followed_along_both_axes) {
  const Case setup(small_plane({{"time.follow", "light"}, {"model.lambda", "0.01"}}));
  check_close(setup.step_limit({}), 0.01 / std::hypot(1 / 0.4, 1 / 0.5));
}

BOOST_AUTO_TEST_CASE(the_background_is_derived_over_all_rows) {
  const std::string ripple = "1 + 0.1 * cos(2*pi*y)";
  check_holds(warnings_of(electron_square({{"species.e.n", ripple}, {"grid.cells_y", "32"}})),
              "neutral copies the density's ripple of 10%");
  check_text(warnings_of(electron_square({{"species.e.n", "1 + ((x-0.5)^2 + (y-0.5)^2 < 0.1)"}})),
             "");
  const Case uniform(electron_square({{"species.e.n", "1 + y"}, {"model.background", "uniform"}}));
  check_close(uniform.model.background(7, 9), 1.5);
}

BOOST_AUTO_TEST_CASE(a_net_charge_that_only_the_cells_have_is_absorbed) {
  const Settings disc = electron_square(
      {{"species.e.n", "1 + ((x-0.5)^2 + (y-0.5)^2 < 0.1)"}, {"model.background", "1 + 0.1*pi"}});
  check_holds(warnings_of(disc), "the data have no net charge, but these cells sample a mean");
  const Case setup(disc);
  check_below(gauss_residual(setup.model, setup.initial), 1e-13);
  check_refused(Settings(disc).set("model.background", "1.02 + 0.1*pi"), "must have no net charge");
}

BOOST_AUTO_TEST_CASE(a_plane_in_SI_comes_back_in_SI) {
  const Case setup(electron_square({{"units.density", "3e17"},
                                    {"grid.boundary", "wall"},
                                    {"grid.y_min", "-1"},
                                    {"time.end", "1e-9"},
                                    {"species.e.charge", "-qe"},
                                    {"species.e.mass", "me"},
                                    {"species.e.temperature", "2*eV"},
                                    {"species.e.n", "1e16 * (2 + (y > 0))"},
                                    {"species.e.force_x", "1e-20 * y"},
                                    {"fields.Az", "0.01 * x * y"},
                                    {"output.probes", "0.5"},
                                    {"output.probes_y", "-0.25"}})
                       .erase("model.lambda"));
  const Units& units = setup.units;
  check(setup.warnings.empty());
  check_close(setup.probes_y.at(0) * units.length, -0.25);
  check_close(
      setup.model.species[0].force[0](0, 0.5 / units.length, 0) * units.energy() / units.length,
      5e-21);
  const std::vector<Column> columns = profiles(setup, setup.initial);
  const auto at = [&](std::string_view name) {
    return std::ranges::find(columns, name, &Column::name)->values.at(7 * 12 + 1);
  };
  check_text(columns[0].name + columns[1].name, "xy");
  check_close(at("x"), 0.125);
  check_close(at("y"), 0.5);
  check_close(at("n_e"), 3e16);
  check_close(at("Bx"), 0.00125);
  check_close(at("By"), -0.005);
}

BOOST_AUTO_TEST_CASE(the_potential_has_the_field_for_its_gradient_and_the_stated_zero) {
  constexpr double k = 2 * std::numbers::pi;
  for (const auto& [along_x, along_y] :
       {std::pair{"periodic", "periodic"}, {"wall", "periodic"}, {"periodic", "open"}}) {
    const Case setup(electron_square({{"grid.boundary", along_x}, {"grid.boundary_y", along_y}}));
    const Grid& grid = setup.model.grid;
    const bool periodic_x = grid.boundary == Boundary::periodic;
    const bool periodic_y = grid.boundary_y == Boundary::periodic;
    // It has no mean over the grid, nor along the left side or the bottom.
    const auto phi = [&](Index i, Index j) {
      const double x = grid.centre(i);
      const double y = grid.along(1).centre(j);
      return std::sin(k * (x + 2 * y) + 1) + (periodic_x ? 0 : 3 * x) + (periodic_y ? 0 : 2 * y);
    };
    State state = setup.initial;
    for (Index j = 0; j <= grid.cells_y; ++j) {
      for (Index i = 0; i <= grid.cells; ++i) {
        state.Ex(i, j) = (phi(i - 1, j) - phi(i, j)) / grid.h() + (periodic_x ? 0.7 : 0);
        state.Ey(i, j) = (phi(i, j - 1) - phi(i, j)) / grid.width(1) + (periodic_y ? 0.4 : 0);
      }
    }
    const Field found = potential_of(setup.model, state);
    double worst = 0;
    for (Index j = -1; j <= grid.cells_y; ++j) {
      const bool beyond = j < 0 || j == grid.cells_y;
      for (Index i = beyond ? 0 : -1; i < grid.cells + (beyond ? 0 : 1); ++i) {
        worst += std::abs(found(i, j) - phi(i, j));
      }
    }
    check_below(worst, 1e-12);
  }
}

BOOST_AUTO_TEST_CASE(the_profiles_of_a_plane_start_another) {
  const Case first(small_plane({{"fields.Az", "0.3*y - 0.2*x"}}));
  holding(csv_of(profiles(first, first.initial)));
  const auto from_table = [&](Changes changes) {
    changes.insert(changes.end(), {{"initial.table", file}, {"species.e.n", "7"}});
    return small_plane(changes);
  };
  const Case same(from_table({}));
  check(same.initial.fluids[0].n.flattened() == first.initial.fluids[0].n.flattened());
  check(same.initial.fluids[1].qz.flattened() == first.initial.fluids[1].qz.flattened());
  // The columns replace the case's Az.
  check_close(same.initial.Bx(2, 1), 0.3);
  check_close(same.initial.By(2, 1), 0.2);
  // The pressure is bilinear.
  const Case finer(from_table({{"grid.cells", "10"}, {"grid.cells_y", "6"}}));
  check_close(finer.initial.fluids[1].p(7, 2), 1 + 0.1 * 0.5 * 2.625);
  check_refused(from_table({{"grid.y_max", "4"}}),
                "covers y from 2.25 to 3.25, but the grid is 2 to 4");
}

BOOST_AUTO_TEST_CASE(a_tables_E_keeps_only_what_gauss_law_leaves_free) {
  holding("x,y,Ex,Ey\n0,0,0,2\n1,0,3,2\n0,1,0,2\n1,1,3,2\n");
  const Case maxwell(electron_square({{"initial.table", file}}));
  check(maxwell.warnings.empty());
  check_close(maxwell.initial.Ey(3, 4), 2);
  check_below(gauss_residual(maxwell.model, maxwell.initial), 1e-13);
  const Case still(electron_square({{"initial.table", file}, {"model.fields", "electrostatic"}}));
  check(still.initial.Ey(3, 4) == 0);
}

BOOST_AUTO_TEST_CASE(a_table_along_one_axis_is_uniform_along_the_other) {
  const auto density = [&](const std::string& table) {
    return Case(electron_square({{"initial.table", holding(table)}})).initial.fluids[0].n(1, 7);
  };
  check_close(density("x,n_e\n0,1\n1,3\n"), 1.25);
  check_close(density("y,n_e\n0,1\n1,3\n"), 2.5);
  check_close(density("x,y,n_e\n0,0.5,1\n1,0.5,3\n"), 1.25);
  check_close(density("x,y,n_e\n0.5,0,1\n0.5,1,3\n"), 2.5);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plane_case_tests
