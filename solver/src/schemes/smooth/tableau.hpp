#pragma once

#include <array>
#include <cstddef>

/// The IMEX method ARK4(3)6L[2]SA of Kennedy and Carpenter, "Additive Runge-Kutta schemes for
/// convection-diffusion-reaction equations". Stage i takes the rates of stage j with the weight in
/// row i and column j. The first stage is the old state, and the implicit part is L-stable.
namespace apem::ark4 {

inline constexpr std::size_t stages = 6;
using Weights = std::array<double, stages>;

/// The weight of each later stage's own implicit rate.
inline constexpr double diagonal = 0.25;

inline constexpr std::array<Weights, stages> explicit_rows{
    {{},
     {0.5},
     {13861.0 / 62500, 6889.0 / 62500},
     {-116923316275.0 / 2393684061468, -2731218467317.0 / 15368042101831,
      9408046702089.0 / 11113171139209},
     {-451086348788.0 / 2902428689909, -2682348792572.0 / 7519795681897,
      12662868775082.0 / 11960479115383, 3355817975965.0 / 11060851509271},
     {647845179188.0 / 3216320057751, 73281519250.0 / 8382639484533, 552539513391.0 / 3454668386233,
      3354512671639.0 / 8306763924573, 4040.0 / 17871}}};

inline constexpr std::array<Weights, stages> implicit_rows{
    {{},
     {0.25, diagonal},
     {8611.0 / 62500, -1743.0 / 31250, diagonal},
     {5012029.0 / 34652500, -654441.0 / 2922500, 174375.0 / 388108, diagonal},
     {15267082809.0 / 155376265600, -71443401.0 / 120774400, 730878875.0 / 902184768,
      2285395.0 / 8070912, diagonal},
     {82889.0 / 524892, 0, 15625.0 / 83664, 69875.0 / 102672, -2260.0 / 8211, diagonal}}};

/// Of both kinds of rate, in the new state.
inline constexpr Weights final_weights = implicit_rows.back();

/// What the new state has of the explicit rates, beyond the last stage.
inline constexpr Weights leftover_weights = [] {
  Weights rest = final_weights;
  for (std::size_t j = 0; j < stages; ++j) {
    rest.at(j) -= explicit_rows.back().at(j);
  }
  return rest;
}();

}  // namespace apem::ark4
