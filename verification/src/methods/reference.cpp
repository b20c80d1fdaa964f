#include "methods/reference.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "measure/solution_table.hpp"
#include "methods/error_report.hpp"
#include "methods/study_keys.hpp"
#include "references/riemann.hpp"
#include "references/spectral.hpp"

namespace apem::verification {
namespace {

Values cell_values(const Settings& study) {
  return read_values(study, "sweep.values", Values::averages);
}

class Successive : public Reference {
 public:
  [[nodiscard]] std::string description() const override {
    return "There is no reference: each solution is compared with the next finer one.";
  }
  void supply(std::span<const Run> /*runs*/, const std::string& /*column*/, Norm /*norm*/,
              Sweep& /*sweep*/) override {}
};

/// A finer run, and a companion half as fine from which its own error is estimated.
class FineRun : public Reference {
 public:
  FineRun(const Settings& study, const Case& finest, bool in_time)
      : study_(study), key_(in_time ? "time.step" : "grid.cells"), coarsening_(in_time ? 2 : 0.5) {
    const double own = study.number("reference." + key_);
    if ((finest.settings.number(key_) - own) * (coarsening_ - 1) <= 0) {
      study.reject("reference." + key_, "the reference must be finer than the whole sweep");
    }
  }

  [[nodiscard]] std::string description() const override {
    return fmt::format(
        "The reference is {} with {} = {:g}. Its own error is estimated from a run half as fine.",
        study_.text("reference.scheme.name", "each scheme itself"), key_,
        study_.number("reference." + key_));
  }

  [[nodiscard]] std::vector<Settings> cases(const Settings& swept) const override {
    Settings fine = swept;
    apply_section(study_, "reference", fine);
    const double coarser = coarsening_ * fine.number(key_);
    return {fine, Settings(fine).set(key_, coarsening_ < 1 ? std::floor(coarser) : coarser)};
  }

  void supply(std::span<const Run> runs, const std::string& column, Norm norm,
              Sweep& sweep) override {
    const Values values = cell_values(study_);
    sweep.reference = std::make_shared<Profile>(solution_of(runs[0], column, values));
    sweep.reference_error =
        relative_error(solution_of(runs[1], column, values), *sweep.reference, norm) /
        (std::exp2(runs[0].setup.scheme->order) - 1);
  }

 private:
  const Settings& study_;
  std::string key_;
  double coarsening_;
};

class Tabulated : public Reference {
 public:
  Tabulated(const Settings& study, const Case& finest)
      : study_(study),
        tables_{read_solution(study.path("reference.table"),
                              read_table_options(study, "reference.position"))} {
    tables_.push_back(
        {"the case", {.position = {"x", profiles(finest, finest.initial).front().values}}});
    restore_positions(tables_);
    require_cover(tables_[0], tables_[1], true);
  }

  [[nodiscard]] std::string description() const override {
    return fmt::format("The reference is the table {}, of {} rows; its position is {}.{}",
                       study_.text("reference.table"), tables_[0].x().size(),
                       tables_[0].file.position.name,
                       tables_[0].is_outline() ? std::string(" ") + outline_remark : "");
  }

  void supply(std::span<const Run> /*runs*/, const std::string& column, Norm /*norm*/,
              Sweep& sweep) override {
    sweep.reference_error = optional_number(study_, "reference.error");
    tables_[0].supply(column, cell_values(study_), sweep);
  }

 private:
  const Settings& study_;
  std::vector<SolutionTable> tables_;
};

/// The exact solution of the fluids' Riemann problems with no field, as cell averages.
class UncoupledRiemann : public Reference {
 public:
  UncoupledRiemann(const Settings& study, const Case& finest) : study_(study), setup_(finest) {
    // A coarser grid that does not nest in this one errs by a small part of its finest cell.
    constexpr Index refinement = 12;
    setup_.model.grid.cells *= refinement;
    exact_ = State(setup_.model);
    for (std::size_t s = 0; s < exact_.fluids.size(); ++s) {
      solve(finest, s);
    }
  }

  [[nodiscard]] std::string description() const override {
    return "The reference is the exact solution of the Riemann problem with no field.";
  }

