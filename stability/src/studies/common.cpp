#include "studies/common.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

#include "apem/solver/errors.hpp"

namespace apem::stability::methods {

std::vector<const SchemeInfo*> listed_schemes(const Settings& study, std::string_view key) {
  const std::vector<std::string> names = study.words(key);
  if (std::ranges::count(names, "all") > 0) {
    return schemes();
  }
  std::vector<const SchemeInfo*> found(names.size());
  try {
    std::ranges::transform(names, found.begin(), [](auto& name) { return &find_scheme(name); });
  } catch (const InputError& unknown) {
    study.reject(key, unknown.what());
  }
  return found;
}

ViscousModel Family::at(double lambda) const {
  ViscousModel changed = model;
  changed.lambda = lambda;
  return changed;
}

std::vector<Family> published_families(const Settings& study) {
  const auto model = [&](std::string_view scheme) {
    return ViscousModel{.levels = time_levels(scheme),
                        .h = study.number("model.h"),
                        .gamma = study.number("model.gamma"),
                        .temperature = study.number("model.temperature", 1)};
  };
  return {{"classical", "classical and 010", model("classical")},
          {"101", "101 and 110", model("101")},
          {"ap", "ap", model("ap")}};
}

UniformPlasma read_plasma(const Settings& study, const std::string& section) {
  const std::string key = section + '.';
  UniformPlasma plasma{.lambda = study.number(key + "lambda", 1),
                       .h = study.number(key + "h"),
                       .cells = study.integer(key + "cells", 64),
                       .streams = {{.species = {.name = "e"}}},
                       .Bz = study.number(key + "Bz", 0),
                       .transverse = study.flag(key + "transverse", true)};
  if (plasma.cells > 65'536) {
    study.reject(key + "cells", "must be at most 65536");
  }
  if (study.has(key + "mass_ratio")) {
    plasma = with_ions(plasma, study.number(key + "mass_ratio"));
  }
  return drifting(plasma, study.number(key + "ux", 0));
}

UniformPlasma with_ions(UniformPlasma plasma, double mass_ratio) {
  const double ux = plasma.streams.front().ux;
  plasma.streams = {{.species = {.name = "e", .mass = mass_ratio}, .ux = ux},
                    {.species = {.name = "i", .charge = 1}, .ux = ux}};
  return plasma;
}

UniformPlasma drifting(UniformPlasma plasma, double ux) {
  for (Stream& stream : plasma.streams) {
    stream.ux = ux;
  }
  return plasma;
}

bool outruns_light(const UniformPlasma& plasma) {
  return std::ranges::any_of(plasma.streams,
                             [&](const Stream& s) { return std::abs(s.ux) * plasma.lambda > 1; });
}

std::vector<double> sizes(const Settings& study, std::string_view key, bool zero_allowed) {
  std::vector<double> values = study.numbers(key);
  if (const double least = smallest(values); least < 0 || (least == 0 && !zero_allowed)) {
    study.reject(key, zero_allowed ? "no value may be negative" : "every value must be positive");
  }
  return values;
}

int point_count(const Settings& study, std::string_view key) {
  const auto count = study.integer(key);
  if (count < 2 || count > 10'000) {
    study.reject(key, "must be between 2 and 10000");
  }
  return static_cast<int>(count);
}

bool takes(const SchemeInfo& scheme, double lambda) {
  return lambda > 0 || scheme.asymptotic_preserving;
}

double default_step(const SchemeInfo& scheme, const UniformPlasma& plasma) {
  return scheme.default_cfl * declared_step(scheme, plasma);
}

double max_stable_cfl(const SchemeInfo& scheme, const UniformPlasma& plasma) {
  return max_stable_step(scheme, plasma) / declared_step(scheme, plasma);
}

std::vector<double> log_spaced(double first, double last, int count) {
  std::vector<double> values(static_cast<std::size_t>(count));
  for (std::size_t k = 0; k < values.size(); ++k) {
    values[k] = first * std::pow(last / first, static_cast<double>(k) / (count - 1));
  }
  return values;
}

double largest(const std::vector<double>& values) {
  if (values.empty() || std::ranges::any_of(values, [](double v) { return std::isnan(v); })) {
    return std::numeric_limits<double>::quiet_NaN();
  }
  return std::ranges::max(values);
}

double smallest(std::vector<double> values) {
  std::ranges::transform(values, values.begin(), std::negate{});
  return -largest(values);
}

std::vector<std::string> row_of(std::vector<std::string> words, const std::vector<double>& numbers,
                                int digits) {
  for (const double number : numbers) {
    words.push_back(fmt::format("{:.{}g}", number, digits));
  }
  return words;
}

bool add_check(reports::StudyResult& result, reports::Check check) {
  return result.checks.emplace_back(std::move(check)).passed;
}

}  // namespace apem::stability::methods
