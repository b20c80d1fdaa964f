#pragma once

#include <map>
#include <string>
#include <vector>

#include "apem/verification/runner.hpp"
#include "methods/judgement.hpp"
#include "methods/study_keys.hpp"

namespace apem::verification {

/// The runs that a study describes in words, such as "ap lambda=1e-4 cells=100". A word is one of
/// the study's cases, one of its [run.NAME] sections, a scheme, or KEY=VALUE for a key of the case;
/// lambda, cells, end, cfl and step are short for theirs. Later words win.
class RunBook {
 public:
  explicit RunBook(const Settings& study);

  /// Before `compute`, this books the run and returns it as it starts. Errors name `key`.
  const Run& find(const std::string& key, const Words& words);

  void compute(Runner& runner);

  /// The words as a legend or title would put them.
  [[nodiscard]] std::string label(const Words& words) const;

  /// Each run, with the label of the words that first described it.
  [[nodiscard]] std::vector<std::pair<std::string, const Run*>> runs() const;

 private:
  [[nodiscard]] Settings settings_of(const Words& words) const;

  struct Entry {
    std::string label;
    Settings settings;
    Run run;
  };

  const Settings& study_;
  std::vector<NamedCase> cases_;
  std::map<std::string, Entry> entries_;
  std::vector<Entry*> in_order_;
};

}  // namespace apem::verification
