#include <nlohmann/json.hpp>

#include "apem/reports/render.hpp"
#include "apem/solver/installation.hpp"
#include "csv.hpp"
#include "run_output.hpp"

namespace apem::cli {
namespace {

using Json = nlohmann::ordered_json;

constexpr int summary_format = 1;

Json resolved_case(const Case& setup) {
  Json sections = Json::object();
  for (const auto& [key, value] : setup.settings.entries()) {
    const auto dot = key.rfind('.');
    sections[key.substr(0, dot)][key.substr(dot + 1)] = value;
  }
  return sections;
}

Json summary(const Simulation& simulation, const RunLog& log, const std::filesystem::path& folder) {
  const Case& setup = simulation.setup();
  const Units& units = setup.units;
  const Tally& tally = simulation.tally();
  // Scaling there and back could miss the end time by a rounding.
  const double time = simulation.finished() ? setup.settings.number("time.end")
                                            : simulation.state().time * units.time;
  Json snapshots = Json::array();
  for (const std::filesystem::path& file : log.snapshots) {
    snapshots.push_back(file.lexically_relative(folder).string());
  }
  return {{"format", summary_format},
          {"version", version()},
          {"status", log.breakdown.empty() ? "finished" : "breakdown"},
          {"breakdown", log.breakdown.empty() ? Json() : Json(log.breakdown)},
          {"warnings", log.warnings},
          {"scheme", setup.scheme->name},
          {"units", units.si ? "SI" : "scaled"},
          {"lambda", setup.model.lambda},
          {"cells", setup.model.grid.cells},
          {"steps", tally.steps},
          {"fallback_steps", tally.fallback_steps},
          {"time", time},
          {"last_step", tally.last_step * units.time},
          {"gauss_residual", gauss_residual(setup.model, simulation.state())},
          {"min_density", tally.min_density * units.density},
          {"max_signal_speed", tally.max_signal_speed * units.velocity()},
          {"cpu_seconds", tally.cpu_seconds},
          {"kernel", kernel_name(setup.execution.kernel)},
          {"snapshots", snapshots},
          {"case", resolved_case(setup)}};
}

}  // namespace

void write_results(const Simulation& simulation, const RunLog& log,
                   const std::filesystem::path& folder) {
  reports::write_file(folder / "final.csv",
                      csv_text(profiles(simulation.setup(), simulation.state())));
  reports::write_file(
      folder / "summary.json",
      summary(simulation, log, folder).dump(2, ' ', false, Json::error_handler_t::replace) + '\n');
}

}  // namespace apem::cli
