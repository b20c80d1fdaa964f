#include "regression/gate.hpp"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>
#include <sstream>

#include "apem/solver/errors.hpp"

namespace apem::benchmarks {
namespace {

namespace fs = std::filesystem;

// A whole run allocates as it sets up, so a few more are no matter. A step allocates nothing, so
// there any is too many.
constexpr double allowed_allocation_rise = 0.25;
// A function that holds this share of a benchmark may itself rise by no more than this.
constexpr double notable_share = 0.02;
constexpr double allowed_function_rise = 0.03;
// The C library's memcpy takes a few more instructions at some addresses.
constexpr double jitter = 200;

/// Reads a profile written with --compress-strings=no and --compress-pos=no.
void read_profile(const fs::path& file, Counts& counts) {
  std::istringstream lines(read_text(file));
  std::string function;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("fn=")) {
      function = line.substr(3);
    } else if (line.starts_with("calls=")) {
      std::getline(lines, line);  // The callee's cost, which is also given under its own name.
    } else if (double position = 0, instructions = 0;
               std::istringstream(line) >> position >> instructions) {
      counts.functions[function] += instructions;
      counts.cost.instructions += instructions;
    }
  }
  if (counts.cost.instructions == 0) {
    throw InputError(fmt::format("{}: callgrind counted no instruction", file.string()));
  }
}

std::vector<Acceptance> read_accepted(const fs::path& file) {
  std::vector<Acceptance> accepted;
  std::istringstream lines(fs::exists(file) ? read_text(file) : "");
  int number = 1;
  for (std::string line; std::getline(lines, line); ++number) {
    std::istringstream words(line);
    Acceptance entry;
    if (!(words >> entry.pattern) || entry.pattern.starts_with('#')) {
      continue;
    }
    if (!entry.pattern.ends_with(':') || !std::getline(words >> std::ws, entry.reason)) {
      throw InputError(
          fmt::format("{}: line {}: expected \"PATTERN: REASON\"", file.string(), number));
    }
    entry.pattern.pop_back();
    accepted.push_back(entry);
  }
  return accepted;
}

std::string percent(double before, double after) {
  return fmt::format("{:+.2f}%", 100 * (after / before - 1));
}

double instructions_in(const Counts& counts, const std::string& function) {
  const auto found = counts.functions.find(function);
  return found == counts.functions.end() ? 0 : found->second;
}

/// Says where the instructions rose, if they rose too much in all or in one function.
std::string instruction_fault(const Counts& base, const Counts& head) {
  const double total_rise = head.cost.instructions - base.cost.instructions;
  bool too_much = total_rise > std::max(allowed_rise * base.cost.instructions, jitter);
  std::string where;
  double largest_rise = 0;
  for (const auto& [function, after] : head.functions) {
    const double before = instructions_in(base, function);
    // Work that only moved between functions, as inlining moves it, leaves the total as it was.
    too_much = too_much || (before >= notable_share * base.cost.instructions &&
                            std::min(after - before, total_rise) >
                                std::max(allowed_function_rise * before, jitter));
    if (after - before > largest_rise) {
      largest_rise = after - before;
      where = fmt::format("{} ({})", function, before > 0 ? percent(before, after) : "new");
    }
  }
  return too_much ? "more instructions, most of all in " + where : "";
}

Finding compare_counts(const std::string& name, const Counts& base, const Counts& head) {
  const Cost& before = base.cost;
  const Cost& after = head.cost;
  Finding finding{
      name, fmt::format("{:>10.0f} -> {:>10.0f} {:>8}", before.instructions, after.instructions,
                        percent(before.instructions, after.instructions))};
  if (const std::string fault = instruction_fault(base, head); !fault.empty()) {
    finding.faults.push_back(fault);
  }
  if (after.steps > before.steps * (1 + allowed_rise)) {
    finding.faults.push_back(fmt::format("steps rose from {} to {}", before.steps, after.steps));
  }
  if (before.iterations > 0) {
    finding.change += fmt::format(", {} -> {} iterations", before.iterations, after.iterations);
  }
  if (after.iterations > before.iterations * (1 + allowed_rise)) {
    finding.faults.push_back(fmt::format("the linear solver's iterations rose from {} to {}",
                                         before.iterations, after.iterations));
  }
  if (after.allocations > before.allocations * (1 + allowed_allocation_rise)) {
    finding.faults.push_back(
        fmt::format("allocations rose from {} to {}", before.allocations, after.allocations));
  }
  return finding;
}

std::string reason_to_accept(const std::string& name, const Measurement& base,
                             const Measurement& head) {
  for (const Acceptance& line : head.accepted) {
    if (std::ranges::count(base.accepted, line) == 0 &&
        fnmatch(line.pattern.c_str(), name.c_str(), 0) == 0) {
      return line.reason;
    }
  }
  return "";
}

}  // namespace

Measurement read_measurement(const fs::path& folder) {
  const fs::path file = folder / "counts.txt";
  std::istringstream lines(read_text(file));
  std::string heading;
  std::getline(lines, heading);
  const bool has_iterations = heading == "apem counts, format 2";
  if (!has_iterations && heading != "apem counts, format 1") {
    throw InputError(fmt::format("{}: it begins \"{}\", and this apem reads formats 1 and 2",
                                 file.string(), heading));
  }
  Measurement measurement{{}, read_accepted(folder / "accepted-slowdowns.txt")};
  int number = 0;
  for (std::string name; lines >> name;) {
    Counts& counts = measurement.benchmarks[name];
    if (!(lines >> counts.cost.steps >> counts.cost.allocations)) {
      throw InputError(fmt::format("{}: {} lacks its steps and allocations", file.string(), name));
    }
    if (has_iterations && !(lines >> counts.cost.iterations)) {
      throw InputError(fmt::format("{}: {} lacks its iterations", file.string(), name));
    }
    read_profile(folder / fmt::format("callgrind.out.{}", ++number), counts);
  }
  if (number == 0) {
    throw InputError(fmt::format("{}: it lists no benchmark", file.string()));
  }
  return measurement;
}

std::vector<Finding> judge(const Measurement& base, const Measurement& head) {
  std::vector<Finding> findings;
  for (const auto& [name, counts] : base.benchmarks) {
    Finding finding =
        head.benchmarks.contains(name)
            ? compare_counts(name, counts, head.benchmarks.at(name))
            : Finding{name, "vanished", {"the base has it, and this commit does not"}};
    if (!finding.faults.empty()) {
      finding.accepted = reason_to_accept(name, base, head);
    }
    findings.push_back(finding);
  }
  for (const auto& [name, counts] : head.benchmarks) {
    if (!base.benchmarks.contains(name)) {
      findings.push_back(
          {name, fmt::format("{:>10} -> {:>10.0f}", "new", counts.cost.instructions)});
    }
  }
  return findings;
}

}  // namespace apem::benchmarks
