#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <span>

#include "methods/error_report.hpp"
#include "methods/judgement.hpp"
#include "methods/methods.hpp"
#include "methods/reference.hpp"
#include "methods/study_keys.hpp"

namespace apem::verification {
namespace {

/// One scheme on one case: its runs from the coarsest, then those of its reference.
struct Ladder {
  std::string problem;
  const SchemeInfo* scheme;
  std::shared_ptr<Reference> reference;
  std::vector<Settings> cases;
  std::vector<Run> runs{};
  std::vector<ErrorCurve> curves{};
};

class Refinement {
 public:
  Refinement(const Settings& study, bool in_time)
      : study_(study),
        in_time_(in_time),
        norm_(read_norm(study, "sweep.norm")),
        values_(read_values(study, "sweep.values", Values::averages)) {
    const std::size_t fewest = study.text("reference.kind", "none") == "none" ? 3 : 2;
    levels_ = in_time ? sweep_of(study, "sweep.steps", fewest)
                      : cell_counts(study, "sweep.cells", fewest);
    if (in_time) {
      std::ranges::reverse(levels_);
    }
    read_expectation(study, 1);
    const std::vector<NamedCase> cases = study_cases(study);
    for (const NamedCase& each : cases) {
      plan(cases.size() > 1 ? each.name : "", each.settings);
    }
  }

  reports::StudyResult run(Runner& runner) {
    compute(runner);
    reports::StudyResult result;
    result.notes.push_back(ladders_.front().reference->description());
    std::vector<ErrorCurve> curves;
    for (Ladder& ladder : ladders_) {
      for (const std::string& column : columns(ladder.runs.front().setup.model)) {
        ladder.curves.push_back(curve_of(ladder, column));
        curves.push_back(ladder.curves.back());
      }
      check_ladder(ladder, result);
    }
    report_errors(curves, layout(), result);
    check_any_change(curves, result);
    if (!result.figures.empty()) {
      result.figures.front().paper_figure = paper_figure_of(study_, "figure");
    }
    judge(
        study_, [&](const std::string& key, const Words& words) { return measure(key, words); },
        result);
    return result;
  }

 private:
  void plan(const std::string& problem, const Settings& base) {
    const std::string key = in_time_ ? "time.step" : "grid.cells";
    std::shared_ptr<Reference> reference;
    for (const SchemeInfo* scheme : study_schemes(study_)) {
      Settings settings = Settings(base).set("scheme.name", scheme->name);
      const Settings for_reference = settings;
      apply_section(study_, "scheme." + scheme->name, settings);
      std::vector<Settings> cases;
      for (const double level : levels_) {
        cases.push_back(settings.set(key, level));
      }
      if (!reference) {
        const Case finest(cases.back());
        for (const std::string& column : columns(finest.model)) {
          require_unknown(study_, "sweep.columns", finest.model, column);
        }
        reference = make_reference(study_, finest, in_time_);
      }
      std::ranges::move(reference->cases(for_reference), std::back_inserter(cases));
      ladders_.push_back({problem, scheme, reference, std::move(cases)});
    }
  }

  void compute(Runner& runner) {
    std::vector<Settings> cases;
    for (const Ladder& ladder : ladders_) {
      std::ranges::copy(ladder.cases, std::back_inserter(cases));
    }
    std::vector<Run> runs = runner.run(cases);
    auto next = std::make_move_iterator(runs.begin());
    for (Ladder& ladder : ladders_) {
      ladder.runs.assign(next, next + std::ssize(ladder.cases));
      next += std::ssize(ladder.cases);
    }
  }

  [[nodiscard]] std::vector<std::string> columns(const Model& model) const {
    return study_.has("sweep.columns") ? study_.words("sweep.columns") : unknown_names(model);
  }

  [[nodiscard]] ErrorCurve curve_of(const Ladder& ladder, const std::string& column) const {
    const bool centred = study_.has("reference.table");
    Sweep sweep;
    for (std::size_t i = 0; i < levels_.size(); ++i) {
      sweep.solutions.push_back(solution_of(ladder.runs[i], column, values_, centred));
      sweep.h.push_back(in_time_ ? levels_[i] : sweep.solutions.back().h());
    }
    ladder.reference->supply(std::span(ladder.runs).subspan(levels_.size()), column, norm_, sweep);
    return {ladder.problem, ladder.scheme->name, column, measure_convergence(sweep, norm_)};
  }

  static double breakdowns(const Ladder& ladder) {
    return static_cast<double>(std::ranges::count_if(ladder.runs, std::not_fn(&Run::finished)));
  }

  void check_ladder(const Ladder& ladder, reports::StudyResult& result) const {
    const std::string name = ErrorCurve{ladder.problem, ladder.scheme->name, "", {}}.name();
    const auto broken = std::ranges::find_if_not(ladder.runs, &Run::finished);
    if (broken != ladder.runs.end()) {
      result.notes.push_back(fmt::format(
          "{}: {} of its runs broke down. The first, {} on {} cells: {}", name, breakdowns(ladder),
          broken->setup.scheme->name, broken->setup.model.grid.cells, broken->breakdown));
    }
    if (!excepted({ladder.problem, ladder.scheme->name})) {
      result.checks.push_back(
          reports::at_most(name + ": runs that broke down", breakdowns(ladder), 0,
                           broken == ladder.runs.end() ? "" : broken->breakdown));
    }
    for (const ErrorCurve& curve : ladder.curves) {
      if (!excepted({curve.problem, curve.solver, curve.column})) {
        check_errors(curve, read_expectation(study_, ladder.scheme->order), result);
      }
    }
  }

