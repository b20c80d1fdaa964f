#include <fmt/format.h>

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <fstream>
#include <functional>
#include <numbers>
#include <numeric>
#include <random>

#include "../../solver/tests/refusal.hpp"
#include "apem/solver/installation.hpp"
#include "apem/verification/order.hpp"
#include "measure/convergence.hpp"
#include "measure/orders.hpp"
#include "measure/outline.hpp"
#include "runner/process.hpp"

namespace apem::verification {
namespace {

using boost::test_tools::tolerance;
using testing::check_refusal;

/// exp(3x) on [0, 1], with an error of hᵖ cos(5x) if an order is given.
Profile sampled(int cells, Values kind, int order = 0, double offset = 0.5) {
  const double h = 1.0 / cells;
  Profile profile{{}, {}, kind};
  for (int k = 0; k < cells; ++k) {
    const double x = (k + offset) * h;
    const double mean = kind == Values::averages ? std::sinh(1.5 * h) / (1.5 * h) : 1;
    profile.x.push_back(x);
    profile.values.push_back(mean * std::exp(3 * x) +
                             (order > 0 ? std::pow(h, order) * std::cos(5 * x) : 0));
  }
  return profile;
}

Sweep sweep_with(const std::vector<int>& cells, int order) {
  Sweep sweep;
  for (const int count : cells) {
    sweep.h.push_back(1.0 / count);
    sweep.solutions.push_back(sampled(count, Values::averages, order));
  }
  return sweep;
}

struct Files : ScratchFolder {
  std::filesystem::path write(const std::string& name, const std::string& text) {
    std::ofstream(path() / name) << text;
    return path() / name;
  }

  /// Positions get six digits, as many programs give them.
  std::filesystem::path write(const Profile& profile, const std::string& header = "x,u") {
    std::string text = header + "\n";
    for (std::size_t i = 0; i < profile.x.size(); ++i) {
      text += fmt::format("{:.6f},{}\n", profile.x[i], profile.values[i]);
    }
    return write(fmt::format("{}.csv", written++), text);
  }

