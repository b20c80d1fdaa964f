#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "apem/reports/result.hpp"

namespace apem::reports {

/// A file or folder could not be written, or gnuplot is missing or failed.
class OutputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// What the foot of a report says of how it was made.
struct Provenance {
  std::string version;
  std::string compiler;
  std::string cpu;
  std::string profile;
  std::string command;
};

/// This machine's processor model.
std::string cpu_model();

/// Creates the folder and proves that it can be written, so that no long run ends in a failure.
void prepare_folder(const std::filesystem::path& folder);

/// Throws unless gnuplot can be run.
void require_gnuplot();

/// Writes the whole file under another name, then renames it.
void write_file(const std::filesystem::path& file, std::string_view contents);

/// As `write_file`, with what `next` returns until that is empty.
void write_in_pieces(const std::filesystem::path& file,
                     const std::function<std::string_view()>& next);

/// The file's bytes, or nothing if it cannot be opened; `errno` then says why.
std::optional<std::string> read_file(const std::filesystem::path& file);

/// Writes NAME.svg into the folder, beside its data and a gnuplot script that redraws it. Returns
/// the picture's path.
std::filesystem::path draw(const Figure& figure, const std::filesystem::path& folder);

/// As `draw` for each figure in turn, but sooner. Their names differ.
void draw_all(const std::vector<Figure>& figures, const std::filesystem::path& folder);

/// Writes NAME.html, one page that plays figures in turn and needs no other file. `frame` gives
/// each of `count` figures, which have the same panels and the same NAME. Each map keeps one colour
/// scale and one set of levels throughout. Of many frames only some are asked for, evenly spaced
/// from the first to the last, and only one is held at a time. Returns the page's path.
std::filesystem::path animate(std::size_t count, const std::function<Figure(std::size_t)>& frame,
                              const std::filesystem::path& folder);

/// Where `write_report` puts a study's figure, relative to the report's folder.
std::filesystem::path figure_file(const StudyResult& study, std::string_view figure);

/// Writes index.html, results.json, junit.xml and every figure.
void write_report(const std::vector<StudyResult>& studies, const Provenance& provenance,
                  const std::filesystem::path& folder);

}  // namespace apem::reports
