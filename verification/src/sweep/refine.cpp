// A sweep in the grid or the step, measured against the study's reference.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "apem/solver/errors.hpp"
#include "sweep/sweep.hpp"

namespace apem::verification {
namespace {

/// A problem's own key, such as `problem.NAME.columns`, stands before the study's.
std::string key_for(const Settings& study, const Problem& problem, const std::string& own,
                    const std::string& common) {
  const std::string key = problem.section + '.' + own;
  return !problem.section.empty() && study.has(key) ? key : common;
}

std::string reference_kind(const Settings& study, const std::string& key) {
  Words kinds{"none", "run", "table", "formula"};
  kinds.insert(kinds.end(), solution_kinds().begin(), solution_kinds().end());
  std::string kind = study.choice(
      key, kinds, study.entries("reference").empty() ? std::optional("none") : std::nullopt);
  for (const auto& [name, value] : study.entries("reference")) {
    const bool of_run = name.find('.') != std::string::npos;
    if (const std::string owner = of_run ? "run" : "table";
        (of_run || mentions("table error position", {name})) && kind != owner) {
      study.reject("reference." + name, "goes with reference.kind = " + owner);
    }
  }
  return kind;
}

/// Formulas that no problem would read must not seem to judge one.
void check_formulas_are_read(const Settings& study, std::vector<Problem> problems) {
  std::erase_if(problems, [&](const Problem& problem) {
    return reference_kind(study, key_for(study, problem, "reference", "reference.kind")) !=
           "formula";
  });
  for (const char* key : {"reference.range", "exact"}) {
    if (problems.empty() && (study.has(key) || study.has_section(key))) {
      study.reject(key, "goes with reference.kind = formula");
    }
  }
  for (const std::string& name : study.subsections("exact")) {
    if (std::ranges::none_of(problems,
                             [&](auto& problem) { return mentions(problem.name, {name}); })) {
      study.reject("exact." + name, "names no problem or case that is judged by a formula");
    }
  }
}

/// The formulas of the [exact.NAME] that names the problem or its case, or else of [exact].
Reference read_formulas(const Settings& study, const Problem& problem, const Case& finest) {
  std::string section = "exact";
  for (const std::string& name : study.subsections("exact")) {
    section = mentions(problem.name, {name}) ? "exact." + name : section;
  }
  std::vector<Settings::Entry> formulas = study.entries(section);
  std::erase_if(formulas,
                [](const auto& entry) { return entry.first.find('.') != std::string::npos; });
  if (formulas.empty()) {
    study.reject(section,
                 joined({"missing: give a formula for each column", problem.name}, " of "));
  }
  const std::string key = "reference.range";
  const std::vector<double> range = study.has(key) ? study.numbers(key) : std::vector<double>{};
  if (!range.empty() && (range.size() != 2 || range[0] >= range[1])) {
    study.reject(key, "a range is two increasing numbers");
  }
  try {
    return from_formulas(formulas, range, finest,
                         read_values(study, "sweep.values", Values::points));
  } catch (const InputError& error) {
    study.reject(section, error.what());
  }
}

/// `reference.error` is one number, or one for each of the case's columns.
std::map<std::string, double> table_errors(const Settings& study, const Model& model) {
  constexpr const char* key = "reference.error";
  const Words names = unknown_names(model);
  std::map<std::string, double> errors;
  for (std::size_t i = 0; i < names.size() && study.has(key); ++i) {
    const std::vector<double> given = sizes(study, key, true);
    if (given.size() != 1 && given.size() != names.size()) {
      study.reject(key, "needs one value, or one for each of " + joined(names));
    }
    errors[names[i]] = given[i % given.size()];
  }
  return errors;
}

/// A finer run is left to `finer_run`. `solutions` holds those found before.
Reference read_reference(const Settings& study, const Problem& problem, std::string kind,
                         const Case& finest, std::map<std::string, Reference>& solutions) {
  const auto key = [&](const std::string& name) {
    return key_for(study, problem, name, "reference." + name);
  };
  const Values values = read_values(study, "sweep.values", Values::averages);
  if (kind == "none" || kind == "run") {
    return {.values = values};
  }
  if (kind == "formula") {
    return read_formulas(study, problem, finest);
  }
  if (kind == "table") {
    return tabulated(read_solution(study.path("reference.table"),
                                   read_table_options(study, "reference.position")),
                     table_errors(study, finest.model), finest, values);
  }
  if (!gives_averages(kind, finest.model) &&
      read_values(study, "sweep.values", Values::points) != Values::points) {
    study.reject("sweep.values", "must be points, to compare with this reference");
  }
  kind = kind == "spectral" && finest.model.lambda < study.number("reference.down_to", 0) ? "limit"
                                                                                          : kind;
  // A wave's frequency may be written with the problem's constants, as they may be swept.
  const auto of_wave = [&](const std::string& name, std::optional<std::string> fallback) {
    Settings names = finest.settings;
    const std::string text = kind == "wave" ? study.text(key(name), std::move(fallback)) : "0";
    try {
      return names.set(key(name), text).number(key(name));
    } catch (const InputError& error) {
      study.reject(key(name), error.what());
    }
  };
  const ReferenceOptions options{
      .values = values,
      .points = study.integer(key("points"), usual_points(kind, finest.model)),
      .frequency = {of_wave("frequency", {}), -of_wave("damping", "0")},
      .amplitude = study.number(key("amplitude"), 1e-6),
      .speed = kind == "soliton" ? study.number(key("speed")) : 0};
  // One solution of the limit serves every λ.
  const std::string identity =
      kind == "limit" ? problem.section + Settings(finest.settings).erase("model.lambda").to_ini()
                      : problem.name;
  try {
    return solutions.contains(identity) ? solutions[identity]
                                        : solutions[identity] = solved(kind, finest, options);
  } catch (const InputError& error) {
    study.reject(key_for(study, problem, "reference", "reference.kind"), error.what());
  }
}

/// A finer run, and a companion half as fine from which its own error is estimated.
Reference finer_run(Sweeps& sweeps, const Plan& plan, Settings settings, Values values) {
  const Settings& study = sweeps.study;
  const double coarsening = plan.key == "time.step" ? 2 : 0.5;
  const double own = study.number("reference." + plan.key);
  if ((plan.levels.back() - own) * (coarsening - 1) <= 0) {
    study.reject("reference." + plan.key, "the reference must be finer than the whole sweep");
  }
  const Run& fine = sweeps.book.add(apply_section(study, "reference", settings));
  const Run& half =
      sweeps.book.add(set_key(settings, plan.key, coarsening < 1 ? std::floor(own / 2) : 2 * own));
  return {fmt::format("{} with {} = {:g}, whose own error is estimated from a run half as fine",
                      study.text("reference.scheme.name", "each scheme itself"), plan.key, own),
          [&fine, &half, values, norm = read_norm(study)](const Unknown& unknown, Sweep& sweep) {
            sweep.reference =
                std::make_shared<Profile>(solution_of(fine, unknown, {.values = values}));
            sweep.reference_error = relative_error(solution_of(half, unknown, {.values = values}),
                                                   *sweep.reference, norm) /
                                    (std::exp2(fine.setup.scheme->order) - 1);
          },
          values};
}

std::vector<Unknown> columns_of(const Settings& study, const Problem& problem, const Model& model,
                                const Reference& reference) {
  const std::string key = key_for(study, problem, "columns", "sweep.columns");
  return mapped(study.has(key) ? study.words(key) : unknown_names(model),
                [&](const std::string& name) {
                  Unknown unknown = unknown_named(study, key, model, name);
                  try {
                    if (reference.supply) {
                      static_cast<void>(reference.profile(unknown));
                    }
                  } catch (const InputError& error) {
                    study.reject(key, error.what());
                  }
                  return unknown;
                });
}

ErrorCurve curve_of(const Ladder& ladder, const Unknown& unknown, bool in_time, Norm norm) {
  Sweep sweep;
  sweep.solutions = mapped(
      ladder.runs, [&](const Run* run) { return solution_of(*run, unknown, *ladder.reference); });
  sweep.h = in_time ? ladder.levels : mapped(sweep.solutions, &Profile::h);
  if (ladder.reference->supply) {
    ladder.reference->supply(unknown, sweep);
  }
  return {ladder.problem, ladder.scheme->name, unknown.name, measure_convergence(sweep, norm),
          ladder.levels};
}

}  // namespace

Profile solution_of(const Run& run, const Unknown& unknown, const Reference& reference) {
  Profile profile =
      (reference.centred ? centred_profile : profile_of)(run.setup, run.state, unknown);
  if (run.setup.scheme->holds_averages && reference.values == Values::points &&
      profile.kind == Values::averages && !profile.is_plane()) {
    profile = centre_values(profile);
  }
  profile.take_as(reference.values, reference.centred ? Unknown{} : unknown);
  const double mean =
      unknown.index < reference.waves.size() ? reference.waves[unknown.index].mean : 0;
  for (double& value : profile.values) {
    value = run.finished() ? value - mean : not_measured;
  }
  return profile;
}

std::string refinement_keys() {
  return joined(mapped(schemes(), [](auto scheme) { return "scheme." + scheme->name + ".*.*"; }),
                " ") +
         case_keys +
         "sweep.columns sweep.norm sweep.values reference.kind reference.table reference.error "
         "reference.position reference.points reference.down_to reference.frequency "
         "reference.damping "
         "reference.amplitude reference.speed reference.range reference.*.* exact.* ";
}

std::vector<Ladder> Sweeps::refine(Plan plan) {
  std::vector<Ladder> found;
  std::vector<std::vector<Unknown>> columns;
  std::map<std::string, Reference> solutions;
  check_formulas_are_read(study, plan.problems);
  for (Problem& problem : plan.problems) {
    Settings last = problem.settings;
    const Case finest = data_of(set_key(last, plan.key, plan.levels.back()));
    if (finest.model.grid.cells_y == 1) {
      last.reject("grid.cells_y", "errors on a plane need at least two rows of cells");
    }
    const std::string kind =
        reference_kind(study, key_for(study, problem, "reference", "reference.kind"));
    const auto reference =
        std::make_shared<Reference>(read_reference(study, problem, kind, finest, solutions));
    if (kind == "none" && (plan.levels.size() < 3 || plan.most_updates)) {
      study.reject("reference.kind",
                   "with none, a sweep needs at least 3 levels, and no limit on its cost");
    }
    const std::vector<Unknown> chosen = columns_of(study, problem, finest.model, *reference);
    if (!reference->waves.empty()) {
      start_from(reference->waves, finest, problem.settings);
    }
    const Performer forced = [reference](const Case& c) {
      return run_with_source(c, reference->waves);
    };
    for (const SchemeInfo* scheme : plan.schemes) {
      found.push_back(
          book_ladder(plan, problem, *scheme, reference->needs_source ? forced : plan.perform));
      found.back().reference =
          kind != "run"
              ? reference
              : std::make_shared<Reference>(finer_run(
                    *this, plan, Settings(problem.settings).set("scheme.name", scheme->name),
                    reference->values));
      columns.push_back(chosen);
    }
  }
  book.compute(plan.samples);
  for (std::size_t i = 0; i < found.size(); ++i) {
    for (const Unknown& unknown : columns[i]) {
      curves.push_back(curve_of(found[i], unknown, plan.key == "time.step", read_norm(study)));
      found[i].curves.push_back(curves.back());
    }
  }
  ladders.insert(ladders.end(), found.begin(), found.end());
  return found;
}

}  // namespace apem::verification
