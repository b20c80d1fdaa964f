#pragma once

#include <functional>
#include <string>
#include <vector>

#include "apem/solver/case.hpp"
#include "case/sites.hpp"

namespace apem {

/// Reads all that is given in time, for a scaled case that has its initial data and its end time:
/// incident waves, sources, forces, inflow and potentials.
void read_drives(Case& setup);

/// Anything that is given in time, as a function of the place and t.
struct NamedDrive {
  std::string key;
  std::function<double(Site, double)> at;
  bool varies_in_space = false;
  bool steady = false;
};

/// Every drive of a model. The model outlives them.
std::vector<NamedDrive> drives_of(const Model& model);

/// Calls `visit(site, t)` at cell centres and times that cover the run up to `end`.
void for_samples(const NamedDrive& drive, const Grid& grid, double end,
                 const std::function<void(Site, double)>& visit);

/// The centre of a cell, such that those of 1, 2, 3 and so on fill the grid evenly.
Site scattered_centre(const Grid& grid, int i);

}  // namespace apem
