#include "studies/method.hpp"

#include <algorithm>

#include "apem/solver/errors.hpp"
#include "expect/exceptions.hpp"
#include "expect/judgement.hpp"
#include "sweep/study_features.hpp"

namespace apem::verification {
namespace {

/// Lists the runs that no ladder has, and checks that they finished, but for those that are
/// watched.
void account_for_runs(const Sweeps& sweeps, const std::set<const Run*>& watched,
                      reports::StudyResult& result) {
  const std::vector<const Run*> swept = runs_of(sweeps.ladders);
  reports::Table table{swept.empty() ? "The runs" : "The other runs",
                       {"run", "cells", "steps", "least density (scaled)", "outcome"}};
  double unexpected = 0;
  for (const RunBook::Entry& entry : sweeps.book.entries()) {
    if (const Run& run = entry.run; std::ranges::count(swept, &run) == 0) {
      table.rows.push_back({entry.words ? sweeps.book.label(*entry.words) : "a reference",
                            cells_in_words(run.setup.model.grid), std::to_string(run.tally.steps),
                            shown(run.tally.min_density),
                            run.finished() ? "finished" : run.breakdown});
      unexpected += run.finished() || watched.contains(&run) ? 0 : 1;
    }
  }
  if (!table.rows.empty()) {
    result.tables.push_back(std::move(table));
    result.checks.push_back(reports::at_most("runs that broke down unexpectedly", unexpected, 0,
                                             "The table of runs says which, and why."));
  }
}

/// A check that names just one of the scored schemes counts in that scheme's cell.
void prepare_scores(const Settings& study, reports::StudyResult& result) {
  std::set<std::string> scored;
  for (reports::Score& score : result.scores) {
    score.headline = study.flag("study.scorecard", study.flag("study.battery", false));
    scored.insert(score.scheme);
  }
  for (reports::Check& check : result.checks) {
    const auto is_named = [&](const std::string& scheme) { return mentions(check.name, {scheme}); };
    if (std::ranges::count_if(scored, is_named) == 1) {
      check.scheme = *std::ranges::find_if(scored, is_named);
    }
  }
}

/// Rewrites the keys of earlier releases as today's.
Settings upgraded(Settings study) {
  const auto rename = [&](const char* old, const char* now) {
    if (study.has(old)) {
      study.set(now, study.text(old)).erase(old);
    }
  };
  const auto assume = [&](const char* key, const char* value) {
    study.set(key, study.text(key, value));
  };
  const std::string method = study.text("study.method");
  if (method == "exact-solution") {
    assume("expect.order", "declared");
    assume("reference.points", "64");
    study.set("expect.above", study.text("expect.above", study.text("expect.below")));
  } else if (method == "asymptotic-map") {
    assume("reference.kind", "spectral");
  } else if (method == "error-against-time") {
    assume("reference.kind", "run");
    assume("sweep.values", "points");
  }
  if (study.has("expect.above")) {
    // It bounded only a first order from above.
    study.set("expect.tolerance_above", study.text("expect.above") + ", 10").erase("expect.above");
  }
  rename("expect.below", "expect.tolerance");
  rename("sweep.max_updates", "sweep.most_updates");
  return study;
}

reports::StudyResult conduct(Method method, const Settings& study, Runner& runner) {
  Sweeps sweeps(study, runner);
  reports::StudyResult result = method(study, sweeps);
  std::ranges::copy(left_out_schemes(study), std::back_inserter(result.notes));
  drop_excepted(sweeps, result);
  // A first pass books the runs that the file describes, and finds any mistake before they start.
  reports::StudyResult rehearsal = result;
  add_profile_figures(sweeps, rehearsal);
  judge(sweeps, rehearsal);
  sweeps.book.compute();
  add_profile_figures(sweeps, result);
  account_for_runs(sweeps, judge(sweeps, result), result);
  mark_known_defects(study, result);
  prepare_scores(study, result);
  return result;
}

}  // namespace

Words names_of(const Methods& methods) {
  return mapped(methods, [](const auto& method) { return method.first; });
}

reports::StudyResult run_method(const Methods& methods, const Settings& keys, Runner& runner) {
  const std::string name = keys.choice("study.method", names_of(methods));
  const Settings study = upgraded(Settings(keys).set("study.method", name));
  try {
    return conduct(methods.at(name), study, runner);
  } catch (const InputError& error) {
    // Cases and analyses know nothing of the study that their numbers came from.
    if (std::string_view(error.what()).starts_with(study.origin())) {
      throw;
    }
    throw InputError(study.origin() + ": " + error.what());
  }
}

void allow_keys(const Settings& study, const std::string& own) {
  const bool describes_runs = study.has_section("measure") || !study.subsections("figure").empty();
  study.allow_only(
      words_of(own + (describes_runs ? std::string(" run.*.label run.*.*.*") + case_keys : "") +
               " study.* expect.reason expect.except measure.* notes.* known.*.checks "
               "known.*.worst known.*.reason"
               " figure.*.caption figure.*.paper figure.*.quick figure.*.full figure.*.panel.*"
               " check.*.name check.*.value check.*.min check.*.max check.*.reason check.*.figure"
               " claim.*.source claim.*.statement claim.*.measured claim.*.holds "
               "claim.*.holds_in_part claim.*.figure"));
}

}  // namespace apem::verification
