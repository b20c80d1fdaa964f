#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <cstdlib>
#include <iterator>
#include <random>
#include <set>
#include <sstream>

#include "apem/reports/render.hpp"
#include "plot/contours.hpp"
#include "plot/data_file.hpp"
#include "plot/layout.hpp"
#include "sample.hpp"
#include "text.hpp"

namespace apem::reports {
namespace {

using Formula = std::function<double(double, double)>;

/// Of x from −3 to 3 and y from −1 to 2.
Figure plane_figure(int columns, int rows, const Formula& colour, const Formula& lines = {}) {
  Map map;
  for (int i = 0; i < columns; ++i) {
    map.x.push_back(-3 + 6 * (i + 0.5) / columns);
  }
  for (int j = 0; j < rows; ++j) {
    map.y.push_back(-1 + 3 * (j + 0.5) / rows);
  }
  const auto sampled = [&](const Formula& formula) {
    std::vector<std::vector<double>> values;
    for (const double y : map.y) {
      values.emplace_back();
      for (const double x : map.x) {
        values.back().push_back(formula(x, y));
      }
    }
    return values;
  };
  map.values = sampled(colour);
  if (lines) {
    map.contoured = sampled(lines);
  }
  return {"plane", "", {{.x = {"x"}, .y = {"y"}, .map = map, .equal_scales = true}}};
}

Map& map_in(Figure& figure) { return figure.panels.front().map.value(); }

PlacedPanel placed(const Figure& figure) {
  return lay_out(figure, Palette({&figure})).panels.front();
}

std::vector<Curve> pieces_of(const Curve& curve) {
  std::vector<Curve> pieces;
  for (const Point& point : curve) {
    if (point.after_gap || pieces.empty()) {
      pieces.emplace_back();
    }
    pieces.back().push_back(point);
  }
  return pieces;
}

/// The rows of the image in the figure's data file.
std::vector<std::vector<double>> pixels_of(Figure& figure) {
  DataFile data("plane.dat");
  data.add_map(placed(figure), map_in(figure));
  std::vector<std::vector<double>> rows;
  std::istringstream text(data.text());
  for (std::string line; std::getline(text, line);) {
    if (std::istringstream numbers(line); !line.starts_with('#')) {
      rows.emplace_back(std::istream_iterator<double>(numbers), std::istream_iterator<double>());
    }
  }
  return rows;
}

std::vector<std::string> frames_in(const std::filesystem::path& page) {
  std::vector<std::string> frames;
  std::istringstream text(contents_of(page));
  for (std::string line; std::getline(text, line);) {
    if (line.starts_with("<img")) {
      frames.push_back(line);
    }
  }
  return frames;
}

double tilted(double x, double y) { return x + 2 * y; }
double ellipses(double x, double y) { return std::hypot((x - 0.3) / 2, y - 0.4); }

}  // namespace

BOOST_FIXTURE_TEST_SUITE(plane_map, Scratch)

BOOST_AUTO_TEST_CASE(a_contour_is_one_closed_line_at_its_level) {
  for (const int columns : {61, 450}) {
    Figure figure = plane_figure(columns, 47, tilted, ellipses);
    map_in(figure).levels = {0.6, 1.1};
    const std::vector<Curve> loops = pieces_of(placed(figure).contours);
    BOOST_TEST_REQUIRE(loops.size() == 2U);
    for (std::size_t k = 0; k < 2; ++k) {
      const Curve& loop = loops[k];
      const double level = map_in(figure).levels[k];
      BOOST_TEST((loop.front().x == loop.back().x && loop.front().y == loop.back().y));
      double area = 0;
      for (std::size_t i = 1; i < loop.size(); ++i) {
        BOOST_TEST_REQUIRE(std::abs(ellipses(loop[i].x, loop[i].y) - level) < 2e-3);
        area += (loop[i - 1].x * loop[i].y - loop[i].x * loop[i - 1].y) / 2;
      }
      BOOST_TEST(std::abs(area) == 2 * M_PI * level * level, boost::test_tools::tolerance(0.01));
    }
  }
}

BOOST_AUTO_TEST_CASE(straight_contours_are_evenly_spaced_and_have_two_points) {
  const std::vector<Curve> lines =
      pieces_of(placed(plane_figure(31, 17, ellipses, tilted)).contours);
  BOOST_TEST_REQUIRE(lines.size() == 20U);
  const auto level = [&](std::size_t k) { return tilted(lines[k][0].x, lines[k][0].y); };
  for (std::size_t k = 1; k < lines.size(); ++k) {
    BOOST_TEST(lines[k].size() == 2U);
    BOOST_TEST(level(k) - level(k - 1) == (6 * 30 / 31.0 + 6 * 16 / 17.0) / 20,
               boost::test_tools::tolerance(1e-9));
  }
}

BOOST_AUTO_TEST_CASE(contours_pass_a_saddle_on_the_right_side) {
  for (const double level : {-0.1, 0.1}) {
    Figure figure = plane_figure(2, 2, tilted, [](double x, double y) { return x * (y - 0.5); });
    map_in(figure).levels = {level};
    const std::vector<Curve> branches = pieces_of(placed(figure).contours);
    BOOST_TEST_REQUIRE(branches.size() == 2U);
    for (const Curve& branch : branches) {
      BOOST_TEST(branch.front().x * branch.back().x > 0);
      BOOST_TEST((branch.front().y - 0.5) * (branch.back().y - 0.5) > 0);
    }
  }
}

BOOST_AUTO_TEST_CASE(contours_stop_at_nan_and_a_constant_has_none) {
  Figure figure = plane_figure(
      31, 17, tilted, [](double x, double y) { return std::abs(x) < 1 ? std::nan("") : y; });
  map_in(figure).levels = {0.3};
  const Curve contours = placed(figure).contours;
  BOOST_TEST(pieces_of(contours).size() == 2U);
  BOOST_TEST(
      std::ranges::all_of(contours, [](const Point& point) { return std::abs(point.x) >= 1; }));
  const auto level_ground = [](double x, double /*y*/) { return 7 + 1e-15 * x; };
  BOOST_TEST(placed(plane_figure(31, 17, tilted, level_ground)).contours.empty());
}

BOOST_AUTO_TEST_CASE(the_contours_of_noise_are_bounded) {
  std::mt19937 random(1);
  const auto noise = [&](double /*x*/, double /*y*/) { return static_cast<double>(random()); };
  const std::size_t points = placed(plane_figure(90, 70, tilted, noise)).contours.size();
  BOOST_TEST((points > 1000 && points <= 10'000));
}

BOOST_AUTO_TEST_CASE(a_plane_keeps_its_shape_and_signed_colours_centre_on_zero) {
  Figure figure = plane_figure(19, 33, tilted);
  BOOST_TEST(placed(figure).box.width / placed(figure).box.height == 2,
             boost::test_tools::tolerance(1e-9));
  BOOST_TEST(placed(figure).colour.scale.fraction(0) < 0.45);
  BOOST_TEST(!has(contents_of(draw(figure, folder).replace_extension("gp")), "#F7F7F7"));
  map_in(figure).diverging = true;
  BOOST_TEST(placed(figure).colour.scale.fraction(0) == 0.5);
  BOOST_TEST(placed(figure).colour.scale.fraction(map_in(figure).values.back().back()) == 1);
  BOOST_TEST(has(contents_of(draw(figure, folder).replace_extension("gp")), "#F7F7F7"));
  map_in(figure).colour.log = true;
  BOOST_CHECK_THROW(placed(figure), OutputError);
}

BOOST_AUTO_TEST_CASE(a_sliver_is_stretched) {
  Figure figure = plane_figure(19, 2, tilted);
  map_in(figure).y = {0.01, 0.03};
  BOOST_TEST(placed(figure).box.height > 300);
}

BOOST_AUTO_TEST_CASE(contours_of_another_shape_are_refused) {
  Figure figure = plane_figure(5, 3, tilted, tilted);
  map_in(figure).contoured.back().pop_back();
  BOOST_CHECK_THROW(placed(figure), OutputError);
}

BOOST_AUTO_TEST_CASE(a_coarse_plane_has_a_pixel_for_each_cell) {
  Figure figure = plane_figure(23, 17, tilted);
  const auto pixels = pixels_of(figure);
  BOOST_TEST_REQUIRE((pixels.size() == 17 && pixels.front().size() == 23));
  BOOST_TEST(pixels[11][20] == map_in(figure).values[11][20], boost::test_tools::tolerance(1e-4));
}

BOOST_AUTO_TEST_CASE(a_sheet_thinner_than_a_pixel_shows_wherever_it_lies) {
  for (std::size_t sheet = 700; sheet < 704; ++sheet) {
    Figure figure = plane_figure(2000, 3, [](double /*x*/, double /*y*/) { return 0; });
    map_in(figure).values[1][sheet] = 1;
    const std::vector<double> row = pixels_of(figure).at(1);
    BOOST_TEST(row.size() < 660U);
    BOOST_TEST((std::ranges::max(row) > 0.15 && std::ranges::max(row) < 0.35));
  }
}

BOOST_AUTO_TEST_CASE(a_fine_plane_makes_a_small_picture_that_its_script_redraws) {
  const auto waves = [](double x, double y) { return std::sin(3 * x) * std::cos(5 * y + x); };
  const std::filesystem::path picture = draw(plane_figure(640, 640, waves, waves), folder);
  const std::string drawn = contents_of(picture);
  BOOST_TEST(drawn.size() < 400'000U);
  BOOST_TEST(has(contents_of(folder / "plane.dat"), "contours"));
  std::filesystem::remove(picture);
  BOOST_TEST(std::system(("cd " + shell_word(folder.string()) + " && gnuplot plane.gp").c_str()) ==
             0);
  BOOST_TEST((contents_of(picture) == drawn));
}

BOOST_AUTO_TEST_CASE(a_map_after_the_gaps_of_contours_is_the_map_that_it_is_alone) {
  const auto last_image = [&](const Figure& figure) {
    const std::string svg = contents_of(draw(figure, folder));
    const std::size_t start = svg.rfind("base64,");
    return svg.substr(start, svg.find('\'', start) - start);
  };
  const Figure alone = plane_figure(29, 13, ellipses);
  Figure pair = plane_figure(23, 17, tilted, ellipses);
  pair.panels.push_back(alone.panels.front());
  BOOST_TEST((last_image(pair) == last_image(alone)));
}

BOOST_AUTO_TEST_CASE(an_animation_has_one_scale_and_one_set_of_levels) {
  const auto frame = [](std::size_t k) {
    const auto growing = [&](double x, double y) { return (k == 1 ? 100 : 1) * tilted(x, y); };
    Figure figure = plane_figure(21, 15, growing, growing);
    figure.caption = "<b>";
    figure.panels[0].title = "\"#1\" & 5%";
    return figure;
  };
  const std::filesystem::path page = animate(3, frame, folder);
  BOOST_TEST(page == folder / "plane.html");
  BOOST_TEST(std::distance(std::filesystem::directory_iterator(folder), {}) == 1);
  BOOST_TEST(!has(contents_of(page), "<b>"));
  const std::vector<std::string> frames = frames_in(page);
  BOOST_TEST_REQUIRE(frames.size() == 3U);
  for (const std::string& shown : frames) {
    BOOST_TEST(has(shown, ">400<"));
    BOOST_TEST(has(shown, "%22%231%22 %26amp; 5%25"));
  }
  // Levels that suit the steep frame leave the gentle one none.
  BOOST_TEST(has(frames[1], "gnuplot_plot_2"));
  BOOST_TEST(!has(frames[0], "gnuplot_plot_2"));
}

BOOST_AUTO_TEST_CASE(a_long_animation_asks_for_few_frames_from_first_to_last) {
  std::set<std::size_t> asked;
  const auto frame = [&](std::size_t k) {
    asked.insert(k);
    return plane_figure(2, 2, tilted);
  };
  BOOST_TEST(frames_in(animate(100'000, frame, folder)).size() == 60U);
  BOOST_TEST((asked.size() == 60 && asked.contains(0) && asked.contains(99'999)));
}

BOOST_AUTO_TEST_CASE(a_failed_animation_leaves_no_page) {
  const auto frame = [](std::size_t k) {
    return k < 2 ? plane_figure(2, 2, tilted) : Figure{"plane", ""};
  };
  animate(2, frame, folder);
  BOOST_CHECK_THROW(animate(3, frame, folder), OutputError);
  BOOST_TEST(std::filesystem::is_empty(folder));
  BOOST_CHECK_THROW(animate(0, frame, folder), OutputError);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::reports
