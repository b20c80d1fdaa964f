// Errors and steps over (h, λ), down to the quasi-neutral limit.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "expect/error_report.hpp"
#include "measure/orders.hpp"
#include "studies/methods.hpp"

namespace apem::verification {
namespace {

using namespace reports;

/// One scheme's ladders. Each list has an entry for each λ, and NaN where a run was left out.
struct Row {
  const SchemeInfo* scheme;
  /// Of a ladder that leaves none out.
  std::size_t grids;
  std::vector<Ladder> ladders{};
  /// The worst error of any column.
  std::vector<ErrorCurve> errors{};
  /// On the coarsest grid.
  std::vector<double> steps{};
};

class AsymptoticMap {
 public:
  AsymptoticMap(const Settings& study, Sweeps& sweeps)
      : study_(study),
        lambdas_(sweep_of(study, "sweep.lambda", 3)),
        cells_(cell_counts(study, "sweep.cells", 2)) {
    std::ranges::reverse(lambdas_);
    lambdas_.push_back(0);
    if (const double followed = study.number("reference.down_to");
        followed <= 0 || lambdas_[1] < followed) {
      study.reject("reference.down_to",
                   "must be positive, with two values of sweep.lambda at or above it");
    }
    Settings problem = study_case(study).settings;
    const Case coarsest(set_key(problem, "grid.cells", cells_[0]).set("model.lambda", lambdas_[0]));
    std::ranges::copy_if(Unknowns(coarsest.model), std::back_inserter(columns_),
                         [](auto& u) { return u.species.has_value(); });
    length_ = coarsest.model.grid.length();
    Plan plan{study_problems(study, lambdas_), study_schemes(study), "grid.cells", cells_,
              study.number("sweep.most_updates")};
    if (study.has(high_order_key)) {
      plan.high_order_levels = cell_counts(study, high_order_key, 2);
      if (std::ranges::mismatch(plan.high_order_levels, cells_).in1 !=
          plan.high_order_levels.end()) {
        study.reject(high_order_key, "must be the first few of sweep.cells, to share their map");
      }
    }
    rows_ = mapped(plan.schemes, [&](const SchemeInfo* scheme) {
      return Row{scheme, plan.levels_for(*scheme).size()};
    });
    std::size_t next = 0;
    for (Ladder& ladder : sweeps.refine(plan)) {
      Row& row = rows_[next++ % rows_.size()];
      std::erase_if(ladder.curves, [&](auto& c) {
        return std::ranges::count(columns_, c.column, &Unknown::name) == 0;
      });
      row.errors.push_back(worst_curve(ladder.curves));
      row.steps.push_back(ladder.runs.empty() ? not_measured : steps_of(*ladder.runs[0]));
      row.ladders.push_back(ladder);
    }
  }

  StudyResult report() {
    // A battery, which runs one scheme, passes no verdict on the paper.
    const bool with_claims = study_.flag("expect.claims", false) && rows_.size() > 1;
    const Series exact = judge_model(with_claims);
    std::vector<ErrorCurve> curves;
    for (const Row& row : rows_) {
      judge(row, with_claims);
      std::ranges::copy_if(row.errors, std::back_inserter(curves),
                           [](auto& c) { return !c.levels.empty(); });
    }
    for (Check& check : result_.checks) {
      check.figure = "limit";
    }
    result_.figures = {error_maps(), curves_against_lambda(exact)};
    result_.tables = {errors_table(curves, "{:.0f} cells")};
    result_.tables[0].caption += ": the worst of any density or flux";
    return result_;
  }

 private:
  using Profiles = std::function<Profile(const Unknown&)>;

  static Profiles exactly(const Ladder& ladder) {
    return [&](const Unknown& unknown) { return ladder.reference->profile(unknown); };
  }

  /// All NaN if the finest grid was left out.
  static Profiles finest(const Row& row, const Ladder& ladder) {
    return [&](const Unknown& unknown) {
      return ladder.runs.size() == row.grids
                 ? solution_of(*ladder.runs.back(), unknown, *ladder.reference)
                 : Profile{{0, 1}, {not_measured, not_measured}};
    };
  }

  [[nodiscard]] double distance(const Profiles& a, const Profiles& b) const {
    return largest(mapped(columns_, [&](const Unknown& u) { return relative_error(a(u), b(u)); }));
  }

