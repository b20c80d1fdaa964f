#pragma once

#include <deque>

#include "expect/expectation.hpp"
#include "expect/problem_families.hpp"
#include "sweep/drawn_grid.hpp"

namespace apem::verification {

/// Relative to the densest cell, which a Mach 100 shock raises 10,000-fold.
double relative_gauss_residual(const Run* run);

double largest_mass_defect(const std::vector<const Run*>& runs);

/// What each run of a seeded problem must keep to.
struct DrawnLaw {
  /// Nothing, for a run that the law does not concern.
  std::function<std::optional<double>(const Run&)> measure;
  /// Holds the largest value to its bounds, under a name that says what is measured.
  std::function<reports::Check(double)> judge;
  /// If so, a study fails unless the law concerns some run.
  bool needed = true;
};

/// The seeded problems of a study, and their runs.
class DrawnProblems {
 public:
  using Generator = Settings (*)(Dice&, const DrawnRange&);

  /// The patterns of the keys that it reads.
  static constexpr const char* keys =
      " problems.count problems.seed problems.cells problems.cells_y problems.model "
      "problems.most_steps families.* expect.cut_short ";

  DrawnProblems(const Settings& study, Generator generator);

  [[nodiscard]] const DrawnRange& range() const { return range_; }
  [[nodiscard]] std::size_t count() const { return plan_.problems.size(); }
  [[nodiscard]] const std::vector<const SchemeInfo*>& schemes() const { return plan_.schemes; }

  /// A run that takes `problems.most_steps` is cut short there, and counts as finished: a thin
  /// plasma may rightly grow so fast that it would take millions.
  void run(Sweeps& sweeps, int samples, std::optional<double> most_updates = {});
  [[nodiscard]] std::vector<const Run*> runs(const SchemeInfo* scheme) const {
    return runs_of(ladders_, scheme);
  }

  /// Checks that all were run and finished, with Gauss's law, ∇·B and their mass kept, and by any
  /// laws of the method's own. With the whole model, a pressure that starts positive must stay so,
  /// and a closed box keep its total energy.
  ///
  /// The problems of each family have one check instead, which counts those that fail in any way.
  /// If there are families or planes, a table gives the case of each problem that fails.
  void check(const std::vector<DrawnLaw>& own, reports::StudyResult& result) const;

 private:
  const Settings& study_;
  DrawnRange range_;
  Families families_;
  Plan plan_;
  std::vector<Ladder> ladders_;
  std::deque<Run> cut_short_;
};

}  // namespace apem::verification
