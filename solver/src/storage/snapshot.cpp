// Snapshots as the openPMD standard 1.1.0 lays them out: one file for each time, one mesh record
// for each quantity, and one data set for each of its components.
#include "apem/solver/snapshot.hpp"

#include <fmt/format.h>

#include <array>
#include <ctime>
#include <set>
#include <vector>

#include "apem/solver/errors.hpp"
#include "apem/solver/installation.hpp"
#include "apem/solver/potential.hpp"
#include "apem/solver/unknowns.hpp"
#include "input/decoding.hpp"
#include "storage/hdf5.hpp"
#include "storage/snapshot_paths.hpp"

namespace apem {
namespace {

// A line is still written in format 1. Format 2 is that of a plane.
constexpr int snapshot_format = 2;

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

std::string record_of(const Model& model, const Unknown& unknown) {
  // In the order of Unknown::Quantity.
  constexpr std::array names{"density", "flux", "E", "B", "pressure"};
  const std::string name = names.at(static_cast<std::size_t>(unknown.quantity));
  if (unknown.species) {
    return plain_name(model.species[*unknown.species].name) + "_" + name;
  }
  const bool is_boltzmann = model.boltzmann && unknown.quantity == Unknown::Quantity::density;
  return is_boltzmann ? plain_name(model.boltzmann->name) + "_" + name : name;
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
      .set_integer("apemFormat", setup.model.grid.is_plane() ? snapshot_format : 1)
      .set_text("apemScheme", setup.scheme->name)
      .set_number("apemLambda", setup.model.lambda);
}

/// In the order of a data set's axes.
std::vector<double> slowest_first(const Grid& grid, double x, double y) {
  return grid.is_plane() ? std::vector{y, x} : std::vector{x};
}

void describe_mesh(hdf5::Node mesh, const std::array<int, 4>& powers, const Case& setup) {
  std::vector<double> dimension(7);
  if (setup.units.si) {
    std::ranges::copy(powers, dimension.begin());
  }
  const Grid& grid = setup.model.grid;
  const double length = setup.units.length;
  const double height = grid.is_plane() ? grid.width(1) : 0;
  mesh.set_text("geometry", "cartesian")
      .set_text("dataOrder", "C")
      .set_letters("axisLabels", grid.is_plane() ? "yx" : "x")
      .set_numbers("gridSpacing", slowest_first(grid, grid.h() * length, height * length))
      .set_numbers("gridGlobalOffset",
                   slowest_first(grid, grid.x_min * length, grid.y_min * length))
      .set_number("gridUnitSI", 1)
      .set_numbers("unitDimension", dimension)
      .set_number("timeOffset", 0);
}

hdf5::Node add_component(hdf5::Node& meshes, const std::string& path, const Grid& grid,
                         const Field& scaled, double scale, const Unknown& layout = {}) {
  hdf5::Node component = meshes.add_field(path, scaled, scale);
  component
      .set_numbers("position",
                   slowest_first(grid, layout.on_faces(0) ? 0 : 0.5, layout.on_faces(1) ? 0 : 0.5))
      .set_number("unitSI", 1);
  return component;
}

Field at_centres(const Grid& grid, const Unknown& unknown, const Field& field) {
  Field centred(grid.shape());
  centred.for_each_index([&](Index k) { centred[k] = unknown.centred(field, k); });
  return centred;
}

State state_in(const hdf5::Node& file, const Case& setup) {
  if (const std::int64_t found = file.integer("apemFormat"); found > snapshot_format) {
    throw hdf5::Error(fmt::format("it has snapshot format {}, which needs a newer apem", found));
  }
  const hdf5::Node iteration = file.child("data/" + file.child("data").first_name());
  State state(setup.model);
  state.time = iteration.number("time") / setup.units.time;
  const std::vector<Field*> fields = state.unknowns();
  for (const Unknown& unknown : Unknowns(setup.model)) {
    Field& field = *fields[unknown.index];
    const double scale = unknown.scale(setup.units);
    iteration.read_field("meshes/" + mesh_path(setup.model, unknown), field);
    field.for_each_index([&](Index k) { field[k] /= scale; });
  }
  return state;
}

}  // namespace

std::string mesh_path(const Model& model, const Unknown& unknown) {
  const std::string record = record_of(model, unknown);
  return unknown.component == 0 ? record : record + '/' + unknown.component;
}

std::string snapshot_name(std::int64_t steps) { return fmt::format("snapshot_{}.h5", steps); }

std::string encode_snapshot(const Simulation& simulation) {
  const Case& setup = simulation.setup();
  const Grid& grid = setup.model.grid;
  hdf5::Node file = hdf5::Node::new_file();
  describe_series(file, setup);
  hdf5::Node iteration = file.add_group(fmt::format("data/{}", simulation.tally().steps));
  iteration.set_number("time", simulation.state().time * setup.units.time)
      .set_number("dt", simulation.tally().last_step * setup.units.time)
      .set_number("timeUnitSI", 1);

  hdf5::Node meshes = iteration.add_group("meshes");
  const std::vector<const Field*> fields = simulation.state().unknowns();
  std::set<std::string> described;
  for (const Unknown& unknown : Unknowns(setup.model)) {
    const Field& field = *fields[unknown.index];
    const double scale = unknown.scale(setup.units);
    add_component(meshes, mesh_path(setup.model, unknown), grid, field, scale, unknown);
    if (grid.is_plane() && is_staggered(unknown)) {
      file.add_field(centred_path(unknown), at_centres(grid, unknown, field), scale);
    }
    if (const auto [record, is_new] = described.insert(record_of(setup.model, unknown)); is_new) {
      describe_mesh(meshes.child(*record), unknown.dimension, setup);
    }
  }
  if (setup.model.electrostatic) {
    const Field phi = potential_of(setup.model, simulation.state());
    // A volt is m² kg s⁻³ A⁻¹.
    describe_mesh(add_component(meshes, "phi", grid, phi, setup.units.potential()), {2, 1, -3, -1},
                  setup);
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
