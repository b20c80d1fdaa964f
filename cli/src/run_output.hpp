#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "apem/reports/result.hpp"
#include "apem/solver/simulation.hpp"
#include "run_history.hpp"
#include "run_resolution.hpp"

namespace apem::cli {

/// What a run has to say beside its state.
struct RunLog {
  /// The message of the Breakdown that ended it, if one did.
  std::string breakdown;
  std::vector<std::string> warnings;
  /// In order of time.
  std::vector<std::filesystem::path> snapshots;
  /// Of the initial state.
  Scales initial_scales;
  /// Once the run has ended.
  Resolution resolution;
};

/// Such as "2.5e-09 s", for a scaled time.
std::string moment_text(const Units& units, double time);

/// Such as "x = 0.25" or "x = 0.25, y = 1", for a scaled place. It names no unit.
std::string place_text(const Case& setup, double x, double y);

/// The warning of energy from nowhere.
std::string gain_text(const Case& setup, const EnergyGain& gain);

/// Writes final.csv, history.csv and summary.json.
void write_results(const Simulation& simulation, const History& history, const RunLog& log,
                   const std::filesystem::path& folder);

/// Prints the closing lines.
void print_outcome(const Simulation& simulation, const History& history, const RunLog& log,
                   const std::filesystem::path& folder);

/// The figure "final" of a line.
reports::Figure final_profiles(const Simulation& simulation);

/// The figures "final", "along-x" and "along-y" of a plane.
std::vector<reports::Figure> plane_figures(const Simulation& simulation);

/// The figure "history", if there are two rows or more.
std::optional<reports::Figure> history_figure(const Simulation& simulation, const History& history,
                                              const RunLog& log);

/// From two snapshots or more, these draw space-time.svg of a line and animation.html of a plane.
void draw_space_time(const Case& setup, const std::vector<std::filesystem::path>& files,
                     const std::filesystem::path& folder);
void animate_snapshots(const Case& setup, const std::vector<std::filesystem::path>& files,
                       const std::filesystem::path& folder);

/// The name with its unit, in an SI case.
std::string axis_label(const Case& setup, const std::string& name, std::string_view unit);

/// All but the Bx of a line, which is the same at every place and time.
bool is_pictured(const Grid& grid, const Unknown& unknown);

/// An unknown under its axis label, or for a flux the velocity, which is NaN in vacuum.
Column as_pictured(const Case& setup, const Unknowns& unknowns, const Unknown& unknown,
                   const std::function<std::vector<double>(const Unknown&)>& values_of);

/// The values of an unknown, for `as_pictured`. Only a density is asked for twice, and so any other
/// column is left empty.
std::vector<double> taken_from(Column& column, const Unknown& unknown);

/// No value but 0 and NaN.
bool is_blank(const std::vector<double>& values);

}  // namespace apem::cli
