#include "timing/timed_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "apem/solver/errors.hpp"
#include "apem/solver/simulation.hpp"

namespace apem::benchmarks {

TimedRun timed_run(const Settings& settings, std::int64_t steps) {
  constexpr double long_enough = 0.005;
  constexpr int most_tries = 20;
  const Case setup(settings);
  TimedRun run{.cells = static_cast<double>(setup.model.grid.cells),
               .declared_steps = setup.estimated_steps(),
               .seconds = std::numeric_limits<double>::infinity()};
  double spent = 0;
  for (int tries = 0; tries < most_tries && spent < long_enough; ++tries) {
    Simulation simulation(setup);
    try {
      simulation.run([&](const Simulation& so_far) { return so_far.tally().steps >= steps; });
    } catch (const Breakdown& error) {
      run.breakdown = error.what();
      run.steps = run.seconds = std::nan("");
      return run;
    }
    spent += simulation.tally().cpu_seconds;
    run.seconds = std::min(run.seconds, simulation.tally().cpu_seconds);
    run.steps = static_cast<double>(simulation.tally().steps);
    run.fraction = simulation.state().time / setup.end_time;
  }
  return run;
}

Settings study_case(const Settings& study, std::string_view key) {
  Settings settings;
  try {
    const std::filesystem::path beside = study.path(key);
    settings =
        read_case(std::filesystem::is_regular_file(beside) ? beside.string() : study.text(key));
  } catch (const InputError& error) {
    study.reject(key, error.what());
  }
  for (const auto& [name, value] : study.entries("constants")) {
    settings.set("constants." + name, value);
  }
  for (const auto& [name, value] : study.entries("case")) {
    if (name.find('.') != std::string::npos) {
      settings.set(name, value);
    }
  }
  return settings;
}

std::vector<std::string> study_schemes(const Settings& study, std::string_view key) {
  std::vector<std::string> names;
  for (const std::string& word : study.words(key)) {
    try {
      for (const SchemeInfo* scheme : word == "all" ? schemes() : std::vector{&find_scheme(word)}) {
        names.push_back(scheme->name);
      }
    } catch (const InputError& error) {
      study.reject(key, error.what());
    }
  }
  return names;
}

reports::Check expectation(const Settings& study, std::string_view key, std::string name,
                           double measured, std::string figure) {
  const std::vector<double> range = study.numbers(key);
  if (range.size() != 2 || range[0] > range[1]) {
    study.reject(key, "needs two numbers: the least and the most that pass");
  }
  return reports::within(std::move(name), measured, range[0], range[1],
                         study.text(fmt::format("{}_reason", key), ""), std::move(figure));
}

std::string cell_text(double value) {
  if (std::isnan(value)) {
    return "–";
  }
  return value >= 1000 && value < 1e7 ? fmt::format("{:.0f}", value) : fmt::format("{:.3g}", value);
}

}  // namespace apem::benchmarks
