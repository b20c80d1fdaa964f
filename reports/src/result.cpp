#include "apem/reports/result.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace apem::reports {

namespace {

Check bounded(std::string name, double measured, std::optional<double> low,
              std::optional<double> high, std::string expected, std::string reason,
              std::string figure) {
  return {.name = std::move(name),
          .measured = measured,
          .expected = std::move(expected),
          .passed = low.value_or(measured) <= measured && measured <= high.value_or(measured),
          .reason = std::move(reason),
          .figure = std::move(figure),
          .low = low,
          .high = high};
}

}  // namespace

Check within(std::string name, double measured, double low, double high, std::string reason,
             std::string figure) {
  return bounded(std::move(name), measured, low, high, fmt::format("{:.8g} to {:.8g}", low, high),
                 std::move(reason), std::move(figure));
}

Check at_most(std::string name, double measured, double high, std::string reason,
              std::string figure) {
  return bounded(std::move(name), measured, {}, high, fmt::format("at most {:.8g}", high),
                 std::move(reason), std::move(figure));
}

Check at_least(std::string name, double measured, double low, std::string reason,
               std::string figure) {
  return bounded(std::move(name), measured, low, {}, fmt::format("at least {:.8g}", low),
                 std::move(reason), std::move(figure));
}

bool StudyResult::passed() const {
  return !checks.empty() && std::ranges::all_of(checks, &Check::passed);
}

}  // namespace apem::reports
