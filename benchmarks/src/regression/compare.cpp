#include "apem/benchmarks/compare.hpp"

#include <algorithm>

#include "regression/statistics.hpp"
#include "regression/timings.hpp"

namespace apem::benchmarks {
namespace {

Outcome outcome_of(const Comparison& times, const CompareOptions& options) {
  if (least_p_value(times.old_repetitions, times.new_repetitions) >= options.significance) {
    return Outcome::too_few;
  }
  const auto [fast, slow] = std::minmax(times.old_time, times.new_time);
  if (slow <= fast * (1 + options.threshold)) {
    return Outcome::unchanged;
  }
  if (times.p_value >= options.significance) {
    return Outcome::noisy;
  }
  return times.new_time > times.old_time ? Outcome::slower : Outcome::faster;
}

std::string remark_on(const Timings& timings) {
  const auto with_cause = [](const std::string& what, const std::string& cause) {
    return cause.empty() ? what : what + " (" + cause + ")";
  };
  if (timings.failure) {
    return with_cause("an error", *timings.failure);
  }
  if (timings.skip) {
    return with_cause(timings.empty() ? "skipped" : "partly skipped", *timings.skip);
  }
  return {};
}

Comparison compare_one(const std::string& name, const Timings& before, const Timings& after,
                       const CompareOptions& options) {
  Comparison result{.name = name,
                    .old_time = before.typical(),
                    .new_time = after.typical(),
                    .old_repetitions = before.times.size(),
                    .new_repetitions = after.times.size(),
                    .old_remark = remark_on(before),
                    .new_remark = remark_on(after),
                    .shares_name = before.shares_name || after.shares_name};
  if (!before.times.empty() && !after.times.empty()) {
    result.p_value = mann_whitney(before.times, after.times);
  }
  if (after.failure) {
    result.outcome = Outcome::failed;
  } else if (after.empty()) {
    result.outcome = Outcome::vanished;
  } else {
    result.outcome = before.empty() ? Outcome::added : outcome_of(result, options);
  }
  return result;
}

}  // namespace

std::vector<Comparison> compare(const std::filesystem::path& old_results,
                                const std::filesystem::path& new_results,
                                const CompareOptions& options) {
  std::map<std::string, Timings> before = read_timings(old_results, options.cpu_time);
  std::map<std::string, Timings> after = read_timings(new_results, options.cpu_time);
  for (const auto& [name, timings] : before) {
    after.try_emplace(name);
  }
  std::vector<Comparison> comparisons;
  comparisons.reserve(after.size());
  for (const auto& [name, timings] : after) {
    comparisons.push_back(compare_one(name, before[name], timings, options));
  }
  return comparisons;
}

}  // namespace apem::benchmarks
