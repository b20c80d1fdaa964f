#include "tables/table.hpp"

#include <fmt/format.h>

#include <boost/test/unit_test.hpp>
#include <tuple>

#include "refusal.hpp"
#include "texts.hpp"

namespace apem::testing {
namespace {

/// Such as "x | rho, (i)": the position, then the other columns, in brackets unless quantities.
std::string names_in(const std::string& text, const TableOptions& options = {}) {
  const auto file = input::parse_table_file(text, "t.csv", options);
  std::string names;
  for (const TableColumn& column : file.columns) {
    names += (names.empty() ? " | " : ", ") +
             (column.role.empty() ? column.name : '(' + column.name + ')');
  }
  return file.position.name + names;
}

/// Five rows of a pattern in which {i} counts, {x} is even, {s} rises unevenly and {u} wanders.
std::string rows_like(const std::string& pattern) {
  std::string text;
  for (int i = 1; i <= 5; ++i) {
    text += fmt::format(fmt::runtime(pattern + '\n'), fmt::arg("i", i), fmt::arg("x", 0.125 * i),
                        fmt::arg("s", 0.5 + i * i), fmt::arg("u", 0.25 + i % 2));
  }
  return text;
}

void check_refusals(const Refusals& refusals, const TableOptions& options = {}) {
  for (const auto& refusal : refusals) {
    check_refusal([&] { return names_in(refusal.first, options); }, refusal.second);
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(table)

BOOST_AUTO_TEST_CASE(every_way_of_saving_reads_alike) {
  const std::string clean = "x,n\n0.5,-2\n1.5,0.001\n";
  for (const std::string& text : Texts{clean,
                                       "\xEF\xBB\xBF" + clean,
                                       "\xFF\xFE" + utf16(clean, false),
                                       utf16(clean, true),
                                       "x,n\r\n0.5,-2\r\n\r\n1.5,0.001\r\n,\r\n",
                                       "X\tn\n0.5\t-2\n1.5\t\t1e-3",
                                       "  x   n\n ------\n  +.5  −2.\n 1.5  1.0D-03 ! last",
                                       "x;n\n0,5;-2\n1,5;0,001",
                                       "x n\n0,5 -2,0\n1,5 1,0E-3",
                                       "\"x\",\"n\"\n\"0,5\",\"-2\"\n\"1,5\",\"0,001\"",
                                       "My run\n\ncells,2\n# \xB5m\n" + clean,
                                       "sep=,\n" + clean,
                                       "```csv\n" + clean + "```",
                                       "# a title\n# x n\n# SI units\n0.5,-2 # first\n1.5,0.001",
                                       "x,n\n1.5,0.001\n0.5,-2",
                                       "n,x,\n-2,0.5,\n0.001,1.5,",
                                       ",x,n\n0,0.5,-2\n1,1.5,0.001",
                                       "x [m] n\n0.5 -2\n1.5 1e-3",
                                       "x,n\nm,kg\n0.5,-2\n1.5,0.001",
                                       "x,note,n\n0.5,left,-2\n1.5,,0.001",
                                       "x, n\n0.5,\t-2\n1.5,\t1.0-003"}) {
    BOOST_TEST_CONTEXT(text) {
      const auto columns = input::parse_table(text, "t.csv");
      BOOST_TEST_REQUIRE(columns.size() == 2U);
      BOOST_TEST(columns[0].name + columns[1].name == "xn");
      BOOST_TEST(columns[0].values == (std::vector{0.5, 1.5}));
      BOOST_TEST(columns[1].values == (std::vector{-2.0, 0.001}));
    }
  }
}

BOOST_AUTO_TEST_CASE(columns_without_a_header_are_numbered) {
  for (const char* text : {"0 1 2\n1 3 4", "A longer title of words\n2\n0 1 2\n1 3 4"}) {
    const auto columns = input::parse_table(text, "t.csv");
    BOOST_TEST(columns.at(2).name == "column3");
    BOOST_TEST(columns.at(2).values == (std::vector{2.0, 4.0}));
  }
}

BOOST_AUTO_TEST_CASE(no_doubtful_row_is_dropped_or_guessed) {
  const std::string rows = "1,5,6\n2,7,8\n3,9,9\n";
  for (const auto& refusal : Refusals{{"", "t.csv: is empty"},
                                      {"x,n\n", "no row"},
                                      {"x,n\n1,2", "two rows"},
                                      {"x,n,u\n1,2,\n2,3,NA", "column u has no values"},
                                      {"x,n,u\nn/a,1,2\n" + rows, "line 2: \"n/a\""},
                                      {"n/a,1,2\n" + rows, "line 1"},
                                      {"x,n,u\n#DIV/0!,1,2\n" + rows, "line 2"},
                                      {"x,n,u\n0,,2\n" + rows, "empty"},
                                      {"x,n,u\n0,NaN,2\n" + rows, "finite"},
                                      {rows + "4,1", "line 4: has 2 cells"},
                                      {rows + "4,1,2,3", "line 4: cell 4"},
                                      {rows + rows, "line 4: the position"},
                                      {rows + "x,n,u\n", "line 4"},
                                      {"x,n\n" + rows, "2 names"},
                                      {"x,n,N\n" + rows, "two columns"},
                                      {"x;n\n0,5;1.234\n1,5;2", "both commas"},
                                      {"x\tn\n1\t1,234\n2\t2,500", "thousands"},
                                      {"x,\xB5,u\n" + rows, "UTF-8"},
                                      {std::string(100'001, '1'), "limit"}}) {
    check_refusal([&] { return input::parse_table(refusal.first, "t.csv"); }, refusal.second);
  }
  check_refusal([] { return apem::read_table("absent.csv"); }, "absent.csv: cannot be read");
}

BOOST_AUTO_TEST_CASE(other_codes_formats_read_alike) {
  const std::string rows = "0.5 -2 7\n1.5 0.25 8\n";
  const std::string as_tecplot_saves =
      "VARIABLES = \"x\"\n\"n\"\n\"u\"\nZONE T=\"1\"\n STRANDID=0, SOLUTIONTIME=0\n"
      " I=2, J=1, K=1, ZONETYPE=Ordered\n DATAPACKING=POINT\n DT=(SINGLE SINGLE SINGLE )\n"
      "0.5 -2\n7 1.5\n0.25 8";
  const std::string as_comsol_saves =
      "% Model: a.mph\n% Nodes: 2\n% Length unit: m\n"
      "% x n (1/m^3) @ t=0.1, a=2 u (m s^-1) @ t=0.1, a=2\n1.5 0.25 8\n0.5 -2 7";
  for (const std::string& text :
       Texts{"TITLE = \"a\"\nVARIABLES = \"x\", \"n\", \"u\"\nZONE T=\"a b\", I=2\n" + rows,
             "variables=x,n,u\nzone\n" + rows,
             as_tecplot_saves,
             "VARIABLES = x n u\nZONE I=2, F=BLOCK\n0.5 1.5 -2\n0.25 7 8",
             "VARIABLES = x n u\nZONE I=1\n0.5 -2 7\nZONE I=1\n1.5 0.25 8",
             "#VARIABLES = \"x\", \"n\", \"u\"\n#ZONE I=2 F=POINT\n" + rows,
             as_comsol_saves,
             "#TIME 1\n# n\n0.5 -2\n1.5 0.25\n\n# u\n0.5 7\n1.5 8\nend",
             "# x n\n0.5 -2\n1.5 0.25\n\n\n# x u\n0.5 7\n1.5 8",
             "# [1]=x [2]=n [3]=u\n" + rows,
             "# 1:x 2:n 3:u\n" + rows,
             "# (1) x (2) n (3) u\n" + rows,
             "# Columns: x, n, u\n" + rows,
             "# x n u\n# x in metres\n" + rows,
             "# x n u\n# t=0.1 N=2 cfl=0.5\n" + rows,
             "\"x\" \"n\" \"u\"\n\"7\" 0.5 -2 7\n\"9\" 1.5 0.25 8",
             "\"\",\"x\",\"n\",\"u\"\n\"1\",0.5,-2,7\n\"2\",1.5,0.25,8",
             "x n u\n1 0.5 -2 7\n2 1.5 0.25 8",
             "x,n,u\nleft,0.5,-2,7\nright,1.5,0.25,8",
             "x n u\n0.5 -2 7\n" + rows}) {
    BOOST_TEST_CONTEXT(text) {
      const auto columns = input::parse_table(text, "t.csv");
      BOOST_TEST_REQUIRE(columns.size() == 3U);
      BOOST_TEST(columns[0].name + columns[1].name + columns[2].name == "xnu");
      BOOST_TEST(columns[0].values == (std::vector{0.5, 1.5}));
      BOOST_TEST(columns[1].values == (std::vector{-2.0, 0.25}));
      BOOST_TEST(columns[2].values == (std::vector{7.0, 8.0}));
    }
  }
}

BOOST_AUTO_TEST_CASE(fluent_and_clawpack_give_their_positions) {
  const std::string fluent = "(title \"T\")\n(labels \"Position\" \"Static Pressure\")\n";
  const std::string axis = "((xy/key/label \"axis\")\n1.5\t8\n0.5\t7\n2.5\t9\n)\n";
  auto file = input::parse_table_file(fluent + axis, "t.xy");
  BOOST_TEST(file.position.values == (std::vector{0.5, 1.5, 2.5}));
  BOOST_TEST(file.find("static pressure")->values == (std::vector{7.0, 8.0, 9.0}));

  const std::string two = fluent + axis + "((xy/key/label \"wall\")\n0 1\n3 2\n)\n";
  BOOST_TEST(input::parse_table_file(two, "t.xy").columns.at(1).flaw.find("other positions") !=
             std::string::npos);
  file = input::parse_table_file(two, "t.xy", {"Static Pressure on wall"});
  BOOST_TEST(file.position.values == (std::vector{0.0, 3.0}));
  BOOST_TEST(file.columns.at(1).flaw.empty());

  const auto patch = [](const std::string& xlow, const std::string& rows) {
    return "1 grid_number\n1 AMR_level\n2 mx\n" + xlow + " xlow\n0.5 dx\n\n" + rows;
  };
  file = input::parse_table_file(patch("0", "5\n6\n") + patch("-1", "3\n4\n"), "fort.q0001");
  BOOST_TEST(file.position.values == (std::vector{-0.75, -0.25, 0.25, 0.75}));
  BOOST_TEST(file.find("q1")->values == (std::vector{3.0, 4.0, 5.0, 6.0}));
}

BOOST_AUTO_TEST_CASE(a_file_that_is_not_one_whole_profile_is_refused) {
  const std::string tecplot = "VARIABLES = x, n\n";
  const std::string clawpack = "1 patch_number\n2 mx\n0 xlow\n0.5 dx\n";
  check_refusals({{tecplot + "ZONE I=3\n0 1\n1 2", "declares 3 points"},
                  {tecplot + "ZONE I=2, J=2\n0 1\n1 2\n0 3\n1 4", "2 × 2"},
                  {tecplot + "ZONE\n0 1 5\n1 2 6", "line 3: does not hold the 2 variables"},
                  {tecplot + "ZONE N=2, E=1, F=FEPOINT\n0 1\n1 2\n1 2", "elements"},
                  {tecplot + "ZONE I=2\n0 1\n1 2\nZONE I=2\n0 3\n1 4", "line 6: the position"},
                  {clawpack + "1 2\n", "declares 2 cells"},
                  {clawpack + "2 my\n1\n2\n3\n4", "more than one dimension"},
                  {clawpack + "1\n2\n2 patch_number\n1 mx\n0 xlow\n0.25 dx\n1", "another level"},
                  {clawpack + "1 2\n3", "line 6: has 1 cells"},
                  {"((xy/key/label \"a\")\n0 1\n1 2\n", "not closed"},
                  {"# x n\n0 1\n1 2\n# x n\n0 3\n1 4", "two columns are named"},
                  {"x n\n0 1\n1 2\n1 3\n1 4", "line 5: the position"}});
}

BOOST_AUTO_TEST_CASE(a_remark_is_no_header) {
  for (const std::string remark :
       {"% Length unit: m", "# ZONE I=5 F=POINT", "# profile at midnight", "# t=1 n=5 a=2"}) {
    BOOST_TEST(names_in(remark + '\n' + rows_like("{x} {u} {u}")) == "column1 | column2, column3");
  }
  BOOST_TEST(names_in("x    Mass density    Mach number\n" + rows_like("{x} {u} {u}")) ==
             "x | Mass density, Mach number");
  BOOST_TEST(names_in("x,t=0.1,t=0.2\n" + rows_like("{x},{u},{u}")) == "x | t=0.1, t=0.2");
  BOOST_TEST(names_in("# rho\n" + rows_like("{x} {u}")) == "column1 | rho");
  BOOST_TEST(names_in("# run16\n" + rows_like("{x} {u}")) == "column1 | column2");
}

BOOST_AUTO_TEST_CASE(the_position_is_known_by_its_name_or_its_values) {
  struct Sample {
    const char* header;
    const char* row;
    const char* names;
  };
  for (const auto& [header, row, names] : std::vector<Sample>{
           {"density,arc_length,Points:0,Points:1", "{s},{x},{x},0",
            "Points:0 | density, (arc_length), (Points:1)"},
           {"p,Points:0,Points:1", "{s},2,{x}", "Points:1 | p, (Points:0)"},
           {"nodenumber,x-coordinate,pressure", "{i},{x},{u}",
            "x-coordinate | (nodenumber), pressure"},
           {"Unnamed: 0,x,w", "{i},{x},{u}", "x | (Unnamed: 0), w"},
           {"x,position,Points_Magnitude", "{x},{s},{s}", "x | position, (Points_Magnitude)"},
           {"x,y", "{s},{x}", "x | y"},
           {"t,y", "{x},{s}", "t | y"},
           {"rho,z", "{s},{x}", "z | rho"},
           {"x,y,rho", "1,{x},{s}", "y | (x), rho"},
           {"w,where", "{u},{x}", "where | w"},
           {"eta,w", "{s},{u}", "eta | w"},
           {"count,eta,w", "{i},{x},{u}", "eta | (count), w"},
           {"n,x,w", "{i},{x},{u}", "x | (n), w"},
           {"x,cell_id,j,k", "{x},{i}0,{u},0", "x | (cell_id), j, k"},
           {"k,E", "{x},{s}", "k | E"},
           {"x,,w", "{x},{s},{u}", "x | column2, w"},
           {"", "{i} {x} {u}", "column2 | (column1), column3"},
           {"", "{i} {s} {u}", "column1 | column2, column3"},
           {"", "{s} {s} {u}", "column1 | column2, column3"}}) {
    BOOST_TEST(names_in(header + ('\n' + rows_like(row))) == names);
  }
}

BOOST_AUTO_TEST_CASE(a_guess_at_the_position_is_refused_until_it_is_named) {
  const std::string doubtful = "a,b,c\n" + rows_like("{s},{x},{u}");
  check_refusals({{doubtful,
                   "any of a, b, which all rise or fall throughout; call it x in the header, or "
                   "name it with --position"},
                  {"a,b\n" + rows_like("{x},1{x}"), "any of a, b"},
                  {rows_like("{s} {x} {u}"), "any of column1, column2"},
                  {"xc,pos,w\n" + rows_like("{x},{s},{u}"), "xc or pos"},
                  {"i,rho,p\n" + rows_like("{i},{s},{u}"), "no column is clearly the position"}},
                 {.position_option = "--position"});
  BOOST_TEST(names_in(doubtful, {"B"}) == "b | a, c");
  BOOST_TEST(names_in(doubtful, {"2"}) == "b | a, c");
  BOOST_TEST(names_in(rows_like("{s} {x}"), {"column2"}) == "column2 | column1");
  check_refusals({{doubtful, "no column 'd' for the position; it has a, b, c"}}, {"d"});
  BOOST_TEST(names_in("x,w\n" + rows_like("{x},{s}"), {"2", true}) == "x | w");
}

BOOST_AUTO_TEST_CASE(a_bad_value_spoils_only_its_own_column) {
  for (const std::string bad :
       {"NaN", "-nan(ind)", "inf", "NA", "", "#DIV/0!", "*****", "1.#QNAN"}) {
    for (int row = 0; row < 3; ++row) {
      std::string text = "x,a,b\n";
      for (int k = 0; k < 3; ++k) {
        text += fmt::format("{},{},0.{}\n", k, k == row ? bad : "2.5", k);
      }
      const auto file = input::parse_table_file(text, "t.csv");
      BOOST_TEST(file.find("a")->flaw.starts_with(fmt::format("t.csv: line {}: ", row + 2)), text);
      BOOST_TEST(file.find("b")->flaw.empty());
      BOOST_TEST(file.find("b")->values == (std::vector{0.0, 0.1, 0.2}));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_jump_is_kept_only_for_those_who_take_one) {
  const std::string falling = "x n\n1 4\n0.5 3\n0.5 2\n0 1";
  BOOST_TEST(input::parse_table_file(falling, "t.csv").find("n")->values ==
             (std::vector{1.0, 2.0, 3.0, 4.0}));
  check_refusal([&] { return input::parse_table(falling, "t.csv"); }, "line 4: the position");
}

BOOST_AUTO_TEST_CASE(printed_digits_are_counted) {
  const auto file =
      input::parse_table_file("x a b c\n0 0.0120 -1.250D+02 1\n1 3.5000 1.0-105 250", "t.csv");
  for (const auto& [name, digits, place] : {std::tuple{"a", 5, -4}, {"b", 4, -106}, {"c", 3, 0}}) {
    BOOST_TEST(file.find(name)->digits == digits);
    BOOST_TEST(file.find(name)->last_place == place);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
