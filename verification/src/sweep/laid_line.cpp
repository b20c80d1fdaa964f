#include "sweep/laid_line.hpp"

#include <fmt/format.h>

#include <boost/algorithm/string/predicate.hpp>
#include <cctype>
#include <cmath>
#include <map>
#include <numbers>

#include "apem/solver/errors.hpp"
#include "references/solution.hpp"
#include "sweep/trials.hpp"

namespace apem::verification {
namespace {

/// The turn about z that takes the line's x to its direction.
struct Laying {
  explicit Laying(std::string_view word) {
    const std::string_view direction = word.substr(laying_word.size());
    if (direction == "y") {
      std::swap(cosine, sine);
    } else if (direction == "diagonal") {
      cosine = sine = 1 / std::numbers::sqrt2;
    } else if (direction != "x") {
      throw InputError("a line is laid along x, y or diagonal");
    }
  }

  /// The shares of a vector's x and y on the line in its x or y on the plane.
  [[nodiscard]] std::array<double, 2> shares(std::size_t axis) const {
    return axis == 0 ? std::array{cosine, -sine} : std::array{sine, cosine};
  }

  double cosine = 1;
  double sine = 0;
};

/// The expression, with `place` for the name x.
std::string with_x_as(std::string_view expression, const std::string& place) {
  const auto is_in_name = [&](std::size_t k) {
    return k < expression.size() &&
           (std::isalnum(static_cast<unsigned char>(expression[k])) != 0 || expression[k] == '_');
  };
  std::string text;
  for (std::size_t k = 0; k < expression.size(); ++k) {
    const bool is_x = (expression[k] == 'x' || expression[k] == 'X') && !is_in_name(k + 1) &&
                      (k == 0 || !is_in_name(k - 1));
    text += is_x ? place : std::string(1, expression[k]);
  }
  return text;
}

/// `stem` is a key less the letter of its component.
void turn_vector(const Laying& laying, const std::string& stem, Settings& plane) {
  if (plane.has(stem + 'x') || plane.has(stem + 'y')) {
    const std::array parts{plane.text(stem + 'x', "0"), plane.text(stem + 'y', "0")};
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const auto [of_x, of_y] = laying.shares(axis);
      plane.set(stem + (axis == 0 ? 'x' : 'y'),
                fmt::format("({}) * ({}) + ({}) * ({})", of_x, parts[0], of_y, parts[1]));
    }
  }
}

void lay_grid(const Laying& laying, const Case& line, Settings& plane) {
  const Grid& grid = line.model.grid;
  const double from = line.settings.number("grid.x_min");
  const double to = line.settings.number("grid.x_max");
  const auto cells = static_cast<double>(grid.cells);
  const bool diagonal = laying.cosine == laying.sine;
  if (diagonal && grid.boundary != Boundary::periodic) {
    throw InputError("only a periodic line can be laid along the diagonal");
  }
  plane.erase("grid");
  for (std::size_t axis = 0; axis < 2; ++axis) {
    // Across the line, the cells are not square, so that a mistaken width shows.
    const double share = laying.shares(axis)[0];
    const double width = 3 * 1.5 * (to - from) / cells;
    plane.set(axis == 0 ? "grid.cells" : "grid.cells_y", share == 0 ? 3 : cells)
        .set(axis == 0 ? "grid.x_min" : "grid.y_min", share == 0 ? 0 : from / share)
        .set(axis == 0 ? "grid.x_max" : "grid.y_max", share == 0 ? width : to / share);
    for (std::size_t end = 0; end < 2; ++end) {
      constexpr std::array keys{"grid.boundary_left", "grid.boundary_right", "grid.boundary_bottom",
                                "grid.boundary_top"};
      const std::string kind =
          line.settings.text(keys.at(end), line.settings.text("grid.boundary"));
      plane.set(keys.at(2 * axis + end), share == 0 ? "periodic" : kind);
    }
  }
}

bool is_along_plane(const Unknown& unknown) {
  return unknown.component == 'x' || unknown.component == 'y';
}

/// The line's values of one of the plane's unknowns, at that unknown's places.
Profile laid_profile(const Laying& laying, const Run& line, const Unknown& unknown,
                     Profile places) {
  const Unknowns of_line(line.setup.model);
  std::vector<std::pair<double, Profile>> parts;
  for (const Unknown& part : of_line) {
    const bool turns = is_along_plane(unknown) && is_along_plane(part);
    if (part.quantity == unknown.quantity && part.species == unknown.species &&
        (turns || part.component == unknown.component)) {
      parts.emplace_back(
          turns ? laying.shares(unknown.component == 'x' ? 0 : 1).at(part.component == 'x' ? 0 : 1)
                : 1,
          profile_of(line.setup, line.state, part));
    }
  }
  const Grid& grid = line.setup.model.grid;
  const double middle = line.setup.units.length * (grid.x_min + grid.x_max) / 2;
  const double period = line.setup.units.length * grid.length();
  for (std::size_t k = 0; k < places.values.size(); ++k) {
    double at =
        laying.cosine * places.x[k % places.x.size()] + laying.sine * places.y[k / places.x.size()];
    if (grid.boundary == Boundary::periodic) {
      at = middle + std::remainder(at - middle, period);
    }
    places.values[k] = 0;
    for (const auto& [share, profile] : parts) {
      places.values[k] += share == 0 ? 0 : share * value_at(profile, at);
    }
  }
  return places;
}

}  // namespace

