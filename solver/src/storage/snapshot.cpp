// Snapshots as the openPMD standard 1.1.0 lays them out: one file for each time, one mesh record
// for each quantity, and one data set for each of its components.
#include "apem/solver/snapshot.hpp"

#include <fmt/format.h>

#include <array>
#include <ctime>
#include <vector>

#include "apem/solver/errors.hpp"
#include "apem/solver/installation.hpp"
#include "input/decoding.hpp"
#include "storage/hdf5.hpp"

namespace apem {
namespace {

constexpr int snapshot_format = 1;

struct Record {
  std::string name;
  /// Empty for a scalar.
  std::string components;
  /// The powers of length, mass, time and current.
  std::vector<double> dimension;

  [[nodiscard]] std::vector<std::string> paths() const {
    std::vector<std::string> paths;
    for (const char component : components) {
      paths.push_back(fmt::format("{}/{}", name, component));
    }
    return paths.empty() ? std::vector{name} : paths;
  }
};

/// openPMD allows letters, digits and "_" alone in a name, so "C+" becomes "C_2B".
std::string plain_name(const std::string& species) {
  std::string name;
  for (const char c : species) {
    const auto byte = static_cast<unsigned char>(c);
    const bool plain = byte < 0x80 && (std::isalnum(byte) != 0 || c == '_');
    name += plain ? std::string(1, c) : fmt::format("_{:02X}", byte);
  }
  return name;
}

/// Their components come in the order of `State::unknowns`.
std::vector<Record> records(const Model& model) {
  std::vector<Record> records;
  for (const Species& species : model.species) {
    records.push_back({plain_name(species.name) + "_density", "", {-3, 0, 0, 0}});
    records.push_back({plain_name(species.name) + "_flux", "xy", {-2, 0, -1, 0}});
  }
  records.push_back({"E", "xy", {1, 1, -3, -1}});
  records.push_back({"B", "z", {0, 1, -2, -1}});
  return records;
}

std::string date_now() {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  std::array<char, 32> text{};
  return {text.data(),
          std::strftime(text.data(), text.size(), "%Y-%m-%d %H:%M:%S %z", gmtime_r(&now, &parts))};
}

void describe_series(hdf5::Node& file, const Case& setup) {
  file.set_text("openPMD", "1.1.0")
      .set_unsigned("openPMDextension", 0)
      .set_text("basePath", "/data/%T/")
      .set_text("meshesPath", "meshes/")
      .set_text("iterationEncoding", "fileBased")
      .set_text("iterationFormat", "snapshot_%T.h5")
      .set_text("software", "apem")
      .set_text("softwareVersion", version())
      .set_text("date", date_now())
      .set_text("comment", setup.units.si ? "SI units" : "Scaled, dimensionless units")
      .set_integer("apemFormat", snapshot_format)
      .set_text("apemScheme", setup.scheme->name)
      .set_number("apemLambda", setup.model.lambda);
}

void describe_mesh(hdf5::Node mesh, const Record& record, const Case& setup) {
  std::vector<double> dimension = setup.units.si ? record.dimension : std::vector<double>{};
  dimension.resize(7);
  mesh.set_text("geometry", "cartesian")
      .set_text("dataOrder", "C")
      .set_list_of_one("axisLabels", "x")
      .set_numbers("gridSpacing", {setup.model.grid.h() * setup.units.length})
      .set_numbers("gridGlobalOffset", {setup.model.grid.x_min * setup.units.length})
      .set_number("gridUnitSI", 1)
      .set_numbers("unitDimension", dimension)
      .set_number("timeOffset", 0);
}

State state_in(const hdf5::Node& file, const Case& setup) {
  if (const std::int64_t found = file.integer("apemFormat"); found > snapshot_format) {
    throw hdf5::Error(fmt::format("it has snapshot format {}, which needs a newer apem", found));
  }
  const hdf5::Node iteration = file.child("data/" + file.child("data").first_name());
  State state(setup.model);
  state.time = iteration.number("time") / setup.units.time;
  const std::vector<Field*> fields = state.unknowns();
  const std::vector<double> scales = unknown_scales(setup);
  std::size_t i = 0;
  for (const Record& record : records(setup.model)) {
    for (const std::string& path : record.paths()) {
      iteration.read_array("meshes/" + path, fields[i]->values());
      for (double& value : fields[i]->values()) {
        value /= scales[i];
      }
      ++i;
    }
  }
  return state;
}

}  // namespace

std::string snapshot_name(std::int64_t steps) { return fmt::format("snapshot_{}.h5", steps); }

std::string encode_snapshot(const Simulation& simulation) {
  const Case& setup = simulation.setup();
  hdf5::Node file = hdf5::Node::new_file();
  describe_series(file, setup);
  hdf5::Node iteration = file.add_group(fmt::format("data/{}", simulation.tally().steps));
  iteration.set_number("time", simulation.state().time * setup.units.time)
      .set_number("dt", simulation.tally().last_step * setup.units.time)
      .set_number("timeUnitSI", 1);

  hdf5::Node meshes = iteration.add_group("meshes");
  const std::vector<const Field*> fields = simulation.state().unknowns();
  const std::vector<double> scales = unknown_scales(setup);
  std::size_t i = 0;
  for (const Record& record : records(setup.model)) {
    for (const std::string& path : record.paths()) {
      std::vector<double> values(fields[i]->values().begin(), fields[i]->values().end());
      for (double& value : values) {
        value *= scales[i];
      }
      const bool on_faces = fields[i]->size() > setup.model.grid.cells;
      meshes.add_array(path, values)
          .set_numbers("position", {on_faces ? 0 : 0.5})
          .set_number("unitSI", 1);
      ++i;
    }
    describe_mesh(meshes.child(record.name), record, setup);
  }
  return file.bytes();
}

State read_snapshot(const std::filesystem::path& file, const Case& setup) {
  try {
    return state_in(hdf5::Node::open_file(input::read_bytes(file, hdf5::max_file_mebibytes)),
                    setup);
  } catch (const hdf5::Error& error) {
    throw InputError(
        fmt::format("{}: is no snapshot of this case: {}", file.string(), error.what()));
  }
}

}  // namespace apem
