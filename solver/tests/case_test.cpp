#include <fmt/format.h>

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <numbers>
#include <random>

#include "problems.hpp"
#include "refusal.hpp"

namespace apem::testing {
namespace {

const auto exact = boost::test_tools::tolerance(1e-12);

void check_refused(const Settings& settings, std::string_view cause) {
  check_refusal([&] { const Simulation simulation{Case(settings)}; }, cause);
}

std::string breakdown_of(Simulation& simulation) {
  try {
    simulation.run();
  } catch (const Breakdown& error) {
    return error.what();
  }
  return "none";
}

/// A table that lasts as long as the test.
struct TemporaryTable {
  std::filesystem::path file = std::filesystem::temp_directory_path() /
                               ("apem-table-" + std::to_string(std::random_device{}()) + ".csv");
  ~TemporaryTable() { std::filesystem::remove(file); }

  [[nodiscard]] Settings with(const std::string& text) const {
    std::ofstream(file) << text;
    return read_case("shock").set("grid.cells", 4.0).set("initial.table", file.string());
  }
};

/// The case has one warning, which holds these words; with no words, it has none.
void check_warning(const Settings& settings, std::string_view words) {
  BOOST_TEST_INFO_SCOPE(settings.to_ini());
  const Case setup(settings);
  BOOST_TEST_REQUIRE(setup.warnings.size() == (words.empty() ? 0U : 1U));
  if (!words.empty()) {
    check_holds(setup.warnings[0], settings.origin() + ": ");
    check_holds(setup.warnings[0], words);
  }
  BOOST_TEST(Case(setup.settings).warnings == setup.warnings);
}

Settings periodic_electrons() {
  return Settings::parse(
      "[model]\nlambda = 0.1\n[grid]\nx_min = 0\nx_max = 1\ncells = 50\nboundary = periodic\n"
      "[time]\nend = 0.1\n[species.e]\ncharge = -2\nmass = 1\nn = 1.5\n");
}

/// A wave on a density of `mean`, in 37 gaps that `stretch` makes uneven, to six digits.
std::string wavy_table(double mean, double stretch = 0) {
  std::string text = "x,n_e\n";
  for (int row = 0; row <= 37; ++row) {
    const double turn = 2 * std::numbers::pi;
    const double x = row / 37.0 + stretch * std::sin(turn * row / 37);
    text += fmt::format("{},{:g}\n", x, mean + 0.2 * std::cos(turn * x));
  }
  return text;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(cases)

BOOST_AUTO_TEST_CASE(every_shipped_case_starts_from_gauss_law_and_steps) {
  BOOST_TEST(!shipped_cases().empty());
  for (const auto& file : shipped_cases()) {
    Settings settings = read_case(file.stem().string());
    if (settings.has("grid.cells_y")) {
      settings.set("grid.cells", 24).set("grid.cells_y", 18);
    }
    const Outcome outcome = run(settings, 2);
    BOOST_TEST(outcome.tally.steps == 2);
    BOOST_TEST(outcome.setup.warnings.empty(), file);
    BOOST_TEST(gauss_residual(outcome.setup.model, outcome.state) < 1e-13, file);
  }
}

BOOST_AUTO_TEST_CASE(bad_values_are_refused_by_key) {
  const std::vector<std::array<std::string, 3>> faults{
      {"grid.cels", "10", "grid.cells"},
      {"grid.cells", "0", "grid.cells: must be at least 1"},
      {"grid.cells", "1e10", "run.max_memory_gb"},
      {"grid.x_max", "-1", "must be above grid.x_min"},
      {"grid.boundary", "closed", "grid.boundary"},
      {"model.lambda", "-1", "must not be negative"},
      {"species.e.mass", "-1", "species.e.mass: must be positive"},
      {"species.e.gamma", "0.5", "must be at least 1"},
      {"species.e.n", "x", "the density is negative"},
      {"species.e.n", "x > 0", "cannot take vacuum"},
      {"species.e.n", "1e-170", "cannot take vacuum"},
      {"species.e.n", "1e160", "is above 1e+100"},
      {"species.e.ux", "sqrt(x)", "not finite"},
      {"scheme.name", "ap3", "there is no scheme"},
      {"time.cfl", "0", "time.cfl: must be positive"},
      {"time.step", "1e-20", "run.max_steps"},
      {"output.snapshot_times", "1", "between 0 and time.end"},
      {"fields.incident_Ey", "sqrt(1e-4 - t)", "not finite"},
      {"units.density", "1e18", "follows from [units]"}};
  for (const auto& [key, value, cause] : faults) {
    check_refused(read_case("shock").set(key, value), cause);
  }
}

BOOST_AUTO_TEST_CASE(contradictions_are_refused) {
  const auto shock = [] { return read_case("shock"); };
  check_refused(shock().set("model.lambda", 0.0).set("scheme.name", "101"), "cannot take λ = 0");
  check_refused(shock().set("model.lambda", 0.0).set("model.background", 2.0), "needs neutral");
  check_refused(shock().set("grid.boundary", "periodic").set("model.background", 2.0),
                "net charge");
  check_refused(shock().set("grid.boundary", "wall").set("fields.incident_Ey", "t"), "= open");
  check_refused(read_case("vacuum-pulse").set("model.lambda", 0.0), "needs a plasma");
  check_refusal([] { return read_case("shok"); }, "shock-two-fluid");
}

BOOST_AUTO_TEST_CASE(the_initial_Ex_comes_from_gauss_law) {
  Settings charged = busy_problem().set("model.background", "0.3 + 0.5 * sin(2*pi*x)");
  const Case open(charged);
  BOOST_TEST(open.initial.Ex[0] == 0);
  BOOST_TEST(max_norm(open.initial.Ex) > 0.1);
  BOOST_TEST(gauss_residual(open.model, open.initial) < 1e-14);

  const Case periodic(charged.set("grid.boundary", "periodic"));
  double sum = 0;
  for (Index k = 0; k < 17; ++k) {
    sum += periodic.initial.Ex[k];
  }
  BOOST_TEST(std::fabs(sum) < 1e-13);
  BOOST_TEST(gauss_residual(periodic.model, periodic.initial) < 1e-14);
}

BOOST_AUTO_TEST_CASE(si_scaling_is_exact_whatever_the_references) {
  Settings device = read_case("switch-low-two-fluid-weak").set("grid.cells", 100.0);
  const Outcome usual = run(device);
  BOOST_TEST(usual.setup.model.lambda == 3.128e-3, boost::test_tools::tolerance(1e-3));
  BOOST_TEST(usual.setup.model.grid.length() == 3.764, boost::test_tools::tolerance(1e-3));

  const Outcome other = run(
      device.set("units.density", 3e19).set("units.mass", "mp").set("units.temperature", 300.0));
  const auto expected = profiles(usual.setup, usual.state);
  const auto found = profiles(other.setup, other.state);
  BOOST_TEST(expected.front().values.back() == 0.199, exact);
  for (std::size_t i = 0; i < expected.size(); ++i) {
    BOOST_TEST(found[i].values[30] == expected[i].values[30], boost::test_tools::tolerance(1e-7));
  }
}

BOOST_AUTO_TEST_CASE(a_wave_in_si_has_the_magnetic_field_E_over_c) {
  Settings wave = read_case("switch-low-one-fluid").erase("species.e").set("grid.cells", 100.0);
  const Outcome outcome = run(wave);
  const auto columns = profiles(outcome.setup, outcome.state);
  const double delay = columns[0].values[50] / 299792458;
  const double expected = -1.8e8 * (2.5e-9 - delay) / 1e-8;
  BOOST_TEST(columns[2].values[50] == expected, boost::test_tools::tolerance(1e-3));
  BOOST_TEST(columns[3].values[50] == expected / 299792458, boost::test_tools::tolerance(1e-3));
}

BOOST_FIXTURE_TEST_CASE(a_table_replaces_the_profiles_it_has, TemporaryTable) {
  const Case setup(with("x,N_e,uy_e,Bz\n-0.1,1,2,0\n0.1,3,2,4\n"));
  BOOST_TEST(setup.initial.fluids[0].n[0] == 1.25, exact);
  BOOST_TEST(setup.initial.fluids[0].qx[0] == 1.25, exact);
  BOOST_TEST(setup.initial.fluids[0].qy[0] == 2.5, exact);
  BOOST_TEST(setup.initial.Bz[1] == 1, exact);
  BOOST_TEST(Case(with("x,n_e,nux_e\n-0.1,2,3\n0.1,2,3\n")).initial.fluids[0].qx[2] == 3, exact);
  const Case stepped(with("cell,x,n_e\n1,-0.1,1\n2,0,1\n3,0,3\n4,0.1,3\n"));
  BOOST_TEST(stepped.initial.fluids[0].n[1] == 1, exact);
  BOOST_TEST(stepped.initial.fluids[0].n[2] == 3, exact);

  check_refused(with("x,n_e\n-0.1,1\n0.1,nan\n"), "line 3: \"nan\" in column n_e");
  check_refused(with("x,n_e,Bz\n-0.1,low,1\n0.1,high,2\n"), "line 2: \"low\" in column n_e");
  check_refused(with("x,rho\n-0.1,1\n0.1,3\n"), "has a column \"rho\"");
  check_refused(with("x,n_e\n0,1\n0.01,3\n"), "covers x from 0 to 0.01");
  check_refused(with("x,ux_e,nux_e\n-0.1,1,1\n0.1,3,1\n"), "keep one");
  check_refused(with("x,n_e\n-0.1,-1\n0.1,3\n"), "initial.table: the density is negative");
}

BOOST_AUTO_TEST_CASE(a_neutral_background_warns_of_a_ripple_but_not_of_a_slab) {
  const auto with_density = [](const char* n) {
    return periodic_electrons().set("species.e.n", n);
  };
  Settings wave = with_density("1 + 0.01 * cos(2*pi*x)");
  check_warning(wave, "model.background: neutral copies the density's ripple of 1%");
  check_warning(wave.set("model.background", "Neutral"), "Set uniform");
  check_warning(Settings(wave).set("model.lambda", 0.0), "");
  check_warning(wave.set("model.background", "frozen"), "");
  BOOST_TEST(max_norm(Case(wave).initial.Ex) == 0);
  check_warning(with_density("1 + 0.5 * sin(6*pi*x)"), "ripple of 50%");
  check_warning(with_density("1 + 1e-6 * exp(-(10*x - 5)^2)"), "ripple");
  check_warning(with_density("1 + 0.01 * cos(pi*x)").set("grid.boundary", "wall"), "ripple");
  check_warning(with_density("1 + x").set("grid.boundary", "open"), "");
  for (const char* n : {"x < 0.5 ? 1.1 : 1", "2 + tanh(50*x - 15) / 2 - tanh(50*x - 35) / 2",
                        "x < 0.1 ? 1 : (x < 0.9 ? 1.5 : 2)", "exp(-(10*x - 5)^2)"}) {
    check_warning(with_density(n), "");
  }
}

BOOST_AUTO_TEST_CASE(a_neutral_background_warns_of_species_that_do_not_cancel) {
  Settings pair = periodic_electrons().set("species.i.charge", 3.0).set("species.i.mass", 9.0);
  check_warning(pair.set("species.i.n", 1.0), "");
  check_warning(pair.set("species.i.n", 1.5), "the species' charges sum to 1.5 at");
  check_warning(pair.set("species.i.n", "x < 0.5 ? 1 : 0.99"), "sum to -0.03 at x = 0.51");
  check_warning(pair.set("model.background", "uniform"), "");
}

BOOST_AUTO_TEST_CASE(a_uniform_background_keeps_the_field_of_a_ripple) {
  Settings wave = periodic_electrons().set("species.e.n", "1.5 + 0.01 * cos(2*pi*x)");
  const Case setup(wave.set("model.background", "uniform").set("grid.cells", 400.0));
  BOOST_TEST(setup.model.background[7] == 3, exact);
  // λ² Ex = −0.02 sin(2πx)/2π, and the discrete law adds (πh)²/6.
  BOOST_TEST(setup.initial.Ex[100] == -1 / std::numbers::pi, boost::test_tools::tolerance(2e-5));
  wave.set("grid.boundary", "wall").set("constants.uniform", 4.0);
  BOOST_TEST(Case(wave).model.background[7] == 4);
}

BOOST_FIXTURE_TEST_CASE(a_net_charge_that_sampling_made_is_absorbed, TemporaryTable) {
  const auto check_absorbed = [](const Settings& settings, std::string_view warning) {
    check_warning(settings, warning);
    const Case setup(settings);
    BOOST_TEST(std::fabs(setup.model.background[0] - 3) > 1e-7);
    BOOST_TEST(gauss_residual(setup.model, setup.initial) < 1e-14);
    BOOST_TEST(std::fabs(setup.initial.Ex[0] - setup.initial.Ex[setup.model.grid.cells]) < 1e-13);
  };
  Settings formula = periodic_electrons().set("model.background", 3.0).set("grid.cells", 38.0);
  Settings table = Settings(formula).set("initial.table", file.string());
  std::ofstream(file) << wavy_table(1.5);
  check_absorbed(table, "");
  std::ofstream(file) << wavy_table(1.5, 0.02);
  check_absorbed(table, "");
  std::ofstream(file) << wavy_table(1.50002);
  check_refused(table, "net charge");
  std::ofstream(file) << wavy_table(1.501, 0.02);
  check_refused(table, "net charge");

  check_absorbed(formula.set("species.e.n", "1.4 + 0.3 * x^2"), "");
  check_absorbed(formula.set("species.e.n", "x < 0.25 ? 3 : 1"),
                 "grid.cells: the data have no net");
  check_refused(formula.set("species.e.n", "1.4 + 0.3 * x^2 + 1e-5"), "net charge");
  check_refused(formula.set("species.e.n", "1.5 + 0.2 * cos(2*pi*x) + 1e-8"), "net charge");
}

BOOST_FIXTURE_TEST_CASE(a_charge_between_neutral_rows_is_absorbed_or_named, TemporaryTable) {
  std::ofstream(file) << wavy_table(1.5);
  Settings mixed = periodic_electrons().set("initial.table", file.string());
  mixed.set("model.background", "3 + 0.4 * cos(2*pi*x)");
  check_warning(mixed, "initial.table: its rows are neutral");
  check_warning(mixed.set("model.lambda", 0.0), "was taken from the background");
  const Case setup(mixed);
  BOOST_TEST(gauss_residual(setup.model, setup.initial) < 1e-15);
  check_refused(mixed.set("model.background", "3.0005 + 0.4 * cos(2*pi*x)"), "needs neutral");

  std::ofstream(file) << "x,n_e,background\n0,0.333333,0.666667\n1,1,2\n";
  check_warning(mixed, "");
  std::ofstream(file) << "x,n_e\n0,1.5\n0.2,1.6\n1,1.5\n";
  Settings singular = Settings(mixed).set("model.lambda", 0.1).set("grid.boundary", "wall");
  check_warning(singular.set("model.background", "3 * sin(x - 0.2) / (x - 0.2)"), "");
  std::ofstream(file) << "x,n_e\n0,1.5\n1,1.5\n";
  check_refused(mixed.set("model.background", "3 + 0.001 * sin(pi*x)"), "needs neutral");
}

BOOST_AUTO_TEST_CASE(si_values_that_look_like_other_units_are_named) {
  const std::vector<std::array<std::string, 3>> values{
      {"species.e.charge", "-1", "species.e.charge: is in coulombs, so -1 is 6.2e+18"},
      {"species.e.charge", "-qe * qe", "is in coulombs"},
      {"species.e.charge", "-1e5 * qe", ""},
      {"species.e.charge", "0", ""},
      {"species.e.mass", "1 / 1836", "species.e.mass: is in kilograms"},
      {"species.e.mass", "me * amu", "is in kilograms"},
      {"species.e.mass", "1e-12", ""},
      {"species.e.temperature", "10", "species.e.temperature: is in kelvin, so 10 is 0.00086 eV"},
      {"species.e.temperature", "10 * qe", "is in kelvin"},
      {"species.e.temperature", "10 * kelvin", ""},
      {"species.e.temperature", "cold", ""},
      {"species.e.temperature", "1e-3 * qe / kB", ""},
      {"species.e.temperature", "300", ""},
      {"species.e.temperature", "0", ""},
      {"species.e.n", "1", "species.e.n: is in m⁻³"},
      {"model.background", "density", "model.background: is in C/m³"},
      {"model.background", "qe * density", ""}};
  for (const auto& [key, value, words] : values) {
    Settings device = read_case("switch-low-one-fluid").set("constants.cold", "1e-8 * eV");
    check_warning(device.set(key, value), words);
  }
}

BOOST_AUTO_TEST_CASE(a_constant_that_changes_a_built_in_name_wins_with_a_warning) {
  const Settings device = read_case("switch-low-one-fluid");
  for (const std::string name : {"pi", "h", "c", "mp", "amu", "kB", "eps0", "mu0"}) {
    Settings changed = Settings(device).set("constants." + name, 3.0).set("time.cfl", name + "/8");
    check_warning(changed, fmt::format("constants.{0}: replaces the built-in {0} =", name));
    BOOST_TEST(Case(changed).cfl == 0.375);
  }
  check_warning(Settings(device).set("constants.qe", 1.6e-19), "1.602176634e-19 by 1.6e-19");
  check_warning(Settings(device).set("constants.mu0", "4e-7 * pi").set("constants.H", 2.0), "");
  check_warning(periodic_electrons().set("constants.c", 3.0).set("constants.h", "unused +"), "");
}

BOOST_AUTO_TEST_CASE(a_step_may_be_given_in_cell_sizes) {
  const Case scaled(periodic_electrons().set("time.step", "0.2 * h"));
  BOOST_TEST(scaled.fixed_step.value_or(0) == 0.004, exact);
  const Case si(read_case("switch-low-one-fluid").set("time.step", "h / c"));
  BOOST_TEST(si.fixed_step.value_or(0) * si.units.time == 2e-4 / 299792458, exact);
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(time_loop)

BOOST_AUTO_TEST_CASE(the_last_step_is_no_sliver) {
  const Outcome outcome =
      run(read_case("shock").set("time.step", 1e-5).set("time.end", 1.00001e-4));
  BOOST_TEST(outcome.state.time == 1.00001e-4);
  BOOST_TEST(outcome.tally.steps == 11);
  BOOST_TEST(outcome.tally.last_step > 0.5e-5);
}

BOOST_AUTO_TEST_CASE(many_fixed_steps_add_up_to_the_end) {
  Settings empty = read_case("vacuum-pulse").set("scheme.name", "classical").set("grid.cells", 1.0);
  BOOST_TEST(run(empty.set("time.step", 1e-5).set("time.end", 0.7)).tally.steps == 70000);
}

BOOST_AUTO_TEST_CASE(steps_land_on_snapshot_times) {
  Simulation simulation{Case(read_case("shock").set("output.snapshot_times", "3.3e-4, 1.7e-4"))};
  int landings = 0;
  simulation.run([&](const Simulation& so_far) {
    landings += so_far.state().time == 1.7e-4 || so_far.state().time == 3.3e-4 ? 1 : 0;
    return false;
  });
  BOOST_TEST(landings == 2);
}

BOOST_AUTO_TEST_CASE(a_breakdown_says_where_and_keeps_the_last_good_state) {
  Simulation simulation{Case(read_case("shock")
                                 .set("scheme.name", "classical")
                                 .set("time.step", 3e-4)
                                 .set("time.end", 1.0))};
  const std::string message = breakdown_of(simulation);
  for (const std::string part : {"n_e is negative", "at t = ", "x = ", "Try a time.step below"}) {
    BOOST_TEST(message.find(part) != std::string::npos, message);
  }
  const Extremes kept = survey(simulation.setup().model, simulation.state());
  BOOST_TEST((kept.finite && kept.min_density > 0));
}

BOOST_AUTO_TEST_CASE(a_field_that_overflows_is_a_breakdown) {
  Settings pulse = read_case("vacuum-pulse").set("scheme.name", "classical").set("grid.cells", 9.0);
  Simulation simulation{Case(pulse.set("time.cfl", 5.0).set("time.end", 1e4))};
  BOOST_TEST(breakdown_of(simulation).find("not finite") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_step_that_collapses_is_a_breakdown) {
  Case setup(read_case("shock"));
  SchemeInfo stalling = *setup.scheme;
  stalling.step_limit = [limit = 1e-4](const Model&, const Extremes&) mutable {
    return limit /= 4;
  };
  setup.scheme = &stalling;
  Simulation simulation(setup);
  BOOST_TEST(breakdown_of(simulation).find("the step collapsed") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_scheme_needs_a_free_plain_name) {
  SchemeInfo copy = find_scheme("111");
  BOOST_TEST(copy.name == "ap");
  check_refusal([&] { register_scheme(copy); }, "the name is taken");
  copy.name = "a, b";
  check_refusal([&] { register_scheme(copy); }, "use letters");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
