#include <boost/test/unit_test.hpp>
#include <cmath>
#include <cstdlib>
#include <functional>
#include <nlohmann/json.hpp>

#include "apem/reports/render.hpp"
#include "sample.hpp"
#include "text.hpp"

namespace apem::reports {
namespace {

StudyResult sample_study() {
  StudyResult study;
  study.name = "order";
  study.kind = "convergence";
  study.title = "<script>\"&";
  study.figures = {sample_figure()};
  study.figures[0].paper_figure = 6;
  study.checks = {within("order <1>", 0.98, 0.9, 1.1, "first order"),
                  at_most("residual", std::nan(""), 1, "round-off\n</failure>", "errors")};
  study.claims = {{"Section 5", "It converges.", "order 0.98", Verdict::holds, "errors"}};
  return study;
}

std::string refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const OutputError& error) {
    return error.what();
  }
  return "no refusal";
}

/// While it lives, programs are looked for in this folder alone.
class OnlyPath {
 public:
  explicit OnlyPath(const std::filesystem::path& folder) { setenv("PATH", folder.c_str(), 1); }
  OnlyPath(const OnlyPath&) = delete;
  OnlyPath& operator=(const OnlyPath&) = delete;
  ~OnlyPath() { setenv("PATH", saved_.c_str(), 1); }

