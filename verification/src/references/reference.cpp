#include "references/reference.hpp"

#include <fmt/format.h>

#include "apem/solver/errors.hpp"
#include "measure/columns.hpp"
#include "references/cold_plasma.hpp"
#include "references/ideal_mhd.hpp"
#include "references/linear_wave.hpp"
#include "references/manufactured.hpp"
#include "references/riemann.hpp"
#include "references/smooth_mhd.hpp"
#include "references/soliton.hpp"
#include "references/spectral.hpp"

namespace apem::verification {
namespace {

Reference reference_to(Solution solution, std::string description, Values values = Values::points) {
  if (solution.error > 0) {
    description += fmt::format(", with a relative error of about {:.1g}", solution.error);
  }
  return {.description = std::move(description),
          .supply =
              [solution = std::move(solution), values](const Unknown& unknown, Sweep& sweep) {
                if (unknown.index >= solution.unknowns.size() ||
                    solution.unknowns[unknown.index].x.empty()) {
                  throw InputError("this reference gives no " + unknown.name);
                }
                Profile profile = solution.unknowns[unknown.index];
                profile.take_as(values, unknown);
                sweep.reference = std::make_shared<Profile>(std::move(profile));
                sweep.reference_error =
                    solution.errors.empty() ? solution.error : solution.errors[unknown.index];
              },
          .values = values,
          .solved = true};
}

Reference reference_to(HarmonicState waves, const Case& finest, std::string description,
                       double error = 0) {
  Reference reference = reference_to(Solution{departure_at_end(waves, finest).unknowns, error},
                                     std::move(description));
  reference.waves = std::move(waves);
  return reference;
}

/// What each kind of solution takes of the whole model.
const std::map<std::string, std::vector<Feature>>& features_by_kind() {
  using enum Feature;
  static const std::vector smooth{three_components, energy, electrostatic, friction,
                                  sources,          forces, plane};
  // A tube is solved as if it had no ends.
  static const std::vector tube{three_components, energy, electrostatic, unlike_sides};
  static const std::map<std::string, std::vector<Feature>> kinds{
      {"riemann", tube},
      {"plasma-riemann", tube},
      {"mhd", {three_components, energy, plane}},
      {"spectral", smooth},
      {"limit", smooth},
      {"wave", {three_components, energy, electrostatic, boltzmann, friction}},
      {"manufactured", {three_components, energy}},
      {"oscillation", {}},
      {"slab", {}},
      {"soliton", {}}};
  return kinds;
}

Reference wave_reference(const Case& finest, const ReferenceOptions& options) {
  const auto [omega, waves] = linear_wave(finest, options.frequency, options.amplitude);
  return reference_to(
      waves, finest,
      fmt::format("the linear wave with ξ = {:.6g} and ω = {:.10g}{}", waves[0].waves[0].xi,
                  omega.real(), omega.imag() == 0 ? "" : fmt::format(" {:+.6g} i", omega.imag())));
}

}  // namespace

const Words& solution_kinds() {
  static const Words kinds =
      mapped(features_by_kind(), [](const auto& kind) { return kind.first; });
  return kinds;
}

bool gives_averages(const std::string& kind, const Model& model) {
  return mentions("riemann plasma-riemann mhd", {kind}) &&
         !(kind == "mhd" && model.grid.is_plane());
}

Index usual_points(const std::string& kind, const Model& model) {
  if (model.grid.is_plane()) {
    return 32;
  }
  return kind == "mhd" ? 2400 : 96;
}

Reference solved(const std::string& kind, const Case& finest, const ReferenceOptions& options) {
  if (const auto other = first_not_taken(finest.model, features_by_kind().at(kind))) {
    throw InputError(fmt::format("the reference {} does not take {}", kind, words_for(*other)));
  }
  if (kind == "wave") {
    return wave_reference(finest, options);
  }
  if (kind == "mhd" && finest.model.grid.is_plane()) {
    return reference_to(smooth_mhd(finest.settings, options.points),
                        "a spectral solution of ideal MHD");
  }
  if (kind == "mhd") {
    return reference_to(
        ideal_mhd(finest, options.points),
        fmt::format("a finite-volume solution of ideal MHD on {} cells", options.points),
        options.values);
  }
  if (kind == "plasma-riemann") {
    return reference_to(plasma_riemann_averages(finest),
                        "the exact solution of the Riemann problem for the plasma as one gas",
                        options.values);
  }
  if (kind == "riemann") {
    return reference_to(riemann_averages(finest),
                        "the exact solution of the Riemann problem with no field", options.values);
  }
  if (kind == "spectral" && finest.model.lambda > 0) {
    return reference_to(spectral_solution(finest.settings, options.points), "a spectral solution");
  }
  if (kind == "spectral" || kind == "limit") {
    return reference_to(
        spectral_solution(Settings(finest.settings).set("model.lambda", 0), options.points),
        "a spectral solution of the quasi-neutral model");
  }
  if (finest.units.si) {
    throw InputError("this reference takes scaled cases, not SI ones");
  }
  if (kind == "slab") {
    return reference_to(slab_crossing(finest), "a Fourier sum of each frequency's exact solution");
  }
  if (kind == "oscillation") {
    return reference_to(cold_oscillation(finest), "the fluid's elements, followed by Odeint");
  }
  if (kind == "soliton") {
    const auto [waves, error] = soliton(finest, options.speed);
    return reference_to(
        waves, finest,
        fmt::format("the solitary wave of speed {:.6g}, by quadrature", options.speed), error);
  }
  Reference reference = reference_to(manufactured_state(finest), finest, "a manufactured solution");
  reference.needs_source = true;
  return reference;
}

Reference from_formulas(const std::vector<Settings::Entry>& formulas,
                        const std::vector<double>& range, const Case& finest, Values values) {
  // Points this close serve as averages too, and place a jump to a small part of a cell.
  const Grid& grid = finest.model.grid;
  const Index closer = grid.is_plane() ? 4 : 16;
  Profile blank;
  for (std::size_t axis = 0; axis < grid.dimensions(); ++axis) {
    Grid line = grid.along(axis);
    line.cells *= closer;
    for (Index k = 0; k < line.cells; ++k) {
      if (const double x = line.centre(k) * finest.units.length;
          axis == 1 || range.empty() || (x > range.front() && x < range.back())) {
        (axis == 0 ? blank.x : blank.y).push_back(x);
      }
    }
  }
  Settings names = finest.settings;
  names.define("t", names.number("time.end"));
  Solution solution{std::vector<Profile>(study_columns(finest.model).size())};
  for (const auto& [column, text] : formulas) {
    Profile& profile = solution.unknowns[column_named(finest.model, column).index] = blank;
    const std::string key = "exact." + column;
    const auto formula =
        names.set(key, text).expression(key, {"x", grid.is_plane() ? "y" : "", ""}).at;
    for (const double y : grid.is_plane() ? blank.y : std::vector{0.0}) {
      for (const double x : blank.x) {
        profile.values.push_back(formula(x, y, 0));
      }
    }
    if (std::ssize(profile.x) < 2 * closer) {
      throw InputError("reference.range holds fewer than two cells");
    }
  }
  return reference_to(std::move(solution),
                      range.empty() ? "a closed form"
                                    : fmt::format("a closed form, from x = {:g} to {:g}",
                                                  range.front(), range.back()),
                      values);
}

Reference tabulated(SolutionTable table, std::map<std::string, double> errors, const Case& finest,
                    Values values) {
  const Profile cells = centred_profile(finest, finest.initial, Unknowns(finest.model)[0]);
  std::vector<SolutionTable> both{
      std::move(table), {"the case", {.position = {"x", cells.x}, .position_y = {"y", cells.y}}}};
  restore_positions(both);
  require_cover(both[0], both[1], true);
  return {
      fmt::format("the table {}, of {}, whose position is {}{}",
                  std::filesystem::path(both[0].origin).filename().string(),
                  both[0].size_in_words(), both[0].position_names(),
                  both[0].is_outline() ? std::string(". ") + outline_remark : ""),
      [table = both[0], errors = std::move(errors), values](const Unknown& unknown, Sweep& sweep) {
        if (errors.contains(unknown.name)) {
          sweep.reference_error = errors.at(unknown.name);
        }
        table.supply(unknown.name, values, sweep);
      },
      values, true};
}

}  // namespace apem::verification
