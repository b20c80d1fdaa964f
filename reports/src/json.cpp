#include <nlohmann/json.hpp>

#include "documents.hpp"

namespace apem::reports {
namespace {

using Json = nlohmann::ordered_json;

constexpr int format_version = 1;

/// Adds the path of the figure that a check or a claim names.
Json with_evidence(Json entry, const StudyResult& study, const std::string& figure) {
  if (!figure.empty()) {
    entry["figure"] = figure_file(study, figure).string();
  }
  return entry;
}

Json figure_json(const Report& report, const StudyResult& study, const Figure& figure) {
  Json entry{{"file", figure_file(study, figure.name).string()}, {"caption", figure.caption}};
  if (figure.paper_figure) {
    entry["paper_figure"] = *figure.paper_figure;
  }
  if (report.undrawn.contains(&figure)) {
    entry["error"] = report.undrawn.at(&figure);
  }
  return entry;
}

Json study_json(const Report& report, const StudyResult& study) {
  Json entry{{"name", study.name},         {"kind", study.kind},       {"title", study.title},
             {"question", study.question}, {"passed", study.passed()}, {"notes", study.notes}};
  for (const char* list : {"checks", "figures", "tables", "claims", "scores"}) {
    entry[list] = Json::array();
  }
  for (const Check& check : study.checks) {
    const char* status = check.known ? "known" : "passed";
    entry["checks"].push_back(with_evidence({{"name", check.name},
                                             {"measured", check.measured},
                                             {"expected", check.expected},
                                             {"passed", check.passed},
                                             {"status", check.passed ? status : "failed"},
                                             {"reason", check.reason}},
                                            study, check.figure));
  }
  for (const Figure& figure : study.figures) {
    entry["figures"].push_back(figure_json(report, study, figure));
  }
  for (const Table& table : study.tables) {
    entry["tables"].push_back(
        {{"caption", table.caption}, {"header", table.header}, {"rows", table.rows}});
  }
  for (const Claim& claim : study.claims) {
    entry["claims"].push_back(with_evidence({{"source", claim.source},
                                             {"statement", claim.statement},
                                             {"measured", claim.measured},
                                             {"verdict", verdict_words(claim.verdict)}},
                                            study, claim.figure));
  }
  for (const Score& score : study.scores) {
    entry["scores"].push_back(with_evidence({{"scheme", score.scheme},
                                             {"aspect", aspect_words(score.aspect)},
                                             {"measured", score.measured}},
                                            study, score.figure));
  }
  return entry;
}

}  // namespace

std::string results_json(const Report& report) {
  const Provenance& made = report.provenance;
  Json results{{"format", format_version}, {"version", made.version}, {"compiler", made.compiler},
               {"cpu", made.cpu},          {"profile", made.profile}, {"command", made.command},
               {"studies", Json::array()}};
  for (const StudyResult& study : report.studies) {
    results["studies"].push_back(study_json(report, study));
  }
  return results.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace apem::reports
