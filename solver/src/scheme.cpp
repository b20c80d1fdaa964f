#include "apem/solver/scheme.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>

#include "apem/solver/errors.hpp"
#include "followed_angle.hpp"
#include "input/text.hpp"
#include "schemes/shipped.hpp"

namespace apem {
namespace {

// A deque, so that a scheme keeps its address when another is registered.
std::deque<SchemeInfo>& registry() {
  static std::deque<SchemeInfo> all = [] {
    const std::vector<SchemeInfo> published = published_schemes();
    std::deque<SchemeInfo> shipped(published.begin(), published.end());
    shipped.push_back(ap_robust_scheme());
    shipped.push_back(ap2_scheme());
    shipped.push_back(ap4_scheme());
    return shipped;
  }();
  return all;
}

const SchemeInfo* look_up(std::string_view name) {
  const auto same = [name](std::string_view other) { return input::same_letters(name, other); };
  for (const SchemeInfo& scheme : registry()) {
    if (same(scheme.name) || std::ranges::any_of(scheme.aliases, same)) {
      return &scheme;
    }
  }
  return nullptr;
}

void require_free_name(const std::string& name) {
  const bool plain = std::ranges::all_of(name, [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '-' || letter == '_' || letter == '.';
  });
  if (name.empty() || !plain || name == "all") {
    throw InputError(fmt::format(
        "cannot register the scheme \"{}\": use letters, digits, '-', '_' and '.', and not \"all\"",
        name));
  }
  if (look_up(name) != nullptr) {
    throw InputError(fmt::format("cannot register the scheme \"{}\": the name is taken", name));
  }
}

}  // namespace

double explicit_step_limit(const Model& model, const Extremes& extremes) {
  const double h = model.grid.h();
  double light = 0;
  for (std::size_t axis = 0; axis < model.grid.dimensions() && !model.electrostatic; ++axis) {
    light += 1 / (model.grid.width(axis) * model.grid.width(axis));
  }
  const double stiffness = light + extremes.omega_squared / 4;
  // An empty electrostatic box has no speed but the unit.
  const double fields = stiffness > 0 ? model.lambda / std::sqrt(stiffness) : h;
  return extremes.signal_speed > 0 ? std::min(fields, h / extremes.signal_speed) : fields;
}

double fluid_step_limit(const Model& model, const Extremes& extremes) {
  if (extremes.signal_speed > 0) {
    return model.grid.h() / extremes.signal_speed;
  }
  // At λ = 0 there is no light either, and the unit of speed is all that is left.
  return model.lambda > 0 ? explicit_step_limit(model, extremes) : model.grid.h();
}

double bulk_step_limit(const Model& model, const Extremes& extremes) {
  const double h = model.grid.h();
  const double fluids =
      extremes.tied_speed > 0 ? h / extremes.tied_speed : fluid_step_limit(model, extremes);
  // The grid holds no wave that changes faster than light crosses a cell.
  const double driven =
      std::max(followed_angle / model.incident_rate, model.electrostatic ? 0 : model.lambda * h);
  return std::min({fluids, h / extremes.fast_speed, driven});
}

void register_scheme(SchemeInfo info) {
  require_free_name(info.name);
  std::ranges::for_each(info.aliases, require_free_name);
  if (!info.make || !info.step_limit || info.order < 1 || !(info.default_cfl > 0)) {
    throw InputError(fmt::format(
        "cannot register the scheme \"{}\": it needs `make`, `step_limit`, and a positive order "
        "and CFL number",
        info.name));
  }
  registry().push_back(std::move(info));
}

std::vector<const SchemeInfo*> schemes() {
  std::vector<const SchemeInfo*> listed;
  for (const SchemeInfo& scheme : registry()) {
    if (scheme.listed) {
      listed.push_back(&scheme);
    }
  }
  return listed;
}

const SchemeInfo& find_scheme(std::string_view name) {
  if (const SchemeInfo* scheme = look_up(name)) {
    return *scheme;
  }
  std::string names;
  for (const SchemeInfo* scheme : schemes()) {
    names += (names.empty() ? "" : ", ") + scheme->name;
  }
  throw InputError(fmt::format("there is no scheme \"{}\"; the schemes are {}", name, names));
}

}  // namespace apem
