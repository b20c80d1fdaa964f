#pragma once

#include <map>
#include <string>
#include <vector>

#include "apem/solver/case.hpp"

/// What makes two cases the same problem. Values are compared rather than text, so that a respelt
/// case matches and an edited table does not, and to a tolerance, as machines round sin and exp
/// differently.
namespace apem::identity {

/// A number, or a profile's weighted sum and then its size.
using Trait = std::vector<double>;

/// The scheme, the boundary, the units and the species' names, by key.
std::map<std::string, std::string> words(const Case& setup);

/// The model's numbers and the initial profiles.
std::map<std::string, Trait> traits(const Case& setup);

/// The incident wave up to a time. What comes later has left no mark on the state.
Trait incident_wave(const Model& model, double time);

/// What only a model beyond the paper's sets. A checkpoint leaves out what is `usual`.
template <class Value>
struct Extra {
  Value value;
  Value usual;
};

/// The field equations, the components, each species' closure, the sides, and the rows.
std::map<std::string, Extra<std::string>> extra_words(const Case& setup);

/// Friction, the given E, and the other drives up to a time.
std::map<std::string, Extra<Trait>> extra_traits(const Case& setup, double time);

bool same(const Trait& a, const Trait& b);

}  // namespace apem::identity