  /// The references' own checks: that they are converged, and that the model has the limit at all.
  Series judge_model(bool with_claims) {
    const std::vector<Ladder>& ladders = rows_[0].ladders;
    Series exact{"exact solution", {}, {}, Style::line_and_points, "reference"};
    for (std::size_t i = 0; lambdas_[i] >= study_.number("reference.down_to"); ++i) {
      exact.x.push_back(lambdas_[i]);
      exact.y.push_back(distance(exactly(ladders[i]), exactly(ladders.back())));
    }
    double share = 0;
    for (const Row& row : rows_) {
      for (const ErrorCurve& curve : row.errors) {
        share =
            std::fmax(share, curve.convergence.reference_error / smallest(curve.errors().values));
      }
    }
    const double rate = pairwise_orders(exact.x, exact.y).back();
    const double power = study_.number("expect.rate");
    result_.checks = {
        within("exact solution: power of λ in its distance to the limit model", rate, power - 0.5,
               power + 0.5,
               "The fast waves that the data excite set it; their phase at the end moves it."),
        within("spectral solutions: their own error over the least that they measure", share, 1e-16,
               0.1,
               "Their error, the change on three quarters of the points, must not show in a "
               "scheme's.")};
    const double next = lambdas_[exact.x.size()];
    result_.notes.push_back(
        fmt::format("Down to λ = {:g} the reference is a spectral solution at that λ. Below, it is "
                    "the limit model's, from which the exact solution differs by about {:.1g} at λ "
                    "= {:g}, and less after.",
                    exact.x.back(), exact.y.back() * std::pow(next / exact.x.back(), power), next));
    if (with_claims) {
      result_.claims.push_back(
          {"Sections 2.3 and 5.1",
           "As λ → 0, solutions from prepared data tend to those of the quasi-neutral model.",
           fmt::format("Between spectral solutions of both, the densities and fluxes differ by {} "
                       "at λ = {:g}, and that goes as λ to the power {}.",
                       shown(exact.y.back(), 2), exact.x.back(), shown(rate)),
           verdict_from({rate}, rate > 0.5), "limit"});
    }
    return exact;
  }

  /// Every scheme is held to its order at the largest λ, and an AP one at the least and at 0. Those
  /// of `expect.uniform` are held to it in between too, and to `expect.error`.
  void judge_errors(const Row& row) {
    const bool uniform =
        study_.has("expect.uniform") &&
        std::ranges::count(study_schemes(study_, "expect.uniform"), row.scheme) > 0;
    const Expectation expected{
        .min_order = row.scheme->order - 0.15,
        .error = uniform ? read_expectation(study_, row.scheme).error : std::nullopt,
        .reason =
            study_.text("expect.reason",
                        "Its declared order, less what is left of the next term on these grids.")};
    Words losses;
    for (std::size_t i = 0; i < lambdas_.size(); ++i) {
      if (i == 0 || uniform || (row.scheme->asymptotic_preserving && i + 2 >= lambdas_.size())) {
        check_errors(row.errors[i], expected, result_);
      } else if (const double order = row.errors[i].errors().finest_order();
                 order < expected.min_order) {
        losses.push_back(fmt::format("{:.2f} at λ = {:g}", order, lambdas_[i]));
      }
    }
    if (!losses.empty()) {
      result_.notes.push_back(
          fmt::format("{} falls short of order {} where it is not held to it: {}.",
                      row.scheme->name, row.scheme->order, joined(losses)));
    }
  }

