// What the text of a setting means: numbers, choices, lists and functions.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "apem/solver/errors.hpp"
#include "apem/solver/settings.hpp"
#include "input/expression.hpp"
#include "input/number.hpp"
#include "input/text.hpp"

namespace apem {
namespace {

using input::excerpt;
using input::same_letters;

/// The names that one key's expression may use. Constants are evaluated when first needed.
class Scope {
 public:
  Scope(const Settings& settings, const std::map<std::string, double>& definitions)
      : settings_(settings), definitions_(definitions) {}

  input::Compiled compile(std::string_view key, std::string_view text,
                          const std::vector<std::string>& variables) {
    try {
      return input::compile(text,
                            [&](const std::string& name) { return meaning(name, variables); });
    } catch (const input::ExpressionError& error) {
      settings_.reject(key, fmt::format("cannot read {}: {}", excerpt(text), error.what()));
    }
  }

  double evaluate(std::string_view key, std::string_view text) {
    const double value = compile(key, text, {})(0, 0, 0);
    if (!std::isfinite(value)) {
      settings_.reject(key, fmt::format("{} is not a finite number", excerpt(text)));
    }
    return value;
  }

  [[nodiscard]] bool has_used(const std::string& variable) const {
    return used_.contains(variable);
  }

 private:
  /// A name spelt exactly wins, so that a period T can stand beside the time t.
  input::Meaning meaning(const std::string& name, const std::vector<std::string>& variables) {
    std::vector<std::string> known;
    for (const auto& [constant, text] : settings_.entries("constants")) {
      known.push_back(constant);
    }
    if (std::ranges::count(variables, name) > 0 && std::ranges::count(known, name) > 0) {
      throw input::ExpressionError(name +
                                   " is both the variable and a constant; rename the constant");
    }
    const auto constants = std::ssize(known);
    known.insert(known.end(), variables.begin(), variables.end());
    for (const auto& [defined, value] : definitions_) {
      known.push_back(defined);
    }
    known.emplace_back("pi");

    auto found = std::ranges::find(known, name);
    if (found == known.end()) {
      found = std::ranges::find_if(known, [&](const auto& k) { return same_letters(k, name); });
    }
    if (found == known.end()) {
      std::erase(known, "");
      throw input::ExpressionError(
          fmt::format("{} is unknown; the names here are {}", name, input::join(known)));
    }
    if (found - known.begin() < constants) {
      return {.value = constant(*found)};
    }
    if (const auto place = found - known.begin() - constants; place < std::ssize(variables)) {
      used_.insert(*found);
      return {.variable = static_cast<std::size_t>(place)};
    }
    return {.value = settings_.built_in(*found).value_or(0)};
  }

  double constant(const std::string& name) {
    constexpr std::size_t max_depth = 100;
    const std::string key = "constants." + name;
    if (std::ranges::count(pending_, name) > 0) {
      settings_.reject(key, "depends on itself, through " + input::join(pending_));
    }
    if (pending_.size() == max_depth) {
      settings_.reject(key, fmt::format("passes the limit of {} constants in a chain", max_depth));
    }
    if (!values_.contains(name)) {
      pending_.push_back(name);
      const double value = evaluate(key, settings_.text(key));
      values_[name] = value;
      pending_.pop_back();
    }
    return values_.at(name);
  }

