#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <random>

#include "apem/reports/render.hpp"
#include "plot/layout.hpp"
#include "sample.hpp"
#include "text.hpp"

namespace apem::reports {
namespace {

constexpr double nan = std::numeric_limits<double>::quiet_NaN();
constexpr double infinity = std::numeric_limits<double>::infinity();

std::string labels(const Axis& axis, const std::vector<double>& values) {
  std::string text;
  for (const Tick& tick : Scale(axis, values, 0).ticks(6)) {
    text += tick.label.empty() ? "" : tick.label + ' ';
  }
  return text;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(plot, Scratch)

BOOST_AUTO_TEST_CASE(ticks_are_round_and_tell_values_apart) {
  BOOST_TEST(labels({}, {-0.1, 0.1}) == "−0.10 −0.05 0 0.05 0.10 ");
  BOOST_TEST(labels({}, {0, 2.5e-5}).starts_with("0 0.5×10^{−5} 1.0×10^{−5} "));
  BOOST_TEST(labels({}, {1, 1 + 4e-8}).starts_with("1.00000000 1.00000001 "));
  BOOST_TEST(labels({"", true}, {100, 2000}) == "100 200 500 1000 2000 ");
  BOOST_TEST(labels({"", true}, {1e-12, 1e-1}).starts_with("10^{−12} 10^{−10} "));
}

BOOST_AUTO_TEST_CASE(any_range_has_a_few_labelled_ticks_inside_it) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> exponent(-100, 100);
  for (int trial = 0; trial < 2000; ++trial) {
    const double low = std::pow(10.0, exponent(random));
    const double high = low * (1 + std::pow(10.0, exponent(random) / 6));
    const Scale scale({"", trial % 2 == 0}, std::vector{low, high}, 0.05);
    const std::vector<Tick> ticks = scale.ticks(7);
    const auto count = std::ranges::count_if(ticks, [](const Tick& t) { return !t.label.empty(); });
    BOOST_TEST_REQUIRE((count >= 2 && count <= 9), count << " labels on " << low << " to " << high);
    BOOST_TEST_REQUIRE(scale.ticks(3).size() >= 2U, "a low panel, on " << low << " to " << high);
    BOOST_TEST_REQUIRE(scale.fraction(ticks.front().value) > -1e-3);
    BOOST_TEST_REQUIRE(scale.fraction(ticks.back().value) < 1 + 1e-3);
  }
}

BOOST_AUTO_TEST_CASE(thinning_keeps_spikes_ends_and_gaps) {
  Series series;
  for (int i = 0; i < 100'000; ++i) {
    series.x.push_back(i);
    series.y.push_back(i > 50'000 && i < 60'000 ? nan : std::sin(i));
  }
  series.y[12'345] = 7;
  series.y[12'346] = -5;
  const Curve curve = curve_of(series, Scale({}, series.x, 0), Scale({}, series.y, 0));
  BOOST_TEST(curve.size() < 2500U);
  BOOST_TEST(std::ranges::max(curve, {}, &Point::y).x == 12'345);
  BOOST_TEST(std::ranges::min(curve, {}, &Point::y).x == 12'346);
  BOOST_TEST(curve.back().x == 99'999);
  BOOST_TEST(std::ranges::count_if(curve, &Point::after_gap) == 1);
}

BOOST_AUTO_TEST_CASE(a_band_keeps_its_widest_part_and_lies_within_the_axes) {
  Series series;
  for (int i = 0; i < 100'000; ++i) {
    series.x.push_back(i);
    series.y.push_back(1);
    series.spread.push_back(i == 12'345 ? 7 : 0.5);
  }
  Figure figure{"band", "", {{.x = {"x"}, .y = {"y"}, .series = {series}}}};
  const PlacedPanel panel = lay_out(figure, Palette({&figure})).panels.front();
  const Band& band = panel.bands.front();
  BOOST_TEST(band.size() < 700U);
  BOOST_TEST((band.front().low == 0.5 && band.front().high == 1.5));
  BOOST_TEST(std::ranges::max(band, {}, &BandPoint::high).high == 8);
  BOOST_TEST((panel.y.scale.shows(-6) && panel.y.scale.shows(8)));
  figure.panels.front().series.front().spread.pop_back();
  BOOST_CHECK_THROW(lay_out(figure, Palette({&figure})), OutputError);
}

BOOST_AUTO_TEST_CASE(a_guide_has_its_slope_and_lies_beside_the_curve) {
  const Figure figure = sample_figure();
  const PlacedPanel panel = lay_out(figure, Palette({&figure})).panels[0];
  const Guide guide = place_guides({1}, panel.curves, panel.x.scale, panel.y.scale).at(0);
  BOOST_TEST(std::log(guide.to.y / guide.from.y) / std::log(guide.to.x / guide.from.x) == 1,
             boost::test_tools::tolerance(1e-9));
  const double decades_from_curve = std::abs(std::log10(guide.from.y / (2 * guide.from.x)));
  BOOST_TEST((decades_from_curve > 0.05 && decades_from_curve < 0.5));
}

BOOST_AUTO_TEST_CASE(a_key_keeps_its_pen_and_shares_it_with_no_neighbour) {
  Figure first = sample_figure();
  Figure second = sample_figure();
  first.panels[0].series = {{.label = "", .x = {}, .y = {}, .key = "mine"}};
  for (const char* key : {"", "another", "mine"}) {
    second.panels[0].series.push_back({key, {}, {}, Style::line, key});
  }
  const Palette palette({&first, &second});
  const std::vector<Pen> pens = palette.pens(second)[0];
  BOOST_TEST((palette.pens(first)[0][0] == pens[3]));
  for (const Pen& pen : pens) {
    BOOST_TEST(std::ranges::count(pens, pen.colour, &Pen::colour) == 1);
    BOOST_TEST(std::ranges::count(pens, pen.marker, &Pen::marker) == 1);
  }
  const Figure alone = sample_figure();
  BOOST_TEST((Palette({&alone}).pens(alone)[0][0] == pens[0]));
}

BOOST_AUTO_TEST_CASE(the_script_redraws_the_picture_from_its_own_folder) {
  const std::filesystem::path picture = draw(sample_figure(), folder);
  const std::string drawn = contents_of(picture);
  BOOST_TEST(has(drawn, "slope 1"));
  std::filesystem::remove(picture);
  BOOST_TEST(std::system(("cd " + shell_word(folder.string()) + " && gnuplot errors.gp").c_str()) ==
             0);
  BOOST_TEST((contents_of(picture) == drawn));
}

BOOST_AUTO_TEST_CASE(text_stays_text_in_a_picture) {
  const std::string text = R"(`echo x` @m "1 it's a_b^{c} \n %s)";
  Figure figure = sample_figure("../a b");
  Panel& panel = figure.panels[0];
  panel.title = panel.x.label = panel.y.label = panel.series[0].label = text;
  panel.series.push_back({"<a>&#x0; ]]> \xff\n", {0.1}, {0.1}});
  const std::filesystem::path picture = draw(figure, folder);
  BOOST_TEST(picture.parent_path() == folder);

  const std::string svg = contents_of(picture);
  int count = 0;
  for (std::size_t at = svg.find(text); at != std::string::npos; at = svg.find(text, at + 1)) {
    ++count;
  }
  BOOST_TEST(count >= 4);
  for (const char* markup : {"<a>", "&#x0;", "]]>", "\xff"}) {
    BOOST_TEST(!has(svg, markup));
  }
}

BOOST_AUTO_TEST_CASE(degenerate_data_are_drawn) {
  const std::vector<std::vector<double>> samples{
      {nan, nan},         {0, 0},          {3, 3},       {1, 1 + 1e-15},
      {-infinity, 1e308}, {1e-320, 1e200}, {-1e18, 4e18}};
  for (const bool log : {false, true}) {
    Figure figure{"odd", "", {{}}};
    for (const std::vector<double>& values : samples) {
      const Axis axis{"x", log};
      figure.panels.push_back({"", axis, axis, {{"s", values, values}}, {1}});
      figure.panels.push_back({"", axis, axis, {}, {}, Map{{1, 2}, {1}, {values}, axis}});
    }
    BOOST_TEST(has(contents_of(draw(figure, folder)), "nothing to draw"));
  }
}

BOOST_AUTO_TEST_CASE(a_large_map_makes_a_small_picture) {
  Map map;
  for (int i = 1; i <= 300; ++i) {
    map.x.push_back(i);
    map.y.push_back(-i);
  }
  map.values.assign(map.y.size(), map.x);
  const Figure figure{"map", "", {{.x = {"x", true}, .y = {"y"}, .map = map}}};
  BOOST_TEST(std::filesystem::file_size(draw(figure, folder)) < 200'000U);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::reports