  void judge(const Row& row, bool with_claims) {
    const std::string& name = row.scheme->name;
    const std::size_t first = result_.checks.size();
    check_breakdowns(name, runs_of(row.ladders), result_);
    judge_errors(row);
    if (!row.scheme->asymptotic_preserving) {
      result_.notes.push_back(
          name + " does not declare itself asymptotic-preserving, so it is not held to the limit.");
      result_.scores.push_back(
          {name, Aspect::asymptotic,
           fmt::format("not AP: steps ×{} as λ falls to {:g} from {:g}",
                       shown(row.steps[1] / row.steps[0], 2), lambdas_[1], lambdas_[0]),
           "limit", false});
      return;
    }
    const std::size_t least = lambdas_.size() - 2;
    const double growth = largest_rise(row.steps);
    const double order = row.errors.back().errors().finest_order();
    result_.checks.push_back(
        at_most(name + ": most steps over fewest at a larger λ", growth, 1.25,
                "Only the fluids' own speeds may set the step. It may lengthen as λ falls, once "
                "the field holds the electrons' sound."));
    result_.checks.push_back(at_most(
        fmt::format("{}: distance between its solutions at λ = {:g} and 0", name, lambdas_[least]),
        distance(finest(row, row.ladders[least]), finest(row, row.ladders.back())),
        100 * lambdas_[least],
        "On a fixed grid the scheme must tend to its own limit, at least as λ does."));
    result_.scores.push_back({name, Aspect::asymptotic,
                              fmt::format("order {} at λ = 0; steps at most ×{} as λ falls",
                                          shown(order), shown(growth)),
                              "limit"});
    if (with_claims && name == "ap") {
      result_.claims.push_back(
          {"Sections 4.4 and 5.2",
           "With steps that do not resolve λ, the discrete AP scheme is consistent with the "
           "quasi-neutral model. For two fluids the paper leaves the proof to the reader.",
           fmt::format("At λ = 0 its order against a spectral solution of that model is {}, and "
                       "its number of steps grows by a factor of {} as λ falls.",
                       shown(order), shown(growth)),
           verdict_from(
               {order, growth},
               std::ranges::all_of(std::span(result_.checks).subspan(first), &Check::passed)),
           "limit"});
    }
  }

  [[nodiscard]] Figure error_maps() const {
    Figure figure{"maps",
                  "The worst relative L1 error of a density or flux. Grey runs were left out for "
                  "their cost; λ = 0 is in the table."};
    Axis colour{"error", true, 1, 1e-16};
    for (const Row& row : rows_) {
      Map map{{lambdas_.rbegin() + 1, lambdas_.rend()}, {}, {}, {}};
      for (std::size_t j = cells_.size(); j-- > 0;) {
        map.y.push_back(length_ / cells_[j]);
        std::vector<double>& line = map.values.emplace_back();
        for (std::size_t i = map.x.size(); i-- > 0;) {
          const std::vector<double>& errors = row.errors[i].errors().values;
          line.push_back(j < errors.size() ? errors[j] : not_measured);
          colour = {"error", true, std::fmin(*colour.min, line.back()),
                    std::fmax(*colour.max, line.back())};
        }
      }
      figure.panels.push_back(
          {.title = row.scheme->name, .x = {"λ", true}, .y = {"h", true}, .map = map});
    }
    for (Panel& panel : figure.panels) {
      panel.map->colour = colour;
    }
    return figure;
  }

  [[nodiscard]] Figure curves_against_lambda(const Series& exact) const {
    Panel apart{"the finest grid", {"λ", true}, {"distance to the limit model", true}, {exact}};
    Panel steps{fmt::format("{:g} cells", cells_.front()), {"λ", true}, {"steps taken", true, 10}};
    Panel order{"the two finest grids run", {"λ", true}, {"observed order"}};
    for (const Row& row : rows_) {
      const auto add = [&](Panel& panel, std::vector<double> values) {
        panel.series.push_back({row.scheme->name, lambdas_, std::move(values),
                                Style::line_and_points, row.scheme->name});
      };
      add(apart, mapped(row.ladders, [&](auto& at) {
            return distance(finest(row, at), exactly(row.ladders.back()));
          }));
      add(steps, row.steps);
      add(order, mapped(row.errors, [](auto& curve) { return curve.errors().finest_order(); }));
      steps.slopes = row.scheme->asymptotic_preserving ? steps.slopes : std::vector{-1.0};
    }
    return {"limit",
            "As λ falls, an asymptotic-preserving scheme should come within its truncation error "
            "of the limit model, in a number of steps that does not grow.",
            {apart, steps, order}};
  }

  const Settings& study_;
  /// Decreasing, and ending in 0.
  std::vector<double> lambdas_;
  std::vector<double> cells_;
  double length_ = 0;
  std::vector<Unknown> columns_;
  std::vector<Row> rows_;
  StudyResult result_;
};

}  // namespace

StudyResult asymptotic_map(const Settings& study, Sweeps& sweeps) {
  allow_keys(study,
             std::string(case_keys) + high_order_key +
                 " sweep.lambda sweep.cells sweep.most_updates reference.kind reference.points "
                 "reference.down_to expect.rate expect.claims expect.uniform expect.error");
  static_cast<void>(study.choice("reference.kind", {"spectral"}));
  return AsymptoticMap(study, sweeps).report();
}

}  // namespace apem::verification
