#pragma once

#include "apem/reports/result.hpp"
#include "sweep/sweep.hpp"

/// What [expect] asks of a study's results.
namespace apem::verification {

/// Of each curve of errors.
struct Expectation {
  /// Of the finest pair, to within these tolerances.
  std::optional<double> order{};
  double tolerance = 0.25;
  double tolerance_above = 0.25;
  std::optional<double> min_order{};
  /// The last error at most, and at most this share of the first.
  std::optional<double> error{};
  std::optional<double> remaining{};
  std::string reason{};
};

/// "order = declared" stands for the scheme's. So a bound may be a list: for order 1, 2 and so on.
Expectation read_expectation(const Settings& study, const SchemeInfo* scheme = nullptr);

inline constexpr const char* expectation_keys =
    " expect.order expect.tolerance expect.tolerance_above expect.min_order expect.error "
    "expect.remaining ";

/// Also fails if the sweep barely refines, or if the reference is too coarse to judge by.
void check_errors(const ErrorCurve& curve, const Expectation& expected,
                  reports::StudyResult& result);

/// Fails if every curve is exact, which would leave no order to check.
void check_any_change(const std::vector<ErrorCurve>& curves, reports::StudyResult& result);

/// Fails if there are any, so that no pass rests on what was left out. `option` is how the user
/// names the columns to judge.
void check_all_measured(const Words& unmeasurable, std::string_view option,
                        reports::StudyResult& result);

/// Holds a value to `expect.KEY`: the most that passes, or the least and the most. Its reason is
/// `expect.KEY_reason`, or else `expect.reason`.
reports::Check expected(const Settings& study, const std::string& key, std::string name,
                        double value, std::string figure);

void check_breakdowns(const std::string& name, const std::vector<const Run*>& runs,
                      reports::StudyResult& result);

/// Whether B can have a divergence: it has components along a plane, and they change.
bool has_divergence(const Run& run);

/// Whether any run has one. Rejects `expect.divergence` if none does.
bool judges_divergence(const Settings& study, const std::vector<const Run*>& runs);

/// Says so if the study has neither an expectation nor a check of its own.
void warn_if_unchecked(const Settings& study, reports::StudyResult& result);

/// "Not measured" if any of the numbers that it rests on is NaN.
reports::Verdict verdict_from(const std::vector<double>& numbers, bool holds, bool in_part = false);

}  // namespace apem::verification
