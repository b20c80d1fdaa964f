// Each rule by which a table's rows and header are found, with a file on either side of it.

#include <boost/test/unit_test.hpp>

#include "checks.hpp"
#include "refusal.hpp"
#include "scratch_file.hpp"
#include "table_contents.hpp"
#include "tables/header.hpp"
#include "texts.hpp"

namespace apem::testing {
namespace {

/// The header that these lines give to rows of that shape.
Reading header_over(const input::RowShape& rows) {
  return [=](const std::string& preamble) {
    const auto lines = input::table_lines(preamble, "t");
    const auto header = input::find_header(lines, rows);
    return header ? bracketed(header->names) : "none";
  };
}

}  // namespace

BOOST_AUTO_TEST_SUITE(table_rules)

BOOST_AUTO_TEST_CASE(lines_are_rows_comments_or_nothing) {
  check_each(
      [](const std::string& text) {
        std::string all;
        for (const input::TableLine& line : input::table_lines(text, "t")) {
          all += std::to_string(line.number) + (line.is_comment ? "#" : ":") +
                 std::string(line.text.substr(0, 12)) + ' ';
        }
        return all;
      },
      {{"a\n\n%% b\n!c\n// d\n/e\n#\n-=-\n```f\ng !h", "1:a 3#b 4#c 5#d 6:/e 10:g "},
       {"#N/A\n#REF!\n#NAME?\n#NO!\n#REF x\n#TIME\n%REF!",
        "1:#N/A 2:#REF! 3:#NAME? 4#NO! 5#REF x 6#TIME 7#REF! "},
       {"#aBCD!", "1#aBCD! "},
       {std::string(100'000, 'a'), "1:aaaaaaaaaaaa "},
       {std::string(100'001, 'a'),
        "!line 1: passes the limit of 20000000 lines of 100000 characters"}});
}

BOOST_AUTO_TEST_CASE(cells_lose_their_quotes_and_blanks) {
  check_each([](const std::string& line) { return bracketed(input::split_cells(line, ',')); },
             {{"a , ' b,c ',\"\",d", "<a><b,c><><d>"},
              {"\",a\",',',", "<,a><,><>"},
              {",\"a,b", "<><\"a><b>"},
              {"aba,\",\"b,\"", "<aba><\",\"b><\">"},
              {"',a", "<'><a>"}});
  for (const auto& [cell, value] :
       std::vector<std::pair<std::string, std::optional<double>>>{{"1,5", 1.5},
                                                                  {"-1.5+120", -1.5e120},
                                                                  {".5-120", 0.5e-120},
                                                                  {"1.5-12", {}},
                                                                  {"1.5-1200", {}},
                                                                  {"15-120", {}},
                                                                  {"1.-120", {}},
                                                                  {"1,", {}},
                                                                  {"", {}}}) {
    check(input::cell_number(cell) == value, cell);
  }
  for (const char* cell : {"0a", "9a", "+a", "-", ".a", "**", "#a", "inf"}) {
    check(input::is_meant_as_number(cell), cell);
  }
  for (const char* cell : {"", "a-", "a1", "/", ":"}) {
    check(!input::is_meant_as_number(cell), cell);
  }
}

BOOST_AUTO_TEST_CASE(a_header_is_split_to_fit_its_rows) {
  check_each(header_over({' ', 2, 3}), {{"a", "none"},
                                        {"a b", "<a><b>"},
                                        {"a b c d", "none"},
                                        {"a 1", "none"},
                                        {"a;b;;", "<a><b>"},
                                        {"\"a\", b; c", "<a><b><c>"},
                                        {"a, b (kg m) c", "<a><b (kg m)><c>"},
                                        {"a b [kg m] [s]", "<a><b [kg m] [s]>"},
                                        {"(m) (kg)", "<(m)><(kg)>"},
                                        {"x b @ t: c, d e", "<x><b @ t: c, d><e>"},
                                        {"[0] a [1] b", "<a><b>"},
                                        {"1:a 3:b", "<1:a><3:b>"},
                                        {"1:a b", "<1:a><b>"},
                                        {"a 2:b", "<a><2:b>"},
                                        {"Fields = a b", "<a><b>"},
                                        {"names", "none"},
                                        {"x:a b", "<x:a><b>"},
                                        {"a b  c d", "<a b><c d>"},
                                        {"a in b", "<a><in><b>"},
                                        {"# a in b", "none"},
                                        {"a = b", "none"},
                                        {"a: b", "none"},
                                        {"a b=c", "none"},
                                        {"r b=c", "<r><b=c>"},
                                        {"a f(b=c)", "<a><f(b=c)>"}});
  check_each(
      header_over({',', 2, 2}),
      {{"a,b: c", "none"}, {"a,b:c", "<a><b:c>"}, {"a;,b", "<a;><b>"}, {"a,(b)", "<a><(b)>"}});
  check_each(header_over({' ', 3, 3, true}), {{"x a", "<><x><a>"},
                                              {"r a", "<><r><a>"},
                                              {"\"a\" \"b\"", "<><a><b>"},
                                              {"a b", "none"},
                                              {"# x a", "none"},
                                              {"x", "none"}});
  check_each(header_over({' ', 2, 2, true}), {{"x", "none"}});
  check_each(header_over({' ', 3, 3}), {{"x a", "none"}});
}

BOOST_AUTO_TEST_CASE(the_lowest_header_wins_unless_a_surer_one_stands_above) {
  check_each(header_over({' ', 2, 2}), {{"a b\nc d", "<c><d>"},
                                        {"x b\nc x", "<c><x>"},
                                        {"x b\nr d", "<x><b>"},
                                        {"r b\nc r", "<r><b>"},
                                        {"x b\n# c d", "<x><b>"},
                                        {"# x b\n# c d", "<x><b>"},
                                        {"# x b\nc d", "<c><d>"},
                                        {"# x b\n[m] [s]", "<x><b>"}});
}

BOOST_AUTO_TEST_CASE(rows_start_where_the_usual_row_does) {
  check_each(contents(),
             {{"run 7 of May\nx n\n0 5\n1 6\nEND", "x 0 1; n 5 6"},
              {"7\n0 5\n1 6", "column1 0 1; column2 5 6"},
              {"x\n0 5\n1 6", "column1 0 1; column2 5 6"},
              {"x is 7 m\n0 5\n1 6", "column1 0 1; column2 5 6"},
              {"# 8 9\n0 5\n1 6", "column1 0 1; column2 5 6"},
              {"x,n\n0,NA\n1,6\n2,7", "x 0 1 2; n ?"},
              {"x,a,n\n0,b,null\n1,c,6\n2,d,7", "x 0 1 2; a (text); n ?"},
              {"x,n\nNA,NA\n1,6\n2,7", "x 1 2; n 6 7"},
              {"x,n\nm,s,t\n1,6\n2,7", "x 1 2; n 6 7"},
              {"x,n\n0,5,a\n1,6", "x 0 1; n 5 6"},
              {"x,n,a\n0,5,b\n1,6", "x 0 1; n 5 6; a (text)"},
              {"0,a,5\n1,b,6", "column1 0 1; column3 5 6"},
              {"x,n,a\n0,5,nan\n1,6,b", "x 0 1; n 5 6; a ?"},
              {"x;n\n0;1,250\n1;2,500", "x 0 1; n 1.25 2.5"},
              {"x n\n0 1,25\n1 2,500", "x 0 1; n 1.25 2.5"},
              {"x n\n0 1,250\n1 2,5", "x 0 1; n 1.25 2.5"},
              {"0,5 1\n1,5 2", "column1 0.5 1.5; column2 1 2"},
              {"0,5;1;;;\n1,5;2;;;", "column1 0.5 1.5; column2 1 2"},
              {"0 1,5\n1 2.5", "!line 2: numbers have both commas (line 1) and points (line 2)"},
              {"0 1,250\n1 2", "!line 1: the commas in the numbers"},
              {"0\n1\n2", "!has no row of two or more numbers"},
              {"a 7\n0 5\n1 6", "!line 1: \"a\" is not a number; mend the row"},
              {"a b 7\n0 5 1\n1 6 1", "!line 1: \"a\" is not a number"},
              {"a b 7 8\n0 5\n1 6", "!line 1: \"a\" is not a number"},
              {"7 8 9\n0 5\n1 6\n2 7", "!line 1: has 3 cells, unlike the rows below"},
              {"7,,9\n0,5\n1,6\n2,7", "!line 1: has an empty cell"},
              {"x n\n7\n0 5\n1 6", "!line 2: has 1 cells"},
              {"x,n,u,v,\n0,5\n1,6", "!line 1: the header has 4 names but the rows have 2 cells"},
              {"x n\nx of n u\n0 5\n1 6", "x 0 1; n 5 6"},
              {"x n\n0 5\n1 6\n2 7 -", "!line 4: cell 3 is \"-\""},
              {"x n\n0 5\ninf 6\n2 7", "!line 3: \"inf\" in column x is not a finite number"},
              {"x,n,u\n0,5,1\n,6,1\n2,7,1", "!line 3: column x is empty"},
              {"x n\n0 5 7\n1 6 8", "x 5 6; column1 (an index or flag); n 7 8"},
              {"x n\n1 5 7\n2 6 8", "x 5 6; column1 (an index or flag); n 7 8"},
              {"x n\n2 5 7\n3 6 8", "!the header has 2 names"},
              {"x n\n0 5 7\n2 6 8", "!the header has 2 names"},
              {"x n\n0 5 7", "!the header has 2 names"},
              {"x,n\n0,5,7\n1,6,8", "!the header has 2 names"},
              {"x,n\n\"0\",\"5\",\"7\"\n\"1\",\"6\",\"8\"", "!the header has 2 names"}});
  // Only the last 25 rows vote on the layout, and a tie goes to the wider.
  check_each(contents(),
             {{repeated("0 5\n", 20) + repeated("1 5 6\n", 13) + repeated("2 5\n", 12),
               "!line 1: has 2 cells"},
              {repeated("1 5 6\n", 20) + repeated("2 5\n", 13), "!line 1: has 3 cells"},
              {repeated("1 5 6\n", 9) + repeated("2 5\n", 13) + repeated("1 5 6\n", 12) + "# 3 4 5",
               "!line 1: has 3 cells"},
              {"0 5 6\n1 5", "!line 2: has 2 cells, where other rows have 3"}});
}

BOOST_AUTO_TEST_CASE(a_table_has_at_most_a_thousand_columns) {
  const auto width = [](const std::string& text) {
    return std::to_string(input::parse_table_file(text, "t").columns.size() + 1);
  };
  std::string curves;
  for (int k = 1; k < 1000; ++k) {
    curves += "# c" + std::to_string(k) + "\n0 5\n1 6\n";
  }
  check_each(width, {{'0' + repeated(" 5", 999) + "\n1" + repeated(" 5", 999), "1000"},
                     {'0' + repeated(" 5", 1000) + "\n1" + repeated(" 5", 1000), "!1000 columns"},
                     {curves, "1000"},
                     {curves + "# d\n0 5\n1 6", "!1000 columns"}});
}

BOOST_FIXTURE_TEST_CASE(a_file_has_at_most_a_gibibyte, ScratchFile) {
  // Sparse, and refused by its size alone.
  std::filesystem::resize_file(holding(""), (std::uintmax_t{1} << 30U) + 1);
  check_refusal([&] { return read_table_file(file); }, "limit of 1024 MiB");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
