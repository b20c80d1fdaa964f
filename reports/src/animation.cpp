#include <fmt/format.h>

#include <algorithm>

#include "apem/reports/render.hpp"
#include "plot/contours.hpp"
#include "plot/draw.hpp"
#include "text.hpp"

namespace apem::reports {
namespace {

constexpr std::size_t most_frames = 60;

constexpr std::string_view player_style = R"(
body { max-width: 1000px; margin: 1rem auto; color: #1c2329; font: 15px/1.5 system-ui, sans-serif; }
form { display: flex; gap: 1rem; align-items: center; }
button { width: 5rem; font: inherit; }
input { flex: 1; }
output { min-width: 4rem; font-variant-numeric: tabular-nums; }
img { max-width: 100%; max-height: calc(100vh - 7rem); }
)";

constexpr std::string_view player_script = R"(
const frames = [...document.images];
const {toggle, slider, counter} = document.forms[0].elements;
let timer = null;
function show(index) {
  frames.forEach((frame, k) => { frame.hidden = k !== index; });
  slider.value = index;
  counter.value = `${index + 1} / ${frames.length}`;
}
function play(on) {
  clearInterval(timer);
  const pause = Math.min(500, 8000 / frames.length);
  timer = on ? setInterval(() => show((slider.valueAsNumber + 1) % frames.length), pause) : null;
  toggle.textContent = on ? 'Pause' : 'Play';
}
toggle.onclick = () => play(timer === null);
slider.oninput = () => { play(false); show(slider.valueAsNumber); };
show(0);
play(!matchMedia('(prefers-reduced-motion: reduce)').matches);
)";

/// What one panel's maps hold over all frames.
struct MapExtent {
  Range colours;
  Range contours;
  bool diverging = false;

  void include(const Map& map) {
    colours.include(map.values, map.colour.log);
    contours.include(map.contoured);
    diverging = diverging || map.diverging;
  }

  void impose(Map& map) const {
    map.diverging = diverging;
    if (!colours.empty()) {
      map.colour.min = map.colour.min.value_or(colours.low);
      map.colour.max = map.colour.max.value_or(colours.high);
    }
    if (map.levels.empty()) {
      map.levels = even_levels(contours);
    }
  }
};

/// For an attribute in double quotes.
std::string data_address(std::string_view svg) {
  std::string address = "data:image/svg+xml,";
  for (const char c : svg) {
    if (static_cast<unsigned char>(c) < 0x20 || c == '%' || c == '#' || c == '"' || c == '&') {
      address += fmt::format("%{:02X}", static_cast<int>(c));
    } else {
      address += c;
    }
  }
  return address;
}

std::string page_head(const Figure& figure, std::size_t frames) {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<title>{0}</title>\n<style>{1}</style>\n</head>\n<body>\n<p>{0}</p>\n<form>\n"
      "<button type=\"button\" name=\"toggle\">Play</button>\n"
      "<input type=\"range\" name=\"slider\" aria-label=\"Frame\" max=\"{2}\" value=\"0\">\n"
      "<output name=\"counter\"></output>\n</form>\n",
      escaped(figure.caption), player_style, frames - 1);
}

}  // namespace

std::filesystem::path animate(std::size_t count, const std::function<Figure(std::size_t)>& frame,
                              const std::filesystem::path& folder) {
  if (count == 0) {
    throw OutputError("an animation needs at least one frame");
  }
  prepare_folder(folder);
  const std::vector<std::size_t> shown = spread_indices(count, most_frames);
  std::filesystem::path file;
  std::string page;
  std::map<std::size_t, MapExtent> extents;
  try {
    for (const std::size_t index : shown) {
      const Figure figure = frame(index);
      if (index == 0) {
        file = folder / (safe_name(figure.name) + ".html");
        page = page_head(figure, shown.size());
      }
      for (std::size_t p = 0; p < figure.panels.size(); ++p) {
        if (const std::optional<Map>& map = figure.panels[p].map) {
          extents[p].include(*map);
        }
      }
    }
    for (const std::size_t index : shown) {
      Figure figure = frame(index);
      for (std::size_t p = 0; p < figure.panels.size(); ++p) {
        if (std::optional<Map>& map = figure.panels[p].map) {
          extents[p].impose(*map);
        }
      }
      page += fmt::format("<img alt=\"Frame {} of {}\"{} src=\"{}\">\n", index + 1, count,
                          index == 0 ? "" : " hidden", data_address(svg_of(figure, folder)));
    }
  } catch (const std::exception& error) {
    // A page from an earlier run would pass for this one's.
    std::error_code ignored;
    std::filesystem::remove(file, ignored);
    throw OutputError(fmt::format("cannot draw {}: {}",
                                  file.empty() ? "an animation" : file.string(), error.what()));
  }
  page += fmt::format("<script>{}</script>\n</body>\n</html>\n", player_script);
  write_file(file, page);
  return file;
}

}  // namespace apem::reports
