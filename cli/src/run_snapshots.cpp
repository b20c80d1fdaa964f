#include "run_snapshots.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <map>
#include <utility>

#include "apem/reports/render.hpp"
#include "apem/solver/errors.hpp"
#include "command.hpp"

namespace apem::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view index_name = "snapshots.xmf";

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

}  // namespace

SnapshotSeries::SnapshotSeries(const Simulation& simulation, fs::path folder, RunLog& log)
    : simulation_(simulation), folder_(std::move(folder)), log_(log) {}

/// Readers take a folder for one series, so what an earlier run wrote beyond this point must go.
void SnapshotSeries::adopt_earlier() {
  if (simulation_.setup().snapshot_times.empty()) {
    return;
  }
  const std::int64_t now = simulation_.tally().steps;
  reports::prepare_folder(folder_);
  fs::remove(folder_ / index_name);
  for (const auto& [step, file] : snapshots_in(folder_)) {
    if (step < now || (step == now && now > 0 && !due())) {
      adopt(step, file);
    } else {
      fs::remove(file);
    }
  }
  write_index();
}

void SnapshotSeries::adopt(std::int64_t steps, const fs::path& file) {
  try {
    if (const Case& setup = simulation_.setup(); setup.model.grid.is_plane()) {
      indexed_.push_back({steps, read_snapshot(file, setup).time});
    }
    log_.snapshots.push_back(file);
  } catch (const InputError& error) {
    warn(log_.warnings.emplace_back(fmt::format("{}; it is left out of the series", error.what())));
  }
}

bool SnapshotSeries::due() const {
  return std::ranges::binary_search(simulation_.setup().snapshot_times, simulation_.state().time);
}

void SnapshotSeries::write_if_due() {
  if (!due()) {
    return;
  }
  const std::int64_t steps = simulation_.tally().steps;
  log_.snapshots.push_back(folder_ / snapshot_name(steps));
  reports::write_file(log_.snapshots.back(), encode_snapshot(simulation_));
  if (simulation_.setup().model.grid.is_plane()) {
    indexed_.push_back({steps, simulation_.state().time});
    // To write it each time would cost the square of the series' length.
    if (indexed_.size() % std::bit_ceil(1 + indexed_.size() / 64) == 0) {
      write_index();
    }
  }
}

void SnapshotSeries::write_index() const {
  if (!indexed_.empty()) {
    reports::write_file(folder_ / index_name, encode_snapshot_index(simulation_.setup(), indexed_));
  }
}

}  // namespace apem::cli
