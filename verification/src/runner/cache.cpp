#include "runner/cache.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <mutex>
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

/// The bytes in each folder that this process has listed, with what it has stored there since.
struct KnownSizes {
  std::mutex mutex;
  std::map<fs::path, std::uintmax_t> of;
};

KnownSizes& known_sizes() {
  static KnownSizes sizes;
  return sizes;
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
  const std::string bytes = encode(key, run);
  try {
    reports::write_file(entry_file(folder, key), bytes);
  } catch (const reports::OutputError&) {
    return false;
  }
  KnownSizes& sizes = known_sizes();
  const std::scoped_lock lock(sizes.mutex);
  if (const auto known = sizes.of.find(folder); known != sizes.of.end()) {
    known->second += bytes.size();
  }
  return true;
}

void trim(const fs::path& folder, std::uintmax_t bytes) {
  KnownSizes& sizes = known_sizes();
  const std::scoped_lock lock(sizes.mutex);
  if (const auto known = sizes.of.find(folder); known != sizes.of.end() && known->second <= bytes) {
    return;
  }
  std::vector<Entry> all = entries(folder);
  std::uintmax_t total = 0;
  for (const Entry& entry : all) {
    total += entry.bytes;
  }
  if (total > bytes) {
    std::ranges::sort(all, std::greater{}, &Entry::used);
    for (; total > bytes - bytes / 8; all.pop_back()) {
      std::error_code gone;
      fs::remove(all.back().file, gone);
      total -= all.back().bytes;
    }
  }
  sizes.of[folder] = total;
}

}  // namespace apem::verification::cache
