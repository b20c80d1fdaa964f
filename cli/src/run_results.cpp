#include <nlohmann/json.hpp>

#include "apem/reports/render.hpp"
#include "apem/solver/installation.hpp"
#include "csv/csv.hpp"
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

Json energy_summary(const Simulation& simulation, const History& history) {
  const EnergyBudget& budget = history.budget();
  const Units& units = simulation.setup().units;
  const double unit = energy_unit(simulation.setup());
  const Balance balance = history.balance(simulation);
  Json gained;
  if (const auto& gain = budget.gain()) {
    gained = {{"since", gain->since * units.time},
              {"time", gain->time * units.time},
              {"x", gain->x * units.length},
              {"amount", gain->amount * unit}};
    if (simulation.setup().model.grid.is_plane()) {
      gained["y"] = gain->y * units.length;
    }
  }
  return {{"since", budget.start_time() * units.time},
          {"total", balance.energy.total() * unit},
          {"most_free", budget.most_free() * unit},
          {"entered", balance.entered * unit},
          {"dissipated", balance.dissipated * unit},
          {"doubt", balance.doubt * unit},
          {"from_nowhere", gained}};
}

Json resolution_summary(const Grid& grid, const Resolution& found) {
  Json ratios = {{"step_omega_p", found.step_omega_p},
                 {"step_omega_c", found.step_omega_c},
                 {"h_over_debye_length", found.h_over_debye_length},
                 {"h_over_skin_depth", found.h_over_skin_depth},
                 {"step_collision_rate", found.step_collision_rate}};
  if (grid.is_plane()) {
    ratios["hy_over_debye_length"] = found.hy_over_debye_length;
    ratios["hy_over_skin_depth"] = found.hy_over_skin_depth;
  }
  return ratios;
}

Json summary(const Simulation& simulation, const History& history, const RunLog& log,
             const std::filesystem::path& folder) {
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
  Json features = Json::array();
  for (const Feature feature : features_of(setup.model)) {
    features.push_back(words_for(feature));
  }
  const Grid& grid = setup.model.grid;
  Json all = {{"format", summary_format},
              {"version", version()},
              {"status", log.breakdown.empty() ? "finished" : "breakdown"},
              {"breakdown", log.breakdown.empty() ? Json() : Json(log.breakdown)},
              {"warnings", log.warnings},
              {"scheme", setup.scheme->name},
              {"units", units.si ? "SI" : "scaled"},
              {"lambda", setup.model.lambda},
              {"features", features},
              {"cells", grid.cells},
              {"cells_y", grid.cells_y},
              {"steps", tally.steps},
              {"fallback_steps", tally.fallback_steps},
              {"iterations", tally.iterations},
              {"time", time},
              {"last_step", tally.last_step * units.time},
              {"gauss_residual", history.reading(simulation).gauss_residual},
              {"divergence_of_B", history.reading(simulation).divergence_of_B},
              {"min_density", tally.min_density * units.density},
              {"max_signal_speed", tally.max_signal_speed * units.velocity()},
              {"cpu_seconds", tally.cpu_seconds},
              {"kernel", kernel_name(setup.execution.kernel)},
              {"snapshots", snapshots},
              {"history_format", history_format},
              {"energy", energy_summary(simulation, history)},
              {"resolution", resolution_summary(grid, log.resolution)},
              {"case", resolved_case(setup)}};
  if (!grid.is_plane()) {
    for (const char* key : {"cells_y", "iterations", "divergence_of_B"}) {
      all.erase(key);
    }
  }
  return all;
}

}  // namespace

void write_results(const Simulation& simulation, const History& history, const RunLog& log,
                   const std::filesystem::path& folder) {
  write_csv(folder / "final.csv", profiles(simulation.setup(), simulation.state()));
  history.write(simulation, folder);
  reports::write_file(folder / "summary.json",
                      summary(simulation, history, log, folder)
                              .dump(2, ' ', false, Json::error_handler_t::replace) +
                          '\n');
}

}  // namespace apem::cli
