#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "plot/layout.hpp"

namespace apem::reports {

/// A figure's numbers, as blocks that gnuplot picks by index. Each `add` returns the start of the
/// plot element that reads its block.
class DataFile {
 public:
  /// A block of pixels.
  struct Image {
    /// As a plot element names it.
    std::string source;
    /// Of its numbers in the text.
    std::size_t start = 0;
    std::size_t length = 0;
  };

  /// What draws a map.
  struct MapElement {
    /// Commands that must come before the plot.
    std::string settings;
    std::string element;
  };

  explicit DataFile(std::string name);

  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] const std::vector<Image>& images() const { return images_; }

  /// The curve, which is not empty, of this series of the panel.
  std::string add_curve(const PlacedPanel& panel, std::size_t series);
  /// Likewise its band.
  std::string add_band(const PlacedPanel& panel, std::size_t series);
  /// As a box for each cell, or as an image on the second axes where boxes would be too many.
  MapElement add_map(const PlacedPanel& panel, const Map& map);
  /// The contours of the panel's map, which has some.
  std::string add_contours(const PlacedPanel& panel);

 private:
  std::string begin_block(const PlacedPanel& panel, std::string_view what,
                          std::string_view columns);
  std::string add_boxes(const PlacedPanel& panel, const Map& map);
  MapElement add_image(const PlacedPanel& panel, const Map& map);

  std::string name_;
  std::string text_;
  std::vector<Image> images_;
  int blocks_ = 0;
};

}  // namespace apem::reports
