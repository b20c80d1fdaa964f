#include "references/collocation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "apem/solver/errors.hpp"
#include "measure/columns.hpp"

namespace apem::verification {
namespace {

using Eigen::ArrayXd;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using std::numbers::pi;

/// Applies a matrix to each line of values along an axis. With `kept`, it is applied to their
/// differences from the line's first value, and `kept` times that value is added.
ArrayXd applied(const MatrixXd& matrix, std::size_t axis, const ArrayXd& values,
                std::optional<double> kept = {}) {
  const Index lines = values.size() / matrix.cols();
  MatrixXd in = MatrixXd::Map(values.data(), axis == 0 ? matrix.cols() : lines,
                              axis == 0 ? lines : matrix.cols());
  if (axis == 1) {
    in = MatrixXd(in.transpose());
  }
  MatrixXd out = MatrixXd::Zero(matrix.rows(), lines);
  if (kept) {
    const Eigen::RowVectorXd first = in.row(0);
    in.rowwise() -= first;
    out.rowwise() += *kept * first;
  }
  out.noalias() += matrix * in;
  if (axis == 1) {
    out = MatrixXd(out.transpose());
  }
  return ArrayXd::Map(out.data(), out.size());
}

/// Takes values at the points that start at `first` to values at x.
MatrixXd interpolation(const Grid& line, double first, const std::vector<double>& x) {
  const auto count = static_cast<double>(line.cells);
  MatrixXd weights(std::ssize(x), line.cells);
  for (Index j = 0; j < weights.rows(); ++j) {
    for (Index k = 0; k < weights.cols(); ++k) {
      const double turns = (x[static_cast<std::size_t>(j)] - first) / line.length();
      const double angle = pi * std::remainder(turns - static_cast<double>(k) / count, 1.0);
      weights(j, k) = angle == 0 ? 1 : std::sin(count * angle) / (count * std::sin(angle));
    }
  }
  return weights;
}

/// A key of [fields] at the cell centres, or its derivative along an axis; in the case's units.
ArrayXd given_field(const Case& setup, const std::string& name,
                    std::optional<std::size_t> slope_along = {}) {
  const Grid& grid = setup.model.grid;
  const std::string key = "fields." + name;
  ArrayXd values = ArrayXd::Zero(grid.cell_count());
  if (!setup.settings.has(key)) {
    return values;
  }
  const auto formula = setup.settings.expression(key, {"x", "y", ""}).at;
  const double unit = setup.units.length;
  for (Index k = 0; k < values.size(); ++k) {
    const auto at = [&](double shift) {
      return formula(unit * grid.centre(k % grid.cells) + (slope_along == 0 ? shift : 0),
                     unit * grid.along(1).centre(k / grid.cells) + (slope_along == 1 ? shift : 0),
                     0);
    };
    if (!slope_along) {
      values[k] = at(0);
      continue;
    }
    // A potential need not be periodic, so this is a difference of sixth order.
    const double step = unit * grid.width(*slope_along) / 64;
    const auto across = [&](double steps) { return at(steps * step) - at(-steps * step); };
    values[k] = (45 * across(1) - 9 * across(2) + across(3)) / (60 * step);
  }
  return values;
}

/// The case has made the fields along a plane obey discrete laws, which moves them at second order.
/// So these come from their formulas.
void read_fields_along_plane(const Case& setup, const Collocation& basis, MatrixXd& U) {
  if (setup.settings.has("initial.table")) {
    throw InputError("on a plane, a spectral solution needs formulas, and takes no initial.table");
  }
  const Unknowns at(setup.model);
  const auto column = [&](std::size_t index) { return U.col(static_cast<Index>(index)); };
  column(at.E('x')) = given_field(setup, "Ex") / setup.units.electric;
  column(at.E('y')) = given_field(setup, "Ey") / setup.units.electric;
  if (setup.model.three_components) {
    const Collocation::Vector B{given_field(setup, "Bx") + given_field(setup, "Az", 1),
                                given_field(setup, "By") - given_field(setup, "Az", 0)};
    const Collocation::Vector stray = basis.gradient_with_divergence(basis.divergence(B));
    column(at.B('x')) = (B[0] - stray[0]) / setup.units.magnetic;
    column(at.B('y')) = (B[1] - stray[1]) / setup.units.magnetic;
  }
}

Case on_points(Settings problem, Index points) {
  for (const char* key : {"grid.cells", "grid.cells_y"}) {
    if (problem.has(key) || key == std::string_view("grid.cells")) {
      problem.set(key, static_cast<double>(points | 1));
    }
  }
  return data_of(problem);
}

}  // namespace

Collocation::Collocation(const Grid& grid) : grid_(grid) {
  for (std::size_t axis = 0; axis < grid.dimensions(); ++axis) {
    const Grid line = grid.along(axis);
    const auto count = static_cast<double>(line.cells);
    const MatrixXd square = MatrixXd::Zero(line.cells, line.cells);
    Direction& along =
        directions_.emplace_back(Direction{square, square, square, Array(line.cells)});
    for (Index j = 0; j < line.cells; ++j) {
      for (Index k = 0; k < j; ++k) {
        const double sign = (j - k) % 2 == 0 ? 1 : -1;
        const double angle = pi * static_cast<double>(j - k) / count;
        along.derivative(j, k) = sign * pi / (line.length() * std::sin(angle));
        along.derivative(k, j) = -along.derivative(j, k);
      }
      const Index waves = (j + 1) / 2;
      along.k2[j] = std::pow(2 * pi * static_cast<double>(waves) / line.length(), 2);
      for (Index k = 0; k < line.cells; ++k) {
        const double phase = 2 * pi * static_cast<double>(waves * k % line.cells) / count;
        along.amplitudes(j, k) = along.modes(k, j) =
            std::sqrt((j == 0 ? 1 : 2) / count) * (j % 2 == 0 ? std::cos(phase) : std::sin(phase));
      }
    }
  }
}

ArrayXd Collocation::d(std::size_t axis, const Array& values) const {
  return axis < directions_.size() ? applied(directions_[axis].derivative, axis, values, 0)
                                   : zeros();
}

ArrayXd Collocation::divergence(const Vector& field) const {
  return d(0, field[0]) + d(1, field[1]);
}

ArrayXd Collocation::curl(std::size_t axis, const std::function<Array(std::size_t)>& part) const {
  const auto slope = [&](std::size_t along, std::size_t of) {
    return along < directions_.size() ? d(along, part(of)) : zeros();
  };
  const std::size_t next = (axis + 1) % 3;
  const std::size_t last = (axis + 2) % 3;
  return slope(next, last) - slope(last, next);
}

ArrayXd Collocation::solve_uniform(double a, double b, Array f) const {
  for (std::size_t axis = 0; axis < directions_.size(); ++axis) {
    f = applied(directions_[axis].amplitudes, axis, f);
  }
  for (Index j = 0; j < grid_.rows(); ++j) {
    const double across = grid_.is_plane() ? directions_[1].k2[j] : 0;
    for (Index i = 0; i < grid_.cells; ++i) {
      const double symbol = a + b * (directions_[0].k2[i] + across);
      f[i + j * grid_.cells] *= symbol > 0 ? 1 / symbol : 0;
    }
  }
  for (std::size_t axis = 0; axis < directions_.size(); ++axis) {
    f = applied(directions_[axis].modes, axis, f);
  }
  return f;
}

ArrayXd Collocation::solve(const Array& a, const Array& b, const Array& f) const {
  constexpr double tolerance = 1e-13;
  constexpr int most_iterations = 10'000;
  Array u = zeros();
  Array residual = f;
  Array search = solve_uniform(a.mean(), b.mean(), residual);
  double size = (residual * search).sum();
  const double enough = tolerance * tolerance * size;
  for (int iteration = 0; size > enough; ++iteration) {
    if (iteration == most_iterations) {
      throw InputError("the spectral solution cannot find E, as the density varies too widely");
    }
    const Array image = a * search - divergence({b * d(0, search), b * d(1, search)});
    const double length = size / (search * image).sum();
    u += length * search;
    residual -= length * image;
    const Array descent = solve_uniform(a.mean(), b.mean(), residual);
    const double before = std::exchange(size, (residual * descent).sum());
    search = descent + size / before * search;
  }
  return u;
}

Collocation::Vector Collocation::gradient_with_divergence(const Array& wanted) const {
  const Array potential = solve_uniform(0, 1, -wanted);
  return {d(0, potential), d(1, potential)};
}

ArrayXd Collocation::interpolated(Array values, const Unknown& unknown,
                                  const std::array<std::vector<double>, 2>& at) const {
  for (std::size_t axis = 0; axis < directions_.size(); ++axis) {
    const MatrixXd weights =
        interpolation(grid_.along(axis), unknown.position(grid_, 0, axis), at.at(axis));
    values = applied(weights, axis, values, 1);
  }
  return values;
}

MatrixXd collocated_data(const Case& setup, const Collocation& basis) {
  const Grid& grid = setup.model.grid;
  std::array<std::vector<double>, 2> centres;
  for (std::size_t axis = 0; axis < grid.dimensions(); ++axis) {
    for (Index k = 0; k < grid.cells_along(axis); ++k) {
      centres.at(axis).push_back(grid.along(axis).centre(k));
    }
  }
  const Unknowns unknowns(setup.model);
  MatrixXd U(grid.cell_count(), std::ssize(unknowns));
  for (const Unknown& unknown : unknowns) {
    const Field& field = *setup.initial.unknowns()[unknown.index];
    ArrayXd values = basis.zeros();
    for (Index k = 0; k < values.size(); ++k) {
      values[k] = field(k % grid.cells, k / grid.cells);
    }
    const bool moves = unknown.on_faces(0) || unknown.on_faces(1);
    U.col(static_cast<Index>(unknown.index)) =
        moves ? basis.interpolated(values, unknown, centres) : values;
  }
  if (grid.is_plane()) {
    read_fields_along_plane(setup, basis, U);
  }
  return U;
}

Solution collocated_solution(const Settings& problem, Index points, const SpectralSolver& solver) {
  const bool plane = problem.has("grid.cells_y");
  if (const Index most = plane ? 256 : 1024; points < 8 || points > most) {
    throw InputError(fmt::format("a spectral solution takes 8 to {} points, not {}", most, points));
  }
  const Case setup = on_points(problem, points);
  const Grid& grid = setup.model.grid;
  // Close enough together that interpolating between them loses nothing beside the estimated error.
  std::array<std::vector<double>, 2> at;
  for (std::size_t axis = 0; axis < grid.dimensions(); ++axis) {
    if (grid.along(axis).boundary != Boundary::periodic) {
      problem.reject(axis == 0 ? "grid.boundary" : "grid.boundary_y",
                     "a spectral solution needs a periodic case");
    }
    at.at(axis) = points_across(grid.along(axis), (plane ? 3 : 16) * points);
  }
  const auto spread = [&](const Case& on) {
    const MatrixXd U = solver(on);
    const Collocation basis(on.model.grid);
    std::vector<ArrayXd> columns;
    for (Index j = 0; j < U.cols(); ++j) {
      columns.push_back(std::isnan(U(0, j)) ? ArrayXd() : basis.interpolated(U.col(j), {}, at));
    }
    return columns;
  };
  const std::vector<ArrayXd> fine = spread(setup);
  const std::vector<ArrayXd> coarse = spread(on_points(problem, points * 3 / 4));

  double whole = 0;
  for (const ArrayXd& column : fine) {
    whole += column.abs().sum();
  }
  const auto in_units = [&](double position) { return position * setup.units.length; };
  const std::vector<Unknown> columns = study_columns(setup.model);
  std::vector<double> errors(fine.size());
  Solution solution{std::vector<Profile>(fine.size())};
  for (std::size_t j = 0; j < fine.size(); ++j) {
    if (fine[j].size() > 0) {
      const ArrayXd values = columns[j].scale(setup.units) * fine[j];
      solution.unknowns[j] = {.x = mapped(at[0], in_units),
                              .values = {values.begin(), values.end()},
                              .y = mapped(at[1], in_units)};
      // An unknown that is zero but for rounding has no relative error.
      const double size = std::max(fine[j].abs().sum(), 1e-6 * whole);
      errors[j] = (fine[j] - coarse[j]).abs().sum() / size;
    }
  }
  solution.error = largest(errors);
  // A plane cannot afford so many points that even its worst column's error is negligible.
  if (plane) {
    solution.errors = errors;
  }
  return solution;
}

}  // namespace apem::verification
