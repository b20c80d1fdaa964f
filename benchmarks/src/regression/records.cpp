#include "regression/records.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <sstream>

#include "apem/reports/render.hpp"
#include "apem/solver/errors.hpp"
#include "regression/json_error.hpp"

namespace apem::benchmarks {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

// Format 2 adds the iterations.
constexpr int history_format = 2;

HistoryEntry entry_from(const json& line) {
  if (line.at("format") != 1 && line.at("format") != history_format) {
    throw std::runtime_error(fmt::format("it has format {}, and this apem reads formats 1 to {}",
                                         line["format"].dump(), history_format));
  }
  HistoryEntry entry{line.at("commit"), line.at("date"), line.at("machine"), {}};
  for (const auto& [name, cost] : line.at("figures").items()) {
    entry.figures[name] = {cost.at("instructions"), cost.at("steps"), cost.at("allocations"),
                           cost.value("seconds", std::nan("")),
                           cost.value("iterations", std::nan(""))};
  }
  return entry;
}

std::string line_of(const HistoryEntry& entry) {
  json line{{"format", 1},
            {"commit", entry.commit},
            {"date", entry.date},
            {"machine", entry.machine},
            {"figures", json::object()}};
  for (const auto& [name, cost] : entry.figures) {
    json& figures = line["figures"][name] = {{"instructions", std::llround(cost.instructions)},
                                             {"steps", std::llround(cost.steps)},
                                             {"allocations", std::llround(cost.allocations)}};
    // An old entry keeps its format, and so its text.
    if (std::isfinite(cost.iterations)) {
      figures["iterations"] = std::llround(cost.iterations);
      line["format"] = history_format;
    }
    if (std::isfinite(cost.seconds)) {
      figures["seconds"] = std::round(cost.seconds * 1e9) / 1e9;
    }
  }
  return line.dump() + '\n';
}

}  // namespace

std::string read_text(const fs::path& file) {
  if (const std::optional<std::string> text = reports::read_file(file)) {
    return *text;
  }
  throw InputError(
      fmt::format("cannot read {}: {}", file.string(), std::generic_category().message(errno)));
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
