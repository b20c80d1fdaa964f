#include <fmt/format.h>

#include <utility>

#include "apem/reports/render.hpp"
#include "apem/solver/checkpoint.hpp"
#include "apem/stability/case_stability.hpp"
#include "command.hpp"
#include "folder_lock.hpp"
#include "run_driver.hpp"
#include "run_output.hpp"
#include "terminal.hpp"

namespace apem::cli {
namespace {

namespace fs = std::filesystem;

Simulation start(Case setup, const Arguments& arguments, RunLog& log) {
  if (!arguments.has("restart")) {
    return Simulation(std::move(setup));
  }
  Checkpoint saved = read_checkpoint(arguments.text("restart"), setup);
  log.warnings.insert(log.warnings.end(), saved.warnings.begin(), saved.warnings.end());
  return {std::move(setup), std::move(saved.state), saved.tally};
}

void print_outcome(const Simulation& simulation, const fs::path& folder) {
  const Case& setup = simulation.setup();
  const Tally& tally = simulation.tally();
  print_result(fmt::format(
      "{} on {} cells: t = {:.6g}{} after {} step{} and {:.3g} s of CPU; Gauss residual {:.2g}",
      setup.scheme->name, setup.model.grid.cells, simulation.state().time * setup.units.time,
      setup.units.si ? " s" : "", tally.steps, tally.steps == 1 ? "" : "s", tally.cpu_seconds,
      gauss_residual(setup.model, simulation.state())));
  print_result(fmt::format("{}: {}", simulation.finished() ? "Results" : "The last good state",
                           (folder / "final.csv").string()));
}

int run(const Arguments& arguments) {
  const std::string& name = arguments.operands().front();
  const fs::path folder = arguments.text("out", fs::path("out") / fs::path(name).stem());
  Case setup(arguments.overridden(read_case(name)));

  RunLog log;
  log.warnings = setup.warnings;
  if (const auto warning = stability::stability_warning(setup)) {
    log.warnings.push_back(*warning);
  }
  const CheckpointEncoder encoder(setup);
  Simulation simulation = start(std::move(setup), arguments, log);
  const bool pictures = !arguments.has("no-pictures");
  if (pictures) {
    reports::require_gnuplot();
  }
  const FolderLock lock(folder);
  for (const std::string& warning : log.warnings) {
    warn(warning);
  }

  RunDriver(simulation, encoder, folder, log).run();
  write_results(simulation, log, folder);
  print_outcome(simulation, folder);
  int result = status::fine;
  try {
    if (pictures) {
      draw_pictures(simulation, log, folder);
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
              "CASE is an INI file, or a name from \"apem list\". DIR gets final.csv, summary.json "
              "and\n"
              "final.svg. Ctrl-C and SIGTERM leave DIR/checkpoint.h5.\n\n"
              "  apem run shock --model.lambda=1e-6 --grid.cells=4000\n"
              "  apem run shock --output.snapshot_times='0, 2e-4, 4e-4'\n"
              "  apem run shock --output.checkpoint_steps=1000\n"
              "  apem run shock --restart out/shock/checkpoint.h5 --time.end=1e-3\n",
          .run = run};
}

}  // namespace apem::cli
