#include "studies/common.hpp"

#include <algorithm>
#include <cmath>

namespace apem::stability::methods {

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
                       .cells = cell_count(study, key + "cells"),
                       .streams = {{.species = {.name = "e"}}},
                       .Bz = study.number(key + "Bz", 0),
                       .transverse = study.flag(key + "transverse", true)};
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

int point_count(const Settings& study, std::string_view key) {
  const auto count = study.integer(key);
  if (count < 2 || count > 10'000) {
    study.reject(key, "must be between 2 and 10000");
  }
  return static_cast<int>(count);
}

Index cell_count(const Settings& study, std::string_view key) {
  const Index cells = study.integer(key, 64);
  if (cells > 65'536) {
    study.reject(key, "must be at most 65536");
  }
  return cells;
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

bool add_check(StudyResult& result, Check check) {
  return result.checks.emplace_back(std::move(check)).passed;
}

}  // namespace apem::stability::methods
