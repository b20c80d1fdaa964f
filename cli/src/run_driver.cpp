#include "run_driver.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cmath>
#include <optional>
#include <utility>

#include "apem/reports/render.hpp"
#include "apem/solver/errors.hpp"
#include "command.hpp"
#include "stop_request.hpp"
#include "terminal.hpp"

namespace apem::cli {
namespace {

namespace fs = std::filesystem;

// Looking at the speeds this seldom costs about one per cent.
constexpr std::int64_t steps_between_looks = 32;
// From here on one step lasts long enough to move the progress bar.
constexpr Index large_line = 100'000;
constexpr Index large_plane = 4'000;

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
  const Grid& grid = model.grid;
  // In scaled units the electrostatic model has no speed of light: λ is only the Debye length.
  if (model.electrostatic && !setup.units.si) {
    return {};
  }
  for (std::size_t s = 0; s < state.fluids.size(); ++s) {
    const Fluid& fluid = state.fluids[s];
    for (Index j = 0; j < grid.rows(); ++j) {
      for (Index i = 0; i < grid.cells; ++i) {
        const double n = fluid.n(i, j);
        const double qx = fluid.qx(i, j);
        const double qy = fluid.qy(i, j);
        const double qz = model.three_components ? fluid.qz(i, j) : 0;
        const double flux_squared = qx * qx + qy * qy + qz * qz;
        if (model.lambda * model.lambda * flux_squared > n * n * (1 + 1e-9) &&
            n > model.species[s].vacuum_density) {
          const double y = grid.is_plane() ? grid.along(1).centre(j) : 0;
          return fmt::format(
              "species {} passes the speed of light c = 1/λ ({:.4g} c at {}, t = {:.4g}), and the "
              "model is not relativistic",
              model.species[s].name, model.lambda * std::sqrt(flux_squared) / n,
              place_text(setup, grid.centre(i), y), state.time * setup.units.time);
        }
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
      log_(log),
      snapshots_(simulation, folder_ / "snapshots", log) {}

void RunDriver::run() {
  const StopRequest listening;
  snapshots_.adopt_earlier();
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
  snapshots_.write_index();
}

void RunDriver::step_to_end() {
  const Case& setup = simulation_.setup();
  const Grid& grid = setup.model.grid;
  const double start = simulation_.state().time;
  const auto look_due = [&] { return simulation_.tally().steps % steps_between_looks == 0; };
  const bool large = grid.cell_count() >= (grid.is_plane() ? large_plane : large_line);
  ProgressBar bar;
  snapshots_.write_if_due();
  watch_speed();
  while (!simulation_.finished() && !StopRequest::made()) {
    simulation_.run([&](const Simulation& /*simulation*/) {
      history_.follow(simulation_);
      return look_due() || history_.due(simulation_) || snapshots_.due() || checkpoint_due() ||
             StopRequest::made() || large;
    });
    if (history_.due(simulation_)) {
      record(false);
    }
    // The snapshot comes first, so that a restart from this checkpoint finds it.
    snapshots_.write_if_due();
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

bool RunDriver::checkpoint_due() const {
  const std::int64_t every = simulation_.setup().checkpoint_steps;
  return every > 0 && simulation_.tally().steps % every == 0;
}

void RunDriver::write_checkpoint(const std::string& name) const {
  write_durably(folder_ / name, encoder_.encode(simulation_, history_.records()));
  history_.write(simulation_, folder_);
  snapshots_.write_index();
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
