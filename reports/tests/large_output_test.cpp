#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <cstdlib>

#include "apem/reports/render.hpp"
#include "plot/layout.hpp"
#include "sample.hpp"
#include "text.hpp"

namespace apem::reports {
namespace {

std::ptrdiff_t entries_in(const std::filesystem::path& folder) {
  return std::distance(std::filesystem::directory_iterator(folder), {});
}

/// Two images of different shapes, and a curve between them.
Figure figure_of_images() {
  const auto panel = [](int columns, int rows) {
    Map map;
    for (int i = 0; i < columns; ++i) {
      map.x.push_back(i);
    }
    for (int j = 0; j < rows; ++j) {
      map.y.push_back(j);
      std::ranges::transform(map.x, std::back_inserter(map.values.emplace_back()),
                             [&](double x) { return x + 3 * j; });
    }
    return Panel{.title = "\nplot 'images.dat' index 0 ",
                 .x = {"x"},
                 .y = {"y"},
                 .map = map,
                 .equal_scales = true};
  };
  return {"images", "", {panel(23, 17), sample_figure().panels.front(), panel(15, 31)}};
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(large_output, Scratch)

BOOST_AUTO_TEST_CASE(figures_drawn_together_are_those_that_their_scripts_draw) {
  Figure second = sample_figure();
  second.panels[0].title = "Errors";
  draw_all({figure_of_images(), second}, folder);
  BOOST_TEST(entries_in(folder) == 6);
  for (const std::string name : {"images", "errors"}) {
    const std::filesystem::path picture = folder / (name + ".svg");
    const std::string drawn = contents_of(picture);
    std::filesystem::remove(picture);
    const std::string command = "cd " + shell_word(folder.string()) + " && gnuplot " + name + ".gp";
    BOOST_TEST(std::system(command.c_str()) == 0);
    BOOST_TEST((has(drawn, "</svg>") && contents_of(picture) == drawn));
  }
}

BOOST_AUTO_TEST_CASE(of_figures_drawn_together_the_one_at_fault_is_named) {
  const auto names_it = [](const OutputError& error) { return has(error.what(), "hollow.svg"); };
  BOOST_CHECK_EXCEPTION(draw_all({figure_of_images(), {"hollow", ""}}, folder), OutputError,
                        names_it);
  BOOST_TEST(has(contents_of(folder / "images.svg"), "</svg>"));
  BOOST_TEST(entries_in(folder) == 3);
}

BOOST_AUTO_TEST_CASE(a_spike_in_each_column_of_a_long_curve_is_kept) {
  Series series;
  int spikes = 0;
  for (int i = 0; i < 60'000; ++i) {
    const bool spike = i % 211 == 7;
    spikes += spike ? 1 : 0;
    series.x.push_back(i);
    series.y.push_back(spike ? (i % 2 == 0 ? 5 : -5) : std::sin(i));
  }
  Figure figure{"spikes", "", {{.x = {"x"}, .y = {"y"}, .series = {series}}}};
  const PlacedPanel whole = lay_out(figure, Palette({&figure})).panels.front();
  BOOST_TEST(whole.curves[0].size() <= 2400U);
  BOOST_TEST(std::ranges::count_if(whole.curves[0], [](const Point& point) {
               return std::abs(point.y) == 5;
             }) == spikes);
  BOOST_TEST((whole.y.scale.shows(5) && whole.y.scale.shows(-5)));

  figure.panels[0].x = {"x", false, 10, 200};
  BOOST_TEST(!lay_out(figure, Palette({&figure})).panels.front().y.scale.shows(2));
}

BOOST_AUTO_TEST_CASE(a_file_whose_pieces_fail_is_left_as_it_was) {
  const std::filesystem::path file = folder / "table.csv";
  int pieces = 0;
  write_in_pieces(file, [&] { return std::string_view(++pieces <= 3 ? "ab" : ""); });
  BOOST_TEST(contents_of(file) == "ababab");
  const auto failing = [&] {
    return ++pieces < 7 ? std::string_view("cd") : throw std::bad_alloc();
  };
  BOOST_CHECK_THROW(write_in_pieces(file, failing), std::bad_alloc);
  BOOST_TEST(contents_of(file) == "ababab");
  BOOST_TEST(entries_in(folder) == 1);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::reports
