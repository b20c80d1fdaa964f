#include "schemes/friction.hpp"

#include <algorithm>
#include <cmath>

#include "boundaries.hpp"

namespace apem {

/// Gauss-Jordan elimination that carries each row's excess, and so never takes one large coupling
/// from another: friction of any strength loses no digits.
template <class Number>
void Collisions::System<Number>::invert() {
  const std::size_t size = excess.size();
  std::ranges::fill(inverse, Number(0));
  for (std::size_t s = 0; s < size; ++s) {
    inverse[s * size + s] = 1;
  }
  for (std::size_t pivot = 0; pivot < size; ++pivot) {
    const std::span couplings(&coupling[pivot * size], size);
    const std::span sources(&inverse[pivot * size], size);
    Number diagonal = excess[pivot];
    for (std::size_t t = pivot + 1; t < size; ++t) {
      diagonal += couplings[t];
    }
    // Now x_pivot = sources + Σ_t couplings_t x_t, over the later t.
    const Number scale = Number(1) / diagonal;
    for (std::size_t t = 0; t < size; ++t) {
      couplings[t] *= scale;
      sources[t] *= scale;
    }
    for (std::size_t s = 0; s < size; ++s) {
      const Number weight = s == pivot ? Number(0) : coupling[s * size + pivot];
      excess[s] += s > pivot ? weight * excess[pivot] * scale : Number(0);
      for (std::size_t t = 0; t < size; ++t) {
        coupling[s * size + t] += t > pivot ? weight * couplings[t] : Number(0);
        inverse[s * size + t] += weight * sources[t];
      }
    }
  }
}

Collisions::Collisions(const Model& model, const Blocks& blocks)
    : model_(model),
      blocks_(blocks),
      work_(blocks.workers(), {System<double>(model.species.size()),
                               System<std::complex<double>>(model.species.size())}) {
  const Field cells(model.grid.shape());
  responses_.assign(
      model.species.size(),
      {{cells, cells, model.three_components ? cells : Field()}, cells, cells, cells});
}

void Collisions::invert_in(Index k, std::span<const LorentzStage::Known> fluids, double tau,
                           double strength, Work& work) const {
  const std::size_t size = fluids.size();
  std::ranges::fill(work.along.coupling, 0.0);
  for (const auto& [first, second, coefficient] : model_.frictions) {
    for (const auto& [s, t] : {std::pair{first, second}, {second, first}}) {
      work.along.coupling[s * size + t] +=
          tau * coefficient * fluids[t].n[k] / model_.species[s].mass;
    }
  }
  std::ranges::copy(work.along.coupling, work.across.coupling.begin());
  for (std::size_t s = 0; s < size; ++s) {
    const Species& species = model_.species[s];
    work.along.excess[s] = 1 + tau * species.gas_friction;
    work.across.excess[s] = {work.along.excess[s], -tau * species.charge / species.mass * strength};
  }
  work.along.invert();
  work.across.invert();
}

void Collisions::respond_in(Index k, std::span<const LorentzStage::Known> fluids, double tau,
                            const std::array<double, 3>& B, Work& work) {
  const std::size_t size = fluids.size();
  const std::size_t axes = model_.components();
  const double strength = std::sqrt(B[0] * B[0] + B[1] * B[1] + B[2] * B[2]);
  invert_in(k, fluids, tau, strength, work);
  const double per_B = 1 / (strength + 1e-50);
  for (std::size_t s = 0; s < size; ++s) {
    std::array<double, 3> free{};
    std::array<double, 3> driven{};
    for (std::size_t t = 0; t < size; ++t) {
      const std::complex<double> across = work.across.inverse[s * size + t];
      const std::array parts{across.real(), across.imag() * per_B,
                             (work.along.inverse[s * size + t] - across.real()) * per_B * per_B};
      std::array<double, 3> u{};
      for (std::size_t axis = 0; axis < axes && fluids[t].n[k] > 0; ++axis) {
        u[axis] = fluids[t].q[axis][k] / fluids[t].n[k];
      }
      const double dot = u[0] * B[0] + u[1] * B[1] + u[2] * B[2];
      for (std::size_t i = 0; i < 3; ++i) {
        const double cross = u[(i + 1) % 3] * B[(i + 2) % 3] - u[(i + 2) % 3] * B[(i + 1) % 3];
        free[i] += parts[0] * u[i] + parts[1] * cross + parts[2] * dot * B[i];
        driven[i] += parts[i] * tau * model_.species[t].charge / model_.species[t].mass;
      }
    }
    const double n = fluids[s].n[k];
    Response& response = responses_[s];
    for (std::size_t axis = 0; axis < axes; ++axis) {
      response.free[axis][k] = n * free[axis];
    }
    response.pedersen[k] = n * driven[0];
    response.hall[k] = n * driven[1];
    response.along[k] = n * driven[2];
  }
}

void Collisions::respond(std::span<const LorentzStage::Known> fluids,
                         const LorentzStage::KnownFields& fields, double tau) {
  blocks_.each([&](const Block& block) {
    for (Index k = block.start; k < block.start + block.cells; ++k) {
      respond_in(k, fluids, tau,
                 model_.three_components
                     ? std::array{felt_Bx(fields)[k], fields.felt[1][k], fields.felt[2][k]}
                     : std::array{0.0, 0.0, fields.felt[2][k]},
                 work_[block.worker]);
    }
  });
  for (Response& response : responses_) {
    for (std::size_t axis = 0; axis < model_.components(); ++axis) {
      fill_halo(model_.grid, response.free[axis], scalar_layout);
    }
    for (Field* field : {&response.pedersen, &response.hall, &response.along}) {
      fill_halo(model_.grid, *field, scalar_layout);
    }
  }
}

}  // namespace apem
