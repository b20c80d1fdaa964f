#pragma once

#include <array>
#include <memory>
#include <optional>

#include "apem/solver/scheme.hpp"
#include "schemes/plane/open_sides.hpp"

namespace apem {

/// How E answers a change c of τ ∇×B. A averages from faces to cells, Aᵀ back, and with n = c in z,
///
///     cells:  n = (1 − λ²/G) A(share c) + λ² A(c/Ḡ),     e = S⁻¹ n
///     faces:  E = c/Ḡ + share Aᵀ(e − n/G).
///
/// The scalar G is as stiff as the tensor S is in its stiffest direction along the plane, so both
/// terms of E take energy from c.
struct Medium {
  /// Unless it `leans`, S is G, and only `compliance` and `stiffness_z` exist.
  Medium(const Model& model, bool leans);

  /// λ², or where that is too small to divide by, a little more.
  double lambda2 = 0;
  /// On faces: 1/Ḡ, and the weight of the lower cell. The two weights sum to 2.
  std::array<Field, 2> compliance, lower_share;
  /// In cells: S⁻¹ n = across n + turn n×B + along B (B·n).
  Field across, turn, along;
  Field per_G;
  /// 1/(S⁻¹)_zz, with Ez.
  Field stiffness_z;
  /// In cells. Null for a system in which S is G.
  const std::array<Field, 3>* B = nullptr;
};

/// The one global system of an implicit stage on a plane: Faraday's law, for the change of Bz and
/// of Ez. In the electrostatic model it is ∇×E = 0, for the stream function of the solenoidal
/// current.
///
/// Every iterate obeys Ampère's law, and so Gauss's, whatever the tolerance. Each cycle of GMRES
/// adds to E itself. That keeps E accurate in vacuum, where it is a tiny curl over a tinier λ².
class CurlSystem {
 public:
  /// On entry, the fields that go with no change; on exit, the solution.
  struct Fields {
    std::array<Field*, 2> E;
    /// τ ∇×B, on the same faces.
    std::array<Field, 2>& curl;
    /// In cells. Those along the plane only if the medium leans, and the last only with Ez.
    std::array<Field*, 3> e{};
    /// These two stay, and are null in the electrostatic model: B°, and the Ez that made the Bx
    /// and By behind `e`.
    const Field* Bz = nullptr;
    const Field* Ez = nullptr;
    /// That of the sides' given potentials. With none they count as 0.
    std::optional<double> time{};
    /// The last solve was for the stage before, in this step and with this τ. Its change is then
    /// the first guess, and its preconditioner may serve again.
    bool resumes = false;
  };

  static std::unique_ptr<CurlSystem> make(const Model& model, Execution execution, bool leans);

  CurlSystem(const Model& model, bool leans) : medium(model, leans) {}
  CurlSystem(const CurlSystem&) = delete;
  CurlSystem& operator=(const CurlSystem&) = delete;
  virtual ~CurlSystem() = default;

  /// Fields that are not finite are left so, for the scheme to find.
  virtual void solve(const Fields& fields, double tau, const OpenSides& sides) = 0;

  /// Adds the iterations since the last call, and any failure.
  virtual void account(StepReport& report) = 0;

  Medium medium;
};

}  // namespace apem
