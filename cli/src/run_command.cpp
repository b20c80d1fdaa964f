#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "apem/reports/render.hpp"
#include "apem/solver/checkpoint.hpp"
#include "apem/stability/case_stability.hpp"
#include "command.hpp"
#include "folder_lock.hpp"
#include "large_heap.hpp"
#include "run_driver.hpp"
#include "run_output.hpp"

namespace apem::cli {
namespace {

namespace fs = std::filesystem;

std::optional<Checkpoint> restart_point(Case& setup, const Arguments& arguments) {
  if (!arguments.has("restart")) {
    return {};
  }
  Checkpoint saved = read_checkpoint(arguments.text("restart"), setup);
  // The old end may be a multiple of output.snapshot_every but for rounding.
  for (double& time : setup.snapshot_times) {
    if (std::abs(time - saved.state.time) < 1e-13 * time && time < setup.end_time) {
      time = saved.state.time;
    }
  }
  return saved;
}

void draw_pictures(const Simulation& simulation, const History& history, const RunLog& log,
                   const fs::path& folder) {
  const bool plane = simulation.setup().model.grid.is_plane();
  std::vector<reports::Figure> figures;
  if (plane) {
    figures = plane_figures(simulation);
  } else {
    figures.push_back(final_profiles(simulation));
  }
  if (std::optional<reports::Figure> figure = history_figure(simulation, history, log)) {
    figures.push_back(std::move(*figure));
  }
  reports::draw_all(figures, folder);
  figures.clear();
  if (log.snapshots.size() >= 2) {
    (plane ? animate_snapshots : draw_space_time)(simulation.setup(), log.snapshots, folder);
  }
}

int run(const Arguments& arguments) {
  const std::string& name = arguments.operands().front();
  const fs::path folder = arguments.text("out", fs::path("out") / fs::path(name).stem());
  Case setup(arguments.overridden(read_case(name)));
  prepare_heap_for(setup);

  RunLog log;
  log.warnings = setup.warnings;
  if (const auto warning = stability::stability_warning(setup)) {
    log.warnings.push_back(*warning);
  }
  const CheckpointEncoder encoder(setup);
  log.initial_scales = scales_of(setup.model, setup.initial);
  std::optional<Checkpoint> saved = restart_point(setup, arguments);
  Simulation simulation = saved
                              ? Simulation(std::move(setup), std::move(saved->state), saved->tally)
                              : Simulation(std::move(setup));
  History history(simulation, saved ? saved->records : std::vector<Column>{});
  if (saved) {
    log.warnings.insert(log.warnings.end(), saved->warnings.begin(), saved->warnings.end());
  }
  if (const auto& gain = history.budget().gain()) {
    log.warnings.push_back(gain_text(simulation.setup(), *gain));
  }
  const bool pictures = !arguments.has("no-pictures");
  if (pictures) {
    reports::require_gnuplot();
  }
  const FolderLock lock(folder);
  for (const std::string& warning : log.warnings) {
    warn(warning);
  }

  RunDriver(simulation, history, encoder, folder, log).run();
  log.resolution = resolution_of(simulation, log.initial_scales);
  write_results(simulation, history, log, folder);
  print_outcome(simulation, history, log, folder);
  int result = status::fine;
  try {
    if (pictures) {
      draw_pictures(simulation, history, log, folder);
    }
  } catch (const std::exception&) {
    result = report_exception();
  }
  return log.breakdown.empty() ? result : status::breakdown;
}

}  // namespace

Command run_command() {
  return {.name = "run",
          .summary = "Run one case and write its profiles",
          .operands = "CASE",
          .min_operands = 1,
          .max_operands = 1,
          .options = {{"out", "DIR", "where to write (default out/CASE)"},
                      {"restart", "FILE", "go on from a checkpoint of the same case"},
                      {"no-pictures", "", "draw nothing, and so need no gnuplot"}},
          .takes_overrides = true,
          .details =
              "CASE is an INI file, or a name from \"apem list\". DIR gets final.csv,\n"
              "history.csv, their pictures and summary.json. Ctrl-C and SIGTERM leave "
              "DIR/checkpoint.h5.\n\n"
              "  apem run shock --model.lambda=1e-6 --grid.cells=4000\n"
              "  apem run shock --output.snapshot_times='0, 2e-4, 4e-4'\n"
              "  apem run shock --output.snapshot_every=1e-4 --output.probes='0, 0.05'\n"
              "  apem run blast --output.snapshot_every=250\n"
              "  apem run shock --output.checkpoint_steps=1000\n"
              "  apem run shock --restart out/shock/checkpoint.h5 --time.end=1e-3\n",
          .run = run};
}

}  // namespace apem::cli
