// What a case takes by default, and both sides of each bound on what it accepts.

#include <boost/test/unit_test.hpp>
#include <filesystem>

#include "apem/solver/installation.hpp"
#include "apem/solver/unknowns.hpp"
#include "checks.hpp"
#include "problems.hpp"
#include "refusal.hpp"
#include "scratch_file.hpp"

namespace apem::testing {
namespace {

/// Only the required keys, then the `changes`.
Settings bare_case(const std::string& changes = "") {
  Settings settings = Settings::parse(
      "model.lambda = 0.5\ngrid.x_min = 1\ngrid.x_max = 3\ngrid.cells = 4\ntime.end = 2\n"
      "species.e.charge = -2\nspecies.e.mass = 3\nspecies.e.n = 5",
      "a.ini");
  const Settings changed = Settings::parse(changes);
  for (const auto& [key, value] : changed.entries()) {
    settings.set(key, value);
  }
  return changed.has_section("units") ? settings.erase("model.lambda") : settings;
}

const std::string in_si = "units.temperature = 300\nspecies.e.temperature = 100\n";
const std::string accepted = "nothing was refused";

void check_verdicts(const std::vector<std::pair<std::string, std::string>>& verdicts) {
  for (const auto& verdict : verdicts) {
    BOOST_TEST_INFO_SCOPE(verdict.first);
    check_holds(refusal_of([&] { return Case(bare_case(verdict.first)); }), verdict.second);
  }
}

void check_values(std::span<const double> found, const std::vector<double>& wanted) {
  BOOST_TEST_REQUIRE(found.size() == wanted.size());
  for (std::size_t k = 0; k < found.size(); ++k) {
    check_close(found[k], wanted[k]);
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(limits)

BOOST_AUTO_TEST_CASE(the_defaults_are_those_documented) {
  const Case setup(bare_case());
  for (const auto& [key, value] : {std::pair{"grid.boundary", "open"},
                                   {"model.background", "neutral"},
                                   {"scheme.name", "ap2"},
                                   {"time.cfl", "0.45"},
                                   {"species.e.temperature", "1"},
                                   {"species.e.gamma", "1"},
                                   {"species.e.ux", "0"},
                                   {"species.e.uy", "0"},
                                   {"fields.Ey", "0"},
                                   {"fields.Bz", "0"},
                                   {"fields.incident_Ey", "0"},
                                   {"run.kernel", "auto"},
                                   {"run.threads", "1"},
                                   {"run.max_steps", "100000000"},
                                   {"run.max_memory_gb", "8"},
                                   {"output.checkpoint_steps", "0"}}) {
    check_text(setup.settings.text(key), value);
  }
  check(!setup.model.incident_Ey && !setup.fixed_step && setup.snapshot_times.empty());
  check(setup.execution.kernel == Kernel::automatic && setup.initial.time == 0);
  check(Case(bare_case("run.kernel = scalar")).execution.kernel == Kernel::scalar);
  const Units& units = setup.units;
  check(!units.si);
  check_values(std::vector{units.length, units.time, units.density, units.mass, units.charge,
                           units.electric, units.magnetic},
               std::vector(7, 1.0));
}

BOOST_AUTO_TEST_CASE(a_model_built_by_hand_starts_as_the_papers_electrons) {
  const Model model{.grid = {}, .species = {Species{}}, .background = {}, .incident_Ey = {}};
  const Species& e = model.species[0];
  check_values(std::vector{e.charge, e.mass, e.temperature, e.gamma, e.vacuum_density},
               {-1, 1, 1, 1, 0});
  check_values(std::vector{model.lambda, model.grid.x_min, model.grid.x_max, model.outer_Bz_left,
                           model.outer_Bz_right},
               {1, 0, 1, 0, 0});
  check(model.grid.cells == 0 && model.background.size() == 0 && Execution{}.threads == 1);
  check(State(model).fluids[0].entered == 0);
}

BOOST_AUTO_TEST_CASE(profiles_are_sampled_where_their_unknowns_live) {
  const Case setup(
      bare_case("species.e.n = x\nspecies.e.ux = h\nspecies.e.uy = -x\nfields.Ey = 2*x\n"
                "fields.Bz = x^2\nmodel.background = 2*x + 1"));
  const auto found = profiles(setup, setup.initial);
  check_values(found.at(0).values, {1.25, 1.75, 2.25, 2.75});
  check_values(found.at(2).values, {0.625, 0.875, 1.125, 1.375});
  check_values(found.at(3).values, {-1.5625, -3.0625, -5.0625, -7.5625});
  check_values(found.at(4).values, {1, 3, 5, 7});
  check_values(found.at(5).values, {2.5, 3.5, 4.5, 5.5});
  check_values(found.at(6).values, {1.625, 3.125, 5.125, 7.625});
  check(setup.model.outer_Bz_left == 1 && setup.model.outer_Bz_right == 9);
  check_close(setup.model.species[0].vacuum_density, 2.75e-12);
}

BOOST_AUTO_TEST_CASE(the_unknowns_say_what_they_are) {
  const Case setup(busy_problem());
  const Unknowns unknowns(setup.model);
  std::string found;
  for (const std::size_t i : {unknowns.n(1), unknowns.q(2, 'x'), unknowns.q(0, 'y'),
                              unknowns.E('x'), unknowns.E('y'), unknowns.B('z')}) {
    found += unknowns[i].label({.si = true}) + (unknowns[i].on_faces() ? " on faces; " : "; ");
    check(unknowns.find(unknowns[i].label({})) == &unknowns[i]);
  }
  check_text(found,
             "n_i (m⁻³); nux_dust (m⁻² s⁻¹); nuy_e (m⁻² s⁻¹); Ex (V/m) on faces; Ey (V/m); "
             "Bz (T) on faces; ");
  check(unknowns.size() == 12 && unknowns.find("n") == nullptr);
  BOOST_CHECK_THROW(static_cast<void>(unknowns.B('x')), std::out_of_range);
}

BOOST_AUTO_TEST_CASE(numbers_are_taken_up_to_their_bounds) {
  check_verdicts(
      {{"grid.cells = 1\nrun.max_steps = 1\ntime.end = 0\nspecies.e.temperature = 0", accepted},
       {"grid.cells = 0", "a.ini: grid.cells: must be at least 1, but is 0"},
       {"grid.x_max = 1", "grid.x_max: must be above grid.x_min = 1, but is 1"},
       {"grid.x_min = -1e308\ngrid.x_max = 1e308", "grid.x_max"},
       {"run.max_steps = 0", "at least 1"},
       {"time.end = -1e-9", "time.end: must not be negative"},
       {"species.e.temperature = -1e-9", "temperature: must not be negative"},
       {"species.e.gamma = 0.999", "gamma: must be at least 1, but is 0.999"},
       {"output.checkpoint_steps = -1", "at least 0"},
       {"run.threads = 1024", accepted},
       {"run.threads = 1025", "at most 1024"},
       {"run.threads = 0", "at least 1"},
       {"species.e.n = 1e100", accepted},
       {"species.e.n = 1.1e100", "above 1e+100"},
       {"scheme.name = ap\nspecies.e.n = 1e-100", accepted},
       {"scheme.name = ap\nspecies.e.n = x < 2.5 ? 1 : 9e-101", "is 9e-101 at x = 2.75"},
       {"species.e.n = x - 1.5", "species.e.n: the density is negative (-0.25) at x = 1.25"},
       {"units.mass = 1", "species.e.temperature: is missing"}});
}

BOOST_AUTO_TEST_CASE(a_species_name_fits_in_a_header) {
  for (const std::string name : {"C+", "H-", "he_3", "À", "a b", "a/b", "a\x7F"}) {
    const std::string key = "\nspecies." + name;
    check_verdicts({{key + ".charge = 1" + key + ".mass = 1" + key + ".n = 1",
                     name[0] == 'a' ? "a species' name may hold" : accepted}});
  }
}

BOOST_AUTO_TEST_CASE(memory_is_estimated_from_the_arrays_that_a_scheme_keeps) {
  // 8 bytes in each of 25 or 50 arrays, and 10 or 25 more for a further species.
  const std::string ions = "\nspecies.i.charge = 1\nspecies.i.mass = 1\nspecies.i.n = 1";
  check_verdicts(
      {{"grid.cells = 1e9\nscheme.name = ap", "about 200 GB of memory, and the limit is 8"},
       {"grid.cells = 1e9\nscheme.name = ap" + ions, "about 280 GB"},
       {"grid.cells = 1e9", "about 400 GB"},
       {"grid.cells = 1e9" + ions, "about 600 GB"},
       {"run.max_memory_gb = 8e-9 * 50 * 4", accepted},
       {"run.max_memory_gb = 8e-9 * 50 * 3.99", "run.max_memory_gb"}});
}

BOOST_AUTO_TEST_CASE(charges_must_cancel_to_ten_digits) {
  // The gross charge is 20 in each cell.
  const std::string periodic = "grid.boundary = periodic\n";
  check_verdicts(
      {{"model.lambda = 0\nmodel.background = 10 + 1.5e-9", accepted},
       {"model.lambda = 0\nmodel.background = 10 - 2.5e-9 * (x < 1.5)", "-2.5e-09 at x = 1.25"},
       {"model.lambda = 0\nmodel.background = 10 + (x > 2.5)", "the charge is 1 at x = 2.75"},
       {"model.lambda = 0\nspecies.e.n = 0.01 * (x < 1.5)", accepted},
       {"model.lambda = 0\nspecies.e.n = 0", "needs a plasma"},
       {periodic + "model.background = 10 + 1.5e-9", accepted},
       {periodic + "model.background = 10 - 1e-8 * (x < 1.5)", "density is -2.5e-09"},
       {periodic + "species.e.n = 1e-30\nmodel.background = 3e-30", "density is 1e-30"},
       {periodic + "species.e.n = 0", accepted},
       {periodic + in_si + "model.background = 13", "the mean charge density is 3."},
       {"model.lambda = 1e-200", accepted},
       {"model.lambda = 1e-200\nmodel.background = 10 + (x > 2.5)", "Ex overflows"}});
}

BOOST_AUTO_TEST_CASE(rounding_and_stray_charge_make_no_field) {
  const auto Ex_with = [](const std::string& changes) {
    return Case(bare_case("model.lambda = 1e-8\n" + changes)).initial.Ex;
  };
  check(max_norm(Ex_with("model.background = 10 + 8 * 2^-49")) == 0);
  check_close(Ex_with("model.background = 10 + 16 * 2^-49")[4], 2 * 0x1p-45 / 1e-16);
  check(max_norm(Ex_with("model.background = 10 + 2^-30\ngrid.boundary = periodic")) == 0);
  check_values(Ex_with("model.background = 10 + sign(2 - x) * (1 + (abs(x - 2) < 0.5))\n"
                       "grid.boundary = periodic")
                   .values(),
               {-0.625e16, -0.125e16, 0.875e16, -0.125e16, -0.625e16});
}

BOOST_AUTO_TEST_CASE(snapshot_times_that_differ_by_rounding_are_one) {
  const auto times = [](const std::string& list) {
    return Case(bare_case("output.snapshot_times = " + list)).snapshot_times;
  };
  // Rounding is 1e-12 of the end time, 2, for each of two times.
  check(times("").empty());
  check(times("1 + 3e-12, 0, 1") == std::vector<double>{0, 1});
  check(times("1 + 5e-12, 1") == std::vector<double>{1, 1 + 5e-12});
  check(times("2 - 1.5e-12, 2 + 1.5e-12") == std::vector<double>{2});
  check(times("2 - 2.5e-12") == std::vector<double>{2 - 2.5e-12});
  check_verdicts({{"output.snapshot_times = 2 + 2.5e-12", "2 is not between 0 and time.end"},
                  {"output.snapshot_times = -1e-20", "is not between"},
                  {"output.snapshot_times = 0, 0\ntime.end = 0", accepted}});
  check(Case(bare_case("output.snapshot_times = 0, 0\ntime.end = 0")).snapshot_times.size() == 1);
}

BOOST_AUTO_TEST_CASE(times_in_si_are_seconds) {
  const Case setup(bare_case(in_si + "time.step = 0.25\noutput.snapshot_times = 0.5\n"
                                     "fields.incident_Ey = 3 * t"));
  const double second = 1 / setup.units.time;
  check_close(setup.end_time, 2 * second);
  check_close(setup.fixed_step.value(), 0.25 * second);
  check_close(setup.snapshot_times.at(0), 0.5 * second);
  check_close(setup.model.incident_Ey(second) * setup.units.electric, 3);
}

BOOST_AUTO_TEST_CASE(an_incident_wave_is_tried_at_a_thousand_times) {
  const std::string wall = "grid.boundary = wall\nfields.incident_Ey = ";
  check_verdicts({{wall + "t == 0 || t > 2", accepted},
                  {wall + "t == 2", "only through grid.boundary = open"},
                  {wall + "t == 0.002", "only through grid.boundary = open"},
                  {in_si + "fields.incident_Ey = 1e308 * (t > 1.001)", "not finite at t = 1.002"}});
}

BOOST_FIXTURE_TEST_CASE(a_table_reaches_one_spacing_past_its_ends, ScratchFile) {
  const auto with = [&](const std::string& text, const std::string& boundary = "open") {
    return bare_case("grid.boundary = " + boundary).set("initial.table", holding(text).string());
  };
  const std::string inner = "x Ey\n1.5 4\n2 8\n2.1 0\n2.55 9\n";
  check_values(Case(with(inner)).initial.Ey.values(), {4, 6, 3, 9});
  // From 9 at 2.55 to 4 at 3.5, across the seam.
  check_values(Case(with(inner, "periodic")).initial.Ey.values(),
               {9 - 5 * 0.7 / 0.95, 6, 3, 9 - 5 * 0.2 / 0.95});
  check_values(Case(with("x Bz\n1 2\n3 6")).initial.Bz.values(), {2, 3, 4, 5, 6});
  check_values(Case(with("x Bz\n1 2\n3 6", "periodic")).initial.Bz.values(), {2, 3, 4, 5, 2});
  check_values(Case(with("x background\n0 0\n4 8")).model.background.values(),
               {2.5, 3.5, 4.5, 5.5});
  // A flux with nothing to carry it is dropped.
  check_values(
      Case(with("x n_e nuy_e\n1 0 7\n2 0 7\n2 0.5 7\n3 0.5 7")).initial.fluids[0].qy.values(),
      {0, 0, 7, 7});
  for (const auto& verdict : std::vector<std::pair<std::string, std::string>>{
           {"x Ey\n1.5000002 0\n2 0\n2.4999998 0", accepted},
           {"x Ey\n1.5000003 0\n2 0\n3 0", "covers x from 1.5 to 3, but the grid is 1 to 3"},
           {"x Ey\n1 0\n2 0\n2.4999997 0", "covers x from 1 to 2.5"},
           {"x,,Ey,note\n1,5,0,a\n3,7,0,b", accepted},
           {"1 5\n3 7", "has a column \"column2\""},
           {"x,,note\n1,5,a\n3,7,b", "has none of the columns n_e, nux_e"}}) {
    check_holds(refusal_of([&] { return Case(with(verdict.first)); }), verdict.second);
  }
}

BOOST_FIXTURE_TEST_CASE(a_case_is_a_file_or_else_a_shipped_name, ScratchFile) {
  const Settings own = read_case(holding("[initial]\ntable = t.csv\nempty =").string());
  check(own.path("initial.table") == file.parent_path() / "t.csv");
  check_refusal([&] { return own.path("initial.empty"); }, "is empty");
  check_refusal([&] { return read_case(holding("# a remark").string()); }, "is empty");
  check(read_case("shock.ini").entries() == read_case("shock").entries());
  check_refusal([&] { return read_case(file.parent_path().string()); },
                "The shipped ones: argon-wave, blast, ");
  check(solver_library().filename().string().starts_with("libapem_solver"));
}

BOOST_AUTO_TEST_CASE(the_schemes_declare_what_is_documented) {
  std::string found;
  for (const SchemeInfo* scheme : schemes()) {
    found += scheme->name + ' ' + std::to_string(scheme->order) + ' ' +
             std::to_string(scheme->default_cfl).substr(0, 4) +
             (scheme->asymptotic_preserving ? " AP" : "") +
             (scheme->takes_vacuum ? " vacuum" : "") + (scheme->retakes_steps ? " retakes" : "") +
             "; ";
  }
  check_text(found,
             "classical 1 0.50; 010 1 0.50; 110 1 0.50; 101 1 0.50; ap 1 0.50 AP; "
             "ap-robust 1 0.50 AP vacuum retakes; ap2 2 0.45 AP vacuum retakes; "
             "ap4 4 0.45 AP vacuum retakes; ");
  check_refusal([] { return find_scheme("x").name; }, "the schemes are classical, 010, 110,");
}

BOOST_AUTO_TEST_CASE(only_a_whole_scheme_is_registered) {
  const SchemeInfo sound{.name = "Own-1_a.b", .listed = false, .make = find_scheme("ap").make};
  for (const auto& spoil : std::vector<void (*)(SchemeInfo&)>{
           [](SchemeInfo& info) { info.name = ""; }, [](SchemeInfo& info) { info.name = "all"; },
           [](SchemeInfo& info) { info.aliases = {"AP2"}; },
           [](SchemeInfo& info) { info.make = nullptr; },
           [](SchemeInfo& info) { info.step_limit = nullptr; },
           [](SchemeInfo& info) { info.order = 0; },
           [](SchemeInfo& info) { info.default_cfl = 0; }}) {
    SchemeInfo info = sound;
    spoil(info);
    check_refusal([&] { register_scheme(info); }, "cannot register the scheme");
  }
  register_scheme(sound);
  check_text(find_scheme("own-1_A.B").name, sound.name);
  check(schemes().back()->name == "ap4");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
