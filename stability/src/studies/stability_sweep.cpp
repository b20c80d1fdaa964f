// Holds each scheme to its default step in plasmas drawn from the whole model.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "apem/stability/named_plasma.hpp"
#include "periodic_plasma.hpp"
#include "studies/common.hpp"
#include "sweep/dice.hpp"
#include "uniform_plasma.hpp"

namespace apem::stability::methods {
namespace {

constexpr std::array<std::pair<const char*, double NamedPlasma::*>, 9> listed_keys{
    {{"lambda", &NamedPlasma::lambda},
     {"mass_ratio", &NamedPlasma::mass_ratio},
     {"ion_temperature", &NamedPlasma::ion_temperature},
     {"B", &NamedPlasma::B},
     {"angle", &NamedPlasma::angle},
     {"along", &NamedPlasma::along},
     {"across", &NamedPlasma::across},
     {"friction", &NamedPlasma::friction},
     {"gas_friction", &NamedPlasma::gas_friction}}};

std::string family_keys() {
  Words names{"count",  "cells",         "plasma",  "h",      "debye_lengths",
              "energy", "electrostatic", "cells_y", "aspect", "azimuth"};
  for (const auto& [name, member] : listed_keys) {
    names.emplace_back(name);
  }
  const auto patterns = [](auto& name) { return fmt::format("sweep.{0} family.*.{0}", name); };
  return joined(mapped(names, patterns), " ");
}

template <class Value>
const Value& drawn_from(const std::vector<Value>& values, Dice& dice) {
  return values[static_cast<std::size_t>(dice.uniform(0, static_cast<double>(values.size())))];
}

/// The plasmas of one [family.NAME]. A key that it lacks comes from [sweep].
std::vector<NamedPlasma> draw_family(const Settings& study, const std::string& family, Dice dice) {
  const auto key = [&](std::string_view name) {
    const std::string own = fmt::format("family.{}.{}", family, name);
    return study.has(own) ? own : fmt::format("sweep.{}", name);
  };
  const NamedPlasma usual{
      .cells = cell_count(study, key("cells")),
      .cells_y = study.has(key("cells_y")) ? cell_count(study, key("cells_y")) : 0};
  if (usual.cells * usual.cells_y > 65'536) {
    study.reject(key("cells_y"), "gives a plane of over 65536 cells");
  }
  if (usual.cells_y == 0 && study.has(key("aspect"))) {
    study.reject(key("aspect"), "needs cells_y");
  }
  const Words kinds = study.has(key("plasma")) ? study.words(key("plasma")) : Words{usual.kind};
  const auto lists = mapped(listed_keys, [&](const auto& listed) {
    const std::string name = key(listed.first);
    return study.has(name) ? study.numbers(name) : std::vector{usual.*listed.second};
  });
  const double with_energy = study.number(key("energy"), 0);
  const double electrostatic = study.number(key("electrostatic"), 0);
  const bool in_debye_lengths = study.has(key("debye_lengths"));
  const std::string width_key = key(in_debye_lengths ? "debye_lengths" : "h");
  const std::vector<double> widths = sizes(study, width_key);
  if (widths.size() != 2) {
    study.reject(width_key, "needs two numbers: the least and the most");
  }

  std::vector plasmas(static_cast<std::size_t>(point_count(study, key("count"))), usual);
  for (NamedPlasma& plasma : plasmas) {
    plasma.kind = drawn_from(kinds, dice);
    for (std::size_t i = 0; i < lists.size(); ++i) {
      plasma.*listed_keys.at(i).second = drawn_from(lists[i], dice);
    }
    plasma.energy = dice.toss(with_energy);
    plasma.electrostatic = dice.toss(electrostatic);
    const double h =
        dice.log_uniform(widths[0], widths[1]) * (in_debye_lengths ? plasma.lambda : 1);
    // To three digits, so that a command can name it.
    plasma.h = std::stod(fmt::format("{:.3g}", h));
    if (study.has(key("aspect"))) {
      plasma.aspect = drawn_from(study.numbers(key("aspect")), dice);
    }
    if (study.has(key("azimuth"))) {
      plasma.azimuth = drawn_from(study.numbers(key("azimuth")), dice);
    }
  }
  return plasmas;
}

struct PlasmaFamily {
  std::string name;
  std::vector<NamedPlasma> plasmas;
};

struct SweptPlasma {
  const NamedPlasma* plasma = nullptr;
  double growth = 0;
  double tolerance = 0;

