#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace apem {

/// The keys of an INI file, each named "section.key" and matched without regard to letter case.
///
/// Numbers are expressions, which may use `pi` and the names under [constants]. A missing key with
/// no fallback, or a value that cannot be read, throws an InputError that names the origin, the key
/// and the cause.
class Settings {
 public:
  using Entry = std::pair<std::string, std::string>;

  /// An expression in x and t.
  struct SpaceTime {
    std::function<double(double, double)> at;
    bool uses_t = false;
  };

  /// An expression in up to three variables. Its other arguments are ignored.
  struct Expression {
    std::function<double(double, double, double)> at;
    bool uses_t = false;
  };

  static Settings read(const std::filesystem::path& file);
  static Settings parse(std::string_view text, std::string origin = "settings");

  /// The file or other source that messages name.
  [[nodiscard]] const std::string& origin() const { return origin_; }

  /// Replaces the key's value, or adds the key.
  Settings& set(std::string_view key, std::string value);
  /// As above, in the shortest text that reads back as the same number.
  Settings& set(std::string_view key, double value);
  /// Removes a key, or a whole section with all that is under it.
  Settings& erase(std::string_view key);
  /// Gives expressions one more name, unless [constants] defines it.
  Settings& define(const std::string& name, double value);
  /// What `pi` or a defined name stands for where no constant hides it.
  [[nodiscard]] std::optional<double> built_in(const std::string& name) const;

  [[nodiscard]] bool has(std::string_view key) const;
  /// True for an empty section too.
  [[nodiscard]] bool has_section(std::string_view section) const;
  /// Every key and its text, in the file's order.
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
  /// The keys that start with "section.", less that prefix.
  [[nodiscard]] std::vector<Entry> entries(std::string_view section) const;
  /// The NAME of every [parent.NAME] section, in the file's order and letter case.
  [[nodiscard]] std::vector<std::string> subsections(std::string_view parent) const;

  [[nodiscard]] std::string text(std::string_view key,
                                 std::optional<std::string> fallback = {}) const;
  /// One of `choices`, spelled as it is there.
  [[nodiscard]] std::string choice(std::string_view key, const std::vector<std::string>& choices,
                                   std::optional<std::string> fallback = {}) const;
  /// A finite number.
  [[nodiscard]] double number(std::string_view key, std::optional<double> fallback = {}) const;
  [[nodiscard]] std::int64_t integer(std::string_view key,
                                     std::optional<std::int64_t> fallback = {}) const;
  [[nodiscard]] bool flag(std::string_view key, std::optional<bool> fallback = {}) const;
  /// A comma-separated list that is not empty.
  [[nodiscard]] std::vector<std::string> words(std::string_view key) const;
  [[nodiscard]] std::vector<double> numbers(std::string_view key) const;
  /// A path, relative to the folder of the file these settings were read from.
  [[nodiscard]] std::filesystem::path path(std::string_view key) const;
  /// An expression in one variable. Each copy of the result is for one thread at a time, and
  /// throws an InputError where its value is not finite.
  [[nodiscard]] std::function<double(double)> function(std::string_view key,
                                                       const std::string& variable) const;
  /// The same, in x and t.
  [[nodiscard]] SpaceTime function_of_x_and_t(std::string_view key) const;
  /// The same, in these variables. An empty name leaves its argument unused.
  [[nodiscard]] Expression expression(std::string_view key,
                                      const std::array<std::string, 3>& variables) const;

  /// Refuses any key that matches none of `patterns`, and suggests the nearest. In a pattern, `*`
  /// stands for any text, as in "species.*.mass". Keys under [constants] are always allowed.
  void allow_only(const std::vector<std::string>& patterns) const;
  /// Throws the InputError "ORIGIN: KEY: CAUSE".
  [[noreturn]] void reject(std::string_view key, std::string_view cause) const;

  /// Text that `parse` reads back as the same entries and sections.
  [[nodiscard]] std::string to_ini() const;

 private:
  [[nodiscard]] const std::string* find(std::string_view key) const;
  /// Checks a new key's name, and notes its section.
  void admit(std::string_view key);

  std::string origin_ = "settings";
  std::filesystem::path folder_;
  std::vector<Entry> entries_;
  std::vector<std::string> sections_;
  std::map<std::string, double> definitions_;
};

}  // namespace apem
