#include "methods/history.hpp"

#include <algorithm>
#include <cmath>

#include "measure/convergence.hpp"

namespace apem::verification {

reports::Series over_time(const Run& run, const Quantity& quantity, std::string label,
                          reports::Style style) {
  reports::Series series{std::move(label), {}, {}, style, run.setup.scheme->name};
  for (const Invariants& sample : run.history) {
    series.x.push_back(sample.time * run.setup.units.time);
    series.y.push_back(quantity(sample));
  }
  return series;
}

double worst_of(const Run& run, const Quantity& quantity) {
  const std::vector<double> values = over_time(run, quantity, "").y;
  const bool any_nan = std::ranges::any_of(values, [](double v) { return std::isnan(v); });
  return !run.finished() || values.empty() || any_nan ? not_measured : std::ranges::max(values);
}

}  // namespace apem::verification
