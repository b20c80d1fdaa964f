#include "expect/measures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "measure/history.hpp"
#include "sweep/gauss_control.hpp"
#include "sweep/laid_line.hpp"

namespace apem::verification {
namespace {

Profile incident_profile(const Case& setup, const std::vector<double>& range) {
  const Grid times{range.empty() ? 0 : range[0],
                   range.empty() ? setup.end_time * setup.units.time : range[1]};
  const std::vector<double> t = points_across(times, 600);
  const auto& wave = setup.model.incident_Ey;
  return {t, mapped(t, [&](double at) {
            return wave ? setup.units.electric * wave(at / setup.units.time) : 0;
          })};
}

/// (Ey ± c b)/2 in the cells, where b is Bz less its outer value on the left.
Profile light_wave(const Run& run, double direction) {
  const Model& model = run.setup.model;
  State waves = run.state;
  for (Index k = 0; k < model.grid.cells; ++k) {
    const double b = (waves.Bz[k] + waves.Bz[k + 1]) / 2 - model.outer_Bz_left;
    waves.Ey[k] = (waves.Ey[k] + direction * b / model.lambda) / 2;
  }
  const Unknowns unknowns(model);
  return profile_of(run.setup, waves, unknowns[unknowns.E('y')]);
}

/// Takes "at=LEVEL" from the end of the words, and gives its place among the levels.
class Level {
 public:
  Level(const Settings& study, const std::string& key, Words& words) : study_(study), key_(key) {
    if (!words.empty() && words.back().starts_with("at=")) {
      value_ = Settings(study).set(key, words.back().substr(3)).number(key);
      words.pop_back();
    }
  }

  /// The lists end at the last level, though they may start late.
  template <class T>
  [[nodiscard]] T among(const std::vector<double>& levels, const std::vector<T>& list,
                        T none) const {
    const auto from_end =
        static_cast<std::size_t>(value_ ? levels.end() - std::ranges::find(levels, *value_) : 1);
    if (from_end == 0) {
      study_.reject(key_, "at= must name a value of the sweep");
    }
    return from_end > list.size() ? none : list[list.size() - from_end];
  }

