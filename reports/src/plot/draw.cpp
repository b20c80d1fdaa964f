#include "plot/draw.hpp"

#include <fmt/format.h>
#include <gnuplot-iostream.h>

#include <cstdlib>
#include <deque>
#include <utility>

#include "apem/reports/render.hpp"
#include "files.hpp"
#include "plot/script.hpp"
#include "text.hpp"

namespace apem::reports {
namespace {

/// Runs the commands in the folder, and throws with gnuplot's own words if it fails.
void run_gnuplot(const std::string& commands, const std::filesystem::path& folder) {
  constexpr std::string_view success = "gnuplot succeeded";
  const PartialFile log(std::filesystem::absolute(folder) / "log");
  {
    // gnuplot-iostream drops the exit status, so the shell logs it. The loop takes whatever a
    // failed gnuplot left unread, which would otherwise end this process with SIGPIPE.
    gnuplotio::Gnuplot gnuplot(fmt::format(
        "{{ cd {} && gnuplot --default-settings && echo {}; }} >{} 2>&1; "
        "while read -r line; do :; done",
        shell_word(log.path().parent_path().string()), success, shell_word(log.path().string())));
    gnuplot << commands << std::flush;
  }
  const std::string output = read_file(log.path()).value_or("");
  if (output.find(success) == std::string::npos) {
    const std::vector<std::string> message = wrapped(output, output.size());
    throw OutputError("gnuplot failed: " + (message.empty() ? "it gave no reason" : message[0]));
  }
}

std::string script_for(const Layout& layout, const std::string& drawing,
                       const std::filesystem::path& output) {
  return fmt::format("{}set output '{}'\n{}", terminal_commands(layout), output.filename().string(),
                     drawing);
}

std::string whole_svg(const PartialFile& picture) {
  std::string svg = read_file(picture.path()).value_or("");
  if (svg.rfind("</svg>") == std::string::npos) {
    throw OutputError("gnuplot did not write a whole picture");
  }
  return svg;
}

std::filesystem::path picture_of(const Figure& figure, const std::filesystem::path& folder) {
  return folder / (safe_name(figure.name) + ".svg");
}

/// Files that only one run of gnuplot needs.
using ScratchFiles = std::deque<PartialFile>;

/// The drawing, with each image read from a file of its own. To reach one in the data file, gnuplot
/// would parse all those before it again.
std::string with_images_apart(std::string drawing, const DataFile& data,
                              const std::filesystem::path& folder, ScratchFiles& scratch) {
  std::size_t place = 0;
  for (const DataFile::Image& image : data.images()) {
    const std::filesystem::path& file = scratch.emplace_back(folder / "image").path();
    write_file(file, std::string_view(data.text()).substr(image.start, image.length));
    // A map leads its plot, and no user's text can start a line.
    const std::string command = fmt::format("\nplot {} ", image.source);
    place = drawing.find(command, place);
    drawing.replace(place, command.size(), fmt::format("\nplot '{}' ", file.filename().string()));
  }
  return drawing;
}

/// Writes the data and the script beside the picture, and returns the commands for `partial`.
std::string prepare(const Figure& figure, const std::filesystem::path& picture,
                    const Palette& palette, const PartialFile& partial, ScratchFiles& scratch) {
  const std::filesystem::path folder = picture.parent_path();
  const std::string name = picture.stem().string();
  const Layout layout = lay_out(figure, palette);
  DataFile data(name + ".dat");
  const std::string drawing = drawing_commands(layout, data);
  write_file(folder / (name + ".dat"), data.text());
  write_file(folder / (name + ".gp"),
             fmt::format("# To redraw, run this in its own folder: gnuplot {}.gp\n{}", name,
                         script_for(layout, drawing, picture)));
  return script_for(layout, with_images_apart(drawing, data, folder, scratch), partial.path());
}

void draw_picture(const Figure& figure, const std::filesystem::path& picture,
                  const Palette& palette) {
  const PartialFile partial(picture);
  ScratchFiles scratch;
  run_gnuplot(prepare(figure, picture, palette, partial, scratch), picture.parent_path());
  whole_svg(partial);
  partial.commit();
}

}  // namespace

std::string svg_of(const Figure& figure, const std::filesystem::path& folder) {
  const Layout layout = lay_out(figure, Palette({&figure}));
  const PartialFile numbers(folder / "data");
  DataFile data(numbers.path().filename().string());
  const std::string drawing = drawing_commands(layout, data);
  write_file(numbers.path(), data.text());
  const PartialFile picture(folder / "picture");
  ScratchFiles scratch;
  run_gnuplot(script_for(layout, with_images_apart(drawing, data, folder, scratch), picture.path()),
              folder);
  return whole_svg(picture);
}

void draw_together(std::span<const PlacedFigure> figures) {
  std::deque<PartialFile> partials;
  ScratchFiles scratch;
  std::string commands;
  std::filesystem::path present = figures.front().folder;
  for (const auto& [figure, folder, palette] : figures) {
    prepare_folder(folder);
    if (std::exchange(present, folder) != folder) {
      commands += fmt::format("cd '../{}'\n", folder.filename().string());
    }
    const std::filesystem::path picture = picture_of(*figure, folder);
    commands += prepare(*figure, picture, *palette, partials.emplace_back(picture), scratch) +
                "\nunset output\nreset session\n";
  }
  run_gnuplot(commands, figures.front().folder);
  for (const PartialFile& partial : partials) {
    whole_svg(partial);
    partial.commit();
  }
}

void require_gnuplot() {
  if (std::system("gnuplot --version </dev/null >/dev/null 2>&1") != 0) {
    throw OutputError(
        "cannot run gnuplot, which draws the figures: install it (on Debian, the package "
        "gnuplot-nox) and put it on the PATH");
  }
}

std::filesystem::path draw(const Figure& figure, const std::filesystem::path& folder,
                           const Palette& palette) {
  prepare_folder(folder);
  std::filesystem::path picture = picture_of(figure, folder);
  try {
    draw_picture(figure, picture, palette);
  } catch (const std::exception& error) {
    // A picture from an earlier run would no longer match the data beside it.
    std::error_code ignored;
    std::filesystem::remove(picture, ignored);
    throw OutputError(fmt::format("cannot draw {}: {}", picture.string(), error.what()));
  }
  return picture;
}

std::filesystem::path draw(const Figure& figure, const std::filesystem::path& folder) {
  return draw(figure, folder, Palette({&figure}));
}

void draw_all(const std::vector<Figure>& figures, const std::filesystem::path& folder) {
  if (figures.empty()) {
    return;
  }
  std::deque<Palette> palettes;
  std::vector<PlacedFigure> placed;
  placed.reserve(figures.size());
  for (const Figure& figure : figures) {
    placed.push_back({&figure, folder, &palettes.emplace_back(std::vector{&figure})});
  }
  try {
    draw_together(placed);
  } catch (const std::exception&) {
    for (const Figure& figure : figures) {
      draw(figure, folder);  // Which names the one at fault.
    }
  }
}

}  // namespace apem::reports
