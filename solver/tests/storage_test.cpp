#include <unistd.h>

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <filesystem>
#include <fstream>
#include <random>
#include <string>
#include <vector>

#include "apem/solver/checkpoint.hpp"
#include "apem/solver/snapshot.hpp"
#include "refusal.hpp"
#include "storage/hdf5.hpp"

namespace {

namespace fs = std::filesystem;
using apem::Case;
using apem::Settings;
using apem::Simulation;
using apem::testing::check_refusal;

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

struct ScratchFile {
  fs::path file = fs::temp_directory_path() / ("apem-" + std::to_string(getpid()) + ".h5");

  ~ScratchFile() { fs::remove(file); }

  const fs::path& holding(const std::string& bytes) const {
    std::ofstream(file, std::ios::binary) << bytes;
    return file;
  }
};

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
  refuse(std::string(whole).replace(whole.rfind("format 1"), 8, "format 2"),
         "has checkpoint format 2");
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

BOOST_AUTO_TEST_SUITE_END()
