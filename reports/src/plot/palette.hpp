#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "apem/reports/result.hpp"

namespace apem::reports {

/// A colour and a gnuplot point type.
struct Pen {
  std::string colour;
  int marker = 0;

  bool operator==(const Pen&) const = default;
};

/// Gives each key one pen throughout some figures, and keys that share a figure different pens.
class Palette {
 public:
  explicit Palette(const std::vector<const Figure*>& figures);

  /// The pen of each series in each panel of one of those figures.
  [[nodiscard]] std::vector<std::vector<Pen>> pens(const Figure& figure) const;

 private:
  std::map<std::string, std::size_t> slots_;
};

}  // namespace apem::reports
