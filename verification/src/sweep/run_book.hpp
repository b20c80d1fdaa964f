#pragma once

#include <list>
#include <map>

#include "apem/verification/runner.hpp"
#include "sweep/keys.hpp"

namespace apem::verification {

/// Takes a case to its end, other than through the runner.
using Performer = std::function<Run(const Case&)>;

/// A study's runs. Each is booked first, and stays as it starts until `compute`.
class RunBook {
 public:
  struct Entry {
    Run run;
    Settings settings;
    Performer perform;
    /// The words that first described it; empty if a sweep booked it.
    std::optional<Words> words;
    bool computed = false;
  };

  RunBook(const Settings& study, Runner& runner) : study_(study), runner_(runner) {}

  const Run& add(const Settings& settings, Performer perform = {}, std::optional<Words> words = {});

  /// The run that words such as "ap lambda=1e-4 cells=100" describe. A word is one of the study's
  /// cases, one of its [run.NAME] sections, a scheme, or KEY=VALUE for a key of the case; lambda,
  /// cells, end, cfl and step are short for theirs. Later words win, but along=DIRECTION lays
  /// the result of them all on a plane. Errors name `key`.
  const Run& find(const std::string& key, const Words& words);

  /// With `samples` above 0, the runs keep a history.
  void compute(int samples = 0);

  /// The words as a legend or title would put them.
  [[nodiscard]] std::string label(const Words& words) const;

  [[nodiscard]] const std::list<Entry>& entries() const { return entries_; }

 private:
  [[nodiscard]] Settings settings_of(const Words& words) const;

  const Settings& study_;
  Runner& runner_;
  std::list<Entry> entries_;
  std::map<std::vector<Settings::Entry>, const Run*> by_settings_;
};

}  // namespace apem::verification
