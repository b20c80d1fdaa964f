// A problem run by each scheme, and the waves in its results.
#pragma once

#include <functional>

#include "checks.hpp"
#include "problems.hpp"

namespace apem::testing {

/// Calls `body` with the problem for each scheme, at this λ and, if the scheme is AP, at these too.
inline void for_each_scheme(Settings problem, const std::vector<double>& small_lambdas,
                            const std::function<void(Settings)>& body) {
  for (const SchemeInfo* scheme : schemes()) {
    BOOST_TEST_CONTEXT(scheme->name) {
      body(problem.set("scheme.name", scheme->name));
      for (const double lambda : small_lambdas) {
        BOOST_TEST_INFO_SCOPE("λ = " << lambda);
        if (scheme->asymptotic_preserving) {
          body(Settings(problem).set("model.lambda", lambda));
        }
      }
    }
  }
}

/// The part of a column that goes as sin(kx) or cos(kx), on a grid that holds whole periods.
inline double amplitude(const std::vector<Column>& columns, std::size_t column, double k,
                        bool sine) {
  double sum = 0;
  const std::vector<double>& x = columns[0].values;
  for (std::size_t i = 0; i < x.size(); ++i) {
    sum += columns[column].values[i] * (sine ? std::sin(k * x[i]) : std::cos(k * x[i]));
  }
  return 2 * sum / static_cast<double>(x.size());
}

inline std::vector<Column> final_profiles(const Settings& problem) {
  const Outcome outcome = run(problem);
  return profiles(outcome.setup, outcome.state);
}

}  // namespace apem::testing
