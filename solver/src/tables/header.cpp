// Tells the line that names the columns from the titles, remarks and units around it, any of which
// may happen to have a word for each column.
#include "tables/header.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "input/text.hpp"
#include "tables/names.hpp"

namespace apem::input {
namespace {

using Names = std::vector<std::string>;

bool is_unit(std::string_view word) { return word.starts_with('[') || word.starts_with('('); }

/// Where blanks separate, a name goes on over its unit, "(kg m^-3)", and COMSOL's "@ t=1, a=2".
bool continues(const std::string& name, std::string_view word) {
  const auto count = [&](std::string_view marks) {
    return std::ranges::count_if(name,
                                 [&](char c) { return marks.find(c) != std::string_view::npos; });
  };
  if (const auto numbered = numbered_name(name); numbered && numbered->name.empty()) {
    return true;
  }
  return count("([") > count(")]") || word == "@" ||
         (count("@") > 0 && std::string_view("@,:").find(name.back()) != std::string_view::npos) ||
         (is_unit(word) && !is_unit(name) && !numbered_name(word));
}

/// "[1]=x [2]=rho" becomes "x rho".
void drop_numbering(Names& names) {
  const auto first = names.empty() ? std::nullopt : numbered_name(names.front());
  Names plain;
  for (const std::string& name : names) {
    const auto numbered = numbered_name(name);
    if (!first || !numbered ||
        numbered->number != std::ptrdiff_t{first->number} + std::ssize(plain)) {
      return;
    }
    plain.emplace_back(numbered->name);
  }
  names = std::move(plain);
}

Names split_names(std::string_view line, char separator) {
  Names names;
  for (const std::string_view cell : split_cells(line, separator)) {
    if (separator == ' ' && !names.empty() && continues(names.back(), cell)) {
      names.back() += " " + std::string(cell);
    } else {
      names.emplace_back(cell);
    }
  }
  for (std::string& name : names) {
    // "x, n, u" over columns that blanks separate.
    if (separator == ' ' && (name.ends_with(',') || name.ends_with(';'))) {
      name = std::string(split_cells(name.substr(0, name.size() - 1), '\n').front());
    }
  }
  while (!names.empty() && names.back().empty()) {
    names.pop_back();
  }
  drop_numbering(names);
  return names;
}

/// The line less a label such as "Columns:".
std::string_view unlabelled(std::string_view line) {
  constexpr std::array labels{"columns",   "column", "cols", "fields",
                              "variables", "labels", "names"};
  const std::size_t mark = line.find_first_of(":=");
  const std::string label = lower(trim(line.substr(0, mark)));
  return mark != std::string_view::npos && std::ranges::count(labels, label) > 0
             ? trim(line.substr(mark + 1))
             : line;
}

/// Each way to read the line as names. The last is for aligned names that have blanks in them.
std::vector<Names> readings_of(std::string_view line, char separator) {
  std::vector<Names> readings;
  for (const char each : {separator, '\t', ',', ';', ' '}) {
    readings.push_back(split_names(line, each));
  }
  readings.push_back(split_names(replace_all(std::string(line), "  ", "\t"), '\t'));
  return readings;
}

/// 2 if it names a position, 1 if it starts with what may be one, else 0.
int certainty(const Names& names) {
  if (std::ranges::any_of(names, names_position)) {
    return 2;
  }
  return kind_of(names.front()) == NameKind::maybe_position ? 1 : 0;
}

/// "Length unit: m", "ZONE I=16 F=POINT", "x in metres".
bool is_remark(const TableLine& line, const Names& names) {
  constexpr std::array prose{"in",   "of", "at", "the", "is", "are",    "and",   "for",    "with",
                             "from", "by", "to", "on",  "vs", "versus", "along", "against"};
  const auto is_prose = [&](const std::string& name) {
    return name.ends_with(':') || name == "=" ||
           (line.is_comment && std::ranges::count(prose, name) > 0);
  };
  const auto is_setting = [](const std::string& name) {
    const std::string_view bare = bare_name(name);
    const std::size_t sign = bare.find_first_of("=:");
    return sign < bare.find_first_of("([") && sign != std::string_view::npos &&
           (bare[sign] == '=' || bare.substr(sign).starts_with(": "));
  };
  return std::ranges::any_of(names, is_prose) ||
         (certainty(names) == 0 && std::ranges::any_of(names, is_setting));
}

/// The line as a header, if it has a name for each column and no number.
std::optional<Header> as_header(const TableLine& line, const RowShape& rows) {
  std::vector<Names> readings = readings_of(unlabelled(line.text), rows.separator);
  std::erase_if(readings, [&](const Names& names) {
    return names.empty() || count_numbers({names.begin(), names.end()}) > 0 ||
           is_remark(line, names);
  });
  for (Names& names : readings) {
    if (names.size() >= rows.fewest_names && names.size() <= rows.most_names) {
      return Header{&line, std::move(names)};
    }
  }
  for (Names& names : readings) {
    if (rows.may_have_row_names && !line.is_comment && names.size() + 1 == rows.most_names &&
        names.size() > 1 && (line.text.starts_with('"') || certainty(names) > 0)) {
      names.insert(names.begin(), "");
      return Header{&line, std::move(names)};
    }
  }
  return {};
}

}  // namespace

/// The lowest line that fits, unless it is a row of units or a remark under a surer one.
std::optional<Header> find_header(std::span<const TableLine> preamble, const RowShape& rows) {
  std::optional<Header> header;
  for (const TableLine& line : preamble) {
    std::optional<Header> next = as_header(line, rows);
    if (!next) {
      continue;
    }
    const bool is_aside = header && certainty(header->names) > certainty(next->names) &&
                          (!header->line->is_comment || line.is_comment || is_unit(line.text));
    if (!is_aside) {
      header = std::move(next);
    }
  }
  return header;
}

bool is_from_comsol(std::span<const TableLine> preamble) {
  const auto has = [&](std::string_view key) {
    return std::ranges::any_of(preamble, [&](const TableLine& line) {
      return line.is_comment && line.text.starts_with(key);
    });
  };
  return has("Model") && has("Nodes");
}

}  // namespace apem::input
