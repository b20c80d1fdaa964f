#pragma once

#include "references/reference.hpp"
#include "sweep/run_book.hpp"

namespace apem::verification {

inline constexpr const char* high_order_key = "sweep.high_order";

/// Problems × schemes × the values of one key of the case.
struct Plan {
  std::vector<Problem> problems;
  std::vector<const SchemeInfo*> schemes;
  /// With no key, there is one run.
  std::string key{};
  std::vector<double> levels{};
  /// Past its first `least_levels`, a ladder stops before a run of more cell updates than this. So
  /// it does at λ = 0, for a scheme that cannot take that.
  std::optional<double> most_updates{};
  std::size_t least_levels = 0;
  int samples = 0;
  Performer perform{};
  /// If any, the levels of the schemes above second order. On the others their errors would
  /// be below rounding, or the reference's own.
  std::vector<double> high_order_levels{};

  [[nodiscard]] const std::vector<double>& levels_for(const SchemeInfo& scheme) const {
    return scheme.order > 2 && !high_order_levels.empty() ? high_order_levels : levels;
  }
};

/// One scheme on one problem.
struct Ladder {
  std::string problem;
  const SchemeInfo* scheme;
  /// The first of the plan's, and a run for each.
  std::vector<double> levels{};
  std::vector<const Run*> runs{};
  /// After a refinement: what it was measured against, and each column's errors.
  std::shared_ptr<const Reference> reference{};
  std::vector<ErrorCurve> curves{};

  [[nodiscard]] std::string name() const { return joined({problem, scheme->name}); }
  /// A number for each run.
  [[nodiscard]] std::vector<double> each(const std::function<double(const Run&)>& number) const {
    return mapped(runs, [&](const Run* run) { return number(*run); });
  }
};

/// Runs a study's sweeps, and keeps all that they found for its measures.
struct Sweeps {
  Sweeps(const Settings& keys, Runner& runner) : study(keys), book(keys, runner) {}

  /// A ladder for each scheme on the first problem, then on the next.
  std::vector<Ladder> run(const Plan& plan);

  /// As `run`, for a plan in "grid.cells" or "time.step", with errors against [reference].
  std::vector<Ladder> refine(Plan plan);

  const Settings& study;
  RunBook book;
  std::vector<Ladder> ladders;
  std::vector<ErrorCurve> curves;

 private:
  Ladder book_ladder(const Plan& plan, const Problem& problem, const SchemeInfo& scheme,
                     const Performer& perform);
};

/// The patterns of the keys that `Sweeps::refine` reads.
std::string refinement_keys();

/// All the runs of the ladders, or those of one scheme.
std::vector<const Run*> runs_of(const std::vector<Ladder>& ladders,
                                const SchemeInfo* scheme = nullptr);

/// An unknown at the end of a run, as the reference has it; all NaN if the run broke down.
Profile solution_of(const Run& run, const Unknown& unknown, const Reference& reference = {});

/// Runs a case that starts from the waves of a manufactured solution. Half a step of the source
/// comes before each step of the scheme and half after it (Strang's splitting), which costs no
/// scheme its order up to the second. Above that, Richardson's rule takes it to the fourth.
Run run_with_source(const Case& setup, const HarmonicState& exact);

}  // namespace apem::verification
