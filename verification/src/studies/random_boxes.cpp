// Seeded closed boxes, in none of which a scheme may make energy.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "expect/drawn_problems.hpp"
#include "studies/methods.hpp"
#include "sweep/closed_box.hpp"

namespace apem::verification {
namespace {

constexpr const char* boxes_figure = "boxes";
// As many as the shortest run has steps.
constexpr int box_samples = 300;

double step_in_plasma_times(const Run* run) {
  const Model& model = run->setup.model;
  return run->setup.end_time / steps_of(*run) *
         std::sqrt(survey(model, run->setup.initial).omega_squared) / model.lambda;
}

double share_dissipated(const Run* run) {
  return run->history.back().dissipated / worst_of(*run, &Invariants::free_energy);
}

void report_boxes(const Settings& study, const std::string& scheme,
                  const std::vector<const Run*>& all, reports::StudyResult& result) {
  // The others are held to their energy from both sides, and to round-off.
  std::vector<const Run*> runs = all;
  std::erase_if(runs, [](const Run* run) { return has(run->setup.model, Feature::energy); });
  const auto gains = mapped(runs, [](const Run* run) { return free_energy_gain(*run); });
  const auto steps = mapped(runs, step_in_plasma_times);
  const double worst = largest(gains);
  const auto above = [&](double bound) {
    return std::to_string(
        std::ranges::count_if(gains, [=](double gain) { return !(gain <= bound); }));
  };
  result.tables[0].rows.push_back(row_of(
      {scheme, std::to_string(runs.size()), above(0), above(study.numbers("expect.gain").back())},
      {worst, smallest(steps), largest(steps),
       largest(mapped(runs, [](const Run* run) { return steps_of(*run); }))}));
  auto& panels = result.figures[0].panels;
  panels[0].series.push_back({scheme, steps, gains, reports::Style::points, scheme});
  panels[1].series.push_back(
      {scheme, steps, mapped(runs, share_dissipated), reports::Style::points, scheme});
  result.scores.push_back(
      {scheme, reports::Aspect::robustness,
       fmt::format("gains at most {} in {} closed boxes", shown(worst, 2), runs.size()),
       boxes_figure});

  check_drawn_problems(scheme, all, static_cast<std::size_t>(study.integer("problems.count")),
                       result);
  result.checks.push_back(
      expected(study, "gain", scheme + ": energy made over the free energy", worst, boxes_figure));
  if (worst > 0 && !result.checks.back().passed) {
    const Run* run = *(runs.begin() + (std::ranges::find(gains, worst) - gains.begin()));
    result.checks.back().reason += " The worst box:\n" + run->setup.settings.to_ini();
  }
  if (draws_whole_model(study)) {
    check_drawn_heat(scheme, all, result);
  }
}

}  // namespace

reports::StudyResult random_boxes(const Settings& study, Sweeps& sweeps) {
  allow_keys(study, "problems.count problems.seed problems.cells problems.model expect.gain");
  Dice dice(study.integer("problems.seed"));
  const double cells = cell_counts(study, "problems.cells", 1).front();
  const bool whole = draws_whole_model(study);
  const Plan plan{
      .problems = drawn_problems(study, [&] { return random_closed_box(dice, cells, whole); }),
      .schemes = study_schemes(study),
      .samples = box_samples};
  reports::StudyResult result;
  result.notes = {closed_box_ranges,
                  fmt::format("The free energy is the most that the flow, E and the uneven part of "
                              "B hold together at any of {} times. No pressure counts towards it.",
                              box_samples)};
  if (whole) {
    result.notes.emplace_back(whole_box_ranges);
  }
  const reports::Axis step{"mean step × ωp", true};
  result.figures = {{boxes_figure,
                     "One point a box. The first panel has only those that ever gain.",
                     {{.x = step, .y = {"most energy made / free energy", true}},
                      {.x = step, .y = {"dissipated by the end / free energy", true}}}}};
  result.tables = {{"Over all the boxes with no energy equation",
                    {"scheme", "boxes", "that ever gain", "past the bound", "worst gain",
                     "shortest step × ωp", "longest step × ωp", "most steps"}}};
  const std::vector<Ladder> ladders = sweeps.run(plan);
  for (const SchemeInfo* scheme : plan.schemes) {
    report_boxes(study, scheme->name, runs_of(ladders, scheme), result);
  }
  return result;
}

}  // namespace apem::verification
