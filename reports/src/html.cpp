#include <fmt/format.h>

#include <algorithm>

#include "documents.hpp"
#include "markup.hpp"
#include "style_sheet.hpp"
#include "text.hpp"

namespace apem::reports {
namespace {

/// Longer tables start folded, unless they hold a failure.
constexpr std::size_t longest_open_table = 16;

struct Group {
  std::string kind;
  std::vector<const StudyResult*> studies;
};

/// In the order of each kind's first study.
std::vector<Group> by_kind(const std::vector<StudyResult>& studies) {
  std::vector<Group> groups;
  for (const StudyResult& study : studies) {
    const auto found = std::ranges::find(groups, study.kind, &Group::kind);
    Group& group = found != groups.end() ? *found : groups.emplace_back(Group{study.kind, {}});
    group.studies.push_back(&study);
  }
  return groups;
}

Row check_row(const StudyResult& study, const Check& check) {
  return {badge(check),
          escaped(check.name),
          measured_text(check),
          escaped(check.expected),
          "<span class=\"quiet\">" + escaped(check.reason) + "</span>",
          check.figure.empty() && check.passed && !check.known
              ? ""
              : evidence_link(study, check.figure)};
}

std::string check_table(const std::vector<Row>& rows) {
  return table({"", "check", "measured", "expected", "why", ""}, rows);
}

/// The checks that fail the run, or else those that are known defects.
std::vector<Row> faults(const Report& report, bool known) {
  std::vector<Row> rows;
  for (const StudyResult& study : report.studies) {
    for (const Check& check : study.checks) {
      if (known ? check.known && check.passed : !check.passed) {
        Row& row = rows.emplace_back(check_row(study, check));
        row[1] = title_of(study) + ": " + row[1];
      }
    }
  }
  return rows;
}

std::string defects_badge(std::size_t count) {
  return count == 0 ? "" : " " + badge("mixed", fmt::format("Known defects: {}", count));
}

std::string verdicts(const Report& report) {
  const std::vector<Row> failures = faults(report, false);
  const std::vector<Row> defects = faults(report, true);
  std::size_t checks = 0;
  for (const StudyResult& study : report.studies) {
    checks += study.checks.size();
  }
  std::vector<Row> kinds;
  for (const Group& group : by_kind(report.studies)) {
    Row& row = kinds.emplace_back(Row{escaped(group.kind), ""});
    for (const StudyResult* study : group.studies) {
      row[1] += "<span class=\"study\">" + marked_link(*study) + "</span>";
    }
  }
  const auto passed = std::ranges::count_if(report.studies, &StudyResult::passed);
  const bool good = passed > 0 && passed == std::ssize(report.studies) && report.undrawn.empty();
  return fmt::format(
      "<p class=\"summary {}\">Studies passed: <b>{} of {}</b>. Checks passed: <b>{} of "
      "{}</b>.{}{}</p>\n{}{}{}<div class=\"verdicts\">{}</div>\n",
      good ? "good" : "bad", passed, report.studies.size(),
      checks - failures.size() - defects.size(), checks, defects_badge(defects.size()),
      report.undrawn.empty() ? ""
                             : fmt::format(" Figures not drawn: <b>{}</b>.", report.undrawn.size()),
      scorecard(report), failures.empty() ? "" : check_table(failures),
      defects.empty() ? ""
                      : folding("<b>The known defects</b>, each with its right value",
                                check_table(defects), false),
      table({}, kinds));
}

std::string claims(const Report& report) {
  std::vector<Row> rows;
  std::map<Verdict, int> tally;
  for (const StudyResult& study : report.studies) {
    for (const Claim& claim : study.claims) {
      ++tally[claim.verdict];
      rows.push_back({badge(claim.verdict), escaped(claim.source), escaped(claim.statement),
                      escaped(claim.measured), evidence_link(study, claim.figure)});
    }
  }
  if (rows.empty()) {
    return "";
  }
  std::string html = "<p>";
  for (const auto& [verdict, count] : tally) {
    html += fmt::format("{} {} &ensp;", badge(verdict), count);
  }
  return html +
         "</p>\n<p class=\"quiet\">Each verdict is computed from this report's measurements. Where "
         "the paper leaves a choice open, it is judged under the one that suits it best.</p>\n" +
         table({"verdict", "where", "the paper says", "measured", "evidence"}, rows);
}

std::string paper_figures(const Report& report) {
  std::multimap<int, Row> numbered;
  for (const StudyResult& study : report.studies) {
    for (const Figure& figure : study.figures) {
      if (const std::optional<int> number = figure.paper_figure) {
        const std::vector<std::string> lines = wrapped(figure.caption, 110);
        const std::string start = lines.empty() ? "" : lines[0] + (lines.size() > 1 ? " …" : "");
        numbered.emplace(*number,
                         Row{link(anchor(study, figure.name), fmt::format("Figure {}", *number)),
                             escaped(start)});
      }
    }
  }
  std::vector<Row> rows;
  rows.reserve(numbered.size());
  for (const auto& [number, row] : numbered) {
    rows.push_back(row);
  }
  return rows.empty() ? "" : table({}, rows);
}

std::string figure_element(const Report& report, const StudyResult& study, const Figure& figure) {
  const std::string stem = figure_file(study, figure.name).replace_extension().string();
  const auto failure = report.undrawn.find(&figure);
  const std::string picture =
      failure != report.undrawn.end()
          ? "<p class=\"summary bad\">" + escaped(failure->second) + "</p>"
          : fmt::format(R"(<img src="{}.svg" alt="{}">)", stem, escaped(figure.caption));
  return fmt::format(
      "<figure id=\"{0}\">{1}\n<figcaption>{2}{3} <span class=\"files\"><a "
      "href=\"{4}.svg\">SVG</a> · "
      "<a href=\"{4}.dat\">data</a> · <a href=\"{4}.gp\">script</a></span></figcaption></figure>\n",
      anchor(study, figure.name), picture,
      figure.paper_figure ? fmt::format("<b>The paper's figure {}.</b> ", *figure.paper_figure)
                          : "",
      escaped(figure.caption), stem);
}

std::string table_element(Table data) {
  std::ranges::transform(data.header, data.header.begin(), escaped);
  for (Row& row : data.rows) {
    std::ranges::transform(row, row.begin(), escaped);
  }
  return folding(escaped(data.caption), table(data.header, data.rows),
                 data.rows.size() <= longest_open_table);
}

std::string checks_element(const StudyResult& study) {
  if (study.checks.empty()) {
    return "<p class=\"summary bad\">This study checked nothing.</p>\n";
  }
  std::vector<Row> rows;
  rows.reserve(study.checks.size());
  for (const Check& check : study.checks) {
    rows.push_back(check_row(study, check));
  }
  const std::ptrdiff_t defects = known_defects(study);
  return folding(fmt::format("<b>Checks passed: {} of {}</b>{}",
                             std::ranges::count_if(study.checks, &Check::passed) - defects,
                             rows.size(), defects_badge(static_cast<std::size_t>(defects))),
                 check_table(rows),
                 !study.passed() || defects > 0 || rows.size() <= longest_open_table);
}

std::string study_section(const Report& report, const StudyResult& study) {
  std::string html = fmt::format(
      "<section id=\"{}\">\n<h2>{} {}</h2>\n<p class=\"quiet\">{} · <code>{}</code></p>\n"
      "<p class=\"question\">{}</p>\n",
      anchor(study), title_of(study),
      badge(Check{
          .name = "", .expected = "", .passed = study.passed(), .known = known_defects(study) > 0}),
      escaped(study.kind), escaped(study.name), escaped(study.question));
  for (const std::string& note : study.notes) {
    html += "<p>" + escaped(note) + "</p>\n";
  }
  for (const Figure& figure : study.figures) {
    html += figure_element(report, study, figure);
  }
  for (const Table& data : study.tables) {
    html += table_element(data);
  }
  return html + checks_element(study) + "</section>\n";
}

std::string provenance_table(const Provenance& made) {
  std::vector<Row> rows{{"version", escaped(made.version)},
                        {"compiler", escaped(made.compiler)},
                        {"CPU", escaped(made.cpu)},
                        {"profile", escaped(made.profile)}};
  std::erase_if(rows, [](const Row& row) { return row[1].empty(); });
  rows.push_back({"to regenerate", "<code>" + escaped(made.command) + "</code>"});
  rows.push_back(
      {"for scripts",
       R"(<a href="results.json">results.json</a> · <a href="junit.xml">junit.xml</a>)"});
  return table({}, rows);
}

}  // namespace

std::string html_page(const Report& report) {
  std::string navigation = link("verdicts", "<b>Verdicts</b>") + '\n';
  std::string body = "<h1 id=\"verdicts\">apem report</h1>\n" + verdicts(report);
  const auto add_part = [&](std::string_view id, std::string_view title, const std::string& part) {
    if (!part.empty()) {
      navigation += link(id, fmt::format("<b>{}</b>", title)) + '\n';
      body += fmt::format("<section id=\"{}\">\n<h2>{}</h2>\n{}</section>\n", id, title, part);
    }
  };
  add_part("claims", "The paper's claims", claims(report));
  add_part("paper-figures", "The paper's figures", paper_figures(report));
  for (const Group& group : by_kind(report.studies)) {
    navigation += "<h2>" + escaped(group.kind) + "</h2>\n";
    for (const StudyResult* study : group.studies) {
      navigation += marked_link(*study) + '\n';
      body += study_section(report, *study);
    }
  }
  navigation += "<hr>\n";
  add_part("provenance", "How this report was made", provenance_table(report.provenance));
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<title>apem report</title>\n<style>{}</style>\n</head>\n<body>\n<nav>\n{}</nav>\n"
      "<main>\n{}</main>\n</body>\n</html>\n",
      style_sheet, navigation, body);
}

}  // namespace apem::reports
