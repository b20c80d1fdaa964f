// The runner and the study methods on a plane.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "../../solver/tests/refusal.hpp"
#include "apem/verification/studies.hpp"
#include "runner/invariants.hpp"
#include "runner/process.hpp"
#include "sweep/laid_line.hpp"
#include "sweep/sweep.hpp"

namespace apem::verification {
namespace {

Settings small_plane(const char* name = "five-moment-plane") {
  return read_case(name).set("grid.cells", 9).set("grid.cells_y", 6).set("time.end", 0.02);
}

reports::StudyResult plane_result(const Settings& study) {
  Runner runner({.jobs = 1});
  return run_study(study, runner);
}

/// Light in a vacuum, at the speed 1 along (1, 2)/√5, on cells that are not square.
Settings oblique_light() {
  return Settings::parse(R"ini(
    [study]
    method = grid-refinement
    schemes = ap2
    [case]
    model.lambda = 1
    grid.x_min = 0
    grid.x_max = 2*pi
    grid.cells = 4
    grid.y_min = 0
    grid.y_max = pi
    grid.cells_y = 3
    grid.boundary = periodic
    time.end = 0.5
    fields.Ez = sqrt(5) * cos(x + 2*y)
    fields.Az = sin(x + 2*y)
    [sweep]
    cells = 16, 32
    columns = Ez, Bx, By
    [reference]
    kind = formula
    [exact]
    Ez = sqrt(5) * cos(x + 2*y - sqrt(5)*t)
    Bx = 2 * cos(x + 2*y - sqrt(5)*t)
    By = -cos(x + 2*y - sqrt(5)*t)
    [expect]
    order = 2
  )ini");
}

/// The value of one measure of the five-moment plane, all but at its start.
double plane_measure(const std::string& words) {
  Settings study = Settings::parse(R"ini(
    [study]
    method = comparison
    [case]
    name = five-moment-plane, five-moment-line
    grid.cells = 20
    time.end = 1e-9
    [check.it]
    value = it
    min = 0
  )ini");
  return plane_result(study.set("measure.it", words)).checks.front().measured;
}

BOOST_AUTO_TEST_SUITE(plane_methods)

BOOST_AUTO_TEST_CASE(a_plane_comes_back_from_the_cache_whole_and_differs_by_its_last_row) {
  const ScratchFolder folder;
  Runner runner({.jobs = 1, .cache = folder.path()});
  const Settings plane = small_plane();
  const Run first = runner.run({plane}, 3).front();
  const Run again = runner.run({plane}, 3).front();
  BOOST_TEST(runner.computed() == 1);
  for (std::size_t k = 0; k < first.state.unknowns().size(); ++k) {
    BOOST_TEST(again.state.unknowns()[k]->flattened() == first.state.unknowns()[k]->flattened());
  }
  BOOST_TEST(again.tally.iterations == first.tally.iterations);
  BOOST_TEST(again.tally.iterations > 0);
  BOOST_TEST(again.history.back().divergence_of_B ==
             divergence_of_B(first.setup.model, first.state));
  const Field force = drive_in_cells(
      Case(Settings(plane).set("species.e.force_x", "x + 10*y + t")).model.species[0].force[0],
      first.setup.model.grid, 100);
  BOOST_TEST(force(4, 5) == 100.5 + 55.0 / 6, boost::test_tools::tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(an_image_that_reverses_y_reverses_the_rows) {
  Settings vortex = small_plane("orszag-tang");
  BOOST_TEST(is_symmetric(Case(vortex)));
  BOOST_TEST(!is_symmetric(Case(vortex.set("species.i.pressure", "0.3 + 0.1 * sin(k*y)"))));
  BOOST_TEST(keeps_total_energy(Case(vortex.set("grid.boundary_y", "wall")).model));
  BOOST_TEST(!keeps_total_energy(Case(vortex.set("grid.boundary_top", "open")).model));
}

BOOST_AUTO_TEST_CASE(a_sweep_keeps_the_ratio_of_cells_and_is_judged_by_formulas_in_x_and_y) {
  const Settings study = oblique_light();
  Runner runner({.jobs = 1});
  Sweeps sweeps(study, runner);
  BOOST_TEST(sweeps.book.find("key", {"cells=8"}).setup.model.grid.cells_y == 6);
  BOOST_TEST(sweeps.book.find("key", {"cells=8", "grid.cells_y=5"}).setup.model.grid.cells_y == 5);
  BOOST_TEST(plane_result(study).passed());
  BOOST_TEST(!plane_result(Settings(study).set("exact.By", "-cos(x - 2*y - sqrt(5)*t)")).passed());
  testing::check_refusal([&] { return plane_result(Settings(study).set("sweep.cells", "16, 30")); },
                         "30 cells along x would need 22.5 along y");
}

BOOST_AUTO_TEST_CASE(measures_take_a_plane_or_a_line_of_it) {
  const auto near = boost::test_tools::tolerance(1e-4);
  // Bz = 0.5 + 0.1 cos 2π(x − y), and By = 0.3 + 0.1 sin 2πx.
  BOOST_TEST(plane_measure("min Bz") == 0.4, near);
  BOOST_TEST(plane_measure("left Bz y=1/3") == 0.45, near);
  BOOST_TEST(plane_measure("min By x=0.25") == 0.4, near);
  BOOST_TEST(plane_measure("energy-change end=0.01") < 1e-13);
  BOOST_TEST(plane_measure("energy-change end=0.01 species.i.force_x=50") > 1e-3);
  BOOST_TEST(plane_measure("iterations end=0.01") >= 2);
  BOOST_TEST(plane_measure("from-line five-moment-line along=x|y") < 1e-9);
  for (const auto& [words, cause] :
       {std::pair{"left Bz", "choose a line"},
        {"max Bz y=1.5", "outside the grid"},
        {"max Bz y=0 five-moment-line", "is a line already"},
        {"max Ey_leftward", "does not take a plane"},
        {"distance Bz from five-moment-line", "no distance from a line"},
        {"from-line five-moment-line", "needs one of along="},
        {"from-line along=x", "only a line"},
        {"from-line five-moment-line along=z", "along x, y or diagonal"},
        {"from-line five-moment-line grid.boundary=wall along=diagonal", "only a periodic line"}}) {
    testing::check_refusal([&, text = words] { return plane_measure(text); }, cause);
  }
}

BOOST_AUTO_TEST_CASE(the_distance_from_a_line_sees_one_wrong_row) {
  const Settings settings = read_case("five-moment-line").set("grid.cells", 8);
  const Run line{Case(settings), Case(settings).initial};
  Run plane{Case(laid_on_plane(settings, "along=y"))};
  plane.state = plane.setup.initial;
  BOOST_TEST(distance_from_line(plane, line, "along=y") < 1e-14);
  plane.state.fluids[1].n(1, 4) += 0.14;
  BOOST_TEST(distance_from_line(plane, line, "along=y") == 0.01,
             boost::test_tools::tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(a_figure_of_a_plane_is_a_map_of_one_run) {
  Settings study = Settings::parse(R"ini(
    [study]
    method = comparison
    [case]
    name = gem
    grid.cells = 12
    time.end = 1e-3
    [figure.f]
    caption = Both.
    panel.a = By
    panel.b = Bx x=0 ap2|ap-robust
  )ini");
  const std::vector<reports::Panel> panels = plane_result(study).figures.at(0).panels;
  const reports::Map map = panels.at(0).map.value_or(reports::Map{});
  BOOST_TEST((map.x.size() == 13 && map.y.size() == 6 && map.values.size() == 6 && map.diverging));
  BOOST_TEST(panels.at(1).x.label == "y");
  BOOST_TEST(panels.at(1).series.at(1).x.size() == 7U);
  testing::check_refusal([&] { return plane_result(study.set("figure.f.panel.a", "By end=1|2")); },
                         "a map shows one run");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace apem::verification
