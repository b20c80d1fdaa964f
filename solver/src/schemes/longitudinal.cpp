#include "schemes/longitudinal.hpp"

#include <algorithm>
#include <cmath>

#include "schemes/shipped.hpp"

namespace apem {
namespace {

/// Not −0, so that both states of a run hold the same bits.
bool is_blank(const Field& field) {
  return std::ranges::all_of(field.values(),
                             [](double value) { return value == 0 && !std::signbit(value); });
}

bool stays_longitudinal(const Model& model, const State& state) {
  return !model.grid.is_plane() && !model.three_components && !model.electrostatic &&
         !model.incident_Ey && model.outer_Bz_left == 0 && model.outer_Bz_right == 0 &&
         is_blank(state.Ey) && is_blank(state.Bz) &&
         std::ranges::all_of(state.fluids, is_blank, &Fluid::qy);
}

/// A user's scheme may be a changed copy of one, so its name does not tell.
bool is_published(const SchemeInfo& scheme) {
  return std::ranges::any_of(published_schemes(), [&](const SchemeInfo& published) {
    return &find_scheme(published.name) == &scheme;
  });
}

}  // namespace

std::unique_ptr<Scheme> make_for_run(const SchemeInfo& scheme, const Model& model,
                                     const State& start, Execution execution) {
  if (!stays_longitudinal(model, start) || !is_published(scheme)) {
    return scheme.make(model, execution);
  }
  const std::string& abc = scheme.aliases.empty() ? scheme.name : scheme.aliases.front();
  return make_longitudinal(abc.front() == '1', model, execution);
}

}  // namespace apem
