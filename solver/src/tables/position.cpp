#include "tables/position.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

#include "apem/solver/errors.hpp"
#include "input/text.hpp"
#include "tables/names.hpp"
#include "tables/row_order.hpp"

namespace apem::input {
namespace {

using Values = std::vector<double>;

/// In fewer rows than this, any column may happen to count or to be even.
constexpr std::size_t telling_rows = 4;

bool is_usable(const TableColumn& column) { return column.flaw.empty() && !column.values.empty(); }

bool counts_rows(const Values& values) {
  const auto skips = [](double a, double b) { return b != a + 1; };
  return values.size() >= telling_rows && values.front() == std::floor(values.front()) &&
         std::ranges::adjacent_find(values, skips) == values.end();
}

/// `values` is a + b `x`, but for the rounding of its digits.
bool follows(const Values& values, const Values& x) {
  const auto [low, high] = std::ranges::minmax_element(x);
  const double start = values[static_cast<std::size_t>(low - x.begin())];
  const double rise = values[static_cast<std::size_t>(high - x.begin())] - start;
  const double slack = std::abs(rise) * std::min(2e-3, 0.1 / static_cast<double>(x.size()));
  return std::ranges::equal(values, x, [&](double value, double at) {
    return std::abs(value - start - rise * (at - *low) / (*high - *low)) <= slack;
  });
}

bool is_even(const Values& values) {
  Values rows(values.size());
  std::iota(rows.begin(), rows.end(), 0.0);
  return values.size() >= telling_rows && follows(values, rows);
}

/// Whole numbers under a counter's name, or under none in the first column as pandas and R write
/// them. j or k may be a quantity, so those must not repeat.
bool is_named_counter(const TableColumn& column, bool has_header) {
  const Values& values = column.values;
  if (!is_usable(column) ||
      std::ranges::any_of(values, [](double v) { return v != std::floor(v); })) {
    return false;
  }
  const NameKind kind = kind_of(column.name);
  return kind == NameKind::counter ||
         ((kind == NameKind::maybe_counter ||
           (has_header && !column.in_header && column.number == 1)) &&
          std::set(values.begin(), values.end()).size() == values.size());
}

struct Choice {
  TableColumn* column;
  std::string reason;
};

class PositionFinder {
 public:
  PositionFinder(RawTable& table, const TableOptions& options, std::string_view origin)
      : table_(table), options_(options), origin_(origin) {}

  Choice choose() {
    if (TableColumn* column = asked_for()) {
      return {column, "as asked"};
    }
    if (table_.position_first) {
      return {&table_.columns.front(), "by the file's format"};
    }
    if (TableColumn* column = named()) {
      return {column, "by its name"};
    }
    return inferred();
  }

  [[nodiscard]] bool has_header() const {
    return std::ranges::any_of(table_.columns, &TableColumn::in_header);
  }

 private:
  /// A column that rises or falls throughout, and the signs that it is the position.
  struct Candidate {
    TableColumn* column;
    bool first;
    bool even;
    bool named;

    [[nodiscard]] int signs() const { return int{first} + int{even} + int{named}; }
  };

  TableColumn* asked_for() const {
    const std::string& wanted = options_.position;
    if (wanted.empty()) {
      return nullptr;
    }
    std::vector<TableColumn>& columns = table_.columns;
    auto found = columns.begin() + find_column(columns, wanted);
    if (found == columns.end()) {
      // A number says little of a file that names its columns, and may order them otherwise.
      found = std::ranges::find_if(columns, [&](const TableColumn& column) {
        return wanted == std::to_string(column.number) &&
               !(options_.position_is_optional && column.in_header);
      });
    }
    if (found == columns.end() && !options_.position_is_optional) {
      throw InputError(fmt::format("{}: no column '{}' for the position; it has {}", origin_,
                                   wanted, all_names()));
    }
    return found == columns.end() ? nullptr : &*found;
  }

  /// The surest name on a column that varies: a line along y has a constant x.
  TableColumn* named() const {
    TableColumn* best = nullptr;
    const TableColumn* rival = nullptr;
    for (TableColumn& column : table_.columns) {
      if (!names_position(column.name) || is_constant(column.values)) {
        continue;
      }
      if (best == nullptr || kind_of(column.name) < kind_of(best->name)) {
        best = &column;
        rival = nullptr;
      } else if (kind_of(column.name) == kind_of(best->name) && is_usable(column) &&
                 is_usable(*best) && !follows(column.values, best->values)) {
        rival = &column;
      }
    }
    if (rival != nullptr) {
      refuse(fmt::format("the position could be {} or {}", best->name, rival->name));
    }
    return best;
  }

