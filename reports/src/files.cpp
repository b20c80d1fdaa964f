#include "files.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <fstream>
#include <random>
#include <sstream>
#include <system_error>
#include <utility>

#include "apem/reports/render.hpp"

namespace apem::reports {
namespace {

[[noreturn]] void fail_to_write(const std::filesystem::path& path, std::error_code cause) {
  throw OutputError(fmt::format("cannot write {}: {}", path.string(), cause.message()));
}

using Pieces = std::function<std::string_view()>;

Pieces in_one_piece(std::string_view contents) {
  return [contents]() mutable { return std::exchange(contents, {}); };
}

std::error_code write_whole(const std::filesystem::path& file, const Pieces& next) {
  errno = 0;
  std::ofstream stream(file, std::ios::binary);
  for (std::string_view piece; stream && !(piece = next()).empty();) {
    stream << piece;
  }
  stream.close();
  if (stream) {
    return {};
  }
  return {errno != 0 ? errno : EIO, std::generic_category()};
}

}  // namespace

PartialFile::PartialFile(std::filesystem::path destination) : destination_(std::move(destination)) {
  // Not the process's number, which machines that share a folder may share too.
  std::random_device random;
  path_ = destination_.parent_path() / fmt::format(".apem-{:x}{:x}.part", random(), random());
}

PartialFile::~PartialFile() {
  std::error_code ignored;
  std::filesystem::remove(path_, ignored);
}

void PartialFile::commit() const {
  std::error_code error;
  std::filesystem::rename(path_, destination_, error);
  if (error) {
    fail_to_write(destination_, error);
  }
}

std::optional<std::string> read_file(const std::filesystem::path& file) {
  const std::ifstream stream(file, std::ios::binary);
  if (!stream) {
    return std::nullopt;
  }
  std::ostringstream contents;
  contents << stream.rdbuf();
  return std::move(contents).str();
}

void prepare_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (!error) {
    error = write_whole(PartialFile(folder / "probe").path(), in_one_piece("probe"));
  }
  if (error) {
    throw OutputError(
        fmt::format("cannot write to the folder {}: {}", folder.string(), error.message()));
  }
}

void write_file(const std::filesystem::path& file, std::string_view contents) {
  write_in_pieces(file, in_one_piece(contents));
}

void write_in_pieces(const std::filesystem::path& file, const Pieces& next) {
  const PartialFile partial(file);
  if (const std::error_code error = write_whole(partial.path(), next)) {
    fail_to_write(file, error);
  }
  partial.commit();
}

std::string cpu_model() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    const std::size_t colon = line.find(": ");
    if (line.starts_with("model name") && colon != std::string::npos) {
      return line.substr(colon + 2);
    }
  }
  return "unknown processor";
}

}  // namespace apem::reports
