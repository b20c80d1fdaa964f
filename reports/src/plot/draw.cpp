#include "plot/draw.hpp"

#include <fmt/format.h>
#include <gnuplot-iostream.h>

#include <cstdlib>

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

/// Returns what it wrote to the file, which lies beside the data.
std::string render(const Layout& layout, const std::string& drawing, const PartialFile& picture) {
  run_gnuplot(script_for(layout, drawing, picture.path()), picture.path().parent_path());
  std::string svg = read_file(picture.path()).value_or("");
  if (svg.rfind("</svg>") == std::string::npos) {
    throw OutputError("gnuplot did not write a whole picture");
  }
  return svg;
}

void draw_picture(const Figure& figure, const std::filesystem::path& picture,
                  const Palette& palette) {
  const std::filesystem::path folder = picture.parent_path();
  const std::string name = picture.stem().string();
  const Layout layout = lay_out(figure, palette);
  DataFile data(name + ".dat");
  const std::string drawing = drawing_commands(layout, data);
  write_file(folder / (name + ".dat"), data.text());
  write_file(folder / (name + ".gp"),
             fmt::format("# To redraw, run this in its own folder: gnuplot {}.gp\n{}", name,
                         script_for(layout, drawing, picture)));

  const PartialFile partial(picture);
  render(layout, drawing, partial);
  partial.commit();
}

}  // namespace

std::string svg_of(const Figure& figure, const std::filesystem::path& folder) {
  const Layout layout = lay_out(figure, Palette({&figure}));
  const PartialFile numbers(folder / "data");
  DataFile data(numbers.path().filename().string());
  const std::string drawing = drawing_commands(layout, data);
  write_file(numbers.path(), data.text());
  return render(layout, drawing, PartialFile(folder / "picture"));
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
  std::filesystem::path picture = folder / (safe_name(figure.name) + ".svg");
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

}  // namespace apem::reports
