#include "tables/names.hpp"

#include <algorithm>
#include <charconv>
#include <initializer_list>
#include <string>

#include "input/text.hpp"

namespace apem::input {
namespace {

using Spellings = std::initializer_list<std::string_view>;

bool is_among(std::string_view word, Spellings spellings) {
  return std::ranges::find(spellings, word) != spellings.end();
}

/// The word is a letter of `axes` before or after one of the spellings.
bool has_axis(std::string_view word, std::string_view axes, Spellings spellings) {
  const auto is_axis = [&](char letter) { return axes.find(letter) != std::string_view::npos; };
  return !word.empty() &&
         ((is_axis(word.front()) && is_among(word.substr(1), spellings)) ||
          (is_axis(word.back()) && is_among(word.substr(0, word.size() - 1), spellings)));
}

bool names_axis(std::string_view word, std::string_view letters, std::string_view digits) {
  return has_axis(word, letters,
                  {"coord", "coords", "coordinate", "coordinates", "pos", "position", "points",
                   "centre", "center", "centroid", "cell"}) ||
         has_axis(word, digits, {"points", "coordinates", "cellcenters"});
}

bool names_counter(std::string_view word) {
  const Spellings counted{"cell",    "node", "point", "row",  "zone",
                          "element", "elem", "block", "patch"};
  const auto counts = [&](std::string_view thing) {
    const bool leads = word.starts_with(thing);
    const std::string_view rest = leads ? word.substr(thing.size()) : word;
    return (leads && is_among(rest, {"", "id", "ids", "index", "number", "num", "no"})) ||
           (word.ends_with(thing) &&
            is_among(word.substr(0, word.size() - thing.size()), {"i", "j", "k"}));
  };
  return std::ranges::any_of(counted, counts) || word.starts_with("vtk") ||
         is_among(word, {"id", "idx", "ind", "index", "no", "nr", "num", "number", "unnamed0",
                         "rank", "proc", "level"});
}

bool names_quantity(std::string_view word) {
  return is_among(
      word,
      {"n",  "rho", "den",      "dens", "density",     "p",      "pres", "press", "pressure",  "u",
       "v",  "vel", "velocity", "temp", "temperature", "energy", "mach", "phi",   "potential", "ne",
       "ni", "ux",  "uy",       "nux",  "nuy",         "ex",     "ey",   "bz",    "background"});
}

}  // namespace

NameKind kind_of(std::string_view name) {
  name = bare_name(name);
  const std::string stem = lower(trim(name.substr(0, name.find_first_of("[("))));
  std::string word = stem;
  std::erase_if(word,
                [](char c) { return std::string_view(" _-:.").find(c) != std::string_view::npos; });
  if (stem == "x") {
    return NameKind::x;
  }
  if (is_among(word, {"position", "pos", "coord", "coordinate", "xc", "xcc", "xmid", "x1v"}) ||
      names_axis(word, "x", "0")) {
    return NameKind::first_axis;
  }
  if (is_among(word, {"x2v", "x3v"}) || names_axis(word, "yz", "12")) {
    return NameKind::other_axis;
  }
  if (is_among(word, {"arclength", "pointsmagnitude"})) {
    return NameKind::path;
  }
  if (is_among(word, {"y", "z", "r", "s", "yc", "zc", "rc", "x0", "x1", "x2", "x3", "radius",
                      "distance", "location"}) ||
      stem.starts_with("x_") || stem.starts_with("x/")) {
    return NameKind::maybe_position;
  }
  if (is_among(word, {"i", "j", "k", "ix", "iy", "iz"})) {
    return NameKind::maybe_counter;
  }
  if (names_counter(word)) {
    return NameKind::counter;
  }
  return names_quantity(stem.substr(0, stem.find_first_of("_:"))) ? NameKind::quantity
                                                                  : NameKind::unknown;
}

std::string_view bare_name(std::string_view name) {
  if (const auto numbered = numbered_name(name); numbered && !numbered->name.empty()) {
    name = numbered->name;
  }
  return trim(name.substr(0, std::min({name.find(" ("), name.find(" ["), name.find(" @")})));
}

std::optional<NumberedName> numbered_name(std::string_view text) {
  text.remove_prefix(text.starts_with('[') || text.starts_with('(') ? 1 : 0);
  int number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  const std::string_view rest(end, text.end());
  if (error != std::errc() || rest.find_first_of("]):=") != 0) {
    return {};
  }
  return NumberedName{number, rest.substr(std::min(rest.find_first_not_of("]):= "), rest.size()))};
}

}  // namespace apem::input
