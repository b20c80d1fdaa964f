#pragma once

#include <optional>
#include <vector>

#include "apem/solver/case.hpp"
#include "case/initial_table.hpp"

namespace apem {

/// The background or one species' density as the case gives it, before it meets the grid.
struct ChargeSource {
  double charge = 1;
  Profile density;
  /// Empty for an expression.
  std::optional<InitialTable::Doubt> doubt;
};

/// Data that are neutral as given may not be so on the grid. Where that would have the case
/// refused, being periodic or having λ = 0, the background takes up the difference; a charge that
/// the data do hold is left to be refused.
void absorb_sampled_charge(Case& setup, const std::vector<ChargeSource>& sources,
                           const InitialTable& table);

}  // namespace apem
