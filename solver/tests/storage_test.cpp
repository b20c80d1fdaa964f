#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <filesystem>
#include <random>
#include <string>
#include <vector>

#include "apem/solver/checkpoint.hpp"
#include "apem/solver/snapshot.hpp"
#include "refusal.hpp"
#include "scratch_file.hpp"
#include "storage/hdf5.hpp"
#include "storage/identity.hpp"
#include "whole_model.hpp"

namespace {

namespace fs = std::filesystem;
using apem::Case;
using apem::Settings;
using apem::Simulation;
using apem::testing::argon_at_electrode;
using apem::testing::check;
using apem::testing::check_close;
using apem::testing::check_refusal;
using apem::testing::check_text;
using apem::testing::driven_plasma;
using apem::testing::ScratchFile;

const fs::path data = fs::path(APEM_TEST_DATA);

Settings stored_case() { return Settings::read(data / "checkpoint.ini"); }

void take_steps(Simulation& simulation, int steps) {
  simulation.run([&](const Simulation& s) { return s.tally().steps == steps; });
}

std::string checkpoint_after(const Settings& settings, int steps) {
  const Case setup(settings);
  Simulation simulation(setup);
  take_steps(simulation, steps);
  return apem::CheckpointEncoder(setup).encode(simulation);
}

double distance(const apem::State& a, const apem::State& b) {
  double largest = std::abs(a.time - b.time);
  for (std::size_t i = 0; i < a.unknowns().size(); ++i) {
    const apem::Field& field = *a.unknowns()[i];
    for (apem::Index k = 0; k < field.size(); ++k) {
      const double gap = std::abs(field[k] - (*b.unknowns()[i])[k]);
      largest = gap <= largest ? largest : std::isnan(gap) ? HUGE_VAL : gap;
    }
  }
  return largest;
}

/// How far apart the unbroken run and the restarted one end.
double restart_error(const Settings& settings, const fs::path& checkpoint) {
  const Case setup(settings);
  Simulation whole(setup);
  whole.run();
  const apem::Checkpoint saved = apem::read_checkpoint(checkpoint, setup);
  Simulation resumed(setup, saved.state, saved.tally);
  BOOST_TEST(!resumed.finished());
  resumed.run();
  BOOST_TEST(resumed.tally().steps == whole.tally().steps);
  return distance(whole.state(), resumed.state()) +
         std::abs(whole.state().fluids[0].entered - resumed.state().fluids[0].entered);
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(storage, ScratchFile)

BOOST_AUTO_TEST_CASE(a_restart_is_bit_for_bit_for_every_scheme_and_boundary) {
  for (const apem::SchemeInfo* scheme : apem::schemes()) {
    for (const std::string boundary : {"open", "periodic", "wall"}) {
      Settings settings =
          stored_case().set("scheme.name", scheme->name).set("grid.boundary", boundary);
      if (boundary != "open") {
        settings.erase("fields.incident_Ey");
      }
      BOOST_TEST(restart_error(settings, holding(checkpoint_after(settings, 3))) == 0,
                 scheme->name << ", " << boundary);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_checkpoint_of_format_1_still_restarts) {
  // Round-off, as another processor or compiler wrote the file.
  BOOST_TEST(restart_error(stored_case(), data / "checkpoint-format-1.h5") < 1e-12);
}

BOOST_AUTO_TEST_CASE(a_restart_of_the_whole_model_is_bit_for_bit) {
  for (Settings settings : {driven_plasma(), argon_at_electrode()}) {
    for (const char* scheme : {"ap2", "ap-robust"}) {
      settings.set("scheme.name", scheme);
      BOOST_TEST(restart_error(settings, holding(checkpoint_after(settings, 3))) == 0, scheme);
    }
  }
}

BOOST_AUTO_TEST_CASE(only_a_larger_model_needs_format_2) {
  const auto format_of = [](const Settings& settings) {
    const std::string bytes = checkpoint_after(settings, 1);
    return bytes.substr(bytes.rfind("format "), 8);
  };
  check_text(format_of(stored_case()), "format 1");
  check_text(format_of(stored_case().set("fields.Ex", 0.1)), "format 2");

  const Case setup(driven_plasma());
  const apem::Checkpoint saved = apem::read_checkpoint(data / "checkpoint-format-2.h5", setup);
  check(saved.state.time == 0.25 && saved.state.Bx[3] == 0.75);
  // Gauss's law ties Ex to both densities, and the gas has no way to cool to half or heat to twice.
  check(apem::gauss_residual(setup.model, saved.state) < 1e-13);
  check_close(saved.state.fluids[0].p[8], 0.8, 0.5);
  Simulation resumed(setup, saved.state, saved.tally);
  resumed.run();
  check(resumed.finished());
}

BOOST_AUTO_TEST_CASE(a_checkpoint_knows_every_key_of_the_whole_model) {
  // An empty value removes the key. A change is refused whichever of the two cases wrote the file.
  const auto refuses = [&](const Settings& base,
                           const std::vector<std::array<std::string, 3>>& changes) {
    for (const auto& [key, value, cause] : changes) {
      const Settings changed =
          value.empty() ? Settings(base).erase(key) : Settings(base).set(key, value);
      for (const auto& [writer, reader] : {std::pair{&base, &changed}, {&changed, &base}}) {
        holding(checkpoint_after(*writer, 2));
        check_refusal([&, &read = *reader] { return apem::read_checkpoint(file, Case(read)); },
                      cause);
      }
    }
  };
  refuses(stored_case(), {{"fields.Bx", "0", "the number of components"},
                          {"grid.boundary_right", "wall", "grid.boundary_right"},
                          {"fields.Ex", "0.1", "fields.Ex"}});
  refuses(driven_plasma(), {{"friction.e.i", "", "the friction of e and i"},
                            {"friction.e.i", "1.6", "the friction of e and i"},
                            {"species.i.gas_friction", "", "species.i.gas_friction"},
                            {"species.i.pressure", "1", "species.i.pressure"},
                            {"species.e.pressure", "0.7", "the initial p_e"},
                            {"species.e.temperature", "2", "species.e.temperature"},
                            {"species.e.uz", "0", "the initial nuz_e"},
                            {"species.i.force_x", "", "species.i.force_x"},
                            {"species.e.force_z", "0.3 * sin(x - t)", "species.e.force_z"},
                            {"fields.By", "0.4", "the initial By"},
                            {"fields.incident_Ez", "", "fields.incident_Ez"},
                            {"boundary.left.ux_i", "0.3", "boundary.left.ux_i"},
                            {"boundary.left.p_e", "", "boundary.left.p_e"}});
  refuses(argon_at_electrode(),
          {{"species.Ar.source", "", "species.Ar.source"},
           {"species.e.mass", "2 * me", "species.e.mass"},
           {"boundary.left.potential", "-12", "boundary.left.potential"},
           {"boundary.right.potential", "floating", "boundary.right.potential"}});
  refuses(argon_at_electrode().erase("species.Ar.source").erase("boundary"),
          {{"species.e.boltzmann", "", "the Boltzmann species"}});
  refuses(driven_plasma().erase("fields"), {{"model.fields", "electrostatic", "model.fields"}});

  // What comes after the checkpoint may change.
  holding(checkpoint_after(driven_plasma(), 2));
  Settings later = driven_plasma()
                       .set("species.i.force_y", "t > 0.4")
                       .set("boundary.left.p_e", "t > 0.4 ? 1 : 0.8");
  check(apem::read_checkpoint(file, Case(later)).warnings.empty());
}

BOOST_AUTO_TEST_CASE(a_snapshot_holds_the_whole_model) {
  for (const Settings& settings :
       {driven_plasma(), argon_at_electrode().set("species.Ar.uz", 100.0)}) {
    const Case setup(settings);
    Simulation simulation(setup);
    take_steps(simulation, 2);
    holding(apem::encode_snapshot(simulation));
    // The argon's fields reach 1e4 in scaled units.
    check(distance(apem::read_snapshot(file, setup), simulation.state()) < 1e-10);
  }
  const Case setup(argon_at_electrode().set("species.Ar.uz", 100.0));
  const std::string bytes = apem::encode_snapshot(Simulation(setup));
  const auto root = apem::hdf5::Node::open_file(bytes);
  const auto meshes = root.child("data/0/meshes");
  check(meshes.child("Ar_pressure").numbers("unitDimension") ==
        std::vector<double>{-1, 1, -2, 0, 0, 0, 0});
  check(meshes.child("phi").numbers("unitDimension") == std::vector<double>{2, 1, -3, -1, 0, 0, 0});
  check(meshes.child("B/y").number("position") == 0 &&
        meshes.child("E/z").number("position") == 0.5);
  check_close(meshes.array("Ar_flux/z")[4], 1e18);
  check_close(meshes.array("Ar_pressure")[0], 1e16 * 1.380649e-23 * 300 * (1 + 0.1 / 32));
  // Boltzmann's law, at 3 V.
  check_close(meshes.array("e_density")[2], 1e16 * std::exp(meshes.array("phi")[2] / 3), 1e-10);
}

BOOST_AUTO_TEST_CASE(a_snapshot_of_format_1_is_still_read) {
  const Case setup(stored_case());
  Simulation simulation(setup);
  take_steps(simulation, 4);
  BOOST_TEST(distance(apem::read_snapshot(data / "snapshot-format-1.h5", setup),
                      simulation.state()) < 1e-12);
}

BOOST_AUTO_TEST_CASE(a_damaged_or_newer_checkpoint_is_refused) {
  const Case setup(stored_case());
  const std::string whole = checkpoint_after(stored_case(), 3);
  const auto refuse = [&](const std::string& bytes, std::string_view cause) {
    check_refusal([&] { return apem::read_checkpoint(holding(bytes), setup); },
                  file.string() + ": " + std::string(cause));
  };
  std::mt19937 random(1);
  for (int trial = 0; trial < 50; ++trial) {
    refuse(whole.substr(0, random() % whole.size()), "is truncated");
    std::string flipped = whole;
    flipped[random() % (whole.size() - 20)] ^= 1;
    refuse(flipped, "is truncated");
  }
  refuse("", "is truncated, or is not an apem checkpoint");
  refuse(std::string(whole).replace(whole.rfind("format 1"), 8, "format 4"),
         "has checkpoint format 4");
}

BOOST_AUTO_TEST_CASE(a_checkpoint_knows_its_problem_by_value) {
  holding(checkpoint_after(stored_case(), 3));
  const auto restart_with = [&](const char* key, const char* value) {
    return apem::read_checkpoint(file, Case(stored_case().erase("output").set(key, value)));
  };
  for (const auto& change : std::vector<std::array<const char*, 3>>{
           {"scheme.name", "classical", "scheme.name is ap there and classical here"},
           {"grid.cells", "9", "grid.cells"},
           {"grid.x_max", "1.5", "grid.x_max"},
           {"model.lambda", "0.4", "model.lambda"},
           {"model.background", "1", "model.background"},
           {"species.e.mass", "2", "species.e.mass"},
           {"species.e.gamma", "2", "species.e.gamma"},
           {"fields.Bz", "1 - x", "the initial Bz"},
           {"fields.incident_Ey", "0", "incident_Ey"},
           {"time.end", "1e-3", "past time.end"}}) {
    check_refusal([&] { return restart_with(change[0], change[1]); }, change[2]);
  }
  for (const auto& [key, value] : {std::pair{"scheme.name", "111"},
                                   {"model.lambda", "1/2"},
                                   {"time.end", "7"},
                                   {"run.threads", "2"},
                                   {"fields.incident_Ey", "t < 0.4 ? sin(9*t) : 0"}}) {
    BOOST_TEST(restart_with(key, value).warnings.empty(), key);
  }
  BOOST_TEST(restart_with("time.cfl", "0.1").warnings.size() == 1U);
}

BOOST_AUTO_TEST_CASE(a_snapshot_gives_staggering_and_units) {
  const Case setup(
      apem::read_case("switch-low-two-fluid-weak").set("grid.cells", 20).set("time.step", 1e-12));
  Simulation simulation(setup);
  take_steps(simulation, 2);
  const std::string bytes = apem::encode_snapshot(simulation);
  const auto root = apem::hdf5::Node::open_file(bytes);
  BOOST_TEST(root.text("openPMD") == "1.1.0");
  BOOST_TEST(root.child("data/2").number("time") == simulation.state().time * setup.units.time);

  const auto meshes = root.child("data/2/meshes");
  BOOST_TEST(meshes.child("E/x").number("position") == 0);
  BOOST_TEST(meshes.child("E/y").number("position") == 0.5);
  BOOST_TEST(meshes.child("B/z").number("position") == 0);
  BOOST_TEST(std::abs(meshes.child("B").number("gridSpacing") - 0.01) < 1e-15);
  // A volt per metre is m kg s⁻³ A⁻¹.
  BOOST_TEST(meshes.child("E").numbers("unitDimension") ==
             (std::vector<double>{1, 1, -3, -1, 0, 0, 0}));
  std::vector<double> density(20);
  meshes.read_array("i_density", density);
  BOOST_TEST(std::abs(density[10] / 1e16 - 1) < 0.01);

  BOOST_TEST(distance(apem::read_snapshot(holding(bytes), setup), simulation.state()) < 1e-12);
  check_refusal([&] { return apem::read_snapshot(file, Case(stored_case())); },
                "has 20 values, not 8");
}

BOOST_AUTO_TEST_CASE(a_snapshot_has_the_attributes_of_openpmd) {
  Settings si = apem::read_case("switch-low-one-fluid-weak").set("grid.x_min", -0.2);
  for (const std::string key : {"charge", "mass", "temperature", "n"}) {
    si.set("species.Cé+_1." + key, si.text("species.e." + key));
  }
  for (const Settings& settings :
       {si.set("grid.cells", 8), stored_case().set("grid.x_min", -0.2)}) {
    const Case setup(
        Settings(settings).erase("output").set("time.step", 1e-12).set("time.end", 1e-11));
    Simulation simulation(setup);
    take_steps(simulation, 3);
    const std::string bytes = apem::encode_snapshot(simulation);
    const auto root = apem::hdf5::Node::open_file(bytes);
    check(root.integer("openPMDextension") == 0 && root.integer("apemFormat") == 1);
    check(root.text("date").size() == std::string("2000-01-01 00:00:00 +0000").size());
    check(root.text("comment").starts_with(setup.units.si ? "SI" : "Scaled"));
    const auto step = root.child("data/3");
    check_close(step.number("dt") * step.number("timeUnitSI"), 1e-12);
    check_close(apem::read_snapshot(holding(bytes), setup).time, simulation.state().time);
    const std::string e = setup.units.si ? "C_C3_A9_2B_1" : "e";
    for (auto [record, dimension] : {std::pair{e + "_density", std::vector{-3.0, 0.0, 0.0, 0.0}},
                                     {e + "_flux", {-2, 0, -1, 0}},
                                     {"E", {1, 1, -3, -1}},
                                     {"B", {0, 1, -2, -1}}}) {
      const auto mesh = step.child("meshes/" + record);
      dimension.resize(setup.units.si ? 4 : 0);
      dimension.resize(7);
      check(mesh.numbers("unitDimension") == dimension, record);
      check(mesh.number("gridUnitSI") == 1 && mesh.number("timeOffset") == 0);
      check(mesh.text("axisLabels") == "x" && mesh.numbers("gridSpacing").size() == 1);
      check_close(mesh.number("gridGlobalOffset"), -0.2);
    }
    check(step.child("meshes/" + e + "_flux/y").number("unitSI") == 1);
  }
  auto newer = apem::hdf5::Node::new_file();
  newer.set_integer("apemFormat", 3);
  const Case setup(stored_case());
  check_refusal([&] { return apem::read_snapshot(holding(newer.bytes()), setup); }, "format 3");
  check_refusal([&] { return apem::read_snapshot(holding("text"), setup); }, "is no snapshot");
}

BOOST_AUTO_TEST_CASE(a_checkpoint_keeps_its_tally_and_speaks_in_the_cases_units) {
  Settings si = apem::read_case("switch-low-two-fluid-weak").set("grid.cells", 8);
  const Case setup(si.set("time.step", 1e-12).set("time.end", 2e-12));
  Simulation simulation(setup, setup.initial, {.steps = 5, .fallback_steps = 3, .cpu_seconds = 9});
  simulation.run();
  holding(apem::CheckpointEncoder(setup).encode(simulation));
  const apem::Tally found = apem::read_checkpoint(file, setup).tally;
  const apem::Tally& wanted = simulation.tally();
  check(found.steps == 7 && found.fallback_steps == wanted.fallback_steps);
  check(found.cpu_seconds == wanted.cpu_seconds && found.min_density == wanted.min_density);
  check(found.last_step == wanted.last_step && found.longest_step == wanted.longest_step);
  check(found.max_signal_speed == wanted.max_signal_speed);
  check_text(apem::read_checkpoint(file, Case(si.set("time.step", 5e-13))).warnings.at(0),
             "the checkpoint was made with time.step = 1e-12, and the run goes on with time.step = "
             "5e-13");
  check_refusal([&] { return apem::read_checkpoint(file, Case(si.set("time.end", 1e-12))); },
                "is at t = 2e-12, past time.end = 1e-12");
  check_refusal([&] { return apem::read_checkpoint("/dev/null", setup); }, "is a device");
}

BOOST_AUTO_TEST_CASE(an_identity_is_in_the_cases_units_and_forgives_only_rounding) {
  namespace identity = apem::identity;
  Settings si = apem::read_case("switch-low-two-fluid-weak").set("grid.x_min", -0.1);
  si.set("species.e.n", 1e16);
  const Case setup(
      si.set("grid.cells", 8).set("species.i.charge", "2*qe").set("species.i.n", 2e15));
  auto traits = identity::traits(setup);
  for (const std::string key : {"grid.x_min", "grid.x_max", "species.i.charge", "species.i.mass"}) {
    check_close(traits[key].at(0), setup.settings.number(key));
  }
  // In each of 8 cells: 0.6 of background, 1 of electrons, and 0.4 of ions.
  check_close(traits["model.background"].back(), 16);
  check(!traits.contains("the initial Ex") && traits.contains("the initial n_e"));
  check_text(identity::words(setup)["species"], "e, i");
  check_text(identity::words(setup)["units"], "SI");

  check(identity::same({1, 10}, {1 + 0.9e-12, 5}) && !identity::same({1, 10}, {1 + 1.1e-12, 5}));
  check(identity::same({0}, {0}) && !identity::same({1}, {1, 1}));
  apem::Model model = setup.model;
  model.incident_Ey = [](double time) { return -time; };
  // The sum of 251 samples that rise evenly to the time.
  check_close(identity::incident_wave(model, 0.5).back(), 0.5 * 126);
  model.incident_Ey = [](double) { return 1.0; };
  check(identity::incident_wave(model, 0) == identity::Trait{0, 0});
}

BOOST_AUTO_TEST_SUITE_END()
