#include "sweep/table_sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>
#include <utility>

#include "apem/solver/errors.hpp"

namespace apem::verification {
namespace {

void add_once(std::vector<std::string>& list, const std::string& item) {
  if (std::ranges::find(list, item) == list.end()) {
    list.push_back(item);
  }
}

std::string position_of(const SolutionTable& table) {
  return fmt::format("{}, {}", table.position_names(), table.file.position_reason);
}

/// An order is measured against the spacing along x, which must stand for that along y too.
void require_like_refinement(const SolutionTable& coarser, const SolutionTable& finer) {
  const double along_x = coarser.spacing(0) / finer.spacing(0);
  const double along_y = coarser.spacing(1) / finer.spacing(1);
  if (std::abs(std::log(along_y) / std::log(along_x) - 1) > 0.1) {
    throw InputError(fmt::format(
        "{} refines {} by {:.3g} along x but by {:.3g} along y; an order needs both refined alike",
        finer.origin, coarser.origin, along_x, along_y));
  }
}

}  // namespace

TableSweep::TableSweep(std::vector<SolutionTable> tables, std::optional<SolutionTable> reference,
                       std::optional<double> error)
    : tables_(std::move(tables)), reference_(std::move(reference)), error_(error) {
  if (reference_) {
    tables_.push_back(*reference_);
  }
  restore_positions(tables_);
  if (reference_) {
    reference_ = tables_.back();
    tables_.pop_back();
    require_cover(*reference_, tables_.front(), true);
  }
  std::ranges::sort(tables_, std::greater{}, &SolutionTable::h);
  for (std::size_t i = 1; i < tables_.size(); ++i) {
    const SolutionTable& coarser = tables_[i - 1];
    require_cover(coarser, tables_[i]);
    require_cover(tables_[i], coarser);
    if (coarser.x().size() == tables_[i].x().size()) {
      throw InputError(fmt::format("{} and {} both have {} {}; an order needs different grids",
                                   coarser.origin, tables_[i].origin, coarser.x().size(),
                                   coarser.file.is_plane() ? "points along x" : "rows"));
    }
    if (coarser.file.is_plane()) {
      require_like_refinement(coarser, tables_[i]);
    }
  }
}

/// Columns that no header names also match by their place.
const TableColumn* TableSweep::column_in(const SolutionTable& table, std::string_view name) const {
  const TableColumn* found = table.file.find(name);
  const TableColumn* finest = tables_.back().file.find(name);
  if (found == nullptr && finest != nullptr && !finest->in_header) {
    return table.file.find(fmt::format("column{}", finest->number));
  }
  return found;
}

bool TableSweep::reference_has(std::string_view name) const {
  return reference_ && column_in(*reference_, name) != nullptr;
}

/// Why a quantity cannot be measured; empty if it can. Throws for a flaw in one that would be.
std::string TableSweep::obstacle(const std::string& name, std::string_view option) const {
  std::string flaw;
  for (const SolutionTable& table : tables_) {
    const TableColumn* column = column_in(table, name);
    if (column == nullptr) {
      return "not in " + table.origin;
    }
    flaw = flaw.empty() ? column->flaw : flaw;
  }
  if (reference_ && !reference_has(name)) {
    return tables_.size() < 3 ? "not in the reference" : flaw;
  }
  if (flaw.empty() && reference_) {
    flaw = column_in(*reference_, name)->flaw;
  }
  if (!flaw.empty()) {
    throw InputError(fmt::format("{}; mend it, or name the other columns with {}", flaw, option));
  }
  return {};
}

void TableSweep::account_for_the_rest(ColumnChoice& choice, bool asked,
                                      std::string_view option) const {
  const auto unused = [&](const SolutionTable& table) {
    std::vector<const TableColumn*> rest;
    std::ranges::transform(table.file.columns, std::back_inserter(rest),
                           [](const TableColumn& c) { return &c; });
    for (const std::string& name : choice.measured) {
      std::erase(rest, column_in(table, name));
    }
    return rest;
  };
  for (const SolutionTable& table : tables_) {
    for (const TableColumn* column : unused(table)) {
      if (!column->role.empty() || asked) {
        add_once(choice.skipped,
                 fmt::format("{} ({})", column->name,
                             column->role.empty() ? "not asked for" : column->role));
      } else {
        const std::string cause = obstacle(column->name, option);
        add_once(choice.unmeasurable,
                 fmt::format("{} ({})", column->name,
                             cause.empty() ? "not a quantity in every table" : cause));
      }
    }
  }
  for (const TableColumn* column :
       reference_ ? unused(*reference_) : std::vector<const TableColumn*>{}) {
    const auto has_it = [&](const SolutionTable& table) {
      return table.file.find(column->name) != nullptr;
    };
    if (std::ranges::none_of(tables_, has_it)) {
      add_once(choice.skipped, column->name + " (only in the reference)");
    }
  }
}

ColumnChoice TableSweep::choose_columns(const std::vector<std::string>& asked,
                                        std::string_view option) const {
  ColumnChoice choice{asked, {}, {}};
  for (const std::string& name : asked) {
    if (reference_ && !reference_has(name)) {
      reference_->refuse_column(name);
    }
  }
  for (const TableColumn& column : tables_.back().file.columns) {
    // On one grid, a quantity may happen to look like row numbers.
    const auto is_quantity = [&](const SolutionTable& table) {
      const TableColumn* same = column_in(table, column.name);
      return same != nullptr && same->role.empty();
    };
    if (asked.empty() && std::ranges::any_of(tables_, is_quantity) &&
        obstacle(column.name, option).empty()) {
      choice.measured.push_back(column.name);
    }
  }
  const auto is_compared = [&](const std::string& name) {
    return !reference_ || reference_has(name);
  };
  if (std::ranges::none_of(choice.measured, is_compared)) {
    const SolutionTable& other = reference_ ? *reference_ : tables_.front();
    throw InputError(fmt::format("no column is in every table; {} has {}, and {} has {}",
                                 tables_.back().origin, tables_.back().column_names(), other.origin,
                                 other.column_names()));
  }
  account_for_the_rest(choice, !asked.empty(), option);
  return choice;
}

Sweep TableSweep::sweep(std::string_view column, Values kind) const {
  const auto name_in = [&](const SolutionTable& table) {
    const TableColumn* found = column_in(table, column);
    return found != nullptr ? std::string_view(found->name) : column;
  };
  Sweep sweep;
  for (const SolutionTable& table : tables_) {
    sweep.h.push_back(table.h());
    sweep.solutions.push_back(table.profile(name_in(table), kind));
  }
  // The last error is the finest solution's distance from the reference, or from the one before.
  const SolutionTable& partner = reference_has(column) ? *reference_ : tables_[tables_.size() - 2];
  if (reference_has(column)) {
    sweep.reference_error = error_;
    reference_->supply(name_in(partner), kind, sweep);
  } else {
    sweep.rounding = partner.rounding(name_in(partner));
  }
  sweep.rounding += tables_.back().rounding(column);
  return sweep;
}

std::vector<std::string> TableSweep::describe(const ColumnChoice& columns) const {
  std::vector<const SolutionTable*> all;
  std::set<std::string> positions;
  for (const SolutionTable& table : tables_) {
    all.push_back(&table);
  }
  if (reference_) {
    all.push_back(&*reference_);
  }
  std::vector<std::string> each;
  for (const SolutionTable* table : all) {
    positions.insert(position_of(*table));
    each.push_back(fmt::format("in {}, {}", table->origin, position_of(*table)));
  }
  std::vector<std::string> sentences{fmt::format(
      "Position: {}.", positions.size() == 1 ? *positions.begin() : joined(each, "; "))};
  if (reference_ && reference_->is_outline()) {
    sentences.emplace_back(outline_remark);
  }
  std::vector<std::string> alone = columns.measured;
  std::erase_if(alone, [&](const std::string& name) { return !reference_ || reference_has(name); });
  for (const auto& [what, names] :
       {std::pair{"Not in the reference, so compared grid with grid", &std::as_const(alone)},
        {"Left out", &columns.skipped},
        {"Cannot be measured", &columns.unmeasurable}}) {
    if (!names->empty()) {
      sentences.push_back(fmt::format("{}: {}.", what, joined(*names)));
    }
  }
  return sentences;
}

}  // namespace apem::verification
