// The featured problems, on a plane.
#pragma once

#include <regex>

#include "featured_problems.hpp"

namespace apem::testing {

/// Those that a plane can take.
inline std::vector<NamedProblem> problems_for_planes() {
  std::vector<NamedProblem> problems = featured_problems();
  std::erase_if(problems, [](const NamedProblem& problem) {
    const Model model = Case(problem.settings).model;
    return has(model, Feature::inflow) || has(model, Feature::electrode);
  });
  const Settings busy = busy_problem();
  problems.push_back({"lit half line", between("open", "wall", with_oblique_field(busy))
                                           .set("fields.incident_Ey", "sin(9 * t)")
                                           .set("fields.incident_Ez", "2 * t")});
  problems.push_back({"flat ring", between("periodic", "periodic", busy)});
  problems.push_back(
      {"electrostatic half line", between("wall", "open", with_static_fields(busy))});
  problems.push_back({"driven gap", between("wall", "open", with_static_fields(busy))
                                        .erase("fields.Bz")
                                        .set("boundary.left.potential", "0.3 + 0.5 * sin(9 * t)")});
  problems.push_back(
      {"Boltzmann gap", between("wall", "open", with_oblique_field(with_boltzmann_electrons(busy)))
                            .erase("species.e.uz")
                            .set("boundary.right.potential", "0.1 - t")});
  return problems;
}

/// The same data in every row.
inline Settings laid_along_x(Settings line, double rows = 3) {
  line.set("grid.cells_y", rows).set("grid.boundary_y", "periodic");
  return line.set("grid.y_min", -0.1).set("grid.y_max", -0.1 + 0.04 * rows);
}

/// Data that vary both ways, between these sides.
inline Settings spread_over_plane(const Settings& line, const std::string& bottom,
                                  const std::string& top) {
  Settings plane = laid_along_x(line, 7).set("grid.y_max", 0.5).set("grid.cells", 9.0);
  const std::regex x(R"(\bx\b)");
  for (const std::string section : {"species", "fields"}) {
    for (const auto& [key, text] : line.entries(section)) {
      plane.set(section + "." + key, std::regex_replace(text, x, "(x + 0.2 * sin(2*pi*y/0.6))"));
    }
  }
  if (line.has("fields.By")) {
    plane.set("fields.By", -0.2).set("fields.Az", "0.05 * sin(2*pi*(x - y/0.6) + 1)");
  }
  if (line.has("fields.Ey")) {
    plane.set("fields.Ey", line.text("fields.Ey"));
  }
  return plane.set("grid.boundary_bottom", bottom).set("grid.boundary_top", top);
}

/// Calls `body` with each problem for each of these schemes that takes it, at its own λ and at 0.
inline void for_plane_problems(const std::vector<std::string>& schemes,
                               const std::function<void(Settings)>& body) {
  for (NamedProblem problem : problems_for_planes()) {
    const Model model = Case(problem.settings).model;
    for (const std::string& name : schemes) {
      BOOST_TEST_INFO_SCOPE(problem.name << ", " << name);
      if (first_not_taken(model, find_scheme(name).takes)) {
        continue;
      }
      body(problem.settings.set("scheme.name", name));
      if (find_scheme(name).asymptotic_preserving) {
        BOOST_TEST_INFO_SCOPE("λ = 0");
        body(Settings(problem.settings).set("model.lambda", 0.0));
      }
    }
  }
}

/// As `for_plane_problems`, with data that vary both ways, and each kind of bottom and top in turn.
inline void for_varied_planes(const std::vector<std::string>& schemes,
                              const std::function<void(Settings)>& body) {
  const std::vector<std::pair<std::string, std::string>> sides{{"periodic", "periodic"},
                                                               {"wall", "wall"},
                                                               {"open", "wall"},
                                                               {"open", "open"},
                                                               {"periodic", "periodic"}};
  std::size_t turn = 0;
  for_plane_problems(schemes, [&](const Settings& line) {
    const auto& [bottom, top] = sides[turn++ % sides.size()];
    BOOST_TEST_INFO_SCOPE("bottom " << bottom << ", top " << top);
    body(spread_over_plane(line, bottom, top));
  });
}

}  // namespace apem::testing
