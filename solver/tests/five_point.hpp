#pragma once

#include <cmath>
#include <functional>
#include <string>

#include "dice.hpp"
#include "linear/gmres.hpp"
#include "linear/multigrid.hpp"

namespace apem::testing {

/// Coefficients on the unit square. A coupling is the harmonic mean of two nodes' conductivities.
struct Medium {
  std::string name;
  std::function<double(double x, double y, double h)> conductivity;
  /// Over h², so 1 is about the lowest eigenvalue of the couplings.
  double mass = 1;
  /// The couplings along y over those along x.
  double anisotropy = 1;
  /// The nodes of mass 1e30.
  std::function<bool(Index i, Index j)> held = [](Index, Index) { return false; };
};

inline std::vector<Medium> media() {
  const auto uniform = [](double, double, double) { return 1.0; };
  const auto vacuum = [](auto inside) {
    return [=](double x, double y, double h) { return inside(x, y, h) ? 1e16 : 1.0; };
  };
  const auto disc = [](double x, double y, double) { return std::hypot(x - 0.47, y - 0.55) < 0.3; };
  return {
      {"nearly singular", uniform, 1e-3},
      {"skin depth", uniform, 1e3},
      {"heavy", uniform, 1e8},
      {"wide cells", uniform, 1, 100},
      {"tall cells", uniform, 1, 0.01},
      {"vacuum disc", vacuum(disc), 100},
      {"plasma disc", vacuum([=](double x, double y, double h) { return !disc(x, y, h); }), 100},
      {"dense plasma disc", vacuum([=](double x, double y, double h) { return !disc(x, y, h); }),
       1e8},
      {"slab across x", vacuum([](double x, double, double) { return x > 0.3 && x < 0.62; }), 100},
      {"slab across y", vacuum([](double, double y, double) { return y > 0.3 && y < 0.62; }), 100},
      {"diagonal", vacuum([](double x, double y, double) { return x + 0.8 * y < 0.7; }), 100},
      {"wall layers", vacuum([](double x, double y, double h) { return x > 1 - h || y < h; }), 100},
      {"steep crack", vacuum([](double x, double y, double h) {
         return std::fabs(x - 0.4 - 0.21 * y) < 0.65 * h;
       }),
       100},
      {"flat crack",
       vacuum([](double x, double y, double h) { return std::fabs(y - 0.3 - 0.43 * x) < 0.8 * h; }),
       100},
      {"thin shell", vacuum([](double x, double y, double h) {
         return std::fabs(std::hypot(x - 0.47, y - 0.55) - 0.3) > h;
       }),
       100},
      {"holes", vacuum([](double x, double y, double) {
         return std::sin(31 * x + 9 * y) * std::sin(27 * y - 11 * x) > 0.3;
       }),
       100},
      {"steep edge",
       [](double x, double y, double) {
         return 1 / (1e-16 + 1 / (1 + std::exp(400 * (std::hypot(x - 0.47, y - 0.55) - 0.3))));
       },
       100},
      {"smooth edge",
       [](double x, double y, double) {
         return 1 / (1e-16 + std::exp(-200 * (std::pow(x - 0.5, 2) + std::pow(y - 0.45, 2))));
       },
       100},
      {"insulating disc", [=](double x, double y, double h) { return disc(x, y, h) ? 0.0 : 1.0; }},
      {"held sides", uniform, 0, 1, [](Index i, Index j) { return i == 0 || j == 0; }},
      {"held nodes", uniform, 1e-3, 1,
       [](Index i, Index j) { return (i == 8 && j == 5) || (i == 13 && j == 20); }},
  };
}

/// A five-point system with multigrid on its left.
class FivePoint : public LinearMap {
 public:
  FivePoint(const Medium& medium, Index columns, Index rows, std::array<bool, 2> periodic,
            Execution execution = {})
      : shape{columns, rows, Field::stride_for(columns)},
        multigrid(Multigrid::make(shape, periodic, execution)),
        gmres(Gmres::make({{Field(shape)}}, execution)),
        periodic_(periodic),
        product_(shape) {
    // What is not a coefficient must not be used.
    for (Field* field :
         {&multigrid->mass, &multigrid->coupling[0], &multigrid->coupling[1], &product_}) {
      field->fill(NAN);
    }
    const double h = 1 / static_cast<double>(columns);
    const auto at = [&](Index i, Index j) {
      return medium.conductivity(
          (static_cast<double>((i + columns) % columns) + 0.5) * h,
          (static_cast<double>((j + rows) % rows) + 0.5) / static_cast<double>(rows), h);
    };
    for (Index j = 0; j < rows; ++j) {
      for (Index i = 0; i < columns; ++i) {
        multigrid->mass(i, j) = medium.held(i, j) ? 1e30 : medium.mass * h * h;
        if (i > 0 || periodic[0]) {
          multigrid->coupling[0](i, j) = 2 / (1 / at(i, j) + 1 / at(i - 1, j));
        }
        if (j > 0 || periodic[1]) {
          multigrid->coupling[1](i, j) = 2 * medium.anisotropy / (1 / at(i, j) + 1 / at(i, j - 1));
        }
      }
    }
    multigrid->prepare();
  }

