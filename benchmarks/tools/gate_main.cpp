// apem-gate: the judging and book-keeping of ci/perf, on the folders that it fills.

#include "regression/gate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "apem/reports/render.hpp"
#include "apem/solver/installation.hpp"
#include "apem/solver/scheme.hpp"
#include "regression/timings.hpp"
#include "regression/trend.hpp"

namespace apem::benchmarks {
namespace {

namespace fs = std::filesystem;

int print_judgement(const fs::path& base, const fs::path& head) {
  const std::vector<Finding> findings = judge(read_measurement(base), read_measurement(head));
  for (const Finding& finding : findings) {
    fmt::print("{:<4} {:<45} {}\n", finding.passed() ? "ok" : "FAIL", finding.benchmark,
               finding.change);
    for (const std::string& fault : finding.faults) {
      fmt::print("       {}\n", fault);
    }
    if (!finding.accepted.empty()) {
      fmt::print("       accepted: {}\n", finding.accepted);
    }
  }
  return std::ranges::all_of(findings, &Finding::passed) ? 0 : 1;
}

void record(const fs::path& folder, const std::string& commit, const std::string& date,
            const fs::path& history) {
  HistoryEntry entry{
      commit,
      date,
      fmt::format("{}, {}, {}", reports::cpu_model(), kernel_name(Kernel::automatic), compiler()),
      {}};
  std::map<std::string, Timings> timings = read_timings(folder / "times", false);
  for (const auto& [name, counts] : read_measurement(folder).benchmarks) {
    entry.figures[name] = counts.cost;
    entry.figures[name].seconds = timings[name + "/real_time"].typical();
  }
  add_to_history(history, entry);
}

int run(const std::vector<std::string>& words) {
  if (words.size() == 3 && words[0] == "judge") {
    return print_judgement(words[1], words[2]);
  }
  if (words.size() == 5 && words[0] == "record") {
    record(words[1], words[2], words[3], words[4]);
    return 0;
  }
  if (words.size() == 3 && words[0] == "trend") {
    reports::require_gnuplot();
    reports::write_report(trend(read_history(words[1])),
                          {version(), compiler(), reports::cpu_model(), "", "ci/perf"}, words[2]);
    return 0;
  }
  fmt::print(stderr,
             "Usage: apem-gate judge BASE_FOLDER HEAD_FOLDER\n"
             "       apem-gate record FOLDER COMMIT DATE HISTORY\n"
             "       apem-gate trend HISTORY OUT\n");
  return 2;
}

}  // namespace
}  // namespace apem::benchmarks

int main(int argc, char** argv) {
  try {
    return apem::benchmarks::run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    fmt::print(stderr, "apem-gate: {}\n", error.what());
    return 2;
  }
}