  [[nodiscard]] std::vector<Candidate> candidates() const {
    std::vector<Candidate> found;
    bool first = true;
    for (TableColumn& column : table_.columns) {
      if (!column.role.empty() || (names_position(column.name) && is_constant(column.values))) {
        continue;
      }
      const NameKind kind = kind_of(column.name);
      if (kind != NameKind::quantity && is_usable(column) && is_monotone(column.values, first)) {
        found.push_back({&column, first, is_even(column.values), kind == NameKind::maybe_position});
      }
      first = false;
    }
    return found;
  }

  /// Row numbers are a position only for want of a better one.
  void pass_over_counters(std::vector<Candidate>& found) const {
    const auto counts = [](const Candidate& c) {
      return !c.named && counts_rows(c.column->values);
    };
    const auto is_better = [&](const Candidate& c) { return !counts(c) && c.signs() > 0; };
    if (table_.columns.size() > 2 && std::ranges::any_of(found, is_better)) {
      const bool led = counts(found.front()) && found.front().first;
      const int second = found.front().column->number + 1;
      std::erase_if(found, counts);
      found.front().first = found.front().first || (led && found.front().column->number == second);
    }
  }

  /// A lone candidate needs one sign. Among several it needs two, and more than any other has.
  [[nodiscard]] Choice inferred() const {
    std::vector<Candidate> found = candidates();
    pass_over_counters(found);
    std::ranges::sort(found, {},
                      [](const Candidate& c) { return std::pair(-c.signs(), c.column->number); });
    const auto even = std::ranges::count(found, true, &Candidate::even);
    if (found.empty() || found.front().signs() == 0) {
      return first_column();
    }
    const Candidate& best = found.front();
    // With no header, the first column is the position unless another looks more like one.
    const bool by_custom = !has_header() && best.first && (best.even || even == 0);
    const bool clear = found.size() == 1 || (best.signs() >= 2 && best.signs() > found[1].signs() &&
                                             (best.named || even == 1));
    if (!by_custom && !clear) {
      std::vector<std::string> names;
      for (const Candidate& candidate : found) {
        names.push_back(candidate.column->name);
      }
      refuse(fmt::format("the position could be any of {}, which all rise or fall throughout",
                         join(names)));
    }
    return {best.column, best.named   ? "by its name"
                         : best.first ? "as the first column that could be"
                                      : "as the one evenly spaced column"};
  }

  /// With no candidate, the first column's flaw or turn is the likely fault, and is reported.
  [[nodiscard]] Choice first_column() const {
    const auto first = std::ranges::find(table_.columns, "", &TableColumn::role);
    if (first == table_.columns.end() || kind_of(first->name) == NameKind::quantity) {
      refuse(fmt::format("no column is clearly the position, among {}", all_names()));
    }
    return {&*first, "as the first column that could be"};
  }

  [[nodiscard]] std::string all_names() const {
    std::vector<std::string> names;
    for (const TableColumn& column : table_.columns) {
      names.push_back(column.name);
    }
    return join(names);
  }

  [[noreturn]] void refuse(std::string_view cause) const {
    const std::string& option = options_.position_option;
    throw InputError(fmt::format("{}: {}; call it x in the header{}", origin_, cause,
                                 option.empty() ? "" : ", or name it with " + option));
  }

  RawTable& table_;
  const TableOptions& options_;
  std::string_view origin_;
};

/// A table's only quantity is one, whatever it looks like.
void give_role(TableColumn& column, const Values& x, bool alone) {
  if (alone || !column.role.empty() || !is_usable(column)) {
    return;
  }
  // Beside x, "position" may be a quantity: where a particle has got to.
  const NameKind kind = kind_of(column.name);
  if (kind == NameKind::other_axis || kind == NameKind::path ||
      (names_position(column.name) && follows(column.values, x))) {
    column.role = "a coordinate";
  } else if (counts_rows(column.values)) {
    column.role = "row numbers";
  }
}

}  // namespace

TableFile arrange(RawTable table, const TableOptions& options, std::string_view origin) {
  const auto too_small = [&] {
    return InputError(
        fmt::format("{}: a table needs two rows, and a quantity beside the position", origin));
  };
  if (table.lines.size() < 2 || table.columns.size() < 2) {
    throw too_small();
  }
  PositionFinder finder(table, options, origin);
  for (TableColumn& column : table.columns) {
    if (is_named_counter(column, finder.has_header())) {
      column.role = counts_rows(column.values) ? "row numbers" : "an index or flag";
    }
  }
  auto [chosen, reason] = finder.choose();
  if (!chosen->flaw.empty()) {
    throw InputError(chosen->flaw);
  }
  TableFile file{.position = std::move(*chosen), .position_reason = std::move(reason)};
  table.columns.erase(table.columns.begin() + (chosen - table.columns.data()));
  file.columns = std::move(table.columns);
  for (TableColumn& column : file.columns) {
    give_role(column, file.position.values, file.columns.size() == 1);
  }
  if (std::ranges::count(file.columns, "", &TableColumn::role) == 0) {
    throw too_small();
  }
  order_rows(file, table.lines, table.unsorted, origin);
  return file;
}

}  // namespace apem::input
