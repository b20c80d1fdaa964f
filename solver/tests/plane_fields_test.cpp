#include "case/plane_fields.hpp"

#include "case/sites.hpp"
#include "face_mean.hpp"
#include "refusal.hpp"

namespace apem::testing {
namespace {

/// Neutral, and with no field, on cells that are not square.
Settings bare_plane(const std::string& sides_x = "periodic",
                    const std::string& sides_y = "periodic", double cells = 13,
                    double cells_y = 10) {
  return Settings::parse(R"(
[model]
lambda = 0.3
background = 3
[grid]
x_min = 0
x_max = 2
y_min = 0
y_max = 1
[time]
end = 1
[species.e]
charge = -2
mass = 0.5
n = 1.5
)")
      .set("grid.cells", cells)
      .set("grid.cells_y", cells_y)
      .set("grid.boundary", sides_x)
      .set("grid.boundary_y", sides_y);
}

double largest_miss(const Case& setup, const Field& field, const Profile& wanted) {
  const Grid& grid = setup.model.grid;
  double miss = 0;
  field.for_each_index([&](Index k) {
    const Site site = site_of(grid, k, field.size() > grid.cells, field.rows() > grid.cells_y);
    miss = std::max(miss, std::fabs(field[k] - wanted(site.x, site.y)));
  });
  return miss;
}

double largest_curl_of_E(const Case& setup) {
  State turned = setup.initial;
  turned.Bx = turned.Ey;
  turned.By = turned.Ex;
  turned.By.for_each_index([&](Index k) { turned.By[k] *= -1; });
  Model model = setup.model;
  model.three_components = true;
  return divergence_of_B(model, turned);
}

template <class Body>
void for_each_box(const Body& body) {
  for (const std::string x : {"periodic", "wall"}) {
    for (const std::string y : {"periodic", "open"}) {
      BOOST_TEST_INFO_SCOPE(x + " by " + y);
      body(x, y);
    }
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(plane_fields)

BOOST_AUTO_TEST_CASE(the_field_of_a_charge_obeys_gauss_and_has_no_curl_on_any_grid) {
  for_each_box([](const std::string& x, const std::string& y) {
    for (const auto& [cells, rows] :
         {std::pair{13, 10}, {1, 1}, {1, 7}, {7, 1}, {2, 2}, {65, 3}, {3, 65}}) {
      BOOST_TEST_INFO_SCOPE(cells << " by " << rows);
      const Case setup(bare_plane(x, y, cells, rows)
                           .set("model.background", "uniform")
                           .set("species.e.n", "1 + (x + 2*y < 1.3) + x*y"));
      // E is near 10, and 1/h up to 65.
      check_below(gauss_residual(setup.model, setup.initial), 1e-13);
      check_below(largest_curl_of_E(setup), 2e-12);
    }
  });
}

BOOST_AUTO_TEST_CASE(a_stray_charge_may_outweigh_all_that_varies) {
  const Case setup(bare_plane().set("species.e.n", "1.5 + 1e-10 + 1e-14 * sin(pi*x) * y"));
  check_close(gauss_residual(setup.model, setup.initial), 2e-10, 1e-4);
}

BOOST_AUTO_TEST_CASE(a_closed_box_is_grounded) {
  const auto error = [](double cells) {
    const Case setup(bare_plane("wall", "open", cells, cells)
                         .set("species.e.n", "1.5 - 0.045 * 1.25*pi^2 * sin(pi*x/2) * sin(pi*y)"));
    return largest_miss(setup, setup.initial.Ey, [](double x, double y) {
      return -M_PI * std::sin(M_PI * x / 2) * std::cos(M_PI * y);
    });
  };
  check_close(error(9) / error(18), 4, 0.05);
}

BOOST_AUTO_TEST_CASE(a_line_laid_along_either_axis_gets_the_field_of_the_line) {
  for (const std::string sides : {"periodic", "wall", "open"}) {
    const auto with_data = [&](Settings settings, const std::string& x, const std::string& y) {
      return Case(settings
                      .set("species.e.n", "1.5 + 0.2 * sin(2*pi*" + x + " + 1)" +
                                              (sides == "periodic" ? "" : " + 0.3"))
                      .set("fields.E" + x, "0.7 + sin(2*pi*" + x + ")")
                      .set("fields.E" + y, "0.2 + cos(2*pi*" + x + ")")
                      .set("grid.x_max", 1.0));
    };
    Settings on_line = bare_plane(sides);
    for (const std::string key : {"cells_y", "y_min", "y_max", "boundary_y"}) {
      on_line.erase("grid." + key);
    }
    const Case line = with_data(on_line, "x", "y");
    const Case along_x = with_data(bare_plane(sides, "periodic", 13, 5), "x", "y");
    const Case along_y = with_data(bare_plane("periodic", sides, 5, 13), "y", "x");
    for (Index k = 0; k < 13; ++k) {
      for (Index m = 0; m < 5; ++m) {
        check_close(along_x.initial.Ex(k, m), line.initial.Ex[k], 0);
        check_close(along_x.initial.Ey(k, m), line.initial.Ey[k], 0);
        check_close(along_y.initial.Ey(m, k), line.initial.Ex[k], 0);
        check_close(along_y.initial.Ex(m, k), line.initial.Ey[k], 0);
      }
    }
    BOOST_TEST_REQUIRE(along_x.warnings.size() == 1);
    BOOST_TEST_REQUIRE(along_y.warnings.size() == 1);
    check_holds(along_x.warnings[0], "fields.Ex: gives only its part with no divergence");
    check_holds(along_y.warnings[0], "fields.Ey: gives only");
  }
}

BOOST_AUTO_TEST_CASE(a_given_E_keeps_its_curl_and_its_mean) {
  for (const double lambda : {0.3, 0.0}) {
    const Case setup(bare_plane()
                         .set("model.lambda", lambda)
                         .set("fields.Ex", "0.4 + sin(2*pi*y) + 0.05 * sin(pi*x)")
                         .set("fields.Ey", "-0.3 + cos(pi*x)"));
    check_below(largest_miss(setup, setup.initial.Ex,
                             [](double, double y) { return 0.4 + std::sin(2 * M_PI * y); }),
                1e-14);
    check_below(largest_miss(setup, setup.initial.Ey,
                             [](double x, double) { return -0.3 + std::cos(M_PI * x); }),
                1e-14);
    check(setup.warnings.empty());
  }
}

BOOST_AUTO_TEST_CASE(an_electrostatic_E_loses_the_curl_of_its_sampling) {
  const Case setup(bare_plane("periodic", "wall")
                       .set("model.fields", "electrostatic")
                       .set("fields.Ex", "cos(pi*x) * exp(pi*y)")
                       .set("fields.Ey", "sin(pi*x) * exp(pi*y)"));
  check_below(largest_curl_of_E(setup), 1e-12);
  check_below(gauss_residual(setup.model, setup.initial), 1e-13);
  check_below(cell_sum(setup.model.grid, setup.initial.Ex, [](double E) { return E; }), 1e-12);
  check_below(
      largest_miss(setup, setup.initial.Ex,
                   [](double x, double y) { return std::cos(M_PI * x) * std::exp(M_PI * y); }),
      0.02 * std::exp(M_PI));
}

BOOST_AUTO_TEST_CASE(an_E_that_cannot_be_is_refused) {
  const auto refused = [](const Settings& settings, std::string_view cause) {
    check_refusal([&] { return Case(settings); }, cause);
  };
  refused(bare_plane().set("species.e.n", "1.5 + x*y"), "must have no net charge");
  refused(bare_plane("wall").set("species.e.n", "1.5 + (y > 0.5)").set("model.lambda", 0.0),
          "y = 0.55");
  refused(bare_plane("wall", "wall").set("species.e.n", "2").set("model.lambda", 1e-170),
          "model.lambda: is so small");
  refused(bare_plane("wall").set("model.fields", "electrostatic").set("fields.Ey", 0.5),
          "fields.Ey: has the mean 0.5");
  refused(bare_plane().set("model.fields", "electrostatic").set("fields.Ex", "sin(2*pi*y)"),
          "fields.Ex: model.fields = electrostatic needs");
}

BOOST_AUTO_TEST_CASE(a_sampled_B_is_made_solenoidal_by_a_small_change) {
  for_each_box([](const std::string& x, const std::string& y) {
    const auto change = [&](double cells) {
      const Case setup(bare_plane(x, y, cells, 2 * cells)
                           .set("fields.Bx", "3 + sin(pi*x + 1) * cos(2*pi*y)")
                           .set("fields.By", "-0.5 * cos(pi*x + 1) * sin(2*pi*y)"));
      check_below(divergence_of_B(setup.model, setup.initial), 2e-13);
      return largest_miss(setup, setup.initial.By, [](double at_x, double at_y) {
        return -0.5 * std::cos(M_PI * at_x + 1) * std::sin(2 * M_PI * at_y);
      });
    };
    check_below(change(4), 0.05);
    check_close(change(11) / change(22), 4, 0.1);
  });
}

BOOST_AUTO_TEST_CASE(a_loop_with_a_sharp_edge_passes) {
  const std::string radius = "sqrt((x - 0.97)^2 + (y - 0.52)^2)";
  const std::string inside = "(" + radius + " < 0.3) / " + radius;
  const Case setup(bare_plane("periodic", "periodic", 32, 16)
                       .set("fields.Bx", inside + " * (0.52 - y)")
                       .set("fields.By", inside + " * (x - 0.97)"));
  check_below(divergence_of_B(setup.model, setup.initial), 1e-13);
}

BOOST_AUTO_TEST_CASE(a_solenoidal_B_is_not_touched) {
  Case setup(bare_plane("wall", "open").set("fields.Az", "exp(x*y) + sin(3*x)"));
  const State before = setup.initial;
  complete_plane_fields(setup);
  check(before.Bx.flattened() == setup.initial.Bx.flattened());
  check(before.By.flattened() == setup.initial.By.flattened());
}

BOOST_AUTO_TEST_CASE(a_B_far_from_solenoidal_is_refused) {
  const auto refused = [](const std::string& Bx, const std::string& By, std::string_view key) {
    check_refusal(
        [&] {
          return Case(bare_plane("periodic", "wall").set("fields.Bx", Bx).set("fields.By", By));
        },
        std::string(key) + ": ∇·B");
  };
  refused("1 + 1e-6 * sin(pi*x)", "0", "fields.Bx");
  refused("2", "y", "fields.By");
  // A sign is wrong in a small wave on a sheet.
  refused("tanh(10*y - 5) + 0.02 * sin(pi*x) * cos(pi*y)", "0.03 * cos(pi*x) * sin(pi*y)",
          "fields.By");
  // It is solenoidal but for the jump between the periodic sides.
  refused("x", "-y", "fields.Bx");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
