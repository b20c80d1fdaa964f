// The keys of the whole model, as a case reads them.
#include <fmt/format.h>

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "apem/solver/unknowns.hpp"
#include "case_checks.hpp"
#include "problems.hpp"
#include "scratch_file.hpp"
#include "whole_model.hpp"

namespace apem::testing {
namespace {

const auto to_rounding = boost::test_tools::tolerance(1e-12);

/// With a scheme that declares these features, and is never run.
Settings for_scheme(Settings settings, const std::string& name, std::vector<Feature> takes) {
  if (refusal_of([&] { return find_scheme(name); }) != "nothing was refused") {
    SchemeInfo info = find_scheme("ap2");
    info.name = name;
    info.aliases = {};
    info.listed = false;
    info.takes = std::move(takes);
    register_scheme(info);
  }
  return settings.set("scheme.name", name);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(model_keys)

BOOST_AUTO_TEST_CASE(every_key_reaches_the_model, *boost::unit_test::tolerance(1e-12)) {
  const Case setup(driven_plasma());
  const Model& model = setup.model;
  const Species& e = model.species[0];
  const Species& ion = model.species[1];
  BOOST_TEST(fmt::format("{}", fmt::join(unknown_names(model), " ")) ==
             "n_e nux_e nuy_e nuz_e p_e n_i nux_i nuy_i nuz_i Ex Ey Ez Bx By Bz");
  BOOST_TEST(e.gamma == 5.0 / 3);
  BOOST_TEST(e.temperature == (0.7 + 0.1 * 1.9375) / (1 + 0.2 * 1.9375));
  BOOST_TEST(ion.gas_friction == 0.6);
  BOOST_TEST_REQUIRE(model.frictions.size() == 1U);
  BOOST_TEST(model.frictions[0].second == 1U);
  BOOST_TEST(model.frictions[0].coefficient == 0.2 * 1.5);
  BOOST_TEST(e.source.at(0.5, 0.25) == 0.25);
  BOOST_TEST(e.force[2].at(1, 0.25) == 0.3 * std::sin(0.5));
  BOOST_TEST((!e.source.steady && !e.force[2].steady && ion.force[0].steady && !ion.force[1]));
  BOOST_TEST(model.incident_Ez(0.1) == 0.01 * std::sin(0.4));
  BOOST_TEST(model.outside(Side::right).By == 0.2);

  const State& state = setup.initial;
  BOOST_TEST(state.fluids[0].qz[0] == 1.0125 * 0.00625);
  BOOST_TEST(state.fluids[0].p[15] == 0.7 + 0.1 * 1.9375);
  BOOST_TEST(state.Ex[0] == 0.05);
  BOOST_TEST(state.Ez[0] == 0.1 * std::cos(0.0625));
  BOOST_TEST(state.By[8] == 0.3);
  BOOST_TEST(state.Bx[7] == 0.75);
  // The inflow's ghosts: what is given, and else the nearest cell's.
  BOOST_TEST(state.fluids[0].p[-1] == 0.8);
  BOOST_TEST(state.fluids[1].qx[-2] == 0.50625 * 0.3);
  BOOST_TEST(state.fluids[1].qy[-2] == 0.50625 * 0.25);
  BOOST_TEST(model.outside(Side::left).inflow[1].u[0](2) == 0.5);
  BOOST_TEST(model.outside(Side::right).inflow.empty());
  BOOST_TEST(Case(setup.settings).settings.to_ini() == setup.settings.to_ini());
}

BOOST_AUTO_TEST_CASE(si_values_come_back_from_the_scaled_model) {
  constexpr double kB = 1.380649e-23;
  const Case setup(argon_at_electrode());
  const Model& model = setup.model;
  const Units& units = setup.units;
  BOOST_TEST_REQUIRE(model.species.size() == 1U);
  const Species& argon = model.species[0];
  const BoltzmannElectrons electrons = model.boltzmann.value_or(BoltzmannElectrons{"none", 0, 0});
  // They come first in the file, and so give the references.
  BOOST_TEST(electrons.mass == 1);
  BOOST_TEST(electrons.density == 1);
  BOOST_TEST(electrons.temperature == 1);
  BOOST_TEST(argon.temperature * units.energy() / kB == 300 * (1 + 0.2 * 63 / 64), to_rounding);
  BOOST_TEST(argon.gas_friction / units.time == 2e6, to_rounding);
  BOOST_TEST(argon.source.at(0, 0) * units.density / units.time == 3e21, to_rounding);
  BOOST_TEST(argon.force[1].at(0, 0) * units.mass * units.velocity() / units.time == 1e-17,
             to_rounding);
  // The unit of potential is the electrons' temperature in volts.
  BOOST_TEST(3 * model.outside(Side::left).potential(1e-8 / units.time) == -12 + 2 * std::sin(2.0),
             to_rounding);
  BOOST_TEST(model.outside(Side::right).potential(1) == 0);

  const Case fluids(argon_at_electrode()
                        .erase("species.e.boltzmann")
                        .erase("species.Ar.source")
                        .set("friction.Ar.e", 1e-13));
  BOOST_TEST(fluids.model.frictions.at(0).coefficient / fluids.model.species[1].mass / units.time ==
                 1e-13 * 1e16,
             to_rounding);
}

BOOST_AUTO_TEST_CASE(a_scheme_is_refused_by_the_key_that_it_cannot_take) {
  const std::vector<std::string> keys{
      "fields.Bx",          "species.e.pressure",  "model.fields",      "species.e.boltzmann",
      "friction.e.i",       "species.e.source",    "species.i.force_x", "grid.boundary_left",
      "grid.boundary_left", "grid.boundary_right", "grid.cells_y"};
  for (const Feature feature : all_features()) {
    const auto index = static_cast<std::size_t>(feature);
    std::vector<Feature> others = all_features();
    std::erase(others, feature);
    const bool static_field = feature == Feature::electrostatic || feature == Feature::boltzmann;
    const std::string name = fmt::format("lacks-{}", index);
    Settings settings = static_field ? argon_at_electrode() : driven_plasma();
    if (feature == Feature::plane) {
      settings =
          electrostatic_box().set("grid.cells_y", 3).set("grid.y_min", 0).set("grid.y_max", 1);
    }
    check_refusal([&] { return Case(for_scheme(settings, name, others)); },
                  fmt::format("{}: the scheme {} does not take {}. ", keys.at(index), name,
                              words_for(feature)));
  }
}

BOOST_AUTO_TEST_CASE(bad_keys_are_refused) {
  const auto maxwell = [](std::string_view key, const std::string& value, std::string_view cause) {
    check_unreadable(driven_plasma().set(key, value), cause);
  };
  const auto argon = [](std::string_view key, const std::string& value, std::string_view cause) {
    check_unreadable(argon_at_electrode().set(key, value), cause);
  };
  maxwell("model.fields", "static",
          "model.fields: \"static\" is not one of maxwell, electrostatic");
  maxwell("fields.Bx", "1 + x", "fields.Bx: Bx must be uniform");
  maxwell("species.e.pressure", "1 - x", "species.e.pressure: the pressure is negative");
  maxwell("species.e.n", "x < 1",
          "species.e.pressure: the pressure is 0.80625 at x = 1.0625, where");
  maxwell("species.e.gamma", "1", "species.e.gamma: must be above 1");
  maxwell("species.e.boltzmann", "true", "need model.fields = electrostatic");
  maxwell("species.i.gas_friction", "-1", "species.i.gas_friction: must not be negative");
  maxwell("species.i.source", "0", "species.e.source: the sources' charges must cancel");
  maxwell("species.i.source", "0.2 * x", "the sources' charges must cancel");
  maxwell("species.e.source", "0.25 - t", "species.e.source: is negative");
  maxwell("species.e.force_y", "1 / (x < 1)", "is not finite (infinite) at x = 1.0625, t = 0");
  maxwell("species.e.force_y", "y", "y is unknown; the names here are x, t, h, pi");
  maxwell("friction.i.e", "2", "friction.i.e: friction.e.i gives this pair already");
  maxwell("friction.e", "2", "friction.e: needs two species");
  maxwell("friction.e.e", "2", "no friction with itself");
  maxwell("friction.e.ion", "2", "there is no species ion; the species are e, i");
  maxwell("friction.e.i", "-2", "friction.e.i: must not be negative");
  maxwell("grid.boundary_left", "periodic", "grid.boundary_left: both sides must be periodic");
  maxwell("grid.boundary_left", "wall", "fields.incident_Ez: a wave can enter only");
  maxwell("boundary.right.n_e", "1", "boundary.right.n_e: needs grid.boundary_right = inflow");
  maxwell("boundary.left.n_e", "0.1 - t", "boundary.left.n_e: is negative");
  maxwell("boundary.left.p_i", "1", "boundary.left.p_i: needs an energy equation");
  maxwell("boundary.left.ux_j", "1", "boundary.left.ux_j: unknown key; did you mean");
  maxwell("boundary.right.potential", "1", "needs model.fields = electrostatic");
  argon("fields.Ey", "1", "fields.Ey: model.fields = electrostatic has no Ey");
  argon("fields.Ez", "x", "fields.Ez: model.fields = electrostatic has no Ez");
  argon("fields.incident_Ey", "t", "has no light");
  argon("fields.Ex", "5", "fields.Ex: the potentials of the two sides decide Ex");
  argon("time.follow", "light", "time.follow: model.fields = electrostatic has no light");
  argon("species.e.ux", "1", "species.e.ux: has no meaning for Boltzmann electrons");
  argon("species.e.gamma", "3", "species.e.gamma: must be 1");
  argon("species.e.charge", "qe", "species.e.charge: must be negative");
  argon("species.e.temperature", "0", "species.e.temperature: must be positive");
  argon("species.e.n", "0", "species.e.n: Boltzmann electrons need a density");
  argon("species.Ar.boltzmann", "true", "only one species may have it, and e does");
  argon("friction.Ar.e", "1e-13", "Boltzmann electrons have no velocity");
  argon("boundary.right.n_e", "1e16", "take no inflow");
  argon("grid.boundary", "periodic", "both sides must be periodic");
  const Settings periodic =
      argon_at_electrode().set("grid.boundary_left", "periodic").set("grid.boundary", "periodic");
  check_unreadable(periodic, "boundary.left.potential: a periodic grid has no side");
  check_unreadable(Settings(periodic).erase("boundary").set("fields.Ex", "3"),
                   "fields.Ex: has the mean 3");
}

BOOST_AUTO_TEST_CASE(a_refusal_lists_the_schemes_that_take_the_whole_model) {
  check_unreadable(driven_plasma().set("scheme.name", "classical"),
                   "species.e.pressure: the scheme classical does not take an energy equation. The "
                   "schemes that take this model are ap-robust, ap2");
}

BOOST_AUTO_TEST_CASE(a_case_with_no_new_key_gains_none) {
  const Case setup(busy_problem());
  check(!first_not_taken(setup.model, {}));
  for (const char* key : {"model.fields", "species.e.uz", "species.e.gas_friction", "fields.Ex",
                          "fields.Bx", "grid.boundary_left"}) {
    check(!setup.settings.has(key), key);
  }
  check_text(profiles(setup, setup.initial).back().name, "Bz");
  // Zero turns a drive off, and like sides are one kind.
  Settings idle = busy_problem().set("species.e.source", "0").set("species.i.force_x", "0");
  check(!first_not_taken(
      Case(idle.set("friction.e.i", "0").set("grid.boundary_right", "open")).model, {}));
  for (const char* key : {"species.i.uz", "species.i.force_z", "fields.Ez", "fields.Bx",
                          "fields.By", "fields.incident_Ez"}) {
    check(Case(busy_problem().set(key, "0")).model.three_components, key);
  }
}

BOOST_FIXTURE_TEST_CASE(the_profiles_of_any_model_read_back_as_a_table, ScratchFile) {
  for (Settings settings : {driven_plasma(), argon_at_electrode().set("model.background", "0")}) {
    const Case first(settings);
    const std::vector<Column> written = profiles(first, first.initial);
    std::string text;
    for (std::size_t row = 0; row <= written[0].values.size(); ++row) {
      for (const Column& column : written) {
        text += row == 0 ? column.name : fmt::format("{}", column.values[row - 1]);
        text += &column == &written.back() ? '\n' : ',';
      }
    }
    // The columns alone must ask for the energy equation and the third component.
    for (const char* key :
         {"species.e.pressure", "species.Ar.pressure", "species.e.uz", "species.e.force_z",
          "fields.Ez", "fields.Bx", "fields.By", "fields.incident_Ez"}) {
      settings.erase(key);
    }
    settings.set("initial.table", holding(text).string());
    const Case second(settings);
    const std::vector<Column> found = profiles(second, second.initial);
    BOOST_TEST_REQUIRE(found.size() == written.size());
    for (const Unknown& unknown : Unknowns(first.model)) {
      if (unknown.species || unknown.name == "Ez" || unknown.name == "Bx" || unknown.name == "By") {
        check_close(found[1 + unknown.index].values[5], written[1 + unknown.index].values[5],
                    1e-12);
      }
    }
  }
  const Settings table = busy_problem().set("initial.table", file.string());
  holding("x,Bx\n0,1\n1,2\n");
  check_unreadable(table, "initial.table: Bx must be uniform");
  holding("x,p_i\n0,1\n1,-2\n");
  check_unreadable(table, "initial.table: the pressure is negative");
  holding("x,uz_i,nuz_i\n0,1,1\n1,2,2\n");
  check_unreadable(table, "has both uz_i and nuz_i");
  holding("x,phi\n0,1\n1,2\n");
  check_unreadable(table, "has none of the columns");
  holding("x,uz_dust\n0,2\n1,2\n");
  check_close(Case(table).initial.fluids[2].qz[3], 0.4);
}

BOOST_AUTO_TEST_CASE(an_empty_species_takes_its_vacuum_from_what_will_come) {
  Settings empty = electrostatic_box().set("species.e.n", 0.0).set("species.i.n", 0.0);
  empty.set("time.end", 4.0);
  const Case born(Settings(empty)
                      .set("species.e.source", "16 * (x > 1)")
                      .set("species.i.source", "8 * (x > 1)"));
  check_close(born.model.species[1].vacuum_density, 32e-12);
  const Case fed(empty.set("grid.boundary_right", "inflow").set("boundary.right.n_e", "t/2"));
  check_close(fed.model.species[0].vacuum_density, 2e-12);
  check(fed.model.species[1].vacuum_density == 0);
}

BOOST_AUTO_TEST_CASE(the_step_follows_every_drive) {
  Settings box =
      electrostatic_box().set("grid.boundary_left", "inflow").set("species.e.charge", 0.0);
  box.set("species.i.charge", 0.0);
  check(Case(box).model.incident_rate == 0);
  // A small ripple on a large mean is as fast as any.
  for (const auto& [key, value] : {std::pair{"species.e.source", "100 + x * sin(250*t)"},
                                   {"species.i.force_y", "x > 1.5 ? sin(250*t) : 0"},
                                   {"boundary.left.ux_i", "100 + sin(250*t)"},
                                   {"boundary.right.potential", "100 + sin(250*t)"}}) {
    BOOST_TEST(Case(Settings(box).set(key, value)).model.incident_rate == 256, key);
    check_only_warning(Settings(box).set(key, value).set("time.step", 0.1),
                       std::string(key) + ": changes within a step");
  }
  check(Case(busy_problem().set("fields.incident_Ez", "sin(250*t)")).model.incident_rate == 256);
  check(Case(Settings(box).set("species.e.force_x", "sin(t)^2 + cos(t)^2")).model.incident_rate ==
        0);
}

BOOST_AUTO_TEST_CASE(a_source_that_turns_negative_between_samples_stops_the_run) {
  const Case setup(electrostatic_box()
                       .set("species.e.boltzmann", "true")
                       .set("species.i.source", "abs(t - 0.10001) < 1e-6 ? -1 : 1"));
  check_refusal([&] { return setup.model.species[0].source.at(1, 0.10001); },
                "species.i.source: is negative at t = 0.10001");
}

BOOST_AUTO_TEST_CASE(a_value_in_another_unit_gets_a_warning) {
  check_only_warning(argon_at_electrode(), "");
  for (const auto& [key, value, words] : std::vector<std::array<const char*, 3>>{
           {"species.Ar.pressure", "1e16 * 0.03 * eV", "is in pascals"},
           {"species.Ar.pressure", "kB * 300", "is in pascals"},
           {"species.Ar.gas_friction", "1e-15", "is a frequency"},
           {"species.Ar.source", "1e5", "is in m⁻³ s⁻¹"},
           {"species.Ar.force_x", "-9.81", "is in newtons"},
           {"species.e.temperature", "3", "is in kelvin"},
           {"boundary.left.potential", "-1e-3 * eV", "is in volts"}}) {
    check_only_warning(argon_at_electrode().set(key, value), fmt::format("{}: {}", key, words));
  }
  check_only_warning(argon_at_electrode().set("boundary.left.potential", "-kB * 12 * eV / qe"), "");
  // A temperature that follows from the pressure is no slip, however low.
  check_only_warning(argon_at_electrode().set("species.Ar.pressure", "1e16 * kB * 20"), "");
  Settings fed = argon_at_electrode().set("grid.boundary_right", "inflow");
  check_only_warning(Settings(fed).set("boundary.right.n_Ar", 1.0),
                     "boundary.right.n_Ar: is in m⁻³");
  check_only_warning(fed.set("boundary.right.p_Ar", "1e16 * 300"),
                     "boundary.right.p_Ar: is in pascals");
  check_only_warning(argon_at_electrode()
                         .erase("species.e.boltzmann")
                         .erase("species.Ar.source")
                         .set("friction.e.Ar", 1e6),
                     "friction.e.Ar: is a rate coefficient");
}

BOOST_AUTO_TEST_CASE(a_breakdown_gives_a_negative_pressure_in_pascals) {
  struct Cooling final : Scheme {
    StepReport advance(const State& now, double /*dt*/, State& next) override {
      next = now;
      next.fluids[0].p[4] *= -1;
      return {};
    }
  };
  const SchemeInfo scheme{.name = "cooling", .make = [](const Model&, Execution) {
                            return std::make_unique<Cooling>();
                          }};
  Case setup(argon_at_electrode().set("species.Ar.pressure", 0.05));
  setup.scheme = &scheme;
  Simulation simulation(std::move(setup));
  BOOST_CHECK_EXCEPTION(simulation.step(), Breakdown, [](const Breakdown& error) {
    return std::string(error.what())
               .find("p_Ar is negative (-0.05) at x = 0.00028125 m (cell 4)") != std::string::npos;
  });
}

BOOST_AUTO_TEST_CASE(a_larger_model_is_allowed_fewer_cells) {
  const auto gigabytes = [](Settings settings) {
    const std::string message = refusal_of([&] { return Case(settings.set("grid.cells", 125e6)); });
    return std::stod(message.substr(message.find("about ") + 6));
  };
  // In arrays, as each takes 1 GB: those of two states, and ap2's work space.
  const double plain = gigabytes(busy_problem());
  check_close(gigabytes(busy_problem().set("fields.By", 1.0)) - plain, 12 + 34);
  check_close(gigabytes(busy_problem().set("species.i.pressure", 1.0)) - plain, 2 + 28);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
