#include "regression/records.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "apem/reports/render.hpp"
#include "apem/solver/errors.hpp"
#include "regression/statistics.hpp"

namespace apem::benchmarks {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

constexpr int history_format = 1;

/// Google Benchmark writes NaN and Infinity bare, which JSON does not allow.
std::string with_nulls(std::string_view text) {
  std::string result;
  bool quoted = false;
  while (!text.empty()) {
    std::string_view token = text.substr(0, quoted && text[0] == '\\' ? 2 : 1);
    quoted = quoted != (token == "\"");
    for (const std::string_view word : {"NaN", "-NaN", "Infinity", "-Infinity"}) {
      token = !quoted && text.starts_with(word) ? word : token;
    }
    result += !quoted && token.size() > 1 ? "null" : token;
    text.remove_prefix(token.size());
  }
  return result;
}

/// Less any "/repeats:N", which does not change what is timed.
std::string name_of(const json& run) {
  auto name = run.at(run.contains("run_name") ? "run_name" : "name").get<std::string>();
  if (const std::size_t start = name.find("/repeats:"); start != std::string::npos) {
    name.erase(start, name.find('/', start + 1) - start);
  }
  return name;
}

double seconds_of(const json& run, bool cpu_time) {
  static const std::map<std::string, double> units{
      {"ns", 1e-9}, {"us", 1e-6}, {"ms", 1e-3}, {"s", 1}};
  const auto unit = run.value<std::string>("time_unit", "ns");
  const json& time = run.at(cpu_time ? "cpu_time" : "real_time");
  if (!units.contains(unit) || !time.is_number() || time.get<double>() < 0) {
    throw std::runtime_error(fmt::format("{} has the time {} {}", name_of(run), time.dump(), unit));
  }
  return time.get<double>() * units.at(unit);
}

void add_timings(const json& results, bool cpu_time, std::map<std::string, Timings>& all) {
  if (!results.contains("benchmarks") || !results["benchmarks"].is_array()) {
    throw std::runtime_error("it has no list \"benchmarks\"");
  }
  for (const json& run : results["benchmarks"]) {
    if (run.value<std::string>("run_type", "") == "aggregate") {
      if (run.value<std::string>("aggregate_name", "") == "median") {
        all[name_of(run)].stated_median = seconds_of(run, cpu_time);
      }
    } else if (run.value("error_occurred", false)) {
      all[name_of(run)].failed = true;
    } else if (!run.value("skipped", false)) {
      all[name_of(run)].times.push_back(seconds_of(run, cpu_time));
    }
  }
}

/// Less the library's "[json.exception...]" tag.
std::string_view cause_of(const std::exception& error) {
  const std::string_view message = error.what();
  return message.starts_with("[json") ? message.substr(message.find("] ") + 2) : message;
}

HistoryEntry entry_from(const json& line) {
  if (line.at("format") != history_format) {
    throw std::runtime_error(fmt::format("it has format {}, and this apem reads format {}",
                                         line["format"].dump(), history_format));
  }
  HistoryEntry entry{line.at("commit"), line.at("date"), line.at("machine"), {}};
  for (const auto& [name, cost] : line.at("figures").items()) {
    entry.figures[name] = {cost.at("instructions"), cost.at("steps"), cost.at("allocations"),
                           cost.value("seconds", std::nan(""))};
  }
  return entry;
}

std::string line_of(const HistoryEntry& entry) {
  json line{{"format", history_format},
            {"commit", entry.commit},
            {"date", entry.date},
            {"machine", entry.machine},
            {"figures", json::object()}};
  for (const auto& [name, cost] : entry.figures) {
    json& figures = line["figures"][name] = {{"instructions", std::llround(cost.instructions)},
                                             {"steps", std::llround(cost.steps)},
                                             {"allocations", std::llround(cost.allocations)}};
    if (std::isfinite(cost.seconds)) {
      figures["seconds"] = std::round(cost.seconds * 1e9) / 1e9;
    }
  }
  return line.dump() + '\n';
}

}  // namespace

std::string read_text(const fs::path& file) {
  const std::ifstream stream(file, std::ios::binary);
  if (!stream) {
    throw InputError(
        fmt::format("cannot read {}: {}", file.string(), std::generic_category().message(errno)));
  }
  std::ostringstream text;
  text << stream.rdbuf();
  return text.str();
}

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

std::vector<HistoryEntry> read_history(const fs::path& file) {
  std::vector<HistoryEntry> history;
  std::istringstream lines(fs::exists(file) ? read_text(file) : "");
  int number = 1;
  for (std::string line; std::getline(lines, line); ++number) {
    try {
      if (line.find_first_not_of(" \t\r") != std::string::npos) {
        history.push_back(entry_from(json::parse(line)));
      }
    } catch (const std::exception& error) {
      throw InputError(fmt::format("{}: line {}: {}", file.string(), number, cause_of(error)));
    }
  }
  return history;
}

void add_to_history(const fs::path& file, const HistoryEntry& entry) {
  std::string text;
  bool replaced = false;
  for (const HistoryEntry& old : read_history(file)) {
    const bool same = old.commit == entry.commit && old.machine == entry.machine;
    text += line_of(same ? entry : old);
    replaced = replaced || same;
  }
  reports::write_file(file, replaced ? text : text + line_of(entry));
}

}  // namespace apem::benchmarks
