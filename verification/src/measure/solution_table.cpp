#include "measure/solution_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <cmath>
#include <span>

#include "apem/solver/errors.hpp"
#include "apem/solver/table.hpp"

namespace apem::verification {
namespace {

/// The even grid nearest to a table's positions, by least squares.
struct EvenGrid {
  explicit EvenGrid(const std::vector<double>& x) : gaps(static_cast<double>(x.size() - 1)) {
    double mean = 0;
    double moment = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      mean += (x[i] - x[0]) / (gaps + 1);
      moment += (static_cast<double>(i) - gaps / 2) * (x[i] - x[0]);
    }
    h = 12 * moment / (gaps * (gaps + 1) * (gaps + 2));
    first = x[0] + mean - h * gaps / 2;
    for (std::size_t i = 0; i < x.size(); ++i) {
      misfit = std::max(misfit, std::abs(x[i] - first - static_cast<double>(i) * h));
    }
    // Positions printed with four digits pass; a grid stretched on purpose does not.
    fits = misfit <= std::min(0.1 * h, 1e-3 * std::max(std::abs(x.front()), std::abs(x.back())));
  }

  double gaps;
  double first = 0;
  double h = 0;
  double misfit = 0;
  bool fits = false;
};

/// The cells between each end of the interval and the nearest position.
struct Margins {
  double left;
  double right;

  [[nodiscard]] double start(const EvenGrid& grid) const { return grid.first - left * grid.h; }
  [[nodiscard]] double end(const EvenGrid& grid) const {
    return grid.first + (grid.gaps + right) * grid.h;
  }
};

/// Moves the grids onto the interval of the one with most rows, if they all are that close to it.
bool share_interval(std::vector<EvenGrid>& grids, const Margins& margins) {
  const EvenGrid best = *std::ranges::max_element(grids, {}, &EvenGrid::gaps);
  const double start = margins.start(best);
  const double end = margins.end(best);
  const double rounding = std::ranges::max_element(grids, {}, &EvenGrid::misfit)->misfit;
  const double slack = std::min(4 * rounding + 1e-12 * (end - start), best.h / 4);
  const auto on_interval = [&](const EvenGrid& grid) {
    return std::abs(margins.start(grid) - start) <= slack &&
           std::abs(margins.end(grid) - end) <= slack;
  };
  if (!std::ranges::all_of(grids, on_interval)) {
    return false;
  }
  for (EvenGrid& grid : grids) {
    grid.h = (end - start) / (grid.gaps + margins.left + margins.right);
    grid.first = start + margins.left * grid.h;
  }
  return true;
}

const Column* find_column(const SolutionTable& table, std::string_view name) {
  const auto found =
      std::ranges::find_if(table.columns.begin() + 1, table.columns.end(),
                           [&](const Column& c) { return boost::iequals(c.name, name); });
  return found == table.columns.end() ? nullptr : &*found;
}

std::vector<std::string> column_names(const SolutionTable& table) {
  std::vector<std::string> names;
  std::ranges::transform(std::span(table.columns).subspan(1), std::back_inserter(names),
                         &Column::name);
  return names;
}

}  // namespace

double SolutionTable::h() const {
  return (x().back() - x().front()) / static_cast<double>(x().size() - 1);
}

bool SolutionTable::has(std::string_view name) const { return find_column(*this, name) != nullptr; }

Profile SolutionTable::profile(std::string_view name, Values kind) const {
  const Column* column = find_column(*this, name);
  if (column == nullptr) {
    throw InputError(fmt::format("{}: no column '{}'; it has {}", origin, name,
                                 boost::join(column_names(*this), ", ")));
  }
  if (kind == Values::averages && !EvenGrid(x()).fits) {
    throw InputError(origin +
                     ": cell averages need evenly spaced centres, printed with enough digits; "
                     "only point values may lie on an uneven grid");
  }
  return {x(), column->values, kind};
}

SolutionTable read_solution(const std::filesystem::path& file) {
  SolutionTable table{file.string(), read_table(file)};
  if (table.columns.size() < 2 || table.x().size() < 2) {
    throw InputError(table.origin + ": needs two rows or more, of a position and a value");
  }
  return table;
}

