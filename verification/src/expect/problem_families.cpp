#include "expect/problem_families.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace apem::verification {
namespace {

bool holds_any(const Field& field) {
  return std::ranges::any_of(field.flattened(), [](double value) { return value != 0; });
}

/// Whether some species is this much thinner somewhere than at its densest.
bool thins_to(const Case& setup, double share) {
  return std::ranges::any_of(setup.initial.fluids, [&](const Fluid& fluid) {
    const auto [least, most] = std::ranges::minmax(fluid.n.flattened());
    return least <= share * most;
  });
}

bool has_side(const Case& setup, Boundary kind) {
  const Grid& grid = setup.model.grid;
  return std::ranges::any_of(grid.sides(), [&](Side side) { return grid.kind(side) == kind; });
}

bool has_tilted_field(const Case& setup) {
  return holds_any(setup.initial.Bx) || holds_any(setup.initial.By);
}

/// Each problem has one of the two words.
struct Trait {
  const char* word;
  const char* opposite;
  bool (*holds)(const Case&);
};

constexpr std::array<Trait, 11> problem_traits{{
    {"electrostatic", "maxwell", [](const Case& setup) { return setup.model.electrostatic; }},
    {"energy", "barotropic", [](const Case& setup) { return has(setup.model, Feature::energy); }},
    {"one-fluid", "many-fluid", [](const Case& setup) { return setup.model.species.size() == 1; }},
    {"magnetised", "unmagnetised",
     [](const Case& setup) { return holds_any(setup.initial.Bz) || has_tilted_field(setup); }},
    {"tilted", "untilted", has_tilted_field},
    {"thin", "dense", [](const Case& setup) { return thins_to(setup, 1e-2); }},
    {"vacuum", "filled", [](const Case& setup) { return thins_to(setup, 0); }},
    {"quasi-neutral", "charged", [](const Case& setup) { return setup.model.lambda < 1e-5; }},
    {"zero-lambda", "positive-lambda", [](const Case& setup) { return setup.model.lambda == 0; }},
    {"open", "closed", [](const Case& setup) { return has_side(setup, Boundary::open); }},
    {"walled", "unwalled", [](const Case& setup) { return has_side(setup, Boundary::wall); }},
}};

}  // namespace

Words traits_of(const Case& setup) {
  return mapped(problem_traits, [&](const Trait& trait) -> std::string {
    return trait.holds(setup) ? trait.word : trait.opposite;
  });
}

Families::Families(const Settings& study) {
  Words known;
  for (const Trait& trait : problem_traits) {
    known.insert(known.end(), {trait.word, trait.opposite});
  }
  for (const auto& entry : study.entries("families")) {
    const std::string& name = names_.emplace_back(entry.first);
    for (const std::string& item : study.words("families." + name)) {
      for (const std::string& word : members_.emplace_back(name, words_of(item)).second) {
        if (std::ranges::count(known, word) == 0) {
          study.reject("families." + name,
                       fmt::format("'{}' is no trait; they are {}", word, joined(known)));
        }
      }
    }
  }
}

std::string Families::of(const Case& setup) const {
  const std::string traits = joined(traits_of(setup));
  const auto found = std::ranges::find_if(
      members_, [&](const auto& member) { return mentions(traits, member.second); });
  return found == members_.end() ? "" : found->first;
}

}  // namespace apem::verification
