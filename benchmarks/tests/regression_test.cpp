#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <functional>

#include "apem/benchmarks/compare.hpp"
#include "apem/reports/render.hpp"
#include "apem/solver/errors.hpp"
#include "regression/gate.hpp"
#include "regression/statistics.hpp"
#include "regression/trend.hpp"

namespace apem::benchmarks {
namespace {

namespace fs = std::filesystem;
using boost::test_tools::tolerance;

class Files {
 public:
  Files() { fs::create_directories(folder); }
  Files(const Files&) = delete;
  Files& operator=(const Files&) = delete;
  ~Files() { fs::remove_all(folder); }

  fs::path write(const std::string& name, const std::string& text) const {
    reports::prepare_folder((folder / name).parent_path());
    reports::write_file(folder / name, text);
    return folder / name;
  }

  fs::path results(const std::string& name, const std::string& runs) const {
    return write(name, R"({"benchmarks": [)" + runs.substr(1) + "]}");
  }

  fs::path folder = fs::temp_directory_path() / fmt::format("apem-regression-{}", getpid());
};

std::string runs(const std::string& name, const std::vector<double>& times,
                 const std::string& unit = "ns") {
  std::string text;
  for (const double time : times) {
    text += fmt::format(
        R"(,{{"name": "{}", "real_time": {}, "cpu_time": 1, "time_unit": "{}", "rate": NaN}})",
        name, time, unit);
  }
  return text;
}

bool refuses(const std::function<void()>& action, const std::string& words) {
  try {
    action();
  } catch (const InputError& error) {
    return std::string_view(error.what()).find(words) != std::string_view::npos;
  }
  return false;
}

/// The instructions are in thousands.
Measurement measured(double flux, double rest, double steps = 10, double allocations = 0) {
  flux *= 1000;
  rest *= 1000;
  return {{{"step/ap", {{flux + rest, steps, allocations}, {{"flux", flux}, {"rest", rest}}}}}};
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(regression, Files)

BOOST_AUTO_TEST_CASE(mann_whitney_matches_counts_of_arrangements) {
  // Of the 70 ways to split eight ranks in two, 2 are as far apart as the first, and 8 as the
  // second.
  BOOST_TEST(mann_whitney({1, 2, 3, 4}, {5, 6, 7, 8}) == 2.0 / 70, tolerance(1e-12));
  BOOST_TEST(mann_whitney({1, 2, 3, 6}, {4, 5, 7, 8}) == 8.0 / 70, tolerance(1e-12));
  BOOST_TEST(least_p_value(4, 4) == 2.0 / 70, tolerance(1e-12));
  BOOST_TEST(mann_whitney({1, 1}, {1, 2, 2}) == 0.4, tolerance(1e-12));
  BOOST_TEST(mann_whitney(std::vector(40, 1.0), std::vector(40, 1.0)) == 1);

  // U = 578 about a mean of 800, with 34 pairs of ties, which make its deviation 103.90.
  std::vector<double> a;
  std::vector<double> b;
  for (int i = 0; i < 40; ++i) {
    a.push_back(i);
    b.push_back(i + 6);
  }
  BOOST_TEST(mann_whitney(a, b) == std::erfc((800 - 578 - 0.5) / 103.90 / std::sqrt(2.0)),
             tolerance(1e-3));
}

BOOST_AUTO_TEST_CASE(a_regression_needs_both_size_and_significance) {
  const std::vector<double> steady{100, 101, 102, 103, 104};
  std::string before = runs("few", {100, 101, 102});
  for (const char* name : {"slow", "slight", "noisy", "fast", "gone NaN", "broken"}) {
    before += runs(name, steady);
  }
  const std::string after =
      runs("slow/repeats:5", {0.120, 0.121, 0.122, 0.123, 0.124}, "us") +
      runs("slight", {105, 106, 107, 108, 109}) + runs("noisy", {90, 95, 130, 140, 150}) +
      runs("fast", {50, 51, 52, 53, 54}) + runs("few", {200, 201, 202}) + runs("new", steady) +
      R"(,{"name": "broken", "error_occurred": true})" +
      R"(,{"run_name": "slight", "run_type": "aggregate", "aggregate_name": "stddev", "real_time": 1e9})";
  const std::map<std::string, Outcome> expected{
      {"slow", Outcome::slower}, {"slight", Outcome::unchanged}, {"noisy", Outcome::noisy},
      {"fast", Outcome::faster}, {"few", Outcome::too_few},      {"gone NaN", Outcome::vanished},
      {"new", Outcome::added},   {"broken", Outcome::failed}};
  const std::vector<Comparison> rows =
      compare(results("old.json", before), results("new.json", after));
  BOOST_TEST(rows.size() == expected.size());
  for (const Comparison& row : rows) {
    BOOST_TEST((row.outcome == expected.at(row.name)), row.name);
  }
}

BOOST_AUTO_TEST_CASE(a_folder_pools_its_files_and_bad_files_are_named) {
  results("pool/1.json", runs("a", {1, 2}));
  const fs::path file = results("pool/2.json", runs("a", {6}));
  const Comparison row = compare(folder / "pool", file).at(0);
  BOOST_TEST(row.old_repetitions == 3U);
  BOOST_TEST(row.old_time == 2e-9, tolerance(1e-12));

  BOOST_TEST(refuses([&] { compare(folder / "absent.json", file); }, "absent.json: No such file"));
  BOOST_TEST(refuses([&] { compare(write("cut.json", "{\"benchmarks\": [{"), file); }, "cut.json"));
  BOOST_TEST(refuses([&] { compare(write("list.json", "[1]"), file); }, "no list"));
  BOOST_TEST(refuses([&] { compare(results("none.json", " "), file); }, "no benchmark"));
  BOOST_TEST(refuses([&] { compare(results("unit.json", runs("a", {1}, "min")), file); }, "min"));
}

BOOST_AUTO_TEST_CASE(namesakes_are_paired_in_the_order_of_registration) {
  const auto family = [](int index, double time) {
    std::string text;
    for (int k = 0; k < 5; ++k) {
      text +=
          fmt::format(R"(,{{"name": "a", "family_index": {}, "real_time": {}}})", index, time + k);
    }
    return text;
  };
  const auto unindexed = [](double time) {
    return runs("a", {time, time + 1, time + 2, time + 3}) + runs("a_mean", {time}) +
           runs("a_stddev", {1});
  };
  // A filter shifts the indices, and interleaving the order in the file.
  for (const auto& [before, after] :
       {std::pair{family(0, 100) + family(1, 900), family(7, 900) + family(3, 200)},
        {unindexed(100) + unindexed(900), unindexed(200) + unindexed(900)}}) {
    const std::vector<Comparison> rows =
        compare(results("old.json", before), results("new.json", after));
    BOOST_TEST_REQUIRE(rows.size() == 2U);
    BOOST_TEST((rows[0].outcome == Outcome::slower && rows[0].shares_name));
    BOOST_TEST((rows[1].outcome == Outcome::unchanged && rows[1].name == "a #2"));
  }
}

BOOST_AUTO_TEST_CASE(old_files_statistics_are_no_benchmarks) {
  const fs::path file = results(
      "old.json", runs("a", {1, 2, 6}) + runs("a_mean", {3}) + runs("a_median", {2}) +
                      runs("a_stddev", {2}) + runs("a_max", {6}) + runs("a_big", {7, 8, 9}) +
                      runs("find_mean", {4}) + runs("b_mean", {5}) + runs("b_median", {4}) +
                      runs("b_stddev", {1}) +
                      R"(,{"name": "c_BigO", "cpu_coefficient": 1},{"name": "c_RMS", "rms": 0.1})");
  std::string found;
  for (const Comparison& row : compare(file, file)) {
    found += fmt::format("{} {:.0f}; ", row.name, row.new_time * 1e9);
  }
  BOOST_TEST(found == "a 2; a_big 8; b 4; find_mean 4; ");
}

BOOST_AUTO_TEST_CASE(a_time_that_is_not_finite_fails_and_a_skip_is_named) {
  const fs::path before = results("old.json", runs("a", {1}));
  for (const std::string word : {"inf", "-inf", "nan", "-nan(ind)", "NaN", "Infinity"}) {
    const auto row = [&](const std::string& fields) {
      return compare(before,
                     results("new.json", R"(,{"name": "a", "label": "\"inf", )" + fields + "}"))
          .at(0);
    };
    BOOST_TEST(row(R"("real_time": 2, "rate":)" + word).new_time == 2e-9, tolerance(1e-12));
    BOOST_TEST((row(R"("real_time": )" + word).outcome == Outcome::failed));
  }
  const std::string skip =
      R"(,{"name": "a", "real_time": 0, "skipped": true, "skip_message": "no GPU"})";
  const Comparison skipped = compare(before, results("new.json", skip)).at(0);
  BOOST_TEST((skipped.outcome == Outcome::vanished));
  BOOST_TEST(skipped.new_remark == "skipped (no GPU)");
  const Comparison partly = compare(results("new.json", skip + runs("a", {3})), before).at(0);
  BOOST_TEST(partly.old_time == 3e-9, tolerance(1e-12));
  BOOST_TEST(partly.old_remark == "partly skipped (no GPU)");
}

BOOST_AUTO_TEST_CASE(the_gate_names_what_rose) {
  const Measurement base = measured(500, 9500);
  const auto faults = [&](const Measurement& head) { return judge(base, head).at(0).faults; };
  BOOST_TEST(faults(base).empty());
  BOOST_TEST(faults(measured(500, 9540)).empty());
  BOOST_TEST(faults(measured(900, 9100)).empty());
  BOOST_TEST(faults(measured(500, 9600)).at(0).ends_with("rest (+1.05%)"));
  BOOST_TEST(faults(measured(525, 9500)).at(0).ends_with("flux (+5.00%)"));
  BOOST_TEST(faults(measured(500, 9500, 11)).at(0) == "steps rose from 10 to 11");
  BOOST_TEST(faults(measured(500, 9500, 10, 1)).at(0) == "allocations rose from 0 to 1");
  BOOST_TEST(!judge(base, {}).at(0).passed());
  BOOST_TEST(judge({}, base).at(0).passed());
}

BOOST_AUTO_TEST_CASE(a_line_accepts_a_slowdown_once) {
  Measurement base = measured(500, 9500);
  Measurement head = measured(1000, 9500);
  head.accepted = {{"kernel/*", "another matter"}};
  BOOST_TEST(!judge(base, head).at(0).passed());
  head.accepted.push_back({"step/*", "a better flux"});
  BOOST_TEST(judge(base, head).at(0).accepted == "a better flux");
  base.accepted = head.accepted;
  BOOST_TEST(!judge(base, head).at(0).passed());
}

BOOST_AUTO_TEST_CASE(a_profile_counts_each_instruction_once) {
  write("counts.txt", "apem counts, format 1\nstep/ap 3 2\n");
  write("callgrind.out.1",
        "events: Ir\nsummary: 42\nfn=outer\n0 10\ncfn=inner\ncalls=2 0\n0 30\n7 2\n\nfn=inner\n0 "
        "30\ntotals: 42\n");
  write("accepted-slowdowns.txt", "# comment\n\nstep/*/threads:1: why: because\n");
  const Measurement measurement = read_measurement(folder);
  BOOST_TEST(measurement.benchmarks.at("step/ap").cost.instructions == 42);
  BOOST_TEST(measurement.benchmarks.at("step/ap").functions.at("outer") == 12);
  BOOST_TEST(
      (measurement.accepted == std::vector<Acceptance>{{"step/*/threads:1", "why: because"}}));
  write("accepted-slowdowns.txt", "step/*:\n");
  BOOST_TEST(refuses([&] { read_measurement(folder); }, "line 1"));
}

BOOST_AUTO_TEST_CASE(a_history_of_format_1_is_still_read) {
  const HistoryEntry entry = read_history(APEM_TEST_DATA "/history-format-1.jsonl").at(0);
  const Cost& cost = entry.figures.at("kernel/survey/2500/threads:1");
  BOOST_TEST((entry.commit.starts_with("ba983a5") && entry.machine.starts_with("AMD EPYC")));
  BOOST_TEST((cost.instructions == 18234 && cost.steps == 1 && cost.seconds == 1.3761e-05));
}

BOOST_AUTO_TEST_CASE(the_trend_marks_the_commit_of_a_step) {
  const fs::path file = folder / "history.jsonl";
  const auto add = [&](const char* commit, const char* machine, double instructions) {
    add_to_history(
        file, {commit, "2024-01-01", machine, {{"step/ap", {instructions, 1, 0, std::nan("")}}}});
  };
  add("aaa", "one", 1000);
  add("bbb", "one", 7);
  add("bbb", "two", 5000);
  add("ccc", "one", 1100);
  add("bbb", "one", 1001);
  BOOST_TEST(read_history(file).size() == 4U);

  const reports::StudyResult study = trend(read_history(file)).at(0);
  BOOST_TEST_REQUIRE(study.tables.at(0).rows.size() == 1U);
  BOOST_TEST(study.tables[0].rows[0][1] == "ccc");
  BOOST_TEST(study.figures.at(0).panels.at(0).series.back().label == "step at entry 3, commit ccc");
  BOOST_TEST(!study.passed());

  write("history.jsonl", "{\"format\": 3}\n");
  BOOST_TEST(refuses([&] { add("ddd", "one", 1); }, "line 1: it has format 3"));
  BOOST_TEST(read_text(file) == "{\"format\": 3}\n");
}

BOOST_AUTO_TEST_CASE(the_gate_fails_a_rise_in_iterations_alone) {
  const auto counted = [&](const std::string& counts) {
    write("counts.txt", "apem counts, format " + counts);
    write("callgrind.out.1", "fn=solve\n0 10\n");
    return read_measurement(folder);
  };
  const Measurement old = counted("1\nrun/ap2 3 2\n");
  const Measurement base = counted("2\nrun/ap2 3 2 40\n");
  const Measurement head = counted("2\nrun/ap2 3 2 41\n");
  BOOST_TEST(judge(base, head).at(0).faults.at(0).ends_with("iterations rose from 40 to 41"));
  BOOST_TEST(!judge(counted("2\nrun/ap2 3 2 0\n"), base).at(0).passed());
  BOOST_TEST(judge(head, base).at(0).passed());
  BOOST_TEST(judge(old, head).at(0).passed());
  BOOST_TEST(refuses([&] { counted("2\nrun/ap2 3 2\n"); }, "run/ap2 lacks its iterations"));
  BOOST_TEST(refuses([&] { counted("3\nrun/ap2 3 2 40\n"); }, "reads formats 1 and 2"));
}

BOOST_AUTO_TEST_CASE(the_trend_of_an_old_history_goes_on_with_iterations) {
  const std::string old = read_text(APEM_TEST_DATA "/history-format-1.jsonl");
  const fs::path file = write("history.jsonl", old);
  const auto trend_after = [&](const char* commit, double iterations) {
    HistoryEntry entry = read_history(file).at(0);
    entry.commit = commit;
    entry.figures["run/ap2/fine-plane"] = {1000, 5, 0, 1e-3, iterations};
    add_to_history(file, entry);
    return trend(read_history(file)).at(0);
  };
  BOOST_TEST(trend_after("aaa", 40).passed());
  BOOST_TEST(trend_after("bbb", 40).passed());
  const reports::StudyResult study = trend_after("ccc", 44);
  BOOST_TEST((study.checks.at(0).passed && !study.checks.at(1).passed));
  BOOST_TEST_REQUIRE(study.tables.at(1).rows.size() == 1U);
  BOOST_TEST(study.tables[1].rows[0][3] == "+10.00%");
  BOOST_TEST(study.figures.at(0).panels.at(2).series.back().label == "step at entry 4, commit ccc");
  BOOST_TEST(read_text(file).starts_with(old));
  BOOST_TEST(read_text(file).find(R"("format":2)") != std::string::npos);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::benchmarks
