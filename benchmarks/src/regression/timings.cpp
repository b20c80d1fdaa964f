// Reads the results of Google Benchmark, as its old and new versions write them.
#include "regression/timings.hpp"

#include <fmt/format.h>
#include <strings.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>
#include <tuple>

#include "apem/solver/errors.hpp"
#include "regression/json_error.hpp"
#include "regression/records.hpp"
#include "regression/statistics.hpp"

namespace apem::benchmarks {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

/// "NaN", "-inf", "Infinity", "-nan(ind)" and the like.
bool spells_non_finite(std::string_view word) {
  word.remove_prefix(word.starts_with('-') || word.starts_with('+') ? 1 : 0);
  const std::string start(word.substr(0, 3));
  return strcasecmp(start.c_str(), "nan") == 0 || strcasecmp(start.c_str(), "inf") == 0;
}

/// Numbers that are not finite are written bare, which JSON does not allow.
std::string with_nulls(std::string_view text) {
  std::string result;
  bool quoted = false;
  while (!text.empty()) {
    const std::size_t length =
        quoted ? (text[0] == '\\' ? 2 : 1)
               : std::max<std::size_t>(text.find_first_of("\",:[]{} \t\r\n"), 1);
    const std::string_view token = text.substr(0, length);
    result += !quoted && spells_non_finite(token) ? "null" : token;
    quoted = quoted != (token == "\"");
    text.remove_prefix(token.size());
  }
  return result;
}

/// An entry of a file's list: a repetition, or a statistic of repetitions.
struct Entry {
  const json* fields;
  /// The benchmark's.
  std::string name;
  /// Such as "median"; empty for a repetition.
  std::string statistic;
};

/// Old versions mark a statistic only by a suffix, and a benchmark may be called "find_mean" too.
/// But a mean comes with a deviation, and a fit of the complexity with its residual.
bool is_unmarked_statistic(const std::string& stem, const std::string& suffix,
                           const std::multiset<std::string>& names) {
  const auto has = [&](const char* other) { return names.contains(stem + '_' + other); };
  if (suffix == "BigO" || suffix == "RMS") {
    return has("BigO") && has("RMS");
  }
  // Any other statistic stands as often as the mean, where a benchmark would be repeated.
  return has("mean") && has("stddev") &&
         names.count(stem + '_' + suffix) == names.count(stem + "_mean");
}

Entry entry_of(const json& fields, const std::multiset<std::string>& names) {
  const auto full_name = fields.value<std::string>("name", "");
  const std::size_t split = std::min(full_name.rfind('_'), full_name.size());
  const std::string stem = full_name.substr(0, split);
  const std::string suffix = full_name.substr(std::min(split + 1, full_name.size()));
  const bool is_statistic = fields.contains("run_type")
                                ? fields["run_type"] == "aggregate"
                                : !suffix.empty() && is_unmarked_statistic(stem, suffix, names);
  Entry entry{&fields, fields.value("run_name", is_statistic ? stem : full_name),
              is_statistic ? fields.value("aggregate_name", suffix) : ""};
  if (entry.name.empty()) {
    throw std::runtime_error("a benchmark has no name");
  }
  // "/repeats:N" does not change what is timed.
  if (const std::size_t start = entry.name.find("/repeats:"); start != std::string::npos) {
    entry.name.erase(start, entry.name.find('/', start + 1) - start);
  }
  return entry;
}

/// Tells apart the benchmarks that share a name, and sorts them as they were registered.
using Identity = std::tuple<int, int, int>;

/// Versions that give no index list each benchmark's repetitions, then its statistics.
std::map<std::string, std::map<Identity, std::vector<Entry>>> by_benchmark(const json& list) {
  std::multiset<std::string> names;
  for (const json& fields : list) {
    names.insert(fields.value<std::string>("name", ""));
  }
  std::map<std::string, std::map<Identity, std::vector<Entry>>> benchmarks;
  for (const json& fields : list) {
    Entry entry = entry_of(fields, names);
    if (entry.statistic == "BigO" || entry.statistic == "RMS") {
      continue;  // These describe a family of benchmarks, under a name of their own.
    }
    auto& namesakes = benchmarks[entry.name];
    Identity identity{fields.value("family_index", -1),
                      fields.value("per_family_instance_index", 0), 0};
    if (!fields.contains("family_index") && !namesakes.empty()) {
      const auto& [last, entries] = *namesakes.rbegin();
      const bool starts_again =
          entry.statistic.empty()
              ? !entries.back().statistic.empty() ||
                    (fields.value("repetitions", 0) > 1 && fields.value("repetition_index", 1) == 0)
              : std::ranges::count(entries, entry.statistic, &Entry::statistic) > 0;
      std::get<2>(identity) = std::get<2>(last) + (starts_again ? 1 : 0);
    }
    namesakes[identity].push_back(std::move(entry));
  }
  return benchmarks;
}

/// Nothing if the time is not finite.
std::optional<double> timing_of(const Entry& entry, bool cpu_time) {
  static const std::map<std::string, double> units{
      {"ns", 1e-9}, {"us", 1e-6}, {"ms", 1e-3}, {"s", 1}};
  const auto unit = entry.fields->value<std::string>("time_unit", "ns");
  const json& time = entry.fields->at(cpu_time ? "cpu_time" : "real_time");
  if (time.is_null()) {
    return {};
  }
  if (!units.contains(unit) || !time.is_number() || time.get<double>() < 0) {
    throw std::runtime_error(fmt::format("{} has the time {} {}", entry.name, time.dump(), unit));
  }
  return time.get<double>() * units.at(unit);
}

void add_entry(const Entry& entry, bool cpu_time, Timings& timings) {
  const json& fields = *entry.fields;
  if (fields.value("error_occurred", false)) {
    timings.failure = fields.value<std::string>("error_message", "");
  } else if (fields.value("skipped", false)) {
    timings.skip = fields.value<std::string>("skip_message", "");
  } else if (entry.statistic.empty() || (entry.statistic == "median" && !timings.skip)) {
    const std::optional<double> seconds = timing_of(entry, cpu_time);
    if (!seconds) {
      timings.failure = "its time is not a finite number";
    } else if (entry.statistic.empty()) {
      timings.times.push_back(*seconds);
    } else {
      timings.stated_median = seconds;
    }
  }
}

void add_timings(const json& results, bool cpu_time, std::map<std::string, Timings>& all) {
  if (!results.contains("benchmarks") || !results["benchmarks"].is_array()) {
    throw std::runtime_error("it has no list \"benchmarks\"");
  }
  for (const auto& [name, namesakes] : by_benchmark(results["benchmarks"])) {
    int ordinal = 0;
    for (const auto& [identity, entries] : namesakes) {
      const std::string label = ++ordinal == 1 ? name : fmt::format("{} #{}", name, ordinal);
      Timings& timings = all[label];
      timings.shares_name = timings.shares_name || namesakes.size() > 1;
      for (const Entry& entry : entries) {
        add_entry(entry, cpu_time, timings);
      }
    }
  }
}

}  // namespace

double Timings::typical() const {
  return times.empty() && stated_median ? *stated_median : median(times);
}

std::map<std::string, Timings> read_timings(const fs::path& path, bool cpu_time) {
  std::vector<fs::path> files{path};
  if (fs::is_directory(path)) {
    files.assign(fs::directory_iterator(path), {});
    std::erase_if(files, [](const fs::path& file) { return file.extension() != ".json"; });
  }
  std::map<std::string, Timings> all;
  for (const fs::path& file : files) {
    const std::string text = read_text(file);
    try {
      add_timings(json::parse(with_nulls(text)), cpu_time, all);
    } catch (const std::exception& error) {
      throw InputError(fmt::format(
          "{}: not results of Google Benchmark, as --benchmark_out=FILE writes them: {}",
          file.string(), cause_of(error)));
    }
  }
  if (all.empty()) {
    throw InputError(fmt::format("{}: it holds no benchmark", path.string()));
  }
  return all;
}

}  // namespace apem::benchmarks
