#include "markup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "documents.hpp"
#include "text.hpp"

namespace apem::reports {

std::string table(const Row& header, const std::vector<Row>& rows) {
  const auto row_of = [](const Row& cells, std::string_view tag) {
    std::string html = "<tr>";
    for (const std::string& cell : cells) {
      html += fmt::format("<{0}>{1}</{0}>", tag, cell);
    }
    return html + "</tr>\n";
  };
  std::string html =
      "<div class=\"scroll\"><table>\n" + (header.empty() ? "" : row_of(header, "th"));
  for (const Row& row : rows) {
    html += row_of(row, "td");
  }
  return html + "</table></div>\n";
}

std::string folding(std::string_view summary, std::string_view contents, bool open) {
  return fmt::format("<details{}><summary>{}</summary>\n{}</details>\n", open ? " open" : "",
                     summary, contents);
}

std::string badge(std::string_view tone, std::string_view words) {
  return fmt::format(R"(<span class="badge {}">{}</span>)", tone, words);
}

std::string badge(const Check& check) {
  const std::string sound = check.known ? badge("mixed", "known defect") : badge("good", "pass");
  return check.passed ? sound : badge("bad", "FAIL");
}

std::string badge(Verdict verdict) {
  constexpr std::array tones{"good", "mixed", "bad", "plain"};
  return badge(tones.at(static_cast<std::size_t>(verdict)), verdict_words(verdict));
}

std::ptrdiff_t known_defects(const StudyResult& study) {
  return std::ranges::count_if(study.checks, [](const Check& c) { return c.known && c.passed; });
}

std::string anchor(const StudyResult& study) { return "study-" + safe_name(study.name); }

std::string anchor(const StudyResult& study, std::string_view figure) {
  return anchor(study) + '/' + safe_name(figure);
}

std::string link(std::string_view target, std::string_view markup) {
  return fmt::format("<a href=\"#{}\">{}</a>", target, markup);
}

std::string title_of(const StudyResult& study) {
  return escaped(study.title.empty() ? study.name : study.title);
}

std::string marked_link(const StudyResult& study) {
  const char* sound = known_defects(study) > 0 ? R"(<span class="mark mixed">!</span> )"
                                               : R"(<span class="mark good">✓</span> )";
  const char* mark = study.passed() ? sound : R"(<span class="mark bad">✗</span> )";
  return link(anchor(study), mark + title_of(study));
}

std::string evidence_link(const StudyResult& study, const std::string& figure,
                          const std::string& markup) {
  const bool drawn = std::ranges::count(study.figures, figure, &Figure::name) > 0;
  const std::string what = drawn ? "figure" : "study";
  return link(drawn ? anchor(study, figure) : anchor(study), markup.empty() ? what : markup);
}

}  // namespace apem::reports