  /// Whether every word of some item of `expect.except` is among these.
  [[nodiscard]] bool excepted(const Words& names) const {
    const auto among = [&](const std::string& word) { return std::ranges::count(names, word) > 0; };
    return study_.has("expect.except") &&
           std::ranges::any_of(study_.words("expect.except"), [&](const std::string& item) {
             return std::ranges::all_of(words_of(item), among);
           });
  }

  [[nodiscard]] ErrorLayout layout() const {
    ErrorLayout layout{.spacing = in_time_ ? "time step δ" : "Δx",
                       .levels = cell_levels(levels_),
                       .caption = caption_of(study_, "figure", "Errors under refinement.")};
    if (in_time_) {
      std::ranges::transform(levels_, layout.levels.begin(),
                             [](double step) { return fmt::format("δ = {:g}", step); });
    }
    if (ladders_.front().runs.front().setup.units.si) {
      layout.spacing += in_time_ ? " (s)" : " (m)";
    }
    if (study_.has("figure.slopes")) {
      layout.slopes = study_.numbers("figure.slopes");
      return layout;
    }
    for (const Ladder& ladder : ladders_) {
      if (std::ranges::count(layout.slopes, ladder.scheme->order) == 0) {
        layout.slopes.push_back(ladder.scheme->order);
      }
    }
    return layout;
  }

  /// "KIND COLUMN SCHEME [CASE] [at=LEVEL]": at the finest level, unless another is named.
  [[nodiscard]] double measure(const std::string& key, const Words& words) const {
    Words names(words.begin() + 1, words.end());
    std::size_t level = levels_.size() - 1;
    if (!names.empty() && names.back().starts_with("at=")) {
      const double at = Settings(study_).set(key, names.back().substr(3)).number(key);
      level = static_cast<std::size_t>(std::ranges::find(levels_, at) - levels_.begin());
      names.pop_back();
    }
    if (level == levels_.size()) {
      study_.reject(key, "at= must name a value of the sweep");
    }
    for (const Ladder& ladder : ladders_) {
      for (const ErrorCurve& curve : ladder.curves) {
        Words own{curve.column, curve.solver, curve.problem};
        std::erase(own, "");
        if (own == names) {
          return measure(key, words.front(), ladder, curve.convergence.errors(), level);
        }
      }
    }
    study_.reject(
        key, "expected a kind, a column of the sweep, a scheme and, if there are several, a case");
  }

  [[nodiscard]] double measure(const std::string& key, const std::string& kind,
                               const Ladder& ladder, const Errors& errors,
                               std::size_t level) const {
    // Lists end at the finest level, but without a reference they start later.
    const auto at_level = [&](const std::vector<double>& list) {
      const std::size_t from_end = levels_.size() - level;
      return from_end > list.size() ? not_measured : list[list.size() - from_end];
    };
    const Run& run = ladder.runs[level];
    const std::map<std::string, double> all{
        {"error", at_level(errors.values)},
        {"order", at_level(errors.orders)},
        {"fit", errors.fitted_order},
        {"steps", run.finished() ? static_cast<double>(run.tally.steps) : not_measured},
        {"breakdowns", breakdowns(ladder)}};
    if (!all.contains(kind)) {
      study_.reject(
          key, fmt::format("'{}' is not one of error, order, fit, steps and breakdowns", kind));
    }
    return all.at(kind);
  }

  const Settings& study_;
  bool in_time_;
  Norm norm_;
  Values values_;
  /// Cells or steps, from the coarsest.
  std::vector<double> levels_;
  std::vector<Ladder> ladders_;
};

reports::StudyResult refine(const Settings& study, Runner& runner, bool in_time) {
  std::vector<std::string> keys{"study.*",
                                "case.name",
                                "case.*.*",
                                in_time ? "sweep.steps" : "sweep.cells",
                                "sweep.columns",
                                "sweep.norm",
                                "sweep.values",
                                "reference.kind",
                                "reference.table",
                                "reference.error",
                                "reference.position",
                                "reference.*.*",
                                "expect.except",
                                "figure.caption",
                                "figure.paper",
                                "figure.slopes",
                                "figure.quick",
                                "figure.full"};
  for (const SchemeInfo* scheme : schemes()) {
    keys.push_back(fmt::format("scheme.{}.*.*", scheme->name));
  }
  study.allow_only(with_judgement_keys(with_expectation_keys(keys)));
  return Refinement(study, in_time).run(runner);
}

}  // namespace

reports::StudyResult grid_refinement(const Settings& study, Runner& runner) {
  return refine(study, runner, false);
}

reports::StudyResult step_refinement(const Settings& study, Runner& runner) {
  return refine(study, runner, true);
}

}  // namespace apem::verification
