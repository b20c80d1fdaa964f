// Settings as keys and text. What the text means is in settings_values.cpp.
#include "apem/solver/settings.hpp"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>

#include "apem/solver/errors.hpp"
#include "input/decoding.hpp"
#include "input/ini.hpp"
#include "input/text.hpp"

namespace apem {
namespace {

using input::same_letters;

constexpr std::size_t max_file_mebibytes = 1;

std::string_view section_of(std::string_view key) { return key.substr(0, key.rfind('.')); }
std::string_view leaf_of(std::string_view key) { return key.substr(key.rfind('.') + 1); }

bool is_under(std::string_view name, std::string_view section) {
  return name.size() > section.size() && name[section.size()] == '.' &&
         same_letters(name.substr(0, section.size()), section);
}

bool is_or_is_under(std::string_view name, std::string_view section) {
  return same_letters(name, section) || is_under(name, section);
}

bool is_well_formed(std::string_view name) {
  return !name.starts_with('.') && !name.ends_with('.') && name.find("..") == std::string::npos &&
         name.find_first_of("=[]#;\"\n\r") == std::string::npos;
}

void add_once(std::vector<std::string>& names, std::string_view name) {
  if (std::ranges::none_of(names, [&](const auto& known) { return same_letters(known, name); })) {
    names.emplace_back(name);
  }
}

bool matches(std::string_view pattern, std::string_view name) {
  return fnmatch(input::lower(pattern).c_str(), input::lower(name).c_str(), 0) == 0;
}

/// The pattern with its `*` filled from the same place in the key.
std::string fill_pattern(const std::string& pattern, std::string_view key) {
  const auto star = pattern.find('*');
  if (star == std::string::npos) {
    return pattern;
  }
  for (auto dots = std::ranges::count(pattern.substr(0, star), '.'); dots > 0; --dots) {
    key.remove_prefix(key.find('.') + 1);
  }
  return input::replace_all(pattern, "*", key.substr(0, key.find('.')));
}

std::string nearest_key(std::string_view key, const std::vector<std::string>& patterns) {
  std::vector<std::string> candidates{fill_pattern("constants.*", key)};
  for (const std::string& pattern : patterns) {
    if (pattern.find('*') == std::string::npos && same_letters(leaf_of(pattern), leaf_of(key))) {
      return "; did you mean " + pattern + "?";  // The right key under the wrong heading.
    }
    candidates.push_back(fill_pattern(pattern, key));
  }
  return input::suggestion(key, candidates);
}

}  // namespace

Settings Settings::read(const std::filesystem::path& file) {
  Settings settings = parse(input::read_bytes(file, max_file_mebibytes), file.string());
  if (settings.sections_.empty()) {
    throw InputError(file.string() + ": is empty");
  }
  settings.folder_ = std::filesystem::absolute(file).parent_path();
  return settings;
}

Settings Settings::parse(std::string_view text, std::string origin) {
  Settings settings;
  settings.origin_ = std::move(origin);
  const std::string decoded = input::decode(std::string(text), settings.origin_);
  std::map<std::string, int> first_lines;
  for (input::IniLine& line : input::parse_ini(decoded, settings.origin_)) {
    if (line.is_section) {
      add_once(settings.sections_, line.name);
      continue;
    }
    const auto [first, is_new] = first_lines.emplace(input::lower(line.name), line.number);
    if (!is_new) {
      settings.reject(line.name, fmt::format("is given twice, on lines {} and {} (letter case does "
                                             "not tell keys apart)",
                                             first->second, line.number));
    }
    settings.admit(line.name);
    settings.entries_.emplace_back(std::move(line.name), std::move(line.value));
  }
  return settings;
}

void Settings::admit(std::string_view key) {
  if (key.find('.') == std::string_view::npos) {
    reject(key, "belongs under a [section] heading");
  }
  if (!is_well_formed(key)) {
    reject(key, "is not a name of the form section.key");
  }
  add_once(sections_, section_of(key));
}

const std::string* Settings::find(std::string_view key) const {
  const auto entry =
      std::ranges::find_if(entries_, [&](const Entry& e) { return same_letters(e.first, key); });
  return entry == entries_.end() ? nullptr : &entry->second;
}

Settings& Settings::set(std::string_view key, std::string value) {
  if (std::ranges::any_of(value, [](unsigned char c) { return c < ' ' && c != '\t'; })) {
    reject(key, "a value must be one line of text");
  }
  auto place = entries_.end();
  for (auto entry = entries_.begin(); entry != entries_.end(); ++entry) {
    if (same_letters(entry->first, key)) {
      entry->second = std::move(value);
      return *this;
    }
    if (same_letters(section_of(entry->first), section_of(key))) {
      place = entry + 1;
    }
  }
  admit(key);
  entries_.insert(place, {std::string(key), std::move(value)});
  return *this;
}

Settings& Settings::set(std::string_view key, double value) {
  return set(key, fmt::format("{}", value));
}

Settings& Settings::erase(std::string_view key) {
  const std::string name(key);  // The caller's may point into an entry.
  std::erase_if(entries_, [&](const Entry& entry) { return is_or_is_under(entry.first, name); });
  std::erase_if(sections_, [&](const auto& section) { return is_or_is_under(section, name); });
  return *this;
}

Settings& Settings::define(const std::string& name, double value) {
  definitions_[name] = value;
  return *this;
}

bool Settings::has(std::string_view key) const { return find(key) != nullptr; }

bool Settings::has_section(std::string_view section) const {
  return std::ranges::any_of(sections_,
                             [&](const auto& name) { return is_or_is_under(name, section); });
}

std::vector<Settings::Entry> Settings::entries(std::string_view section) const {
  std::vector<Entry> found;
  for (const auto& [key, value] : entries_) {
    if (is_under(key, section)) {
      found.emplace_back(key.substr(section.size() + 1), value);
    }
  }
  return found;
}

std::vector<std::string> Settings::subsections(std::string_view parent) const {
  std::vector<std::string> names;
  for (const std::string_view section : sections_) {
    if (is_under(section, parent)) {
      const std::string_view rest = section.substr(parent.size() + 1);
      add_once(names, rest.substr(0, rest.find('.')));
    }
  }
  return names;
}

void Settings::allow_only(const std::vector<std::string>& patterns) const {
  for (const Entry& entry : entries_) {
    const auto allows = [&](const std::string& pattern) { return matches(pattern, entry.first); };
    if (!is_under(entry.first, "constants") && std::ranges::none_of(patterns, allows)) {
      reject(entry.first, "unknown key" + nearest_key(entry.first, patterns));
    }
  }
  // An empty section can have a meaning, so a misspelt one must not pass.
  std::vector<std::string> known{"constants"};
  for (const std::string& pattern : patterns) {
    const std::string_view section = section_of(pattern);
    known.emplace_back(pattern.ends_with('*') && !section.ends_with('*') ? pattern : section);
  }
  for (const std::string& section : sections_) {
    const auto allows = [&](const std::string& name) {
      return matches(name, section) || is_under(name, section);
    };
    if (entries(section).empty() && std::ranges::none_of(known, allows)) {
      reject("[" + section + "]", "unknown section" + input::suggestion(section, known));
    }
  }
}

void Settings::reject(std::string_view key, std::string_view cause) const {
  throw InputError(fmt::format("{}: {}: {}", origin_, key, cause));
}

std::string Settings::to_ini() const {
  std::string text;
  const auto open = [&](std::string_view section) {
    text += fmt::format("{}[{}]\n", text.empty() ? "" : "\n", section);
  };
  std::string_view current;
  for (const auto& [key, value] : entries_) {
    if (section_of(key) != current) {
      current = section_of(key);
      open(current);
    }
    text += fmt::format("{} = {}\n", leaf_of(key), input::ini_value(value));
  }
  for (const std::string& section : sections_) {
    if (entries(section).empty()) {
      open(section);
    }
  }
  return text;
}

}  // namespace apem