 private:
  std::string saved_ = std::getenv("PATH");
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(report, Scratch)

BOOST_AUTO_TEST_CASE(nan_and_an_empty_study_fail) {
  BOOST_TEST(!within("", std::nan(""), 0, 1, "").passed);
  BOOST_TEST(!at_most("", std::nan(""), 1, "").passed);
  BOOST_TEST(!at_least("", std::nan(""), 0, "").passed);
  write_report({StudyResult{}}, {}, folder);
  BOOST_TEST(has(contents_of(folder / "junit.xml"), R"(tests="1" failures="1")"));
  BOOST_TEST(has(contents_of(folder / "index.html"), "Studies passed: <b>0 of 1</b>"));
}

BOOST_AUTO_TEST_CASE(the_documents_agree_with_the_results) {
  write_report({sample_study()}, {"1.2", "GCC", "CPU", "quick", "apem report --out 'a<b'"}, folder);

  const auto results = nlohmann::json::parse(contents_of(folder / "results.json"));
  const auto& study = results.at("studies").at(0);
  BOOST_TEST(results.at("format").get<int>() == 1);
  BOOST_TEST(study.at("checks").at(0).at("measured").get<double>() == 0.98);
  BOOST_TEST(study.at("checks").at(1).at("measured").is_null());
  BOOST_TEST(study.at("figures").at(0).at("paper_figure").get<int>() == 6);
  BOOST_TEST(
      std::filesystem::exists(folder / study.at("figures").at(0).at("file").get<std::string>()));

  const std::string junit = contents_of(folder / "junit.xml");
  BOOST_TEST(has(junit, R"(tests="2" failures="1")"));
  BOOST_TEST(has(junit, "order &lt;1&gt;"));
  BOOST_TEST(has(
      junit,
      "measured nothing, expected at most 1; see figures/order/errors.svg; reason: round-off "));
  BOOST_TEST(has(junit,
                 "expected: at most 1\nfigure: figures/order/errors.svg\nreason: "
                 "round-off\n&lt;/failure&gt;\n</failure>"));

  const std::string page = contents_of(folder / "index.html");
  BOOST_TEST(!has(page, "<script>"));
  BOOST_TEST(!has(page, "http"));
  std::size_t at = 0;
  for (const char* part :
       {"Checks passed: <b>1 of 2", "It converges.", "href=\"#study-order/errors\"", "Figure 6",
        "id=\"study-order/errors\"", "a&lt;b"}) {
    at = page.find(part, at);
    BOOST_TEST_REQUIRE(at != std::string::npos, part << " is missing or out of order");
  }
}

BOOST_AUTO_TEST_CASE(a_bad_figure_costs_only_itself) {
  StudyResult study = sample_study();
  study.figures.push_back(sample_figure("ragged"));
  study.figures[1].panels[0].series[0].y.pop_back();
  study.figures.push_back(sample_figure());
  BOOST_TEST(has(refusal([&] { write_report({study}, {}, folder); }), "3 values of x and 2 of y"));
  BOOST_TEST(std::filesystem::exists(folder / figure_file(study, "errors")));
  BOOST_TEST(has(contents_of(folder / "index.html"), "two figures have that name"));
}

BOOST_AUTO_TEST_CASE(a_missing_or_failing_gnuplot_is_named) {
  const std::filesystem::path picture = draw(sample_figure(), folder);
  const OnlyPath path(folder);
  BOOST_TEST(has(refusal(require_gnuplot), "gnuplot-nox"));
  BOOST_TEST(has(refusal([&] { draw(sample_figure(), folder); }), "not found"));
  BOOST_TEST(!std::filesystem::exists(picture));

  // The script is longer than a pipe holds, and this gnuplot reads none of it.
  Figure large = sample_figure();
  large.panels.resize(100, large.panels[0]);
  const auto with_gnuplot = [&](const std::string& script) {
    write_file(folder / "gnuplot", "#!/bin/sh\n" + script);
    std::filesystem::permissions(folder / "gnuplot", std::filesystem::perms::owner_all);
    return refusal([&] { draw(large, folder); });
  };
  BOOST_TEST(has(with_gnuplot("echo out of ink >&2; exit 1"), "out of ink"));
  BOOST_TEST(has(with_gnuplot("exit 0"), "did not write a whole picture"));
}

BOOST_AUTO_TEST_CASE(a_failed_write_names_the_place_and_leaves_nothing) {
  write_file(folder / "file", "kept");
  BOOST_TEST(has(refusal([&] { prepare_folder(folder / "file" / "below"); }), "file/below"));
  prepare_folder(folder / "taken");
  BOOST_TEST(has(refusal([&] { write_file(folder / "taken", "lost"); }), "taken"));
  BOOST_TEST(std::distance(std::filesystem::directory_iterator(folder), {}) == 2);
}

BOOST_AUTO_TEST_CASE(names_and_text_are_made_safe) {
  BOOST_TEST(safe_name("shock-1e-4_n.x") == "shock-1e-4_n.x");
  BOOST_TEST(safe_name("a b") != safe_name("a/b"));
  BOOST_TEST(safe_name("..").starts_with('_'));
  BOOST_TEST(printable("λ\t\x01\xc3 \xed\xa0\x80") == "λ �� ���");
}

BOOST_AUTO_TEST_CASE(a_known_defect_is_amber_skipped_and_fails_nothing) {
  StudyResult study = sample_study();
  study.checks[1] = at_least("ap2: order", -0.3, 1.85, "<stalls>");
  study.checks[1].passed = study.checks[1].known = true;
  study.claims[0].verdict = Verdict::not_measured;
  BOOST_TEST(study.passed());
  write_report({study}, {}, folder);
  const auto saved = nlohmann::json::parse(contents_of(folder / "results.json"))["studies"][0];
  BOOST_TEST(saved["checks"][0]["status"] == "passed");
  BOOST_TEST(saved["checks"][1]["status"] == "known");
  BOOST_TEST(saved["checks"][1]["passed"] == true);
  BOOST_TEST(saved["claims"][0]["verdict"] == "not measured");
  const std::string junit = contents_of(folder / "junit.xml");
  BOOST_TEST(has(junit, R"(tests="2" failures="0" skipped="1")"));
  BOOST_TEST(has(junit, "<skipped message=\"known defect: measured -0.3, expected at least 1.85"));
  BOOST_TEST(has(contents_of(folder / "index.html"),
                 R"(<b>1 of 2</b>. <span class="badge mixed">Known defects: 1)"));
}

BOOST_AUTO_TEST_CASE(a_scorecard_cell_takes_the_worst_status_of_its_scheme) {
  StudyResult study = sample_study();
  study.scores = {{"good<", Aspect::order, "0.98 <b>", "errors"},
                  {"bad", Aspect::order, "none"},
                  {"unjudged", Aspect::cost, "7 steps"}};
  study.checks[0].scheme = "good<";
  study.checks[1].scheme = "bad";
  write_report({study}, {}, folder);
  const std::string page = contents_of(folder / "index.html");
  BOOST_TEST(has(page, R"(<div class="good"><a href="#study-order/errors">0.98 &lt;b&gt;</a>)"));
  BOOST_TEST(has(page, R"(<div class="bad"><a href="#study-order">none</a>)"));
  BOOST_TEST(has(page, R"(<div class="plain"><a href="#study-order">7 steps</a>)"));
  BOOST_TEST(has(page, R"(<div class="plain">not measured</div>)"));
  BOOST_TEST(has(contents_of(folder / "results.json"), R"("status": "failed")"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::reports
