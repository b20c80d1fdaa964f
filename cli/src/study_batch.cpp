#include "study_batch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <cmath>
#include <cstdlib>
#include <functional>
#include <limits>
#include <map>
#include <set>

#include "apem/benchmarks/studies.hpp"
#include "apem/reports/render.hpp"
#include "apem/solver/errors.hpp"
#include "apem/solver/installation.hpp"
#include "apem/stability/studies.hpp"
#include "apem/verification/studies.hpp"
#include "folder_lock.hpp"
#include "study_queue.hpp"
#include "terminal.hpp"

namespace apem::cli {
namespace {

namespace fs = std::filesystem;
using reports::StudyResult;
using verification::Runner;
using Method = std::function<StudyResult(const Settings&, Runner&)>;

/// The function of whichever library has the study's method.
Method method_of(const Study& study) {
  std::map<std::string, Method> methods;
  std::vector<std::string> names;
  const auto add = [&](const std::vector<std::string>& offered, const Method& method) {
    for (const std::string& name : offered) {
      methods[name] = method;
      names.push_back(name);
    }
  };
  add(stability::study_methods(),
      [](const Settings& s, Runner&) { return stability::run_study(s); });
  add(verification::study_methods(), verification::run_study);
  add(benchmarks::study_methods(),
      [](const Settings& s, Runner&) { return benchmarks::run_study(s); });
  return methods.at(study.settings.choice("study.method", names));
}

/// Finds what can be found before any study starts. A method checks its own sections.
void check_headings(const std::vector<Study>& studies) {
  std::set<std::string> names;
  for (const Study& study : studies) {
    Settings heading = Settings::parse("", study.settings.origin());
    for (const auto& [key, value] : study.settings.entries("study")) {
      heading.set("study." + key, value);
    }
    heading.allow_only({"study.kind", "study.method", "study.title", "study.question",
                        "study.schemes", "study.battery", "study.scorecard", "study.profile",
                        "study.needs_features"});
    method_of(study);
    if (!names.insert(study.name).second) {
      throw InputError(
          fmt::format("two studies are named {}; rename one of the files", study.name));
    }
  }
}

fs::path cache_folder() {
  for (const auto& [variable, below] :
       {std::pair{"APEM_CACHE", ""}, {"XDG_CACHE_HOME", "apem"}, {"HOME", ".cache/apem"}}) {
    if (const char* folder = secure_getenv(variable); folder != nullptr && *folder != '\0') {
      return fs::path(folder) / below;
    }
  }
  return {};
}

/// It is timed, asks for threads, or runs an outside program against a time limit.
bool needs_the_machine(const Study& study) {
  const std::string method = boost::to_lower_copy(study.settings.text("study.method"));
  const auto is_demanding = [](const Settings::Entry& entry) {
    return boost::iends_with(entry.first, "threads") ||
           boost::istarts_with(entry.first, "program.");
  };
  return study.kind() == "timing" || std::ranges::count(benchmarks::study_methods(), method) > 0 ||
         std::ranges::any_of(study.settings.entries(), is_demanding);
}

std::vector<StudyQueue::Job> jobs_for(const std::vector<Study>& studies) {
  std::vector<StudyQueue::Job> jobs;
  jobs.reserve(studies.size());
  for (const Study& study : studies) {
    jobs.push_back({[&study, method = method_of(study)](Runner& runner) {
                      return method(study.settings, runner);
                    },
                    needs_the_machine(study)});
  }
  return jobs;
}

struct StudyOutcome {
  StudyResult result;
  int status = status::fine;
};

/// A study that cannot finish is a failed result, so that the others' work is not lost.
StudyOutcome outcome_of(const Study& study, const std::function<StudyResult()>& result) {
  StudyOutcome outcome;
  try {
    outcome.result = result();
    outcome.status = outcome.result.passed() ? status::fine : status::check_failed;
  } catch (const std::exception& error) {
    outcome.status = report_exception();
    outcome.result.checks.push_back({.name = "The study runs to its end",
                                     .measured = std::numeric_limits<double>::quiet_NaN(),
                                     .expected = "no error",
                                     .reason = error.what()});
  }
  outcome.result.name = study.name;
  outcome.result.kind = study.kind();
  outcome.result.title = study.title();
  outcome.result.question = study.settings.text("study.question", "");
  return outcome;
}

std::ptrdiff_t count_known(const StudyResult& study) {
  return std::ranges::count(study.checks, true, &reports::Check::known);
}

std::string with_known(std::ptrdiff_t count) {
  return count == 0 ? "" : fmt::format(", with {} known defect{}", count, count == 1 ? "" : "s");
}

/// With `in_full`, the study's warnings and known defects too.
void print_verdict(const StudyResult& study, const fs::path& folder, bool in_full) {
  const std::ptrdiff_t known = count_known(study);
  print_result(fmt::format("{}  {}: {} of {} checks passed{}", study.passed() ? "pass" : "FAIL",
                           study.name,
                           std::ranges::count(study.checks, true, &reports::Check::passed) - known,
                           study.checks.size(), with_known(known)));
  for (const std::string& note : study.notes) {
    if (in_full && (note.starts_with("Warning: ") || note.starts_with("Left out"))) {
      print_result("    " + note);
    }
  }
  for (const reports::Check& check : study.checks) {
    if (check.known && in_full) {
      print_result(fmt::format("    known defect: {} is {:.4g}, and should be {}", check.name,
                               check.measured, check.expected));
    }
    if (check.passed) {
      continue;
    }
    const std::string figure =
        check.figure.empty() && !study.figures.empty() ? study.figures.front().name : check.figure;
    print_result(
        fmt::format("      {}: measured {}, expected {}", check.name,
                    std::isnan(check.measured) ? "nothing" : fmt::format("{:.8g}", check.measured),
                    check.expected));
    if (!check.reason.empty()) {
      print_result("        " + boost::replace_all_copy(check.reason, "\n", "\n        "));
    }
    if (!figure.empty()) {
      print_result("        see " + (folder / reports::figure_file(study, figure)).string());
    }
  }
}

/// A battery gives each study its one scheme, which may take some features and not others.
bool is_beyond_its_scheme(const Study& study) {
  if (!study.in_battery() || !study.settings.flag("study.needs_features", false)) {
    return false;
  }
  const std::vector<std::string> names = study.settings.words("study.schemes");
  if (names.size() > 1 || names.front() == "all") {
    return false;
  }
  const auto feature = verification::feature_not_taken(study.settings, find_scheme(names.front()));
  if (feature) {
    print_result(fmt::format("left out  {}: {} does not take {}", study.name, names.front(),
                             words_for(*feature)));
  }
  return feature.has_value();
}

int run_and_report(const Arguments& arguments, std::vector<Study> studies, const fs::path& folder) {
  const std::string profile = arguments.choice("profile", {"quick", "full"}, "quick");
  if (studies.size() > 1) {
    std::erase_if(studies, is_beyond_its_scheme);
  }
  for (Study& study : studies) {
    apply_profile(study, profile);
    study.settings = arguments.overridden(study.settings);
  }
  check_headings(studies);
  const verification::RunnerOptions options = runner_options(arguments);
  reports::require_gnuplot();
  const FolderLock lock(folder);

  std::vector<StudyResult> results;
  ProgressBar bar;
  const auto show = [&](double fraction, const std::string& label) {
    // Drawing the figures counts as one more study.
    bar.show(
        (static_cast<double>(results.size()) + fraction) / static_cast<double>(studies.size() + 1),
        label);
  };
  StudyQueue queue(jobs_for(studies), options);
  int worst = status::fine;
  std::ptrdiff_t known = 0;
  for (const Study& study : studies) {
    show(0, study.name);
    StudyOutcome outcome = outcome_of(
        study, [&] { return queue.next([&](double fraction) { show(fraction, study.name); }); });
    if (outcome.status == status::bad_input && studies.size() == 1) {
      return outcome.status;  // Nothing to report, so an earlier report stays.
    }
    worst = std::max(worst, outcome.status);
    known += count_known(outcome.result);
    print_verdict(outcome.result, folder, studies.size() == 1);
    results.push_back(std::move(outcome.result));
  }

  show(0, "figures");
  reports::write_report(
      results, {version(), compiler(), reports::cpu_model(), profile, arguments.command_line()},
      folder);
  print_result(fmt::format("{} of {} studies passed{}. Report: {}",
                           std::ranges::count_if(results, &StudyResult::passed), results.size(),
                           with_known(known), (folder / "index.html").string()));
  return worst;
}

}  // namespace

std::vector<Option> runner_flags() {
  return {{"jobs", "N", "runs at a time (default: one for each core)"},
          {"no-cache", "", "neither read nor write the cache of runs"}};
}

verification::RunnerOptions runner_options(const Arguments& arguments) {
  constexpr int max_jobs = 1024;
  const std::int64_t jobs = arguments.integer("jobs", 0);
  if (arguments.has("jobs") && (jobs < 1 || jobs > max_jobs)) {
    throw InputError(fmt::format("--jobs must be from 1 to {}", max_jobs));
  }
  return {.jobs = static_cast<int>(jobs),
          .cache = arguments.has("no-cache") ? fs::path() : cache_folder(),
          .warn = warn};
}

std::vector<Option> study_options(const std::string& default_folder) {
  std::vector<Option> options{
      {"out", "DIR", fmt::format("where to write the report (default {})", default_folder)},
      {"profile", "quick|full", "cheap runs, or the paper's grids (default quick)"}};
  std::ranges::copy(runner_flags(), std::back_inserter(options));
  return options;
}

int run_studies(const Arguments& arguments, const std::string& default_folder,
                std::vector<Study> (*choose)(const Arguments&)) {
  return verification::with_ranks([&] {
    return run_and_report(arguments, choose(arguments), arguments.text("out", default_folder));
  });
}

}  // namespace apem::cli
