#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "apem/reports/result.hpp"

/// The pieces that the parts of the HTML page share. They take and return markup.
namespace apem::reports {

using Row = std::vector<std::string>;

std::string table(const Row& header, const std::vector<Row>& rows);
std::string folding(std::string_view summary, std::string_view contents, bool open);

/// The tone is "good", "mixed", "bad" or "plain".
std::string badge(std::string_view tone, std::string_view words);
std::string badge(const Check& check);
std::string badge(Verdict verdict);

std::string anchor(const StudyResult& study);
std::string anchor(const StudyResult& study, std::string_view figure);
std::string link(std::string_view target, std::string_view markup);
std::string title_of(const StudyResult& study);
std::string marked_link(const StudyResult& study);
/// To the figure, or to the study if it has none of that name. With no markup, it says which.
std::string evidence_link(const StudyResult& study, const std::string& figure,
                          const std::string& markup = {});

std::ptrdiff_t known_defects(const StudyResult& study);

}  // namespace apem::reports
