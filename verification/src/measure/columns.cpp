#include "measure/columns.hpp"

#include <fmt/format.h>

#include <boost/algorithm/string/predicate.hpp>

#include "apem/solver/errors.hpp"
#include "measure/numbers.hpp"

namespace apem::verification {
namespace {

void add_derived(std::string name, Unknown::Quantity quantity, std::string_view unit,
                 std::vector<Unknown>& columns) {
  columns.push_back({.index = columns.size(),
                     .name = std::move(name),
                     .species = {},
                     .quantity = quantity,
                     .unit = unit});
}

}  // namespace

std::vector<Unknown> final_columns(const Model& model) {
  const Unknowns unknowns(model);
  std::vector<Unknown> columns(unknowns.begin(), unknowns.end());
  if (model.electrostatic) {
    add_derived("phi", Unknown::Quantity::electric, "V", columns);
  }
  return columns;
}

std::vector<Unknown> study_columns(const Model& model) {
  std::vector<Unknown> columns = final_columns(model);
  add_derived("p", Unknown::Quantity::pressure, "Pa", columns);
  return columns;
}

Unknown column_named(const Model& model, std::string_view name) {
  const std::vector<Unknown> columns = study_columns(model);
  for (const Unknown& column : columns) {
    if (boost::iequals(column.name, name)) {
      return column;
    }
  }
  throw InputError(fmt::format("the case has no column '{}'; it has {}", name,
                               joined(mapped(columns, &Unknown::name))));
}

std::vector<double> values_of(const Case& setup, const State& state, const Unknown& column) {
  if (is_potential(column)) {
    return profiles(setup, state).at(setup.model.grid.dimensions() + column.index).values;
  }
  const double scale = column.scale(setup.units);
  if (!is_total_pressure(column)) {
    return mapped(state.unknowns()[column.index]->flattened(), [&](double v) { return scale * v; });
  }
  std::vector<double> sums;
  setup.model.background.for_each_index([&](Index k) {
    double& sum = sums.emplace_back();
    for (std::size_t s = 0; s < state.fluids.size(); ++s) {
      sum += scale * pressure_in(setup.model, state, s, k);
    }
  });
  return sums;
}

}  // namespace apem::verification