Settings laid_on_plane(const Settings& line, std::string_view word) {
  const Laying laying(word);
  const Case setup(line);
  if (setup.model.grid.is_plane() || setup.model.grid.cells < 2) {
    throw InputError("only a line of two cells or more can be laid on a plane");
  }
  for (const auto& [key, value] : line.entries()) {
    for (const char* start : {"initial.table", "boundary.", "fields.incident_"}) {
      if (boost::istarts_with(key, start)) {
        throw InputError(fmt::format("a case with {} cannot be laid on a plane", key));
      }
    }
  }
  Settings plane = Settings(line).erase("output");
  for (const auto& [key, value] : pinned_cell_sizes(setup)) {
    plane.set(key, value);
  }
  if (setup.fixed_step) {
    plane.set("time.step", setup.settings.number("time.step"));
  }
  lay_grid(laying, setup, plane);
  const std::string place = fmt::format("({} * x + {} * y)", laying.cosine, laying.sine);
  for (const auto& [key, value] : line.entries()) {
    if (boost::istarts_with(key, "species.") || boost::istarts_with(key, "fields.") ||
        boost::iequals(key, "model.background")) {
      plane.set(key, with_x_as(value, place));
    }
  }
  for (const Species& species : setup.model.species) {
    turn_vector(laying, "species." + species.name + ".u", plane);
    turn_vector(laying, "species." + species.name + ".force_", plane);
  }
  turn_vector(laying, "fields.E", plane);
  turn_vector(laying, "fields.B", plane);
  return plane;
}

double distance_from_line(const Run& plane, const Run& line, std::string_view word) {
  if (!plane.finished() || !line.finished()) {
    return not_measured;
  }
  struct Sums {
    double distance = 0;
    double size = 0;
  };
  std::map<std::pair<Unknown::Quantity, std::optional<std::size_t>>, Sums> quantities;
  for (const Unknown& unknown : Unknowns(plane.setup.model)) {
    Profile own = profile_of(plane.setup, plane.state, unknown);
    own.take_as(Values::points);
    const Profile laid = laid_profile(Laying(word), line, unknown, own);
    Sums& sums = quantities[{unknown.quantity, unknown.species}];
    sums.distance += norm_of(difference(own, laid));
    sums.size += norm_of(laid);
  }
  return largest(mapped(quantities, [](const auto& each) {
    return each.second.distance / (each.second.size > 0 ? each.second.size : 1);
  }));
}

}  // namespace apem::verification