  const Settings& settings_;
  const std::map<std::string, double>& definitions_;
  std::map<std::string, double> values_;
  std::vector<std::string> pending_;
  std::set<std::string> used_;
};

/// Splits at the commas that stand outside brackets and double quotes.
std::vector<std::string_view> split_list(std::string_view text) {
  std::vector<std::string_view> items;
  std::size_t start = 0;
  int depth = 0;
  bool quoted = false;
  for (std::size_t k = 0; k < text.size(); ++k) {
    quoted = quoted != (text[k] == '"');
    depth += static_cast<int>(text[k] == '(') - static_cast<int>(text[k] == ')');
    if (text[k] == ',' && depth <= 0 && !quoted) {
      items.push_back(text.substr(start, k - start));
      start = k + 1;
    }
  }
  items.push_back(text.substr(start));
  return items;
}

/// True for "0,5", "1,000" and "1,5, 12,5", but not for "100,200".
bool may_have_comma_in_number(std::string_view text) {
  const std::vector<std::string_view> items = split_list(text);
  const bool spaced = text.find(", ") != std::string_view::npos;
  for (std::size_t k = 1; k < items.size(); ++k) {
    const std::string_view before = input::trim(items[k - 1]);
    const std::string_view after = items[k];
    const std::string_view digits = before.substr(before.starts_with('-') ? 1 : 0);
    if (digits.empty() || !std::ranges::all_of(digits, input::is_digit) || after.empty() ||
        !input::is_digit(after.front()) || after.find('.') != std::string_view::npos) {
      continue;
    }
    if (spaced || (after.size() > 1 && after.front() == '0') ||
        (items.size() == 2 && digits.size() == 1)) {
      return true;
    }
  }
  return false;
}

InputError not_finite(const std::string& place, double value,
                      const std::array<std::string, 3>& variables,
                      const std::array<double, 3>& arguments) {
  std::vector<std::string> where;
  for (std::size_t i = 0; i < variables.size(); ++i) {
    if (!variables.at(i).empty()) {
      where.push_back(fmt::format("{} = {}", variables.at(i), arguments.at(i)));
    }
  }
  return InputError(fmt::format("{} is not finite ({}) at {}", place,
                                std::isnan(value) ? "NaN" : "infinite", fmt::join(where, ", ")));
}

}  // namespace

std::optional<double> Settings::built_in(const std::string& name) const {
  if (const auto defined = definitions_.find(name); defined != definitions_.end()) {
    return defined->second;
  }
  return name == "pi" ? std::optional(std::numbers::pi) : std::nullopt;
}

std::string Settings::text(std::string_view key, std::optional<std::string> fallback) const {
  if (const std::string* value = find(key)) {
    return *value;
  }
  if (!fallback) {
    reject(key, "is missing");
  }
  return *std::move(fallback);
}

std::string Settings::choice(std::string_view key, const std::vector<std::string>& choices,
                             std::optional<std::string> fallback) const {
  const std::string value = text(key, std::move(fallback));
  const auto found = std::ranges::find_if(
      choices, [&](const auto& choice) { return same_letters(choice, value); });
  if (found == choices.end()) {
    reject(key, fmt::format("{} is not one of {}{}", excerpt(value), input::join(choices),
                            input::suggestion(value, choices)));
  }
  return *found;
}

double Settings::number(std::string_view key, std::optional<double> fallback) const {
  return fallback && !has(key) ? *fallback : Scope(*this, definitions_).evaluate(key, text(key));
}

std::int64_t Settings::integer(std::string_view key, std::optional<std::int64_t> fallback) const {
  if (fallback && !has(key)) {
    return *fallback;
  }
  if (input::may_group_thousands(text(key), '.')) {
    reject(key, excerpt(text(key)) + " is ambiguous; write a whole number with no point");
  }
  const double value = number(key);
  if (std::abs(value) > 9e18) {
    reject(key, fmt::format("{} is too large", value));
  }
  // An expression such as 0.3/0.1 may miss its whole number by a rounding.
  if (std::abs(value - std::round(value)) > 1e-14 * std::abs(value)) {
    reject(key, fmt::format("{} is not a whole number", value));
  }
  return std::llround(value);
}

bool Settings::flag(std::string_view key, std::optional<bool> fallback) const {
  if (fallback && !has(key)) {
    return *fallback;
  }
  const std::string word = choice(key, {"true", "false", "yes", "no", "on", "off", "1", "0"});
  return word == "true" || word == "yes" || word == "on" || word == "1";
}

std::vector<std::string> Settings::words(std::string_view key) const {
  const std::string list = text(key);
  std::vector<std::string> words;
  for (const std::string_view item : split_list(list)) {
    const auto quoted = input::read_quotation(input::trim(item));
    words.emplace_back(quoted && quoted->rest.empty() ? quoted->inside : input::trim(item));
    if (words.back().empty()) {
      reject(key, list.empty() ? "is empty" : excerpt(list) + " has an empty item");
    }
  }
  return words;
}

std::vector<double> Settings::numbers(std::string_view key) const {
  if (may_have_comma_in_number(text(key))) {
    reject(key, excerpt(text(key)) +
                    " is ambiguous; write decimal points, and a space after each comma of a list");
  }
  Scope scope(*this, definitions_);
  std::vector<double> values;
  for (const std::string& word : words(key)) {
    values.push_back(scope.evaluate(key, word));
  }
  return values;
}

std::filesystem::path Settings::path(std::string_view key) const {
  if (text(key).empty()) {
    reject(key, "is empty");
  }
  return folder_ / text(key);
}

std::function<double(double)> Settings::function(std::string_view key,
                                                 const std::string& variable) const {
  return [at = expression(key, {variable}).at](double argument) { return at(argument, 0, 0); };
}

Settings::SpaceTime Settings::function_of_x_and_t(std::string_view key) const {
  const Expression given = expression(key, {"x", "t"});
  return {[at = given.at](double x, double t) { return at(x, t, 0); }, given.uses_t};
}

Settings::Expression Settings::expression(std::string_view key,
                                          const std::array<std::string, 3>& variables) const {
  Scope scope(*this, definitions_);
  input::Compiled compiled = scope.compile(key, text(key), {variables.begin(), variables.end()});
  // A constant is checked once, and not in every cell.
  if (std::ranges::none_of(variables, [&](const auto& name) { return scope.has_used(name); }) &&
      std::isfinite(compiled(0, 0, 0))) {
    return {std::move(compiled), false};
  }
  auto checked = [formula = std::move(compiled),
                  place = fmt::format("{}: {}: {}", origin_, key, excerpt(text(key))),
                  variables](double first, double second, double third) {
    const double value = formula(first, second, third);
    if (!std::isfinite(value)) {
      throw not_finite(place, value, variables, {first, second, third});
    }
    return value;
  };
  return {std::move(checked), scope.has_used("t")};
}

}  // namespace apem