void restore_positions(std::vector<SolutionTable>& tables) {
  std::vector<EvenGrid> grids;
  std::vector<std::vector<double>*> positions;
  for (SolutionTable& table : tables) {
    if (const EvenGrid grid(table.x()); grid.fits) {
      grids.push_back(grid);
      positions.push_back(&table.columns.front().values);
    }
  }
  // Cell centres; nodes; periodic nodes less one end; interior nodes.
  constexpr std::array<Margins, 5> layouts{{{0.5, 0.5}, {0, 0}, {0, 1}, {1, 0}, {1, 1}}};
  for (const Margins& margins : layouts) {
    if (grids.empty() || share_interval(grids, margins)) {
      break;
    }
  }
  for (std::size_t t = 0; t < grids.size(); ++t) {
    for (std::size_t i = 0; i < positions[t]->size(); ++i) {
      (*positions[t])[i] = grids[t].first + static_cast<double>(i) * grids[t].h;
    }
  }
}

void require_cover(const SolutionTable& outer, const SolutionTable& inner) {
  const std::vector<double>& x = outer.x();
  const double slack =
      1.5 * std::max({outer.h(), inner.h(), x[1] - x[0], x.back() - x[x.size() - 2]});
  if (x.front() > inner.x().front() + slack || x.back() < inner.x().back() - slack) {
    throw InputError(fmt::format("{} covers x from {:g} to {:g}, but {} goes from {:g} to {:g}",
                                 outer.origin, x.front(), x.back(), inner.origin, inner.x().front(),
                                 inner.x().back()));
  }
}

TableSweep::TableSweep(std::vector<SolutionTable> tables, std::optional<SolutionTable> reference)
    : tables_(std::move(tables)), reference_(std::move(reference)) {
  if (reference_) {
    tables_.push_back(*reference_);
  }
  restore_positions(tables_);
  if (reference_) {
    reference_ = tables_.back();
    tables_.pop_back();
    require_cover(*reference_, tables_.front());
  }
  std::ranges::sort(tables_, std::greater{}, &SolutionTable::h);
  for (std::size_t i = 1; i < tables_.size(); ++i) {
    const SolutionTable& coarser = tables_[i - 1];
    require_cover(coarser, tables_[i]);
    require_cover(tables_[i], coarser);
    if (coarser.x().size() == tables_[i].x().size()) {
      throw InputError(fmt::format("{} and {} both have {} rows; an order needs different grids",
                                   coarser.origin, tables_[i].origin, coarser.x().size()));
    }
  }
  if (common_columns().empty()) {
    throw InputError(fmt::format("no column is in every table; between them they have {}",
                                 boost::join(other_columns(), ", ")));
  }
}

bool TableSweep::all_have(std::string_view column) const {
  return std::ranges::all_of(tables_, [&](const SolutionTable& t) { return t.has(column); }) &&
         (!reference_ || reference_->has(column));
}

std::vector<std::string> TableSweep::common_columns() const {
  std::vector<std::string> names = column_names(tables_.back());
  std::erase_if(names, [&](const std::string& name) { return !all_have(name); });
  return names;
}

std::vector<std::string> TableSweep::other_columns() const {
  std::vector<std::string> names =
      reference_ ? column_names(*reference_) : std::vector<std::string>{};
  for (const SolutionTable& table : tables_) {
    std::ranges::copy(column_names(table), std::back_inserter(names));
  }
  std::erase_if(names, [&](const std::string& name) { return all_have(name); });
  std::ranges::sort(names);
  names.erase(std::ranges::unique(names).begin(), names.end());
  return names;
}

Sweep TableSweep::sweep(std::string_view column, Values kind) const {
  Sweep sweep;
  for (const SolutionTable& table : tables_) {
    sweep.h.push_back(table.h());
    sweep.solutions.push_back(table.profile(column, kind));
  }
  if (reference_) {
    sweep.reference = std::make_shared<Profile>(reference_->profile(column, kind));
  }
  return sweep;
}

}  // namespace apem::verification
