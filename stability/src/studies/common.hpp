#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "apem/reports/result.hpp"
#include "apem/solver/settings.hpp"
#include "apem/stability/amplification.hpp"
#include "apem/stability/characteristic.hpp"

/// What the stability studies share.
namespace apem::stability::methods {

/// The schemes that a key lists, where "all" is every listed one.
std::vector<const SchemeInfo*> listed_schemes(const Settings& study,
                                              std::string_view key = "study.schemes");

/// The published schemes that share P and Q, as they share a and b + c.
struct Family {
  /// The first one's name, and all their names.
  std::string key;
  std::string label;
  ViscousModel model;

  [[nodiscard]] bool fully_implicit() const { return model.levels.b + model.levels.c == 2; }
  [[nodiscard]] ViscousModel at(double lambda) const;
};

/// The families of the five schemes, with `h`, `gamma` and `temperature` from [model].
std::vector<Family> published_families(const Settings& study);

/// Electrons with p = n, from a section's `lambda`, `h`, `cells`, `ux`, `Bz` and `transverse`.
/// With `mass_ratio`, that is their mass, and ions of mass 1 move with them.
UniformPlasma read_plasma(const Settings& study, const std::string& section = "plasma");

/// The plasma with electrons of this mass and with ions, or with every stream at this velocity.
UniformPlasma with_ions(UniformPlasma plasma, double mass_ratio);
UniformPlasma drifting(UniformPlasma plasma, double ux);

/// A flow faster than light, 1/λ, outruns the electromagnetic waves, and then a plain viscosity
/// on qy makes them grow: the numerical Cherenkov effect.
bool outruns_light(const UniformPlasma& plasma);

/// The list `key`, which must hold only positive numbers or, if allowed, zeros.
std::vector<double> sizes(const Settings& study, std::string_view key, bool zero_allowed = false);

/// The number `key`, as a count of points to draw.
int point_count(const Settings& study, std::string_view key);

bool takes(const SchemeInfo& scheme, double lambda);
double default_step(const SchemeInfo& scheme, const UniformPlasma& plasma);
double max_stable_cfl(const SchemeInfo& scheme, const UniformPlasma& plasma);

std::vector<double> log_spaced(double first, double last, int count);

/// NaN if there are none or any is NaN, so that a check on them fails.
double largest(const std::vector<double>& values);
double smallest(std::vector<double> values);

template <class Range, class Function>
std::vector<double> mapped(const Range& range, Function function) {
  std::vector<double> values;
  values.reserve(range.size());
  for (const auto& each : range) {
    values.push_back(function(each));
  }
  return values;
}

/// A table's row or header: the words, then each number to so many digits.
std::vector<std::string> row_of(std::vector<std::string> words, const std::vector<double>& numbers,
                                int digits = 3);

/// Adds the check, and says whether it passed.
bool add_check(reports::StudyResult& result, reports::Check check);

}  // namespace apem::stability::methods