  int written = 0;
};

}  // namespace

BOOST_AUTO_TEST_SUITE(measure)

BOOST_AUTO_TEST_CASE(centre_values_come_from_averages_at_sixth_order_up_to_the_ends) {
  const auto error = [](int cells) {
    return relative_error(centre_values(sampled(cells, Values::averages)),
                          sampled(cells, Values::points), Norm::max);
  };
  BOOST_TEST(error(32) < 1e-8);
  BOOST_TEST(error(16) / error(32) > 64);
}

BOOST_AUTO_TEST_CASE(restriction_conserves_between_any_two_grids) {
  std::mt19937 random(7);
  for (int trial = 0; trial < 50; ++trial) {
    const int coarse = std::uniform_int_distribution(2, 40)(random);
    Profile fine = sampled(std::uniform_int_distribution(coarse, 200)(random), Values::averages);
    std::ranges::generate(fine.values,
                          [&] { return std::uniform_real_distribution(1.0, 9.0)(random); });
    const Profile result = restricted(fine, sampled(coarse, Values::averages));
    BOOST_TEST_REQUIRE(std::ssize(result.values) == coarse);
    BOOST_TEST(std::reduce(result.values.begin(), result.values.end()) * result.h() ==
                   std::reduce(fine.values.begin(), fine.values.end()) * fine.h(),
               tolerance(1e-12));
  }
}

BOOST_AUTO_TEST_CASE(restriction_is_of_high_order_for_points_and_averages) {
  for (const Values kind : {Values::points, Values::averages}) {
    BOOST_TEST(relative_error(sampled(37, kind), sampled(100, kind), Norm::max) < 1e-12);
    BOOST_TEST(relative_error(sampled(100, kind), sampled(37, kind), Norm::max) < 1e-8);
  }
}

BOOST_AUTO_TEST_CASE(norms_match_their_integrals) {
  const Profile profile = sampled(1000, Values::averages);
  BOOST_TEST(norm_of(profile, Norm::l1) == std::expm1(3) / 3, tolerance(1e-12));
  BOOST_TEST(norm_of(profile, Norm::l2) == std::sqrt(std::expm1(6) / 6), tolerance(1e-6));
  BOOST_TEST(norm_of(profile, Norm::max) == profile.values.back());
  BOOST_TEST(norm_of({{0, 1, 3}, {2, -2, 0}, Values::points}) == 4.0 / 3, tolerance(1e-14));
  BOOST_TEST(std::isnan(norm_of({{0, 1}, {not_measured, 1}, Values::points}, Norm::max)));
}

BOOST_AUTO_TEST_CASE(a_uniform_state_is_the_same_on_fine_grids_that_nest) {
  const auto ions = [](int cells) {
    const Case setup(read_case("shock-two-fluid").set("grid.cells", cells));
    return profile_of(setup, setup.initial, *Unknowns(setup.model).find("n_i"));
  };
  BOOST_TEST(relative_error(ions(5000), ions(10000)) == 0);
}

BOOST_AUTO_TEST_CASE(faces_and_centres_are_each_compared_in_their_place) {
  const auto profile = [](int cells, const char* unknown) {
    const Case setup(read_case("smooth-two-fluid").set("grid.cells", cells));
    return profile_of(setup, setup.initial, *Unknowns(setup.model).find(unknown));
  };
  BOOST_TEST(profile(30, "Bz").x.front() == 0);
  BOOST_TEST(profile(30, "n_e").x.front() == 1.0 / 60, tolerance(1e-13));
  BOOST_TEST(relative_error(profile(30, "Bz"), profile(70, "Bz")) < 1e-10);
}

BOOST_AUTO_TEST_CASE(orders_are_exact_for_a_power_law_with_unequal_ratios) {
  const std::vector<double> h{1, 0.4, 0.3};
  const std::vector<double> errors{1, std::pow(0.4, 1.7), std::pow(0.3, 1.7)};
  BOOST_TEST(pairwise_orders(h, errors).back() == 1.7, tolerance(1e-12));
  BOOST_TEST(fitted_order(h, errors) == 1.7, tolerance(1e-12));
  BOOST_TEST(successive_orders(h, {errors[0] - errors[1], errors[1] - errors[2]}).back() == 1.7,
             tolerance(1e-10));
  BOOST_TEST(std::isnan(pairwise_orders(h, {1, 0.5, 0}).back()));
  BOOST_TEST(std::isnan(fitted_order(h, {1, not_measured, 0.1})));
}

BOOST_AUTO_TEST_CASE(richardson_estimates_the_error_and_removes_most_of_it) {
  Sweep sweep = sweep_with({40, 70, 150}, 2);
  sweep.reference = std::make_shared<Profile>(sampled(2000, Values::averages));
  const Convergence found = measure_convergence(sweep);
  BOOST_TEST(found.richardson.error == found.errors().finest(), tolerance(0.01));
  BOOST_TEST(found.richardson.gci == 1.25 * found.errors().finest(), tolerance(0.01));
  BOOST_TEST(found.richardson.extrapolated_error < 0.01 * found.errors().finest());
  BOOST_TEST(!found.not_asymptotic);
  BOOST_TEST(!found.reference_too_coarse);
}

BOOST_AUTO_TEST_CASE(a_coarse_reference_and_an_unsettled_order_are_flagged) {
  Sweep sweep = sweep_with({20, 40, 80}, 1);
  sweep.reference = std::make_shared<Profile>(sampled(120, Values::averages, 1));
  BOOST_TEST(measure_convergence(sweep).reference_too_coarse);
  BOOST_TEST(measure_convergence(sweep).not_asymptotic);
}

BOOST_FIXTURE_TEST_CASE(orders_one_to_five_are_found_on_grids_that_do_not_nest, Files) {
  for (const auto& [kind, offset] :
       {std::pair{Values::averages, 0.5}, {Values::points, 0.5}, {Values::points, 0.0}}) {
    for (int order = 1; order <= 5; ++order) {
      OrderOptions options{.files = {write(sampled(70, kind, order, offset), "X,U"),
                                     write(sampled(30, kind, order, offset)),
                                     write(sampled(130, kind, order, offset))},
                           .averages = kind == Values::averages,
                           .expected = order,
                           .tolerance = 0.1};
      BOOST_TEST(measure_order(options).study.passed(), "order " << order);
      options.reference = write(sampled(333, kind, 0, offset));
      const OrderResult result = measure_order(options);
      BOOST_TEST(result.study.passed(), "order " << order << ", with a reference");
      BOOST_TEST(result.files.front() == options.files[1]);
      options.expected = order + 1;
      BOOST_TEST(!measure_order(options).study.passed());
    }
  }
}

BOOST_AUTO_TEST_CASE(the_gkeyll_profiles_are_of_second_order) {
  OrderOptions options{.files = {}, .averages = true, .expected = 2};
  for (const int cells : {1024, 256, 512}) {
    options.files.push_back(shipped_folder() / "studies" / "verification" / "data" /
                            fmt::format("gkeyll_two_fluid_{}.csv", cells));
  }
  const OrderResult result = measure_order(options);
  BOOST_TEST(result.study.passed());
  // The error that came with the files, found there against a converged solution.
  BOOST_TEST(result.columns[2].name == "nuy_e");
  BOOST_TEST(result.columns[2].gci == 1.25 * 3.3e-5, tolerance(0.02));
  options.expected = 1;
  BOOST_TEST(!measure_order(options).study.passed());
}

BOOST_FIXTURE_TEST_CASE(point_values_may_lie_on_a_stretched_grid, Files) {
  OrderOptions options{.files = {}, .expected = 3};
  for (const int cells : {20, 40, 80}) {
    std::string text = "x u\n";
    for (int k = 0; k <= cells; ++k) {
      const double x = std::sin(std::numbers::pi / 3 * k / cells);
      text += fmt::format("{} {}\n", x, std::exp(x) + std::pow(cells, -3));
    }
    options.files.push_back(write(std::to_string(cells), text));
  }
  BOOST_TEST(measure_order(options).study.passed());
  options.averages = true;
  check_refusal([&] { return measure_order(options); }, "evenly spaced");
}

BOOST_FIXTURE_TEST_CASE(tables_that_cannot_give_an_order_are_refused, Files) {
  const auto a = write(sampled(10, Values::points, 1));
  const auto b = write(sampled(20, Values::points, 1));
  const auto with = [&](const std::filesystem::path& c) {
    return [=] { return measure_order({.files = {a, b, c}}); };
  };
  check_refusal([&] { return measure_order({.files = {a, b}}); }, "three grids");
  check_refusal(with(b), "both have 20 rows");
  check_refusal(with(write(sampled(40, Values::points), "x,v")), "no column is in every table");
  check_refusal(with(write(sampled(40, Values::points, 0, 30))), "covers x from");
  check_refusal([&] { return measure_order({.files = {a, b}, .reference = a}); }, "three grids");
}

BOOST_FIXTURE_TEST_CASE(a_coarse_grid_covers_its_domain_but_a_short_outline_does_not, Files) {
  OrderOptions options{.files = {write(sampled(4, Values::points, 2)),
                                 write(sampled(40, Values::points, 2)),
                                 write(sampled(80, Values::points, 2))}};
  BOOST_TEST(measure_order(options).columns.at(0).errors.size() == 2U);
  options.files.erase(options.files.begin());
  options.reference = write("half", "x,u\n0,1\n0.5,2\n");
  check_refusal([&] { return measure_order(options); }, "covers x from 0 to 0.5");
}

BOOST_FIXTURE_TEST_CASE(columns_that_never_change_cannot_pass_for_an_order, Files) {
  const OrderResult result =
      measure_order({.files = {write("a", "x,u\n0,1\n1,1\n"), write("b", "x,u\n0,1\n0.5,1\n1,1\n"),
                               write("c", "x,u\n0,1\n0.25,1\n0.5,1\n0.75,1\n1,1\n")},
                     .expected = 2});
  BOOST_TEST(!result.study.passed());
  BOOST_TEST(std::isnan(result.columns.front().orders.front()));
}

BOOST_FIXTURE_TEST_CASE(no_pass_rests_on_a_column_that_was_left_out, Files) {
  // u is of second order, and v of first.
  const auto table = [&](int cells, const std::string& header, const char* last_v = nullptr) {
    const Profile u = sampled(cells, Values::points, 2);
    const Profile v = sampled(cells, Values::points, 1);
    std::string text = header + "\n";
    for (std::size_t i = 0; i < u.x.size(); ++i) {
      text += fmt::format("{},{},", u.x[i], u.values[i]);
      text += last_v != nullptr && i + 1 == u.x.size() ? last_v : fmt::format("{}\n", v.values[i]);
    }
    return write(fmt::format("{}.csv", written++), text);
  };
  const auto coarse = table(20, "x,u,v");
  const auto middle = table(40, "x,u,v");
  const auto only_u = write(sampled(999, Values::points));
  for (OrderOptions options : std::vector<OrderOptions>{
           {.files = {coarse, middle, table(80, "x,u,w")}},
           {.files = {coarse, middle, write(sampled(80, Values::points, 2))}},
           {.files = {coarse, middle}, .reference = only_u},
           {.files = {coarse, middle, table(80, "x,u,v")}, .reference = only_u},
           {.files = {coarse, middle, table(80, "x,u,v", "nan")}, .reference = only_u}}) {
    options.expected = 2;
    BOOST_TEST(!measure_order(options).study.passed(), options.files.back());
    options.columns = {"u"};
    const OrderResult chosen = measure_order(options);
    BOOST_TEST(chosen.study.passed());
    BOOST_TEST(chosen.left_out.at(0) == "v (not asked for)");
  }

  const OrderResult both =
      measure_order({.files = {coarse, middle, table(80, "x,u,v")}, .reference = only_u});
  BOOST_TEST(both.columns.at(1).orders.back() == 1, tolerance(0.05));
  check_refusal(
      [&] { return measure_order({.files = {coarse, middle, table(80, "x,u,v", "nan")}}); },
      "line 81: \"nan\" in column v is not a finite number; mend it, or name the other columns");
}

BOOST_AUTO_TEST_CASE(an_outline_is_followed_round_its_corners) {
  // Flat, a curved fan, two ramps that meet, a jump, and flat again.
  const auto f = [](double x) {
    return x <= 0.2   ? 1
           : x <= 0.4 ? std::cos(9 * (x - 0.2)) + x - 0.2
           : x < 0.8  ? std::cos(1.8) + 0.4 - std::abs(x - 0.6)
                      : 5;
  };
  Profile outline{{0}, {1}, Values::outline};
  for (int k = 20; k < 80; ++k) {
    outline.x.push_back(k / 100.0);
    outline.values.push_back(f(k / 100.0));
  }
  outline.x.insert(outline.x.end(), {0.8, 0.8, 1});
  outline.values.insert(outline.values.end(), {f(0.8 - 1e-15), 5, 5});
  BOOST_TEST_REQUIRE(looks_like_outline(outline.x, outline.values));
  outline.corners = corners_of(outline.x, outline.values, true);

  Profile points = sampled(333, Values::points);
  std::ranges::transform(points.x, points.values.begin(), f);
  BOOST_TEST(relative_error(points, outline, Norm::max) < 1e-10);
  const double integral = 0.2 + std::sin(1.8) / 9 + 0.02 + 0.4 * (std::cos(1.8) + 0.3) + 1;
  const Profile cells = restricted(outline, sampled(7, Values::averages));
  BOOST_TEST(std::reduce(cells.values.begin(), cells.values.end()) / 7 == integral,
             tolerance(1e-10));
  BOOST_TEST(restricted(outline, {{0.1, 0.8}, {0, 0}}).values.back() == (std::cos(1.8) + 5.2) / 2,
             tolerance(1e-10));
}

BOOST_AUTO_TEST_CASE(smooth_data_have_no_corners_on_any_usual_grid) {
  for (const bool chebyshev : {false, true}) {
    std::vector<double> x;
    std::vector<double> values;
    for (int k = -20; k < 20; ++k) {
      x.push_back(chebyshev ? std::sin(std::numbers::pi * (k + 0.5) / 39) : (k + 0.5) / 20);
      values.push_back(std::cos(6 * x.back()));
    }
    BOOST_TEST(!looks_like_outline(x, values));
    BOOST_TEST(corners_of(x, values, false).empty());
  }
}

BOOST_FIXTURE_TEST_CASE(too_few_printed_digits_are_pointed_out, Files) {
  for (const auto& [format, too_few] : {std::pair{"{} {:.4f}\n", true},
                                        {"{} {:.5g}\n", true},
                                        {"{} {:.9e}\n", false},
                                        {"{} {}\n", false}}) {
    OrderOptions options;
    for (const int cells : {50, 100, 200}) {
      const Profile profile = sampled(cells, Values::points, 2);
      std::string text;
      for (std::size_t i = 0; i < profile.x.size(); ++i) {
        text += fmt::format(fmt::runtime(format), profile.x[i], profile.values[i]);
      }
      options.files.push_back(write(std::to_string(cells), text));
    }
    const std::string last_note = measure_order(options).study.notes.back();
    BOOST_TEST((last_note.find("too few digits") != std::string::npos) == too_few, format);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::verification
