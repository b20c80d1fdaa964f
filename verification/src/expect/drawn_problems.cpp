#include "expect/drawn_problems.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <cmath>

#include "measure/history.hpp"
#include "runner/invariants.hpp"

namespace apem::verification {
namespace {

using Measured = std::optional<double>;

/// Times the narrower width of a cell, and over the largest Bx or By at the start or the end. A
/// wave may have come and gone between them, so the field that holds the free energy counts too.
Measured relative_divergence(const Run& run) {
  if (!has_divergence(run)) {
    return {};
  }
  const Grid& grid = run.setup.model.grid;
  const double area = grid.cell_volume() * static_cast<double>(grid.cell_count());
  double strongest = std::sqrt(2 * largest(mapped(run.history, &Invariants::free_energy)) / area);
  for (const State* state : {&run.setup.initial, &run.state}) {
    for (const Field* B : {&state->Bx, &state->By}) {
      B->for_each_index([&](Index k) { strongest = std::max(strongest, std::abs((*B)[k])); });
    }
  }
  const double divergence = divergence_of_B(run.setup.model, run.state);
  return divergence == 0 ? 0 : divergence * std::min(grid.h(), grid.width(1)) / strongest;
}

Measured pressure_vanished(const Run& run) {
  const double first = run.history.front().min_pressure;
  const auto empties = [&](const Species& species) {
    return run.tally.min_density <= species.vacuum_density;
  };
  if (!run.finished() || !(first > 0) || std::isinf(first) ||
      std::ranges::any_of(run.setup.model.species, empties)) {
    return {};
  }
  return run.history.back().min_pressure > 0 ? 0 : 1;
}

Measured kept_energy_change(const Run& run) {
  return run.finished() && keeps_total_energy(run.setup.model) ? Measured(energy_change(run))
                                                               : std::nullopt;
}

std::vector<DrawnLaw> with_common_laws(std::vector<DrawnLaw> all, const DrawnRange& range) {
  const auto add = [&](const char* name, const auto& measure, double most, const char* reason,
                       bool needed = true) {
    all.push_back({measure,
                   [=](double value) { return reports::at_most(name, value, most, reason); },
                   needed});
  };
  const char* round_off = "Round-off, magnified by densities up to 1e8 apart over many steps.";
  add(
      "relative Gauss residual", [](const Run& run) { return relative_gauss_residual(&run); },
      1e-10, round_off);
  add(
      "relative mass defect", [](const Run& run) { return largest_mass_defect({&run}); }, 1e-11,
      round_off);
  if (range.whole) {
    add("a pressure vanished (1) or none did (0)", pressure_vanished, 0,
        "A pressure that starts positive stays so at every step, unless a cell empties.");
    add("change of a closed box's total energy", kept_energy_change, 1e-10,
        "Round-off, over up to a million steps.");
    add("relative ∇·B", relative_divergence, 1e-12, "Round-off, over a few thousand steps.", false);
  }
  return all;
}

/// Empty if the run finished and kept every law.
std::string failure_of(const Run& run, const std::vector<DrawnLaw>& all) {
  if (!run.finished()) {
    // Less the names of the case and the scheme.
    const auto cause = run.breakdown.find("broke down");
    return run.breakdown.substr(cause == std::string::npos ? 0 : cause);
  }
  Words broken;
  for (const DrawnLaw& law : all) {
    if (const Measured value = law.measure(run)) {
      if (const reports::Check check = law.judge(*value); !(*value <= check.high)) {
        broken.push_back(fmt::format("{} is {}", check.name, shown(*value, 2)));
      }
    }
  }
  return joined(broken);
}

/// On the worst of `plain`, the runs that are in no family.
void check_law(const std::string& scheme, const DrawnLaw& law, const std::vector<const Run*>& all,
               std::vector<const Run*> plain, reports::StudyResult& result) {
  const auto is_exempt = [&](const Run* run) { return !law.measure(*run); };
  std::erase_if(plain, is_exempt);
  if (plain.empty() && !(law.needed && std::ranges::all_of(all, is_exempt))) {
    return;
  }
  const auto values =
      mapped(plain, [&](const Run* run) { return law.measure(*run).value_or(not_measured); });
  reports::Check& check = result.checks.emplace_back(law.judge(largest(values)));
  check.name = scheme + ": " + check.name;
  if (const auto worst = std::ranges::find(values, check.measured);
      !check.passed && worst != values.end()) {
    check.reason +=
        " The worst case:\n" + plain[std::size_t(worst - values.begin())]->setup.settings.to_ini();
  }
}

void check_scheme(const std::string& scheme, const std::vector<const Run*>& runs,
                  const Families& families, const std::vector<DrawnLaw>& all,
                  reports::StudyResult& result) {
  std::map<std::string, std::vector<const Run*>> members;
  for (const Run* run : runs) {
    members[families.of(run->setup)].push_back(run);
  }
  const std::vector<const Run*>& plain = members[""];
  check_breakdowns(scheme, plain, result);
  if (const auto broken = std::ranges::find_if_not(plain, &Run::finished); broken != plain.end()) {
    result.checks.back().reason += " Its case:\n" + (*broken)->setup.settings.to_ini();
  }
  for (const DrawnLaw& law : all) {
    check_law(scheme, law, runs, plain, result);
  }
  for (const std::string& family : families.names()) {
    const std::vector<const Run*>& own = members[family];
    const auto failures =
        std::ranges::count_if(own, [&](const Run* run) { return !failure_of(*run, all).empty(); });
    result.checks.push_back(reports::at_most(
        fmt::format("{}, {}: problems that fail, of {}", scheme, family, own.size()),
        own.empty() ? not_measured : static_cast<double>(failures), 0,
        own.empty() ? "No problem is of this family." : "The table of failures has each."));
  }
}

/// Each case is a command on one line, which survives being copied from a web page.
reports::Table table_of_failures(const Families& families, const Plan& plan,
                                 const std::vector<Ladder>& ladders,
                                 const std::vector<DrawnLaw>& all) {
  reports::Table table{
      "The problems that fail. To repeat one, write its case with the last column's command, then "
      "give it to apem run with --scheme.name",
      {"problem", "family", "traits", "failure", "case"}};
  auto ladder = ladders.begin();
  for (std::size_t number = 1; number <= plan.problems.size(); ++number) {
    Words failures;
    const Case* setup = nullptr;
    for (const SchemeInfo* scheme : plan.schemes) {
      for (const Run* run : (ladder++)->runs) {
        if (const std::string failure = failure_of(*run, all); !failure.empty()) {
          failures.push_back(scheme->name + ": " + failure);
          setup = &run->setup;
        }
      }
    }
    if (setup != nullptr) {
      const std::string text = plan.problems[number - 1].settings.to_ini();
      table.rows.push_back({std::to_string(number), families.of(*setup),
                            joined(traits_of(*setup), " "), joined(failures, "; "),
                            fmt::format("printf '{}' > problem-{}.ini",
                                        boost::replace_all_copy(text, "\n", "\\n"), number)});
    }
  }
  return table;
}

}  // namespace

double relative_gauss_residual(const Run* run) {
  double densest = 1;
  for (const Fluid& fluid : run->state.fluids) {
    densest = std::max(densest, std::ranges::max(fluid.n.flattened()));
  }
  return gauss_residual(run->setup.model, run->state) / densest;
}

double largest_mass_defect(const std::vector<const Run*>& runs) {
  return largest(mapped(runs, [](const Run* run) {
    return mass_defect(run->setup.model.grid, run->setup.initial, run->state);
  }));
}

DrawnProblems::DrawnProblems(const Settings& study, Generator generator)
    : study_(study), range_(read_drawn_range(study)), families_(study) {
  Dice dice(study.integer("problems.seed"));
  plan_.problems = drawn_problems(study, [&] { return generator(dice, range_); });
  plan_.schemes = study_schemes(study);
  if (study.has("expect.cut_short") && !range_.most_steps) {
    study.reject("expect.cut_short", "needs problems.most_steps");
  }
}

void DrawnProblems::run(Sweeps& sweeps, int samples, std::optional<double> most_updates) {
  plan_.samples = samples;
  plan_.most_updates = most_updates;
  ladders_ = sweeps.run(plan_);
  for (Ladder& ladder : ladders_) {
    for (const Run*& each : ladder.runs) {
      if (!each->finished() && static_cast<double>(each->tally.steps) == range_.most_steps) {
        each = &cut_short_.emplace_back(*each);
        cut_short_.back().breakdown.clear();
      }
    }
  }
}

void DrawnProblems::check(const std::vector<DrawnLaw>& own, reports::StudyResult& result) const {
  const std::vector<DrawnLaw> all = with_common_laws(own, range_);
  for (const SchemeInfo* scheme : schemes()) {
    const std::vector<const Run*> done = runs(scheme);
    check_scheme(scheme->name, done, families_, all, result);
    result.checks.push_back(reports::at_most(scheme->name + ": problems left out for their cost",
                                             static_cast<double>(count() - done.size()), 0,
                                             "No pass rests on what was not run."));
    if (range_.most_steps) {
      const auto cut =
          std::ranges::count(cut_short_, scheme, [](const Run& each) { return each.setup.scheme; });
      result.checks.push_back(reports::at_most(
          scheme->name + ": share of runs cut short",
          static_cast<double>(cut) / static_cast<double>(count()),
          study_.number("expect.cut_short", 0),
          fmt::format("They are judged as they stand after {} steps. A scheme whose step always "
                      "shrank would pass on little.",
                      *range_.most_steps)));
    }
  }
  if (!families_.names().empty()) {
    result.notes.push_back(fmt::format(
        "The problems of these families have one check each, which counts those that fail in any "
        "way: {}. The checks of breakdowns and of each law cover only the other problems.",
        joined(families_.names())));
  }
  if (range_.cells_y || !families_.names().empty()) {
    if (reports::Table table = table_of_failures(families_, plan_, ladders_, all);
        !table.rows.empty()) {
      result.tables.push_back(std::move(table));
    }
  }
}

}  // namespace apem::verification
