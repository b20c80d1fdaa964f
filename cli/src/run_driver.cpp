#include "run_driver.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "apem/reports/render.hpp"
#include "apem/solver/errors.hpp"
#include "apem/solver/snapshot.hpp"
#include "command.hpp"
#include "stop_request.hpp"
#include "terminal.hpp"

namespace apem::cli {
namespace {

namespace fs = std::filesystem;

// Looking at the speeds this seldom costs about one per cent.
constexpr std::int64_t steps_between_looks = 32;
// From here on one step lasts long enough to move the progress bar.
constexpr Index large_grid = 100'000;

/// The snapshots in a folder, by step.
std::map<std::int64_t, fs::path> snapshots_in(const fs::path& folder) {
  std::map<std::int64_t, fs::path> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const std::string name = entry.path().filename().string();
    std::int64_t step = 0;
    std::from_chars(name.data() + (name.find('_') + 1), name.data() + name.size(), step);
    if (name == snapshot_name(step)) {
      files[step] = entry.path();
    }
  }
  return files;
}

/// The new file reaches the disk before it takes the old one's name, so that even a power cut
/// leaves one of them whole.
void write_durably(const fs::path& file, std::string_view contents) {
  const fs::path fresh = fs::path(file) += ".new";
  reports::write_file(fresh, contents);
  const int descriptor = open(fresh.c_str(), O_WRONLY | O_CLOEXEC);
  const int failure = descriptor < 0 || fsync(descriptor) != 0 ? errno : 0;
  close(descriptor);
  if (failure != 0 && failure != EINVAL) {  // Some file systems have no fsync.
    throw reports::OutputError(fmt::format("cannot write {}: {}", fresh.string(),
                                           std::generic_category().message(failure)));
  }
  fs::rename(fresh, file);
}

std::optional<std::string> faster_than_light(const Case& setup, const State& state) {
  const Model& model = setup.model;
  // In scaled units the electrostatic model has no speed of light: λ is only the Debye length.
  if (model.electrostatic && !setup.units.si) {
    return {};
  }
  for (std::size_t s = 0; s < state.fluids.size(); ++s) {
    const Fluid& fluid = state.fluids[s];
    for (Index k = 0; k < model.grid.cells; ++k) {
      const double n = fluid.n[k];
      const double qz = model.three_components ? fluid.qz[k] : 0;
      const double flux_squared = fluid.qx[k] * fluid.qx[k] + fluid.qy[k] * fluid.qy[k] + qz * qz;
      if (model.lambda * model.lambda * flux_squared > n * n * (1 + 1e-9) &&
          n > model.species[s].vacuum_density) {
        return fmt::format(
            "species {} passes the speed of light c = 1/λ ({:.4g} c at x = {:.4g}, t = {:.4g}), "
            "and "
            "the model is not relativistic",
            model.species[s].name, model.lambda * std::sqrt(flux_squared) / n,
            model.grid.centre(k) * setup.units.length, state.time * setup.units.time);
      }
    }
  }
  return {};
}

}  // namespace

RunDriver::RunDriver(Simulation& simulation, History& history, const CheckpointEncoder& encoder,
                     fs::path folder, RunLog& log)
    : simulation_(simulation),
      history_(history),
      encoder_(encoder),
      folder_(std::move(folder)),
      log_(log) {}

void RunDriver::run() {
  const StopRequest listening;
  adopt_earlier_snapshots();
  try {
    step_to_end();
  } catch (const Breakdown& error) {
    // Under its own name, as the last checkpoint may be the better place to go on from.
    log_.breakdown = error.what();
    print_note("apem: " + log_.breakdown);
    write_checkpoint("last_good.h5");
    record(true);
    return;
  }
  if (StopRequest::made() || simulation_.setup().checkpoint_steps > 0) {
    write_checkpoint("checkpoint.h5");
  }
  if (StopRequest::made()) {
    print_note(fmt::format("apem: stopped after step {}. To go on, repeat the command with {}",
                           simulation_.tally().steps,
                           shell_line({"--restart", (folder_ / "checkpoint.h5").string()})));
    StopRequest::obey();
  }
  // After the checkpoint, so that a run that goes on from it has only its evenly spaced rows.
  record(true);
}

void RunDriver::step_to_end() {
  const Case& setup = simulation_.setup();
  const double start = simulation_.state().time;
  const auto look_due = [&] { return simulation_.tally().steps % steps_between_looks == 0; };
  const bool large = setup.model.grid.cells >= large_grid;
  ProgressBar bar;
  write_snapshot();
  watch_speed();
  while (!simulation_.finished() && !StopRequest::made()) {
    simulation_.run([&](const Simulation& /*simulation*/) {
      history_.follow(simulation_);
      return look_due() || history_.due(simulation_) || snapshot_due() || checkpoint_due() ||
             StopRequest::made() || large;
    });
    if (history_.due(simulation_)) {
      record(false);
    }
    // The snapshot comes first, so that a restart from this checkpoint finds it.
    write_snapshot();
    if (checkpoint_due() && !simulation_.finished()) {
      write_checkpoint("checkpoint.h5");
    }
    if (look_due() || simulation_.finished()) {
      watch_speed();
    }
    if (look_due() || simulation_.finished() || large) {
      bar.show((simulation_.state().time - start) / (setup.end_time - start), setup.scheme->name);
    }
  }
}

bool RunDriver::snapshot_due() const {
  return std::ranges::binary_search(simulation_.setup().snapshot_times, simulation_.state().time);
}

bool RunDriver::checkpoint_due() const {
  const std::int64_t every = simulation_.setup().checkpoint_steps;
  return every > 0 && simulation_.tally().steps % every == 0;
}

/// Readers take a folder for one series, so what an earlier run wrote beyond this point must go.
void RunDriver::adopt_earlier_snapshots() {
  if (simulation_.setup().snapshot_times.empty()) {
    return;
  }
  const std::int64_t now = simulation_.tally().steps;
  reports::prepare_folder(folder_ / "snapshots");
  for (const auto& [step, file] : snapshots_in(folder_ / "snapshots")) {
    if (step < now || (step == now && now > 0 && !snapshot_due())) {
      log_.snapshots.push_back(file);
    } else {
      fs::remove(file);
    }
  }
}

void RunDriver::write_snapshot() {
  if (snapshot_due()) {
    log_.snapshots.push_back(folder_ / "snapshots" / snapshot_name(simulation_.tally().steps));
    reports::write_file(log_.snapshots.back(), encode_snapshot(simulation_));
  }
}

void RunDriver::write_checkpoint(const std::string& name) const {
  write_durably(folder_ / name, encoder_.encode(simulation_, history_.records()));
  history_.write(simulation_, folder_);
}

void RunDriver::record(bool last) {
  if (const auto gain = history_.record(simulation_, last)) {
    warn(log_.warnings.emplace_back(gain_text(simulation_.setup(), *gain)));
  }
}

void RunDriver::watch_speed() {
  if (passed_light_) {
    return;
  }
  if (const auto message = faster_than_light(simulation_.setup(), simulation_.state())) {
    passed_light_ = true;
    warn(log_.warnings.emplace_back(*message));
  }
}

}  // namespace apem::cli
