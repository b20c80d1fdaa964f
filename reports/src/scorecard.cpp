#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "documents.hpp"
#include "markup.hpp"
#include "text.hpp"

namespace apem::reports {
namespace {

constexpr std::array aspects{Aspect::stability, Aspect::order,      Aspect::asymptotic,
                             Aspect::gauss,     Aspect::robustness, Aspect::cost};

/// Checks of one status, and a link to the first study that has any.
struct Count {
  int checks = 0;
  std::string target{};

  void add(const StudyResult& study) { target = checks++ == 0 ? anchor(study) : target; }
  [[nodiscard]] std::string line(std::string_view words) const {
    return checks == 0 ? "" : link(target, fmt::format("<b>{}: {}</b>", words, checks));
  }
};

/// What the studies found of one aspect of one scheme.
struct Cell {
  struct Lines {
    std::string markup;
    bool sound = true;
  };
  Lines headlines;
  Lines first;
  Count passed;
  Count known;
  Count failed;

  void add(const StudyResult& study, const Score& score) {
    if (Lines& lines = score.headline ? headlines : first; score.headline || lines.markup.empty()) {
      lines.markup += evidence_link(study, score.figure, escaped(score.measured));
      lines.sound = lines.sound && score.sound;
    }
    for (const Check& check : study.checks) {
      if (check.scheme == score.scheme) {
        Count& tolerated = check.known ? known : passed;
        (check.passed ? tolerated : failed).add(study);
      }
    }
  }

  [[nodiscard]] std::string_view tone(bool sound) const {
    if (failed.checks + known.checks > 0) {
      return failed.checks > 0 ? "bad" : "mixed";
    }
    return sound && passed.checks > 0 ? "good" : "plain";
  }

  [[nodiscard]] std::string markup() const {
    const auto& [shown, sound] = headlines.markup.empty() ? first : headlines;
    return fmt::format(R"(<div class="{}">{}{}{}</div>)", tone(sound),
                       shown.empty() ? "not measured" : shown, failed.line("failed"),
                       known.line("known defects"));
  }
};

}  // namespace

std::string scorecard(const Report& report) {
  std::vector<std::pair<std::string, std::array<Cell, aspects.size()>>> schemes;
  for (const StudyResult& study : report.studies) {
    for (const Score& score : study.scores) {
      auto row = std::ranges::find_if(schemes, [&](auto& s) { return s.first == score.scheme; });
      row = row != schemes.end() ? row : schemes.insert(row, {score.scheme, {}});
      row->second.at(static_cast<std::size_t>(score.aspect)).add(study, score);
    }
  }
  if (schemes.empty()) {
    return "";
  }
  Row header{"scheme"};
  for (const Aspect aspect : aspects) {
    header.push_back(escaped(aspect_words(aspect)));
  }
  std::vector<Row> rows;
  for (const auto& [scheme, cells] : schemes) {
    Row& row = rows.emplace_back(Row{"<b>" + escaped(scheme) + "</b>"});
    std::ranges::transform(cells, std::back_inserter(row), &Cell::markup);
  }
  return fmt::format(
      "<div class=\"scorecard\" id=\"scorecard\">{}</div>\n<p class=\"quiet\">Each value links to "
      "its evidence. Green: every check "
      "of "
      "it passes. Amber: a known defect. Red: a check fails. Grey: a limit of the scheme that is "
      "measured but not held against it, or nothing measured.</p>\n",
      table(header, rows));
}

}  // namespace apem::reports
