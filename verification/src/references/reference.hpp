#pragma once

#include <functional>
#include <map>

#include "measure/solution_table.hpp"
#include "references/harmonics.hpp"

namespace apem::verification {

/// What a problem's solutions are measured against, whatever its kind.
struct Reference {
  /// As in "The reference is ...".
  std::string description = "none: each solution is compared with the next finer one";
  /// Sets a sweep's reference for the unknown, and its error if that is known. Throws an InputError
  /// for an unknown that it does not give. Empty if there is no reference.
  std::function<void(const Unknown&, Sweep&)> supply{};
  /// What a cell's value is to be taken for.
  Values values = Values::averages;
  /// It has every unknown at cell centres, as final.csv does.
  bool centred = false;
  /// If there are any, the problem starts from them, and errors are relative to their size.
  HarmonicState waves{};
  /// The waves solve the equations only with `manufactured_source`.
  bool needs_source = false;
  /// It was solved for, with no help from a scheme or a table.
  bool solved = false;

  [[nodiscard]] Profile profile(const Unknown& unknown) const {
    Sweep sweep;
    supply(unknown, sweep);
    return *sweep.reference;
  }
};

struct ReferenceOptions {
  Values values = Values::averages;
  /// Of a spectral or an MHD solution.
  Index points = 0;
  /// Of a linear wave: a guess at its frequency, and its largest change of an unknown.
  std::complex<double> frequency = 0;
  double amplitude = 0;
  /// Of a soliton.
  double speed = 0;
};

const Words& solution_kinds();

/// The others give only point values.
bool gives_averages(const std::string& kind, const Model& model);

/// The default of `ReferenceOptions::points`.
Index usual_points(const std::string& kind, const Model& model);

/// The solution of this kind for a case on its finest grid. Throws an InputError if there is none,
/// as when the model has a feature that this kind does not take.
Reference solved(const std::string& kind, const Case& finest, const ReferenceOptions& options);

/// Columns given as expressions in x, any y and the end time t, which may use the case's constants.
/// They hold for x between the ends of `range`, or else on the whole grid.
Reference from_formulas(const std::vector<Settings::Entry>& formulas,
                        const std::vector<double>& range, const Case& finest, Values values);

/// `errors` are those of the table's own columns, where known. Throws an InputError unless it
/// covers the case.
Reference tabulated(SolutionTable table, std::map<std::string, double> errors, const Case& finest,
                    Values values);

}  // namespace apem::verification
