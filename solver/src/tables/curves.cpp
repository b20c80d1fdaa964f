// Files that give one curve after another, each as pairs of a position and a value.
#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <utility>

#include "input/text.hpp"
#include "tables/formats.hpp"
#include "tables/names.hpp"

namespace apem::input {
namespace {

struct Curve {
  std::string name;
  std::vector<const TableLine*> rows{};
};

RawTable read_curve(const Curve& curve, const std::string& position, std::string_view origin) {
  ColumnReader reader({position, curve.name}, origin);
  for (const TableLine* row : curve.rows) {
    const Cells cells = split_cells(row->text, ' ');
    require_width(cells, 2, *row, origin);
    reader.read(0, cells[0], row->number);
    reader.read(1, cells[1], row->number);
  }
  RawTable table = reader.finish();
  table.position_first = true;
  return table;
}

/// The texts in quotes, in a line such as (labels "Position" "Density").
std::vector<std::string> quoted_texts(std::string_view text) {
  std::vector<std::string> texts;
  while (const auto quotation =
             read_quotation(text.substr(std::min(text.find('"'), text.size())))) {
    texts.push_back(quotation->inside);
    text = quotation->rest;
  }
  return texts;
}

bool opens_fluent_curve(const TableLine& line) { return line.text.starts_with("((xy/key/label"); }

/// A curve is a surface of the mesh, and all of them give one quantity.
std::vector<RawTable> fluent_curves(const std::vector<TableLine>& lines, std::string_view origin) {
  std::vector<std::string> labels;
  std::vector<Curve> curves;
  bool open = false;
  for (const TableLine& line : lines) {
    if (opens_fluent_curve(line)) {
      curves.push_back({join(quoted_texts(line.text))});
      open = true;
    } else if (line.text.starts_with("(labels")) {
      labels = quoted_texts(line.text);
    } else if (line.text == ")") {
      open = false;
    } else if (open && !line.is_comment) {
      curves.back().rows.push_back(&line);
    } else if (!line.is_comment && !line.text.starts_with('(')) {
      reject_line(origin, line.number, "stands outside every curve of this Fluent file");
    }
  }
  if (open) {
    reject_line(origin, lines.back().number,
                "the last curve is not closed by \")\"; is the file cut short?");
  }
  labels.resize(2);
  std::vector<RawTable> tables;
  for (Curve& curve : curves) {
    if (!labels[1].empty()) {
      curve.name = curves.size() == 1 ? labels[1] : fmt::format("{} on {}", labels[1], curve.name);
    }
    tables.push_back(read_curve(curve, labels[0], origin));
    tables.back().unsorted = true;
  }
  return tables;
}

/// The comment above a curve is its name, or a header that names the position too.
std::string curve_name(std::string_view comment) {
  const Cells words = split_cells(comment, ' ');
  return std::string(words.size() == 2 && names_position(words[0]) ? words[1] : comment);
}

/// None unless every row is a pair, under a comment.
std::vector<Curve> commented_curves(const std::vector<TableLine>& lines) {
  std::vector<Curve> curves;
  const TableLine* comment = nullptr;
  for (const TableLine& line : lines) {
    if (line.is_comment) {
      comment = &line;
    } else if (!same_letters(line.text, "end")) {
      if (comment != nullptr) {
        curves.push_back({curve_name(std::exchange(comment, nullptr)->text)});
      }
      const Cells cells = split_cells(line.text, ' ');
      if (curves.empty() || cells.size() != 2 || !cell_number(cells[0])) {
        return {};
      }
      curves.back().rows.push_back(&line);
    }
  }
  return curves;
}

/// Otherwise the comment between them is only a remark within one profile.
bool starts_again(const Curve& before, const Curve& next) {
  const auto x = [](const TableLine* row) {
    return cell_number(split_cells(row->text, ' ')[0]).value_or(0);
  };
  const double direction = x(before.rows.back()) - x(before.rows.front());
  return direction * (x(next.rows.front()) - x(before.rows.back())) < 0;
}

std::vector<RawTable> visit_curves(const std::vector<TableLine>& lines, std::string_view origin) {
  // Several curves need a comment below the first row. Most tables have none, and are not split
  // here.
  const auto first_row = std::ranges::find(lines, false, &TableLine::is_comment);
  if (std::ranges::none_of(first_row, lines.end(), &TableLine::is_comment)) {
    return {};
  }
  const std::vector<Curve> curves = commented_curves(lines);
  std::vector<RawTable> tables;
  for (std::size_t k = 0; curves.size() > 1 && k < curves.size(); ++k) {
    if (k > 0 && !starts_again(curves[k - 1], curves[k])) {
      return {};
    }
    tables.push_back(read_curve(curves[k], "x", origin));
  }
  return tables;
}

}  // namespace

std::vector<RawTable> read_curves(const std::vector<TableLine>& lines, std::string_view origin) {
  return std::ranges::any_of(lines, opens_fluent_curve) ? fluent_curves(lines, origin)
                                                        : visit_curves(lines, origin);
}

}  // namespace apem::input