 private:
  const Settings& study_;
  const std::string& key_;
  std::optional<double> value_;
};

std::vector<Ladder> ladders_named(const Sweeps& sweeps, const Words& words) {
  std::vector<Ladder> named = sweeps.ladders;
  std::erase_if(named, [&](const Ladder& ladder) {
    return ladder.runs.empty() || !mentions(ladder.name(), words) ||
           (ladder.scheme->name == gauss_control && words.empty());
  });
  return named;
}

double of_curves(const Sweeps& sweeps, const std::string& key, const std::string& kind,
                 Words words) {
  const Level level(sweeps.study, key, words);
  std::vector<double> values;
  for (const ErrorCurve& curve : sweeps.curves) {
    if (mentions(curve.name(), words)) {
      const Errors& errors = curve.errors();
      const double error = level.among(curve.levels, errors.values, not_measured);
      const double order = kind == "fit" ? errors.fitted_order
                                         : level.among(curve.levels, errors.orders, not_measured);
      const bool too_coarse = curve.convergence.reference_error > tolerable_reference * error;
      values.push_back(too_coarse ? not_measured : (kind == "error" ? error : order));
    }
  }
  if (values.empty()) {
    sweeps.study.reject(key,
                        "expected a column, a scheme or a case of the study's sweep, or several");
  }
  return kind == "error" ? largest(values) : smallest(values);
}

double of_profile(const std::string& kind, const Profile& profile) {
  const std::vector<double>& v = profile.values;
  const auto jump = [](double a, double b) { return std::abs(a - b); };
  const std::map<std::string, double> all{
      {"max", largest(v)},
      {"min", smallest(v)},
      {"peak", norm_of(profile, Norm::max)},
      {"size", norm_of(profile, Norm::l1)},
      {"left", v.front()},
      {"right", v.back()},
      {"variation", std::inner_product(v.begin() + 1, v.end(), v.begin(), 0.0, std::plus{}, jump)}};
  return all.at(kind);
}

double of_profiles(Sweeps& sweeps, const std::string& key, const std::string& kind,
                   const Words& words) {
  const Settings& study = sweeps.study;
  const auto from = std::ranges::find(words, "from");
  if ((from != words.end()) != (kind == "distance")) {
    study.reject(key, "'from' goes with a distance, as in: distance n_e ap from classical");
  }
  const View view(study, key, {words.begin(), from});
  std::vector<double> values;
  for (const Run* run : runs_named(sweeps, key, view.run)) {
    const Profile profile = view.of(study, *run);
    if (profile.is_plane() && mentions("left right variation", {kind})) {
      study.reject(key, kind + " takes no plane; choose a line of it with x= or y=");
    }
    for (const Run* other :
         kind == "distance" ? runs_named(sweeps, key, {from + 1, words.end()}) : std::vector{run}) {
      const Profile partner = view.of(study, *other);
      if (partner.is_plane() != profile.is_plane()) {
        study.reject(key, "a plane has no distance from a line; see from-line");
      }
      const double value =
          kind == "distance" ? relative_error(profile, partner) : of_profile(kind, profile);
      values.push_back(run->finished() && other->finished() ? value : not_measured);
    }
  }
  return kind == "min" ? smallest(values) : largest(values);
}

double from_line(Sweeps& sweeps, const std::string& key, const Words& words) {
  std::vector<double> distances;
  for (const Alternative& run : alternatives_of(sweeps.study, words)) {
    const auto lays = [](const std::string& word) { return word.starts_with(laying_word); };
    Words line = run.all;
    if (std::erase_if(line, lays) != 1) {
      sweeps.study.reject(key, "from-line needs one of along=x, along=y and along=diagonal");
    }
    const Run& plane = sweeps.book.find(key, run.all);
    distances.push_back(distance_from_line(plane, sweeps.book.find(key, line),
                                           *std::ranges::find_if(run.all, lays)));
  }
  return largest(distances);
}

double free_energy_left(const Run* run) {
  const Model& model = run->setup.model;
  return run->finished()
             ? energy_of(model, run->state).free() / energy_of(model, run->setup.initial).free()
             : not_measured;
}

double total_energy_change(const Run* run) {
  const Model& model = run->setup.model;
  return run->finished()
             ? std::abs(total_energy(model, run->state) / total_energy(model, run->setup.initial) -
                        1)
             : not_measured;
}

double residual_of(const Run* run) {
  const double last = run->finished() ? gauss_residual(run->setup.model, run->state) : not_measured;
  return run->history.empty() ? last : worst_of(*run, &Invariants::gauss_residual);
}

}  // namespace

View::View(const Settings& study, std::string its_key, const Words& words)
    : key(std::move(its_key)) {
  if (words.empty()) {
    study.reject(key, "expected a column, then the words for a run");
  }
  column = words.front();
  for (const std::string& word : Words(words.begin() + 1, words.end())) {
    if (word.starts_with("x=") || word.starts_with("y=")) {
      axis = word.front() == 'y' ? 0 : 1;
      place = Settings(study).set(key, word.substr(2)).number(key);
      continue;
    }
    if (!word.starts_with("range=")) {
      run.push_back(word);
      continue;
    }
    range = Settings(study)
                .set(key, joined(words_of(word.substr(word.find('=') + 1), ":")))
                .numbers(key);
    if (range.size() != 2 || range[0] >= range[1]) {
      study.reject(key, "a range is two increasing numbers, as in range=-0.1:0.1");
    }
  }
}

Profile View::of(const Settings& study, const Run& outcome) const {
  const Grid& grid = outcome.setup.model.grid;
  if (grid.is_plane() && (column == incident_wave || is_light_wave())) {
    study.reject(key, column + " does not take a plane");
  }
  if (column == incident_wave) {
    return incident_profile(outcome.setup, range);
  }
  Profile profile = is_light_wave()
                        ? light_wave(outcome, column == "Ey_rightward" ? 1 : -1)
                        : profile_of(outcome.setup, outcome.state,
                                     unknown_named(study, key, outcome.setup.model, column));
  if (place) {
    if (!grid.is_plane()) {
      study.reject(key, "x= and y= choose a line of a plane, but this run is a line already");
    }
    const Grid across = grid.along(1 - axis);
    const double unit = outcome.setup.units.length;
    if (std::abs(*place / unit - (across.x_min + across.x_max) / 2) >
        (0.5 + 1e-12) * across.length()) {
      study.reject(key,
                   fmt::format("the line at {:g} is outside the grid, which goes from {:g} to {:g}",
                               *place, across.x_min * unit, across.x_max * unit));
    }
    profile = line_out(profile, axis, *place);
  }
  if (!range.empty()) {
    profile = clipped(profile, range[0], range[1]);
  }
  if (profile.x.size() < 2) {
    study.reject(key, "the range holds fewer than two cells");
  }
  return profile;
}

std::vector<Alternative> alternatives_of(const Settings& study, const Words& words) {
  std::vector<Alternative> found(1);
  for (const std::string& word : words) {
    const Words alternatives = words_of(word, "|");
    std::vector<Alternative> longer;
    for (const Alternative& shorter : found) {
      std::string key;
      for (const std::string& alternative : alternatives) {
        const auto equals = alternative.find('=');
        const bool has_key = equals != std::string::npos;
        key = has_key ? alternative.substr(0, equals + 1) : key;
        Alternative& next = longer.emplace_back(shorter);
        const bool whole = has_key || study.has_section("run." + alternative);
        next.all.push_back(whole ? alternative : key + alternative);
        if (alternatives.size() > 1) {
          next.own.push_back(next.all.back());
        }
      }
    }
    found = std::move(longer);
  }
  return found;
}

std::vector<const Run*> runs_named(Sweeps& sweeps, const std::string& key, const Words& words) {
  Words names = words;
  const Level level(sweeps.study, key, names);
  const std::vector<Ladder> named = ladders_named(sweeps, names);
  if (named.empty()) {
    return {&sweeps.book.find(key, words)};
  }
  return mapped(named, [&](const Ladder& ladder) {
    return level.among(ladder.levels, ladder.runs, ladder.runs.back());
  });
}

double measure(Sweeps& sweeps, const std::string& key, std::set<const Run*>& watched) {
  Words words = words_of(sweeps.study.text(key));
  const std::string kind = words.front();
  words.erase(words.begin());
  if (mentions("error order fit", {kind})) {
    return of_curves(sweeps, key, kind, words);
  }
  if (mentions("max min peak size left right variation distance", {kind})) {
    return of_profiles(sweeps, key, kind, words);
  }
  if (kind == "from-line") {
    return from_line(sweeps, key, words);
  }
  if (!mentions(
          "steps most-steps iterations energy energy-change reached breakdowns residual control",
          {kind})) {
    sweeps.study.reject(
        key, fmt::format("'{}' is not one of error, order, fit, max, min, peak, size, left, right, "
                         "variation, distance, from-line, steps, most-steps, iterations, energy, "
                         "energy-change, reached, breakdowns, residual and control",
                         kind));
  }
  // These belong to the whole run, so a column says nothing.
  std::erase_if(words, [&](auto& word) {
    return std::ranges::count(sweeps.curves, word, &ErrorCurve::column) > 0;
  });
  if (kind == "control") {
    words.emplace_back(gauss_control);
  }
  std::vector<const Run*> runs = runs_named(sweeps, key, words);
  if (kind == "residual" || kind == "control") {
    return kind == "control" ? smallest(mapped(runs, residual_of))
                             : largest(mapped(runs, residual_of));
  }
  if (kind == "steps" || kind == "most-steps") {
    const std::vector<double> steps = mapped(runs, [](const Run* run) { return steps_of(*run); });
    return kind == "steps" ? smallest(steps) : largest(steps);
  }
  if (kind == "iterations") {
    return largest(mapped(runs, [](const Run* run) { return iterations_of(*run); }));
  }
  if (kind == "energy" || kind == "energy-change") {
    return largest(mapped(runs, kind == "energy" ? free_energy_left : total_energy_change));
  }
  watched.insert(runs.begin(), runs.end());
  if (kind == "reached") {
    return smallest(
        mapped(runs, [](const Run* run) { return run->state.time / run->setup.end_time; }));
  }
  const std::vector<Ladder> whole = ladders_named(sweeps, words);
  runs = whole.empty() ? runs : runs_of(whole);
  return static_cast<double>(std::ranges::count_if(runs, std::not_fn(&Run::finished)));
}

}  // namespace apem::verification
