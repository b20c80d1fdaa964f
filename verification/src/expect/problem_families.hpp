#pragma once

#include "apem/solver/case.hpp"
#include "measure/numbers.hpp"

namespace apem::verification {

/// The words that describe a problem before it is run.
Words traits_of(const Case& setup);

/// A study's [families]: each key is a name, and lists sets of traits, any of which makes a problem
/// belong to it.
class Families {
 public:
  /// Rejects a word that is no trait.
  explicit Families(const Settings& study);

  [[nodiscard]] const Words& names() const { return names_; }
  /// The name of the first that it belongs to; empty if there is none.
  [[nodiscard]] std::string of(const Case& setup) const;

 private:
  Words names_;
  std::vector<std::pair<std::string, Words>> members_;
};

}  // namespace apem::verification
