// Tecplot's text format: records of KEY = VALUE, which may run over several lines, then numbers
// whose line ends mean nothing.
#include <fmt/format.h>

#include <algorithm>
#include <string>

#include "input/text.hpp"
#include "tables/formats.hpp"

namespace apem::input {
namespace {

struct Word {
  std::string_view text;
  std::size_t line;
  bool quoted;

  [[nodiscard]] bool is(std::string_view keyword) const {
    return !quoted && same_letters(text, keyword);
  }
};

/// Blanks and commas separate. "=" is a word, and so is anything in quotes.
void add_words(const TableLine& line, std::vector<Word>& words) {
  constexpr std::string_view separators = " \t,";
  std::string_view text = line.text;
  for (std::size_t start = 0;
       (start = text.find_first_not_of(separators)) != std::string_view::npos;) {
    text.remove_prefix(start);
    const bool quoted = text.front() == '"' || text.front() == '\'';
    const std::size_t end = std::min(
        quoted ? text.find(text.front(), 1) : std::max<std::size_t>(text.find_first_of(" \t,="), 1),
        text.size());
    words.push_back(
        {quoted ? trim(text.substr(1, end - 1)) : text.substr(0, end), line.number, quoted});
    text.remove_prefix(std::min(end + (quoted ? 1 : 0), text.size()));
  }
}

bool declares_variables(const TableLine& line) {
  std::vector<Word> words;
  if (!line.is_comment && !is_meant_as_number(line.text)) {
    add_words(line, words);
  }
  return std::ranges::adjacent_find(words, [](const Word& key, const Word& sign) {
           return key.is("variables") && sign.is("=");
         }) != words.end();
}

/// The records above a run of numbers, and the numbers.
struct Zone {
  std::vector<Word> head;
  std::vector<Word> cells;

  [[nodiscard]] const Word* value_of(std::string_view key) const {
    for (std::size_t k = head.size(); k >= 3; --k) {
      if (head[k - 3].is(key) && head[k - 2].is("=")) {
        return &head[k - 1];
      }
    }
    return nullptr;
  }

  [[nodiscard]] double extent(std::string_view key, double fallback) const {
    const Word* value = value_of(key);
    return value != nullptr ? cell_number(value->text).value_or(-1) : fallback;
  }

  [[nodiscard]] bool says(std::string_view key, std::string_view start) const {
    const Word* value = value_of(key);
    return value != nullptr && lower(value->text).starts_with(start);
  }
};

std::vector<Zone> zones_of(const std::vector<TableLine>& lines) {
  std::vector<Zone> zones(1);
  for (const TableLine& line : lines) {
    if (line.is_comment) {
      continue;
    }
    const bool numbers = is_meant_as_number(line.text.substr(0, line.text.find_first_of(" \t,")));
    if (!numbers && !zones.back().cells.empty()) {
      zones.emplace_back();
    }
    add_words(line, numbers ? zones.back().cells : zones.back().head);
  }
  return zones;
}

std::vector<std::string> variables_in(const std::vector<Word>& head) {
  const auto starts_record = [&](std::size_t k) {
    return head[k].is("zone") || head[k].is("text") || head[k].is("datasetauxdata") ||
           head[k].is("varauxdata") || (k + 1 < head.size() && head[k + 1].is("="));
  };
  const auto key =
      std::ranges::find_if(head, [](const Word& word) { return word.is("variables"); });
  std::vector<std::string> names;
  for (auto k = static_cast<std::size_t>(key - head.begin()) + 2;
       k < head.size() && !starts_record(k); ++k) {
    names.emplace_back(head[k].text);
  }
  return names;
}

/// Refuses a zone that is not a line or plane of points, or whose numbers do not fill it.
std::size_t count_points(const Zone& zone, std::size_t variables, bool takes_plane,
                         std::string_view origin) {
  const std::size_t line = (zone.head.empty() ? zone.cells : zone.head).back().line;
  if (zone.says("f", "fe") || zone.says("zonetype", "fe") ||
      zone.value_of("varlocation") != nullptr || zone.value_of("varsharelist") != nullptr ||
      zone.value_of("passivevarlist") != nullptr) {
    reject_line(origin, line,
                "this Tecplot zone has elements, or variables that are cell-centred, shared or "
                "passive; write an ordered zone with every variable at every point");
  }
  const double i = zone.extent("i", 1);
  const double j = zone.extent("j", 1);
  const double k = zone.extent("k", 1);
  const double declared = i * j * k;
  if (declared > (takes_plane ? std::max({i * j, j * k, i * k}) : std::max({i, j, k}))) {
    reject_line(origin, line,
                fmt::format("this Tecplot zone has {} × {} × {} points; write one line {}of them",
                            i, j, k, takes_plane ? "or plane " : ""));
  }
  const std::size_t points = zone.cells.size() / variables;
  if (declared != 1 &&
      declared * static_cast<double>(variables) != static_cast<double>(zone.cells.size())) {
    reject_line(origin, line,
                fmt::format("the zone declares {} points of {} variables, but {} numbers follow",
                            declared, variables, zone.cells.size()));
  }
  // With no count to check them by, the lines must show where each point starts.
  for (std::size_t at = 0; declared == 1 && at < zone.cells.size(); at += variables) {
    if (at + variables > zone.cells.size() ||
        (at > 0 && zone.cells[at].line == zone.cells[at - 1].line)) {
      reject_line(origin, zone.cells[at].line,
                  fmt::format("does not hold the {} variables of one point", variables));
    }
  }
  return points;
}

}  // namespace

std::optional<RawTable> read_tecplot(const std::vector<TableLine>& lines, std::string_view origin,
                                     bool takes_plane) {
  const auto declaration = std::ranges::find_if(lines, declares_variables);
  if (declaration == lines.end()) {
    return {};
  }
  const std::vector<Zone> zones = zones_of(lines);
  const std::vector<std::string> names = variables_in(zones.front().head);
  if (names.empty()) {
    reject_line(origin, declaration->number, "VARIABLES must name the columns, above the numbers");
  }
  ColumnReader reader(names, origin);
  for (const Zone& zone : zones) {
    const std::size_t points = count_points(zone, names.size(), takes_plane, origin);
    const bool by_block = zone.says("f", "block") || zone.says("datapacking", "block");
    for (std::size_t k = 0; k < zone.cells.size(); ++k) {
      reader.read(by_block ? k / points : k % names.size(), zone.cells[k].text, zone.cells[k].line);
    }
  }
  RawTable table = reader.finish();
  table.plane = zones.front().extent("i", 1) > 1 && zones.front().extent("j", 1) > 1;
  return table;
}

}  // namespace apem::input
