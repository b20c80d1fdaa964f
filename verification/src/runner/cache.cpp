#include "runner/cache.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "apem/reports/render.hpp"
#include "runner/encoding.hpp"

namespace apem::verification::cache {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view extension = ".apem-run";

fs::path entry_file(const fs::path& folder, const std::string& key) {
  return folder / fmt::format("{}{}", digest(key), extension);
}

struct Entry {
  fs::path file;
  fs::file_time_type used;
  std::uintmax_t bytes;
};

std::vector<Entry> entries(const fs::path& folder) {
  std::vector<Entry> found;
  std::error_code error;
  for (fs::directory_iterator next(folder, error); !error && next != fs::directory_iterator();
       next.increment(error)) {
    std::error_code gone;
    Entry entry{next->path(), next->last_write_time(gone), next->file_size(gone)};
    // What a killed process left half written is trimmed in its turn.
    const bool unfinished = entry.file.filename().string().starts_with(".apem-");
    if (!gone && (entry.file.extension() == extension || unfinished)) {
      found.push_back(std::move(entry));
    }
  }
  return found;
}

}  // namespace

bool load(const fs::path& folder, const std::string& key, Run& run) {
  const fs::path file = entry_file(folder, key);
  if (!decode(key, reports::read_file(file).value_or(""), run)) {
    return false;
  }
  std::error_code read_only;
  fs::last_write_time(file, fs::file_time_type::clock::now(), read_only);
  return true;
}

bool store(const fs::path& folder, const std::string& key, const Run& run) {
  std::error_code error;
  fs::create_directories(folder, error);
  try {
    reports::write_file(entry_file(folder, key), encode(key, run));
  } catch (const reports::OutputError&) {
    return false;
  }
  return true;
}

void trim(const fs::path& folder, std::uintmax_t bytes) {
  std::vector<Entry> all = entries(folder);
  std::ranges::sort(all, std::greater{}, &Entry::used);
  std::uintmax_t total = 0;
  for (const Entry& entry : all) {
    total += entry.bytes;
    if (total > bytes) {
      std::error_code gone;
      fs::remove(entry.file, gone);
    }
  }
}

}  // namespace apem::verification::cache
