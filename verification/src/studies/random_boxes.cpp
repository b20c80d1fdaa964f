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

double step_in_plasma_times(const Run* run) {
  const Model& model = run->setup.model;
  return run->state.time / steps_of(*run) *
         std::sqrt(survey(model, run->setup.initial).omega_squared) / model.lambda;
}

double share_dissipated(const Run* run) {
  return run->history.back().dissipated / worst_of(*run, &Invariants::free_energy);
}

/// The others are held to their energy from both sides, and to round-off.
bool shows_gain(const Run* run) {
  return run->finished() && !has(run->setup.model, Feature::energy);
}

DrawnLaw law_of_gain(const Settings& study) {
  return {[](const Run& run) {
            return shows_gain(&run) ? std::optional(free_energy_gain(run)) : std::nullopt;
          },
          [&](double gain) {
            return expected(study, "gain", "energy made over the free energy", gain, boxes_figure);
          }};
}

void report_boxes(const Settings& study, const std::string& scheme, std::vector<const Run*> runs,
                  reports::StudyResult& result) {
  std::erase_if(runs, std::not_fn(shows_gain));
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
}

}  // namespace

reports::StudyResult random_boxes(const Settings& study, Sweeps& sweeps) {
  allow_keys(study, std::string(DrawnProblems::keys) + "expect.gain");
  DrawnProblems boxes(study, random_closed_box);
  const bool plane = boxes.range().cells_y.has_value();
  reports::StudyResult result;
  result.notes = {closed_box_ranges,
                  fmt::format("The free energy is the most that the flow, E and the uneven part of "
                              "B hold together at any of {} times. No pressure counts towards it.",
                              box_steps(plane))};
  if (plane) {
    result.notes.push_back(joined({drawn_plane_ranges, plane_box_ranges}, " "));
  }
  if (boxes.range().whole) {
    result.notes.emplace_back(plane ? whole_plane_box_ranges : whole_box_ranges);
  }
  const reports::Axis step{"mean step × ωp", true};
  result.figures = {{boxes_figure,
                     "One point a box. The first panel has only those that ever gain.",
                     {{.x = step, .y = {"most energy made / free energy", true}},
                      {.x = step, .y = {"dissipated by the end / free energy", true}}}}};
  result.tables = {{"Over all the finished boxes with no energy equation",
                    {"scheme", "boxes", "that ever gain", "past the bound", "worst gain",
                     "shortest step × ωp", "longest step × ωp", "most steps"}}};
  boxes.run(sweeps, box_steps(plane));
  for (const SchemeInfo* scheme : boxes.schemes()) {
    report_boxes(study, scheme->name, boxes.runs(scheme), result);
  }
  boxes.check({law_of_gain(study)}, result);
  return result;
}

}  // namespace apem::verification
