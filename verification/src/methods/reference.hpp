#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "apem/verification/runner.hpp"
#include "measure/convergence.hpp"

namespace apem::verification {

/// What a refinement study measures one case against: its [reference] section.
class Reference {
 public:
  Reference() = default;
  Reference(const Reference&) = delete;
  Reference& operator=(const Reference&) = delete;
  virtual ~Reference() = default;

  /// For the study's notes.
  [[nodiscard]] virtual std::string description() const = 0;

  /// The runs that it needs beside a sweep of this case.
  [[nodiscard]] virtual std::vector<Settings> cases(const Settings& /*swept*/) const { return {}; }

  /// Sets the sweep's reference, and its error if known, given the runs of those cases.
  virtual void supply(std::span<const Run> runs, const std::string& column, Norm norm,
                      Sweep& sweep) = 0;
};

/// `finest` is the case on the sweep's finest grid.
std::unique_ptr<Reference> make_reference(const Settings& study, const Case& finest, bool in_time);

/// The unknown at the end of a run; all NaN if it broke down. With `points`, a cell's value is
/// taken for the one at its centre. With `centred`, Ex and Bz are averaged onto the cells as in
/// final.csv.
Profile solution_of(const Run& run, const std::string& column, Values values, bool centred = false);

}  // namespace apem::verification
