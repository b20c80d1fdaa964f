// Checkpoints and snapshots of a plane.
#include <boost/test/unit_test.hpp>

#include "apem/solver/checkpoint.hpp"
#include "apem/solver/snapshot.hpp"
#include "plane_data.hpp"
#include "refusal.hpp"
#include "scratch_file.hpp"
#include "storage/hdf5.hpp"

namespace plane_storage_tests {
namespace {

using namespace apem;
using namespace apem::testing;

const std::filesystem::path stored_files = APEM_TEST_DATA;

/// What the stored files hold.
Simulation doubled(const Case& setup) {
  State state = setup.initial;
  state.time = 0.25;
  for (Field* field : state.unknowns()) {
    field->for_each_index([&](Index k) { (*field)[k] *= 2; });
  }
  return {setup, state, {.steps = 7, .iterations = 31}};
}

double summed_gap(const State& one, const State& other) {
  double sum = std::abs(one.time - other.time);
  for (std::size_t i = 0; i < one.unknowns().size(); ++i) {
    const Field& field = *one.unknowns()[i];
    field.for_each_index([&](Index k) { sum += std::abs(field[k] - (*other.unknowns()[i])[k]); });
  }
  return sum;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(plane_storage, ScratchFile)

BOOST_AUTO_TEST_CASE(a_restart_is_bit_for_bit) {
  for (const std::string scheme : {"ap2", "ap-robust"}) {
    for (const std::string boundary : {"open", "wall"}) {
      const Case setup(small_plane(
          {{"scheme.name", scheme}, {"grid.boundary", boundary}, {"time.max_step", "0.05"}}));
      Simulation whole(setup);
      whole.run([](const Simulation& so_far) { return so_far.tally().steps == 3; });
      const Checkpoint saved =
          read_checkpoint(holding(CheckpointEncoder(setup).encode(whole)), setup);
      Simulation resumed(setup, saved.state, saved.tally);
      check(!resumed.finished());
      whole.run();
      resumed.run();
      BOOST_TEST(summed_gap(whole.state(), resumed.state()) == 0, scheme << ", " << boundary);
      check(resumed.state().fluids[0].entered == whole.state().fluids[0].entered);
      check(resumed.tally().iterations == whole.tally().iterations);
      check(saved.tally.iterations > 0);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_first_files_of_a_plane_are_still_read) {
  const Case setup(small_plane());
  const Checkpoint saved = read_checkpoint(stored_files / "checkpoint-format-3.h5", setup);
  // Round-off, as another processor or compiler wrote the files.
  check_below(summed_gap(saved.state, doubled(setup).state()), 1e-12);
  check(saved.tally.iterations == 31);
  check_below(summed_gap(read_snapshot(stored_files / "snapshot-format-2.h5", setup), saved.state),
              1e-12);
}

BOOST_AUTO_TEST_CASE(a_checkpoint_of_another_plane_is_refused) {
  const Case setup(small_plane());
  const std::string bytes = CheckpointEncoder(setup).encode(doubled(setup));
  check_holds(bytes.substr(bytes.rfind("format ")), "format 3");
  holding(bytes);
  const std::vector<std::array<std::string, 3>> changes{
      {"grid.cells_y", "4", "grid.cells_y is 3 there and 4 here"},
      {"grid.y_min", "1.9", "grid.y_min"},
      {"grid.y_max", "3.6", "grid.y_max"},
      {"grid.boundary_bottom", "open", "the bottom side is wall there and open here"},
      {"grid.boundary_top", "wall", "the top side is open there and wall here"},
      {"species.e.uy", "0.1*x + (y > 3)", "the initial nuy_e"},
      {"species.e.force_y", "0.2*x*y*t + (y > 3)", "species.e.force_y"},
      {"fields.Az", "0.1*x*y^2 + 1e-6*y", "the initial Bx"},
      {"fields.Ex", "y", "the curl of the initial E"},
      {"fields.Ey", "0.1", "fields.Ey"}};
  for (const auto& [key, value, cause] : changes) {
    const Case other(small_plane({{key, value}}));
    check_refusal([&] { return read_checkpoint(file, other); }, cause);
  }
  const Case looser(small_plane({{"scheme.tolerance", "1e-3"}}));
  check_holds(read_checkpoint(file, looser).warnings.at(0), "scheme.tolerance = 0.001");
}

BOOST_AUTO_TEST_CASE(a_line_and_a_plane_of_one_row_are_not_the_same) {
  const Case line(read_case("sod"));
  const Case plane(
      read_case("sod").set("grid.cells_y", 1).set("grid.y_min", 0).set("grid.y_max", 1));
  holding(CheckpointEncoder(line).encode(Simulation(line)));
  check_refusal([&] { return read_checkpoint(file, plane); }, "is not given there and 1 here");
  holding(CheckpointEncoder(plane).encode(Simulation(plane)));
  check_refusal([&] { return read_checkpoint(file, line); }, "is 1 there and not given here");
  check_refusal([&] { return encode_snapshot_index(line, {}); }, "only a plane has an XDMF index");
}

BOOST_AUTO_TEST_CASE(a_snapshot_has_y_first_and_each_field_in_its_place) {
  const Case setup(small_plane());
  const Simulation simulation = doubled(setup);
  const std::string bytes = encode_snapshot(simulation);
  const hdf5::Node root = hdf5::Node::open_file(bytes);
  const hdf5::Node meshes = root.child("data/7/meshes");
  check(meshes.child("B").numbers("gridSpacing") == std::vector{0.5, 0.4});
  check(meshes.child("B").numbers("gridGlobalOffset") == std::vector{2.0, -1.0});
  check_text(meshes.child("B").text("axisLabels"), "y");
  const std::vector<std::pair<std::string, std::vector<double>>> positions{
      {"E/x", {0.5, 0}}, {"E/y", {0, 0.5}}, {"E/z", {0.5, 0.5}},      {"B/x", {0, 0.5}},
      {"B/y", {0.5, 0}}, {"B/z", {0, 0}},   {"e_density", {0.5, 0.5}}};
  for (const auto& [path, position] : positions) {
    check(meshes.child(path).numbers("position") == position, path);
  }
  check_close(meshes.array("B/z").at(1 * 6 + 3), 2 * 0.55);
  check_close(root.array("centred/Bz").at(1 * 5 + 3), 2 * 0.61);
  check(summed_gap(read_snapshot(holding(bytes), setup), simulation.state()) == 0);

  const Case turned(small_plane({{"grid.cells", "3"}, {"grid.cells_y", "5"}}));
  check_refusal([&] { return read_snapshot(file, turned); }, "has 5 × 3 values, not 3 × 5");
}

BOOST_AUTO_TEST_CASE(the_index_points_at_each_column_of_the_profiles) {
  const Case setup(small_plane(
      {{"model.fields", "electrostatic"}, {"fields.Ez", "0"}, {"model.background", "0.1"}}));
  const Simulation simulation = doubled(setup);
  const hdf5::Node root = hdf5::Node::open_file(encode_snapshot(simulation));
  const std::string index = encode_snapshot_index(setup, {{0, 0}, {7, 0.25}});
  check_holds(index, R"(Dimensions="2 4 6")");
  check_holds(index, ">0 2 -1<");
  check_holds(index, ">0.4 0.5 0.4<");
  const std::string second = index.substr(index.find(R"(<Time Value="0.25"/>)"));
  for (const Column& column : profiles(setup, simulation.state())) {
    if (column.name != "x" && column.name != "y") {
      const std::string_view start = R"(Dimensions="1 3 5">snapshot_7.h5:)";
      const auto from = second.find(start, second.find('"' + column.name + '"')) + start.size();
      check(root.array(second.substr(from, second.find('<', from) - from)) == column.values,
            column.name);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plane_storage_tests
