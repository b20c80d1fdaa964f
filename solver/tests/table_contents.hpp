// What was read from a table, as one line of text.
#pragma once

#include <functional>
#include <sstream>

#include "tables/table.hpp"

namespace apem::testing {

using Reading = std::function<std::string(const std::string&)>;

inline std::string listed(const std::string& name, const std::vector<double>& values) {
  std::ostringstream text;
  text << name;
  for (const double value : values) {
    text << ' ' << value;
  }
  return text.str();
}

/// "x 0 1; n 5 6", with any role in brackets, and "?" for a flaw.
inline Reading contents(const TableOptions& options = {}, const std::string& origin = "t") {
  return [=](const std::string& text) {
    const TableFile file = input::parse_table_file(text, origin, options);
    std::string all = listed(file.position.name, file.position.values);
    for (const TableColumn& column : file.columns) {
      all += "; " + (!column.role.empty()   ? column.name + " (" + column.role + ')'
                     : !column.flaw.empty() ? column.name + " ?"
                                            : listed(column.name, column.values));
    }
    return all;
  };
}

template <class Words>
std::string bracketed(const Words& words) {
  std::string all;
  for (const auto& word : words) {
    all += '<' + std::string(word) + '>';
  }
  return all;
}

}  // namespace apem::testing
