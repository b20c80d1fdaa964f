#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "apem/reports/result.hpp"
#include "apem/solver/settings.hpp"

namespace apem::benchmarks {

/// What a run cost. After a breakdown, its steps and seconds are NaN.
struct TimedRun {
  double cells = 0;
  /// What the scheme's declared step limit foretells of the whole run.
  double declared_steps = 0;
  double steps = 0;
  /// Processor time in the time loop: the least of several tries, if the run is short.
  double seconds = 0;
  /// The part of the time to the end that the run covered.
  double fraction = 0;
  std::string breakdown{};

  [[nodiscard]] double updates() const { return cells * steps; }
};

/// Runs the case to its end, or for at most `steps`.
TimedRun timed_run(const Settings& settings,
                   std::int64_t steps = std::numeric_limits<std::int64_t>::max());

/// The case that `key` names, a file beside the study or a shipped case, with the overrides under
/// [case], such as `grid.cells`.
Settings study_case(const Settings& study, std::string_view key);

/// The names in the list `key`, where "all" is every listed scheme.
std::vector<std::string> study_schemes(const Settings& study, std::string_view key);

/// Checks a value against the list `key`: the least and the most that pass.
reports::Check expectation(const Settings& study, std::string_view key, std::string name,
                           double measured, std::string figure);

/// For a table: a count in full, or three digits, or a dash for NaN.
std::string cell_text(double value);

reports::StudyResult cost_sweep(const Settings& study);
reports::StudyResult three_way_cost(const Settings& study);

}  // namespace apem::benchmarks
