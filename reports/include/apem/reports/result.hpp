#pragma once

#include <optional>
#include <string>
#include <vector>

/// What a study finds, as plain data. All text is plain UTF-8 (λ, δ, ², ⁻⁴) and never markup.
namespace apem::reports {

struct Check {
  std::string name;
  double measured = 0;
  /// The passing values in words, such as "0.9 to 1.1".
  std::string expected;
  bool passed = false;
  /// Why the tolerance is what it is.
  std::string reason{};
  /// The name of the study's figure that shows it, if one does.
  std::string figure{};
  /// A known defect: the value is wrong, but as it was known to be, and so `passed` is true.
  bool known = false;
  /// The ends of the passing values, where there are any.
  std::optional<double> low{};
  std::optional<double> high{};
  /// The one scheme that it is about, if there is one.
  std::string scheme{};
};

/// Each of these fails on NaN.
Check within(std::string name, double measured, double low, double high, std::string reason,
             std::string figure = {});
Check at_most(std::string name, double measured, double high, std::string reason,
              std::string figure = {});
Check at_least(std::string name, double measured, double low, std::string reason,
               std::string figure = {});

enum class Style { line, dashed, dotted, points, line_and_points };

/// A curve. A value that is not finite, or not positive on a log axis, leaves a gap.
struct Series {
  /// Empty to stay out of the legend.
  std::string label;
  std::vector<double> x;
  std::vector<double> y;
  Style style = Style::line;
  /// Curves with one key share a colour and a marker throughout a report: give a scheme's name.
  /// The key "reference" is black, and "guide" grey. With no key, colours go in turn.
  std::string key{};
  /// Empty, or for each point the half-width of a pale band about the curve.
  std::vector<double> spread{};
};

struct Axis {
  std::string label;
  bool log = false;
  std::optional<double> min{};
  std::optional<double> max{};
};

/// Colours over a rectangular grid: `values[j][i]` belongs to (x[i], y[j]). NaN is drawn grey.
struct Map {
  std::vector<double> x;
  std::vector<double> y;
  std::vector<std::vector<double>> values;
  Axis colour;
  /// For signed values on a linear scale: blue below zero, white at it, and red as far above.
  bool diverging = false;
  /// Empty, or a second array like `values`, whose contours are drawn over the colours. Those of a
  /// flux function are field lines.
  std::vector<std::vector<double>> contoured{};
  /// Of those contours. If there are none, they are spaced evenly over the array's range.
  std::vector<double> levels{};
};

struct Panel {
  std::string title{};
  Axis x;
  Axis y;
  std::vector<Series> series{};
  /// On log-log axes, a labelled reference line of each slope is drawn beside the data.
  std::vector<double> slopes{};
  /// Drawn under the series.
  std::optional<Map> map{};
  /// One unit has the same length on both axes. Give it to the map of a plane, which is then drawn
  /// larger, with the mean of the cells in each pixel, and stretched only if thinner than 1 to 8.
  bool equal_scales = false;
};

struct Figure {
  /// Unique in its study; it names the files.
  std::string name;
  std::string caption;
  /// Laid out two to a row.
  std::vector<Panel> panels{};
  /// Which of the paper's figures this redraws.
  std::optional<int> paper_figure{};
};

struct Table {
  std::string caption;
  std::vector<std::string> header;
  std::vector<std::vector<std::string>> rows{};
};

enum class Verdict { holds, holds_in_part, does_not_hold, not_measured };

/// A statement of the paper, judged from measurements. The report lists them at its head.
struct Claim {
  /// Where the paper makes it, such as "Proposition 3.2".
  std::string source;
  std::string statement;
  std::string measured;
  Verdict verdict = Verdict::does_not_hold;
  /// The name of the study's figure that is the evidence; if empty, the study is.
  std::string figure{};
};

/// The columns of the scorecard.
enum class Aspect { stability, order, asymptotic, gauss, robustness, cost };

/// What a study measured of a scheme, for the scorecard. The study's checks of that scheme count in
/// the same cell.
struct Score {
  std::string scheme;
  Aspect aspect = Aspect::stability;
  /// A few words, such as "1.97 to 2.04".
  std::string measured;
  std::string figure{};
  /// False if it shows a limit of the scheme that no check holds against it.
  bool sound = true;
  /// A cell shows its headline scores, or else its first.
  bool headline = false;
};

struct StudyResult {
  std::string name;
  std::string kind;
  std::string title;
  std::string question;
  /// Paragraphs: findings, assumptions and warnings.
  std::vector<std::string> notes;
  std::vector<Figure> figures;
  std::vector<Table> tables;
  std::vector<Check> checks;
  std::vector<Claim> claims;
  std::vector<Score> scores{};

  /// It has checks, and none of them fails the run.
  [[nodiscard]] bool passed() const;
};

}  // namespace apem::reports
