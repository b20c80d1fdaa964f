#include "apem/reports/result.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace apem::reports {

Check within(std::string name, double measured, double low, double high, std::string reason,
             std::string figure) {
  return {std::move(name),
          measured,
          fmt::format("{:.8g} to {:.8g}", low, high),
          low <= measured && measured <= high,
          std::move(reason),
          std::move(figure)};
}

Check at_most(std::string name, double measured, double high, std::string reason,
              std::string figure) {
  return {std::move(name),  measured,          fmt::format("at most {:.8g}", high),
          measured <= high, std::move(reason), std::move(figure)};
}

Check at_least(std::string name, double measured, double low, std::string reason,
               std::string figure) {
  return {std::move(name), measured,          fmt::format("at least {:.8g}", low),
          measured >= low, std::move(reason), std::move(figure)};
}

bool StudyResult::passed() const {
  return !checks.empty() && std::ranges::all_of(checks, &Check::passed);
}

}  // namespace apem::reports
