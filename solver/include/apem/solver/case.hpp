#pragma once

#include <cstdint>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "apem/solver/model.hpp"
#include "apem/solver/scheme.hpp"
#include "apem/solver/settings.hpp"
#include "apem/solver/state.hpp"

namespace apem {

/// What one scaled unit is in the case's own units: all 1, unless the case is in SI.
struct Units {
  bool si = false;
  double length = 1;
  double time = 1;
  double density = 1;
  double mass = 1;
  double charge = 1;
  double electric = 1;
  double magnetic = 1;

  [[nodiscard]] double velocity() const { return length / time; }
  [[nodiscard]] double energy() const { return mass * velocity() * velocity(); }
  [[nodiscard]] double potential() const { return electric * length; }
};

/// What a step resolves. Each takes in those before it.
enum class Follow {
  /// Whatever the scheme's own limit does.
  scheme,
  /// Flow, bulk sound, fast waves and whatever is given in time.
  bulk,
  /// Each species' own sound speed.
  species,
  /// Plasma and cyclotron periods.
  plasma,
  light,
};

/// A checked problem and how to run it. Every number here is scaled, whatever the file's units.
struct Case {
  /// Checks the settings and evaluates the initial data. Throws an InputError.
  explicit Case(Settings source);

  /// The source with its defaults filled in: everything that decides the run.
  Settings settings;
  Units units;
  Model model;
  State initial;

  const SchemeInfo* scheme = nullptr;
  Execution execution;
  double end_time = 0;
  double cfl = 0;
  std::optional<double> fixed_step;
  std::int64_t max_steps = 0;

  std::int64_t checkpoint_steps = 0;
  /// Increasing, and none past the end. Steps land on them.
  std::vector<double> snapshot_times;
  /// The positions whose values a run's history keeps.
  std::vector<double> probes;

  /// What is allowed, but may not be what the author meant.
  std::vector<std::string> warnings;

  Follow follow = Follow::scheme;
  double max_step = std::numeric_limits<double>::infinity();
  /// On a plane, the y of each probe.
  std::vector<double> probes_y;

  /// The step at CFL number 1: the scheme's limit, or less for what the case follows.
  [[nodiscard]] double step_limit(const Extremes& extremes) const;
  /// The step that the case asks for in a state with these extremes.
  [[nodiscard]] double step_for(const Extremes& extremes) const;
  /// The number of steps if the first step's length held to the end.
  [[nodiscard]] double estimated_steps() const;
};

/// The settings of the case at this path, or of the shipped case with this name.
Settings read_case(std::string_view path_or_name);

/// The shipped case files, by name.
std::vector<std::filesystem::path> shipped_cases();

/// A named column of numbers.
struct Column {
  std::string name;
  std::vector<double> values;
};

/// The factor that takes each of `State::unknowns` to the case's units.
std::vector<double> unknown_scales(const Case& setup);

/// "x", on a plane "y", each unknown, and "phi" if the model is electrostatic: at cell centres,
/// with x varying fastest, and in the case's units.
std::vector<Column> profiles(const Case& setup, const State& state);

}  // namespace apem