  [[nodiscard]] bool grows() const { return !(growth <= tolerance); }
  [[nodiscard]] bool is_blurred() const { return !(tolerance <= 1e-4); }
  [[nodiscard]] bool is_undecided() const { return is_blurred() && !grows(); }
  [[nodiscard]] double proven_growth() const { return grows() ? growth : 0; }
};

struct SweptFamily {
  std::vector<SweptPlasma> judged;
  /// Those in which the scheme reports that its step failed.
  std::vector<const NamedPlasma*> failed;
};

/// Those of the plasmas that the scheme takes.
SweptFamily sweep_family(const SchemeInfo& scheme, const PlasmaFamily& family) {
  SweptFamily swept;
  for (const NamedPlasma& named : family.plasmas) {
    const UniformPlasma plasma = named.plasma();
    if (takes(scheme, plasma.lambda) && !first_not_taken(model_of(plasma), scheme.takes)) {
      try {
        const Spectrum waves = spectrum(scheme, plasma, default_step(scheme, plasma));
        swept.judged.push_back({&named, waves.numerical_growth(), waves.tolerance});
      } catch (const FailedStep&) {
        swept.failed.push_back(&named);
      }
    }
  }
  return swept;
}

std::string command_for(const SchemeInfo& scheme, const NamedPlasma& plasma) {
  return fmt::format("apem stability --scheme {} {}", scheme.name, plasma.options());
}

/// Only a plane has an iterative solve, so a line gets this check only if it fails.
void check_failures(const SchemeInfo& scheme, const PlasmaFamily& family, const SweptFamily& swept,
                    StudyResult& result) {
  const auto failed = static_cast<double>(swept.failed.size());
  if (failed > 0 || (family.plasmas.front().cells_y > 0 && !swept.judged.empty())) {
    result.checks.push_back(
        at_most(fmt::format("{}, {}: share of plasmas whose solve fails", scheme.name, family.name),
                failed / (failed + static_cast<double>(swept.judged.size())), 0,
                "a run breaks down there, and no growth can be measured", "growth"));
  }
  if (failed > 0) {
    result.tables[1].rows.push_back(
        {family.name, command_for(scheme, *swept.failed.front()), "the solve fails"});
  }
}

/// Adds the plasmas to a panel's three series: the first few that are stable, undecided and
/// growing.
void draw_growth(const std::vector<SweptPlasma>& swept, Panel& panel) {
  constexpr double least_shown = 1e-12;
  constexpr double most_shown = 100;
  std::array<int, 3> room{100, 100, 100};
  for (const SweptPlasma& each : swept) {
    if (const std::size_t side = each.grows() ? 2 : (each.is_undecided() ? 1 : 0);
        room.at(side)-- > 0) {
      panel.series[side].x.push_back(each.plasma->h / std::sqrt(each.plasma->mass_ratio));
      panel.series[side].y.push_back(std::clamp(each.growth, least_shown, most_shown));
    }
  }
}

void sweep_scheme(const Settings& study, const SchemeInfo& scheme,
                  const std::vector<PlasmaFamily>& families, StudyResult& result) {
  const bool is_judged =
      !study.has("expect.explicit_force") ||
      std::ranges::count(study_schemes(study, "expect.explicit_force"), &scheme) == 0;
  Panel panel{.title = fmt::format("{}, CFL {:g}", scheme.name, scheme.default_cfl),
              .x = {"cell width in electron skin depths", true},
              .y = {"numerical growth a step", true, 3e-13, 300},
              .series = {{"stable", {}, {}, Style::points, "guide"},
                         {"undecided", {}, {}, Style::points, "reference"},
                         {"grows", {}, {}, Style::points, scheme.name}}};
  std::vector<SweptPlasma> all;
  for (const PlasmaFamily& family : families) {
    const SweptFamily outcome = sweep_family(scheme, family);
    check_failures(scheme, family, outcome, result);
    const std::vector<SweptPlasma>& swept = outcome.judged;
    if (swept.empty()) {
      continue;
    }
    all.insert(all.end(), swept.begin(), swept.end());
    draw_growth(swept, panel);
    const double growth = largest(mapped(swept, &SweptPlasma::proven_growth));
    const auto growing = std::ranges::count_if(swept, &SweptPlasma::grows);
    result.tables[0].rows.push_back(
        row_of({scheme.name, family.name, fmt::format("{} of {}", growing, swept.size())},
               {growth, largest(mapped(swept, &SweptPlasma::tolerance))}));
    if (!is_judged) {
      continue;
    }
    result.checks.push_back(
        at_most(fmt::format("{}, {}: numerical growth a step", scheme.name, family.name), growth, 0,
                "growth within the noise of differencing a step counts as 0", "growth"));
    const SweptPlasma noisiest = std::ranges::max(swept, {}, [](const SweptPlasma& each) {
      return std::pair(each.is_undecided(), each.growth);
    });
    if (noisiest.is_undecided()) {
      result.tables[2].rows.push_back(row_of({family.name, command_for(scheme, *noisiest.plasma)},
                                             {noisiest.growth, noisiest.tolerance}));
    }
    if (growing > 0) {
      const NamedPlasma& worst = *std::ranges::max(swept, {}, &SweptPlasma::proven_growth).plasma;
      result.tables[1].rows.push_back(
          {family.name, command_for(scheme, worst), shown(max_stable_cfl(scheme, worst.plasma()))});
    }
  }
  const auto growing = std::ranges::count_if(all, &SweptPlasma::grows);
  if (is_judged) {
    const auto blurred = std::ranges::count_if(all, &SweptPlasma::is_blurred);
    result.checks.push_back(expected(
        study, "noise", scheme.name + ": share of plasmas whose noise could hide 10⁻⁴ a step",
        static_cast<double>(blurred) / static_cast<double>(all.size()), "growth"));
  } else {
    result.checks.push_back(at_least(
        scheme.name + ": plasmas in which its explicit magnetic force shows",
        static_cast<double>(growing), 1, "a known fault of the published schemes", "growth"));
  }
  std::erase_if(panel.series, [](const Series& series) { return series.x.empty(); });
  result.figures[0].panels.push_back(panel);
  const bool on_plane =
      std::ranges::any_of(all, [](const SweptPlasma& each) { return each.plasma->cells_y > 0; });
  const auto undecided = std::ranges::count_if(all, &SweptPlasma::is_undecided);
  result.scores.push_back(
      {scheme.name, Aspect::stability,
       fmt::format("stable in {} of {} plasmas {}", std::ssize(all) - growing - undecided,
                   all.size(), on_plane ? "on a plane" : "of the whole model"),
       "growth", is_judged || growing == 0});
}

}  // namespace

StudyResult stability_sweep(const Settings& study) {
  allow_keys(study,
             family_keys() + " sweep.seed expect.explicit_force expect.noise expect.noise_reason");
  std::vector<PlasmaFamily> families;
  for (const std::string& name : study.subsections("family")) {
    // Each has its own dice, so that a longer sweep starts with the plasmas of a shorter one.
    const Dice dice(1000 * study.integer("sweep.seed", 1) + std::ssize(families));
    families.push_back({name, draw_family(study, name, dice)});
  }
  if (families.empty()) {
    study.reject("family", "needs at least one [family.NAME]");
  }
  StudyResult result;
  result.notes = {
      "Each scheme's own step is linearised about uniform plasmas drawn at random, at its default "
      "CFL number times the step limit that it declares. It skips those whose model it does not "
      "take. Only growth beyond that of the equations counts."};
  result.figures = {{"growth",
                     "The growth of the fastest wave in each plasma, drawn at 10⁻¹² if it is less "
                     "and at 100 if it is more. A family shows at most 100 points of each kind. "
                     "A plasma is stable if its growth is within the noise of differencing the "
                     "step, and undecided if that noise is above 10⁻⁴."}};
  result.tables = {{"The plasmas in which a wave grows.",
                    {"scheme", "family", "unstable", "most growth a step", "largest tolerance"}},
                   {"The least stable plasma of each family that has any.",
                    {"family", "command", "largest stable CFL number"}},
                   {"The undecided plasma of each family that seems to grow fastest.",
                    {"family", "command", "growth a step", "tolerance"}}};
  for (const SchemeInfo* scheme : study_schemes(study)) {
    sweep_scheme(study, *scheme, families, result);
  }
  std::erase_if(result.tables, [](const Table& table) { return table.rows.empty(); });
  return result;
}

}  // namespace apem::stability::methods
