// What `apem run` spends on anything but steps, on a million cells.

#include <fmt/format.h>
#include <sys/resource.h>

#include <cstdlib>
#include <nlohmann/json.hpp>
#include <stdexcept>

#include "ratios/parts.hpp"
#include "ratios/rows.hpp"
#include "regression/records.hpp"
#include "regression/statistics.hpp"
#include "runner/process.hpp"

namespace apem::benchmarks {
namespace {

/// Of the processes that have been waited for, and of those that they waited for.
double children_seconds() {
  rusage usage{};
  getrusage(RUSAGE_CHILDREN, &usage);
  return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
         1e-6 * static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
}

/// The processor time of a run, with the system's and gnuplot's, less that of its time loop.
double overhead_of(const std::filesystem::path& program, const std::vector<std::string>& problem) {
  constexpr double time_limit = 1200;
  const verification::ScratchFolder folder;
  std::vector<std::string> words{program.string(), "run", "--out=."};
  words.insert(words.end(), problem.begin(), problem.end());
  const double before = children_seconds();
  const auto [failure, errors] = verification::run_process(words, folder.path(), time_limit);
  const double seconds = children_seconds() - before;
  if (!failure.empty()) {
    throw std::runtime_error(fmt::format("{} {}: {}", program.string(), failure, errors));
  }
  const auto summary = nlohmann::json::parse(read_text(folder.path() / "summary.json"));
  return seconds - summary.at("cpu_seconds").get<double>();
}

void print_overhead(const std::string& name, const std::vector<std::string>& problem) {
  constexpr int rounds = 5;
  const auto program = std::filesystem::read_symlink("/proc/self/exe").replace_filename("apem");
  const char* const earlier = std::getenv("APEM_EARLIER");
  const bool compares = earlier != nullptr && *earlier != 0;
  std::vector<double> now;
  std::vector<double> before;
  for (int round = 0; round < rounds; ++round) {
    now.push_back(overhead_of(program, problem));
    if (compares) {
      before.push_back(overhead_of(std::filesystem::absolute(earlier), problem));
    }
  }
  if (!compares) {
    print_row("seconds of set-up and output, " + name, median(now),
              "for a ratio, set APEM_EARLIER to the path of an earlier apem");
    return;
  }
  print_row(reports::at_least("earlier set-up and output over ours, " + name,
                              median(before) / median(now), 3,
                              fmt::format("{:.3g} against {:.3g} s", median(before), median(now))));
}

}  // namespace

void overhead_on_a_line() {
  print_overhead("1e6 cells, shock", {"shock", "--grid.cells=1e6", "--time.end=5e-9"});
  print_overhead("1e6 cells, smooth", {"smooth-two-fluid", "--grid.cells=1e6", "--time.end=1e-7"});
}

void overhead_on_a_plane() {
  print_overhead("1000² cells", {"five-moment-plane", "--grid.cells=1000", "--grid.cells_y=1000",
                                 "--time.end=1e-5"});
}

}  // namespace apem::benchmarks