  void multiply(const Field& u, Field& result) const {
    u.for_each_index([&](Index k) { result[k] = multigrid->mass[k] * u[k]; });
    const auto exchange = [&](std::size_t axis, Index k, Index before) {
      const double flux = multigrid->coupling[axis][k] * (u[k] - u[before]);
      result[k] += flux;
      result[before] -= flux;
    };
    for (Index j = 0; j < shape.rows; ++j) {
      for (Index i = 0, k = j * shape.stride; i < shape.size; ++i, ++k) {
        if (i > 0 || periodic_[0]) {
          exchange(0, k, i > 0 ? k - 1 : k + shape.size - 1);
        }
        if (j > 0 || periodic_[1]) {
          exchange(1, k, j > 0 ? k - shape.stride : k + (shape.rows - 1) * shape.stride);
        }
      }
    }
  }

  void apply(KrylovVector& x, KrylovVector& result) override {
    multiply(x.fields[0], product_);
    multigrid->apply(product_, result.fields[0]);
  }

  /// Noise on a wave, in proportion to the mass.
  [[nodiscard]] Field source() const {
    Field rhs(shape);
    Dice dice;
    for (Index j = 0; j < shape.rows; ++j) {
      for (Index i = 0; i < shape.size; ++i) {
        const double phase = 5 * static_cast<double>(i) / static_cast<double>(shape.size) +
                             7 * static_cast<double>(j) / static_cast<double>(shape.rows);
        rhs(i, j) = dice() + std::sin(phase);
      }
    }
    return rhs;
  }

  /// Returns the iterations that cut the preconditioned residual by `tolerance`, or about 100.
  int solve(const Field& rhs, Field& u, double tolerance) {
    u.fill(0);
    int iterations = 0;
    double wanted = NAN;
    Field& change = gmres->vector().fields[0];
    while (iterations < 100) {
      multiply(u, product_);
      u.for_each_index([&](Index k) { product_[k] = rhs[k] - product_[k]; });
      multigrid->apply(product_, change);
      const double start = gmres->norm(gmres->vector());
      wanted = iterations == 0 ? tolerance * start : wanted;
      const Gmres::Outcome outcome = gmres->cycle(*this, wanted / start);
      u.for_each_index([&](Index k) { u[k] += change[k]; });
      iterations += outcome.iterations;
      if (outcome.left * start <= wanted) {
        break;
      }
      iterations = std::isnan(outcome.left) ? 100 : iterations;
    }
    return iterations;
  }

  Field::Shape shape;
  std::unique_ptr<Multigrid> multigrid;
  std::unique_ptr<Gmres> gmres;

 private:
  std::array<bool, 2> periodic_;
  Field product_;
};

}  // namespace apem::testing
