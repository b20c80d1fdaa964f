#pragma once

#include <array>
#include <complex>
#include <span>
#include <vector>

#include "schemes/lorentz_stage.hpp"

namespace apem {

/// How the species of each cell answer a field when friction couples them. Their velocities obey
///
///     (1 + τ ν_s) u_s − κ_s u_s×B + Σ_t a_st (u_s − u_t) = u_s° + κ_s e,    a_st = τ K_st n_t/M_s.
///
/// Along B that is a real system. Across it, u×B is i |B| u, and the system is complex.
class Collisions {
 public:
  /// q = free + pedersen e + hall e×B + along B (B·e), in cells.
  struct Response {
    std::array<Field, 3> free;
    Field pedersen, hall, along;
  };

  Collisions(const Model& model, const Blocks& blocks);

  /// Finds every response, with its ghosts.
  void respond(std::span<const LorentzStage::Known> fluids, const LorentzStage::KnownFields& fields,
               double tau);

  const Response& operator[](std::size_t species) const { return responses_[species]; }

 private:
  /// Row s is excess_s x_s + Σ_t coupling_st (x_s − x_t).
  template <class Number>
  struct System {
    explicit System(std::size_t size) : excess(size), coupling(size * size), inverse(size * size) {}

    void invert();

    std::vector<Number> excess, coupling, inverse;
  };

  struct Work {
    System<double> along;
    System<std::complex<double>> across;
  };

  void invert_in(Index k, std::span<const LorentzStage::Known> fluids, double tau, double strength,
                 Work& work) const;
  void respond_in(Index k, std::span<const LorentzStage::Known> fluids, double tau,
                  const std::array<double, 3>& B, Work& work);

  const Model& model_;
  Blocks blocks_;
  std::vector<Work> work_;
  std::vector<Response> responses_;
};

}  // namespace apem