  void supply(std::span<const Run> /*runs*/, const std::string& column, Norm /*norm*/,
              Sweep& sweep) override {
    if (find_unknown(setup_.model, column) >= 3 * std::ssize(exact_.fluids)) {
      study_.reject("sweep.columns", "the Riemann solution has no field; list the fluids' columns");
    }
    Profile exact = profile_of(setup_, exact_, column);
    exact.kind = cell_values(study_);
    sweep.reference = std::make_shared<Profile>(std::move(exact));
    sweep.reference_error = 0;
  }

 private:
  void solve(const Case& finest, std::size_t s) {
    const Fluid& start = finest.initial.fluids[s];
    const auto gas = [&](Index k) {
      const double n = start.n[k];
      return n > 0 ? GasState{n, start.qx[k] / n, start.qy[k] / n} : GasState{};
    };
    std::vector<Index> jumps;
    for (Index k = 1; k < start.n.size(); ++k) {
      if (start.n[k] != start.n[k - 1] || start.qx[k] != start.qx[k - 1] ||
          start.qy[k] != start.qy[k - 1]) {
        jumps.push_back(k);
      }
    }
    if (jumps.size() > 1) {
      study_.reject("reference.kind", "the case must be two uniform states that meet on a face");
    }
    const double origin = finest.model.grid.face(jumps.empty() ? 0 : jumps.front());
    const RiemannSolution solution(setup_.model.species[s], gas(0), gas(start.n.size() - 1));
    const Grid& grid = setup_.model.grid;
    const auto speed = [&](Index face) { return (grid.face(face) - origin) / setup_.end_time; };
    Fluid& fluid = exact_.fluids[s];
    for (Index k = 0; k < grid.cells; ++k) {
      const auto [n, qx, qy] = solution.average(speed(k), speed(k + 1));
      fluid.n[k] = n;
      fluid.qx[k] = qx;
      fluid.qy[k] = qy;
    }
  }

  const Settings& study_;
  /// On the reference's grid.
  Case setup_;
  State exact_;
};

class Spectral : public Reference {
 public:
  Spectral(const Settings& study, const Case& finest) : model_(finest.model) {
    constexpr Index points = 96;
    if (cell_values(study) != Values::points) {
      study.reject("sweep.values", "must be points, to compare with the spectral solution");
    }
    solution_ = spectral_solution(finest.settings, points);
  }

  [[nodiscard]] std::string description() const override {
    return fmt::format(
        "The reference is a spectral solution that shares no code with the schemes. "
        "Its own error is about {:.0e}.",
        solution_.error);
  }

  void supply(std::span<const Run> /*runs*/, const std::string& column, Norm /*norm*/,
              Sweep& sweep) override {
    const auto index = static_cast<std::size_t>(find_unknown(model_, column));
    sweep.reference = std::make_shared<Profile>(solution_.unknowns[index]);
    sweep.reference_error = solution_.error;
  }

 private:
  Model model_;
  Solution solution_;
};

}  // namespace

std::unique_ptr<Reference> make_reference(const Settings& study, const Case& finest, bool in_time) {
  const std::optional<std::string> fallback =
      study.entries("reference").empty() ? std::optional("none") : std::nullopt;
  const std::string kind =
      study.choice("reference.kind", {"none", "run", "table", "riemann", "spectral"}, fallback);
  for (const auto& [key, value] : study.entries("reference")) {
    const std::string_view owner = key.find('.') == std::string::npos ? "table" : "run";
    if (key != "kind" && kind != owner) {
      study.reject("reference." + key, fmt::format("goes with reference.kind = {}", owner));
    }
  }
  if (kind == "run") {
    return std::make_unique<FineRun>(study, finest, in_time);
  }
  if (kind == "table") {
    return std::make_unique<Tabulated>(study, finest);
  }
  if (kind == "riemann") {
    return std::make_unique<UncoupledRiemann>(study, finest);
  }
  if (kind == "spectral") {
    return std::make_unique<Spectral>(study, finest);
  }
  return std::make_unique<Successive>();
}

Profile solution_of(const Run& run, const std::string& column, Values values, bool centred) {
  Profile profile = profile_of(run.setup, run.state, column);
  if (profile.kind == Values::averages) {
    profile.kind = values;
  } else if (centred) {
    const std::vector<Column> columns = profiles(run.setup, run.state);
    const auto index = static_cast<std::size_t>(1 + find_unknown(run.setup.model, column));
    profile = {columns[0].values, columns[index].values, values};
  }
  if (!run.finished()) {
    std::ranges::fill(profile.values, not_measured);
  }
  return profile;
}

}  // namespace apem::verification
