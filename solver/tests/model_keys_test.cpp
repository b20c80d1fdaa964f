// The keys of the whole model, as a case reads them.
#include <fmt/format.h>

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "apem/solver/unknowns.hpp"
#include "problems.hpp"
#include "refusal.hpp"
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

Case read(const Settings& settings) {
  return Case(for_scheme(settings, "takes-all", all_features()));
}

void check_unreadable(const Settings& settings, std::string_view cause) {
  check_refusal([&] { return read(settings); }, cause);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(model_keys)

BOOST_AUTO_TEST_CASE(every_key_reaches_the_model, *boost::unit_test::tolerance(1e-12)) {
  const Case setup = read(driven_plasma());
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
  const Case setup = read(argon_at_electrode());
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

  const Case fluids = read(argon_at_electrode()
                               .erase("species.e.boltzmann")
                               .erase("species.Ar.source")
                               .set("friction.Ar.e", 1e-13));
  BOOST_TEST(fluids.model.frictions.at(0).coefficient / fluids.model.species[1].mass / units.time ==
                 1e-13 * 1e16,
             to_rounding);
}

BOOST_AUTO_TEST_CASE(a_scheme_is_refused_by_the_key_that_it_cannot_take) {
  const std::vector<std::string> keys{
      "fields.Bx",          "species.e.pressure", "model.fields",      "species.e.boltzmann",
      "friction.e.i",       "species.e.source",   "species.i.force_x", "grid.boundary_left",
      "grid.boundary_left", "grid.boundary_right"};
  for (const Feature feature : all_features()) {
    const auto index = static_cast<std::size_t>(feature);
    std::vector<Feature> others = all_features();
    std::erase(others, feature);
    const bool static_field = feature == Feature::electrostatic || feature == Feature::boltzmann;
    const std::string name = fmt::format("lacks-{}", index);
    check_refusal(
        [&] {
          return Case(
              for_scheme(static_field ? argon_at_electrode() : driven_plasma(), name, others));
        },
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

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
