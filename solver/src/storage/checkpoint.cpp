// A checkpoint is an HDF5 file followed by a seal: one line with the format and a checksum of all
// before it. HDF5 readers ignore the seal, and it keeps a damaged file away from the library.
#include "apem/solver/checkpoint.hpp"

#include <fmt/format.h>

#include <array>
#include <boost/crc.hpp>
#include <charconv>
#include <utility>

#include "apem/solver/errors.hpp"
#include "apem/solver/installation.hpp"
#include "input/decoding.hpp"
#include "input/text.hpp"
#include "storage/hdf5.hpp"
#include "storage/identity.hpp"

namespace apem {
namespace {

// Format 2 adds to the identity, which a reader of format 1 would not compare. It is written only
// where there is something to add. Format 3 is that of a plane.
constexpr int newest_format = 3;
constexpr std::string_view seal_start = "\napem checkpoint format ";
constexpr std::string_view incident_key = "fields.incident_Ey";

constexpr std::array<std::pair<const char*, double Tally::*>, 6> tally_numbers{
    {{"last_step", &Tally::last_step},
     {"longest_step", &Tally::longest_step},
     {"time_carry", &Tally::time_carry},
     {"min_density", &Tally::min_density},
     {"max_signal_speed", &Tally::max_signal_speed},
     {"cpu_seconds", &Tally::cpu_seconds}}};

std::string seal(std::string_view image, int format) {
  boost::crc_32_type crc;
  crc.process_bytes(image.data(), image.size());
  return fmt::format("{}{} crc32 {:08x}\n", seal_start, format, crc.checksum());
}

/// The HDF5 image, once the seal has vouched for it.
std::string_view unsealed(std::string_view bytes) {
  const auto at = bytes.rfind(seal_start);
  if (at == std::string_view::npos) {
    throw hdf5::Error("is truncated, or is not an apem checkpoint");
  }
  int found = 0;
  std::from_chars(bytes.begin() + at + seal_start.size(), bytes.end(), found);
  if (found > newest_format) {
    throw hdf5::Error(
        fmt::format("has checkpoint format {}, and apem {} reads formats up to {}; "
                    "use a newer apem",
                    found, version(), newest_format));
  }
  if (found < 1 || bytes.substr(at) != seal(bytes.substr(0, at), found)) {
    throw hdf5::Error("is truncated or corrupted: its checksum does not match");
  }
  return bytes.substr(0, at);
}

std::string record_path(std::size_t index) { return fmt::format("records/{}", index); }

std::string step_rule(const Case& setup) {
  std::string rule = setup.fixed_step
                         ? fmt::format("time.step = {}", setup.settings.number("time.step"))
                         : fmt::format("time.cfl = {}", setup.cfl);
  for (const std::string_view key : {"time.follow", "time.max_step"}) {
    if (setup.settings.has(key)) {
      rule += fmt::format(", {} = {}", key, setup.settings.text(key));
    }
  }
  if (setup.model.grid.is_plane()) {
    rule += fmt::format(", scheme.tolerance = {}", setup.execution.tolerance);
  }
  return rule;
}

void require_same_problem(const hdf5::Node& stored, const Case& setup, double time) {
  const auto mismatch = [](const std::string& key, const std::string& how) {
    return hdf5::Error(
        fmt::format("is from another case: {} {}. Restart with the case and the "
                    "overrides that wrote it",
                    key, how));
  };
  const auto compare = [&](const std::string& key, const std::string& there,
                           const std::string& here) {
    if (there != here) {
      throw mismatch(key, fmt::format("is {} there and {} here", there, here));
    }
  };
  for (const auto& [key, word] : identity::words(setup)) {
    compare(key, stored.text(key), word);
  }
  for (const auto& [key, word] : identity::extra_words(setup)) {
    compare(key, stored.has(key) ? stored.text(key) : word.usual, word.value);
  }
  std::map<std::string, identity::Trait> traits = identity::traits(setup);
  traits[std::string(incident_key)] = identity::incident_wave(setup.model, time);
  std::vector<std::string> keys;
  for (const auto& [key, trait] : traits) {
    if (!identity::same(stored.numbers(key), trait)) {
      keys.push_back(key);
    }
  }
  for (const auto& [key, trait] : identity::extra_traits(setup, time)) {
    if (!identity::same(stored.has(key) ? stored.numbers(key) : trait.usual, trait.value)) {
      keys.push_back(key);
    }
  }
  if (!keys.empty()) {
    throw mismatch("it differs in", input::join(keys));
  }
}

/// Says whether there were any.
bool add_extras(const Case& setup, double time, hdf5::Node& problem) {
  bool any = false;
  for (const auto& [key, word] : identity::extra_words(setup)) {
    if (word.value != word.usual) {
      problem.set_text(key, word.value);
      any = true;
    }
  }
  for (const auto& [key, trait] : identity::extra_traits(setup, time)) {
    if (trait.value != trait.usual) {
      problem.set_numbers(key, trait.value);
      any = true;
    }
  }
  return any;
}

Checkpoint decode(const hdf5::Node& file, const Case& setup) {
  const double time = file.number("time");
  require_same_problem(file.child("identity"), setup, time);
  if (time > setup.end_time) {
    throw hdf5::Error(fmt::format("is at t = {:.8g}, past time.end = {:.8g}",
                                  time * setup.units.time, setup.end_time * setup.units.time));
  }

  Checkpoint saved{State(setup.model), {}, {}};
  saved.state.time = time;
  const std::vector<std::string> names = unknown_names(setup.model);
  const std::vector<Field*> fields = saved.state.unknowns();
  for (std::size_t i = 0; i < fields.size(); ++i) {
    file.read_field("state/" + names[i], *fields[i]);
  }
  for (std::size_t s = 0; s < saved.state.fluids.size(); ++s) {
    saved.state.fluids[s].entered =
        file.child("state").number("entered_" + setup.model.species[s].name);
  }
  saved.tally.steps = file.integer("steps");
  saved.tally.fallback_steps = file.integer("fallback_steps");
  saved.tally.iterations = file.has("iterations") ? file.integer("iterations") : 0;
  for (const auto& [name, member] : tally_numbers) {
    saved.tally.*member = file.number(name);
  }
  saved.tally.felt_step = file.number(file.has("felt_step") ? "felt_step" : "last_step");
  const auto records = static_cast<std::size_t>(file.has("records") ? file.integer("records") : 0);
  for (std::size_t i = 0; i < records; ++i) {
    saved.records.push_back({file.child(record_path(i)).text("name"), file.array(record_path(i))});
  }
  if (file.text("step_rule") != step_rule(setup)) {
    saved.warnings.push_back(
        fmt::format("the checkpoint was made with {}, and the run goes on with {}",
                    file.text("step_rule"), step_rule(setup)));
  }
  return saved;
}

}  // namespace

CheckpointEncoder::CheckpointEncoder(const Case& setup) : traits_(identity::traits(setup)) {}

std::string CheckpointEncoder::encode(const Simulation& simulation) const {
  return encode(simulation, {});
}

std::string CheckpointEncoder::encode(const Simulation& simulation,
                                      const std::vector<Column>& records) const {
  const Case& setup = simulation.setup();
  const State& state = simulation.state();
  const Tally& tally = simulation.tally();
  hdf5::Node file = hdf5::Node::new_file();
  file.set_text("version", version())
      .set_text("step_rule", step_rule(setup))
      .set_number("time", state.time)
      .set_number("felt_step", tally.felt_step)
      .set_integer("steps", tally.steps)
      .set_integer("fallback_steps", tally.fallback_steps);
  for (const auto& [name, member] : tally_numbers) {
    file.set_number(name, tally.*member);
  }

  hdf5::Node problem = file.add_group("identity");
  for (const auto& [key, word] : identity::words(setup)) {
    problem.set_text(key, word);
  }
  for (const auto& [key, trait] : traits_) {
    problem.set_numbers(key, trait);
  }
  problem.set_numbers(std::string(incident_key), identity::incident_wave(setup.model, state.time));
  int format = add_extras(setup, state.time, problem) ? 2 : 1;
  if (setup.model.grid.is_plane()) {
    format = newest_format;
    file.set_integer("iterations", tally.iterations);
  }
  file.set_integer("format", format);

  hdf5::Node unknowns = file.add_group("state");
  const std::vector<std::string> names = unknown_names(setup.model);
  const std::vector<const Field*> fields = state.unknowns();
  for (std::size_t i = 0; i < fields.size(); ++i) {
    unknowns.add_field(names[i], *fields[i]);
  }
  for (std::size_t s = 0; s < state.fluids.size(); ++s) {
    unknowns.set_number("entered_" + setup.model.species[s].name, state.fluids[s].entered);
  }
  file.set_integer("records", std::ssize(records));
  for (std::size_t i = 0; i < records.size(); ++i) {
    file.add_array(record_path(i), records[i].values).set_text("name", records[i].name);
  }
  std::string bytes = file.bytes();
  bytes += seal(bytes, format);
  return bytes;
}

Checkpoint read_checkpoint(const std::filesystem::path& file, const Case& setup) {
  try {
    if (std::filesystem::is_character_file(file)) {
      throw hdf5::Error("is a device, not a checkpoint");
    }
    const hdf5::Node opened =
        hdf5::Node::open_file(unsealed(input::read_bytes(file, hdf5::max_file_mebibytes)));
    return decode(opened, setup);
  } catch (const hdf5::Error& error) {
    throw InputError(fmt::format("{}: {}", file.string(), error.what()));
  }
}

}  // namespace apem
