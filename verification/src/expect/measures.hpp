#pragma once

#include <set>

#include "sweep/sweep.hpp"

namespace apem::verification {

/// In place of a column, this stands for the case's incident wave over time.
inline constexpr std::string_view incident_wave = "incident_Ey";

/// "COLUMN WORD...": a column of a run. The word "range=A:B" keeps the part between A and B.
/// Of a plane, "y=Y" keeps the line along x at that y, and "x=X" that along y.
struct View {
  View(const Settings& study, std::string its_key, const Words& words);

  [[nodiscard]] Profile of(const Settings& study, const Run& outcome) const;
  /// The column is the part of Ey that light carries one way.
  [[nodiscard]] bool is_light_wave() const {
    return mentions("Ey_rightward Ey_leftward", {column});
  }

  std::string key;
  std::string column;
  Words run;
  std::vector<double> range;
  /// Of a line-out: the axis that it runs along, and its place on the other.
  std::size_t axis = 0;
  std::optional<double> place;
};

/// The words that differ between alternatives, and all the words of one.
struct Alternative {
  Words own;
  Words all;
};

/// A word such as "classical|ap" or "cells=100|1000" stands for each of its parts in turn.
std::vector<Alternative> alternatives_of(const Settings& study, const Words& words);

/// The runs that words describe. If they are all names from the study's sweep, or "at=LEVEL", those
/// are the sweep's runs that have them all, at its last level by default. Else see `RunBook::find`.
std::vector<const Run*> runs_named(Sweeps& sweeps, const std::string& key, const Words& words);

/// "KIND [COLUMN] WORD...": the worst over the runs that the words describe. NaN if one broke down,
/// unless the kind is "reached" or "breakdowns": these add their runs to `watched`.
double measure(Sweeps& sweeps, const std::string& key, std::set<const Run*>& watched);

}  // namespace apem::verification
