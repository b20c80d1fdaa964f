// Each rule by which a table is understood, with a file on either side of it.

#include <boost/test/unit_test.hpp>
#include <sstream>

#include "checks.hpp"
#include "refusal.hpp"
#include "scratch_file.hpp"
#include "tables/header.hpp"
#include "tables/names.hpp"
#include "tables/row_order.hpp"
#include "tables/table.hpp"
#include "texts.hpp"

namespace apem::testing {
namespace {

using Reading = std::function<std::string(const std::string&)>;

std::string listed(const std::string& name, const std::vector<double>& values) {
  std::ostringstream text;
  text << name;
  for (const double value : values) {
    text << ' ' << value;
  }
  return text.str();
}

/// "x 0 1; n 5 6", with any role in brackets, and "?" for a flaw.
Reading contents(const TableOptions& options = {}, const std::string& origin = "t") {
  return [=](const std::string& text) {
    const TableFile file = input::parse_table_file(text, origin, options);
    std::string all = listed(file.position.name, file.position.values);
    for (const TableColumn& column : file.columns) {
      all += "; " + (!column.role.empty()   ? column.name + " (" + column.role + ')'
                     : !column.flaw.empty() ? column.name + " ?"
                                            : listed(column.name, column.values));
    }
    return all;
  };
}

/// A file from its columns: "x 0 1; n 5 6". A name "-" is left empty.
std::string by_columns(const std::string& columns) {
  Texts rows;
  for (const std::string_view column : input::split_cells(columns, ';')) {
    const input::Cells cells = input::split_cells(column, ' ');
    const std::string comma = rows.empty() ? "" : ",";
    rows.resize(cells.size());
    for (std::size_t k = 0; k < cells.size(); ++k) {
      rows[k] += comma + std::string(cells[k] == "-" ? "" : cells[k]);
    }
  }
  std::string text;
  for (const std::string& row : rows) {
    text += row + '\n';
  }
  return text;
}

/// The position's name and how it was found, in a file given by its columns.
Reading position(const TableOptions& options = {}) {
  return [=](const std::string& columns) {
    const TableFile file = input::parse_table_file(by_columns(columns), "t", options);
    return file.position.name + ' ' + file.position_reason;
  };
}

template <class Words>
std::string bracketed(const Words& words) {
  std::string all;
  for (const auto& word : words) {
    all += '<' + std::string(word) + '>';
  }
  return all;
}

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

BOOST_AUTO_TEST_CASE(names_have_their_kinds) {
  using enum input::NameKind;
  for (const auto& [kind, names] : std::vector<std::pair<input::NameKind, Texts>>{
           {x, {"X", "x[m]", "[1]=x (m)"}},
           {first_axis, {"pos", "x1v", "X-coordinate", "CoordinateX", "Points:0", "0 points"}},
           {other_axis, {"x3v", "y_pos", "centroid.z", "Points_2"}},
           {path, {"arc_length"}},
           {maybe_position, {"r", "x2", "x_over_L", "x/L"}},
           {maybe_counter, {"i", "iz"}},
           {counter, {"cell", "Node ID", "icell", "vtkMask", "idx", "Unnamed: 0"}},
           {quantity, {"rho", "n_e", "velocity:0"}},
           {unknown,
            {"", "w", "xw", "wx", "apos", "posa", "cellar", "excell", "iwall", "ids", "x."}}}) {
    for (const std::string& name : names) {
      check(input::kind_of(name) == kind, name);
    }
  }
  check(input::names_position("arc_length") && !input::names_position("r"));
  check_each([](const std::string& name) { return std::string(input::bare_name(name)); },
             {{"a [b] (c)", "a"},
              {"a @ t=1 (s)", "a"},
              {"h[i]", "h[i]"},
              {"(3) a", "a"},
              {"12:a", "a"},
              {"[3]", "[3]"},
              {"3a:b", "3a:b"},
              {":a", ":a"},
              {"a3:b", "a3:b"}});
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

BOOST_AUTO_TEST_CASE(a_column_answers_to_its_name_its_bare_name_or_its_number) {
  const TableFile file = input::parse_table_file(
      "x,a (m),a,b (m),c (m),c (s),,d\n0,1,2,3,4,5,6,7\n1,1,2,3,4,5,6,7", "t");
  check_each(
      [&](const std::string& name) {
        const TableColumn* column = file.find(name);
        return column == nullptr ? "none" : std::to_string(column->number);
      },
      {{"A", "3"},
       {"a (m)", "2"},
       {"b", "4"},
       {"c", "none"},
       {"d (m)", "8"},
       {"column7", "7"},
       {"column8", "none"},
       {"", "none"}});
  check(input::parse_table_file("# rho\n0 5\n1 6", "t").find("column2") != nullptr);
}

BOOST_AUTO_TEST_CASE(the_digits_of_a_column_are_its_finest) {
  check_each(
      [](const std::string& cells) {
        const TableFile file = input::parse_table_file("x;a\n0;" + cells, "t");
        return std::to_string(file.columns[0].digits) + ' ' +
               std::to_string(file.columns[0].last_place);
      },
      {{"0.000\n1;0", "0 0"},
       {"0.000\n1;5e3", "1 3"},
       {"1.25e+4\n1;7e5", "3 2"},
       {"-,50\n1;100", "3 -2"},
       {"1e−7\n1;0.0e-9", "1 -7"},
       {"-20\n1;-3", "2 0"}});
}

BOOST_AUTO_TEST_CASE(rows_are_put_in_rising_order) {
  for (const auto& [values, strictly, with_jumps] :
       std::vector<std::tuple<std::vector<double>, bool, bool>>{{{3, 2.5, 0}, true, true},
                                                                {{2, 2, 1, 1, 0}, false, true},
                                                                {{1, 2, 2}, false, true},
                                                                {{1, 1, 1, 2}, false, false},
                                                                {{0, 1, 2, 2, 2}, false, false},
                                                                {{1, 1}, false, false},
                                                                {{1, 3, 2.5}, false, false}}) {
    check(input::is_monotone(values, false) == strictly, listed("", values));
    check(input::is_monotone(values, true) == with_jumps, listed("", values));
  }
  check_each(
      [](const std::string& columns) { return contents()(by_columns(columns)); },
      {{"x 2 2 1; n 7 6 5", "x 1 2 2; n 5 6 7"},
       {"x 0 1 1 1 2; n 5 6 6 6 7; id 1 2 3 4 5", "x 0 1 2; n 5 6 7; id (row numbers)"},
       {"x 0 1 1; n 5 6 6; u 1 1 2; w a b c", "x 0 1 1; n 5 6 6; u 1 1 2; w (text)"},
       {"x 0 1 1; n 5 6 6; u 1 nan 2", "x 0 1; n 5 6; u ?"},
       {"x 0 0 0 1; n 5 6 7 9", "!line 4: the position, x, goes from 0 to 0;"},
       {"x 1 3 2.5; n 5 6 7", "!line 4: the position, x, goes from 3 to 2.5;"},
       {"x 1 1 1; n 5 5 5", "!line 3: the position, x, goes from 1 to 1;"},
       {"nodenumber 1 2 3; x 2 0 1; n 7 5 6", "x 0 1 2; nodenumber (an index or flag); n 5 6 7"},
       {"cellnumber 1 2 3; x 2 0 1; n 7 5 6", "x 0 1 2; cellnumber (an index or flag); n 5 6 7"}});
  check_holds(input::parse_table_file(by_columns("x 0 0 1 1; n 1 3 5 7"), "t").jump, "line 3:");
  const std::string rows = "\n2 7\n0 5\n1 6";
  check_each(contents(), {{"% Model: a\n% Nodes: 3\n% x n (m)" + rows, "x 0 1 2; n 5 6 7"},
                          {"% Model: a\n% x n" + rows, "!must rise or fall"},
                          {"% Nodes: 3\nModel: a\nx n" + rows, "!must rise or fall"},
                          {"% Model: a\n% Nodes: 3\n% x n @ t=0 n @ t=1 u (m)\n0 1 2 3\n1 1 2 3",
                           "x 0 1; n @ t=0 1 1; n @ t=1 2 2; u 3 3"},
                          {"% Model,a\n% Nodes,3\n% x,n (m)\n0,5\n1,6", "x 0 1; n (m) 5 6"},
                          {"x n (m)\n0 5\n1 6", "x 0 1; n (m) 5 6"}});
}

BOOST_AUTO_TEST_CASE(the_position_needs_enough_signs) {
  // Columns that are even, that only rise, that count, and that wander.
  const std::string even = " 0.5 1 1.5 2;";
  const std::string rises = " 1 2 4 8;";
  const std::string counts = " 3 4 5 6;";
  const std::string wanders = " 1 3 2 3;";
  const std::string w = "w 1 3 2 3";
  const std::string first = " as the first column that could be";
  const std::string spaced = " as the one evenly spaced column";
  const std::string named = " by its name";
  check_each(position(),
             {{"a" + even + "b" + rises + w, "a" + first},
              {"a" + rises + "b" + rises + w, "!any of a, b,"},
              {"a" + wanders + "b" + even + "c" + rises + w, "!any of b, c,"},
              {"a" + wanders + "b" + rises + w, "!the position, a, goes from 3 to 2"},
              {"a" + wanders + "r" + rises + w, "r" + named},
              {"a" + rises + "r" + even + w, "r" + named},
              {"a" + wanders + "b" + even + "r" + even + w, "r" + named},
              {"a" + even + "r" + even + w, "!any of a, r,"},
              {"r" + rises + "s" + even + w, "!any of r, s,"},
              {"a" + even + "r" + rises + w, "a" + first},
              {"a" + even + "b" + even + w, "!any of a, b,"},
              {"-" + even + "-" + even + "- 1 3 2 3", "column1" + first},
              {"-" + wanders + "-" + even + "- 1 2 4 8", "!any of column2, column3,"},
              {"a 1 1 2 3;" + w, "a" + first},
              {"a" + wanders + "r 1 1 2 3;" + w, "!the position, a,"},
              {"a" + wanders + "b 2 1.5 1 0.5;" + w, "b" + spaced},
              {"a" + wanders + "b 0 1 2.005 3;" + w, "b" + spaced},
              {"a" + wanders + "b 0 1 2.007 3;" + w, "!the position, a,"},
              {"a 1 3 2; b 0 1 2; w 1 3 2", "!the position, a,"},
              {"t a b c d; x 1 1 1 1; a" + rises + w, "a" + first},
              {"a 1 2 nan 8; b" + even + w, "b" + spaced},
              {"a 1 2 nan 8;" + w, "!\"nan\" in column a"},
              {"a" + counts + "b" + even + "c" + rises + w, "b" + first},
              {"a" + counts + w + "; b" + even + "c 1 2 4 8", "!any of b, c,"},
              {"a" + wanders + "b" + counts + "c" + even + w, "c" + spaced},
              {"a" + rises + "b" + counts + w, "a" + first},
              {"a" + counts + "b" + rises + w, "a" + first},
              {"a" + counts + "b 0.5 1 1.5 2", "!any of a, b,"},
              {"r" + counts + "b" + even + w, "r" + named},
              {"a 0.5 1.5 2.5 3.5; b" + even + w, "!any of a, b,"},
              {"rho" + even + w, "!no column is clearly the position, among rho, w; call it x"},
              {"id" + counts + "cell 1 1 2 2", "!no column is clearly the position"},
              {"xc" + even + "pos" + rises + "x" + rises + w, "x" + named},
              {"xc" + even + "pos 9 7 5 3;" + w, "xc" + named},
              {"xc" + rises + "pos 3 5 9 17;" + w, "xc" + named},
              {"xc" + even + "pos 1 2 nan 8;" + w, "xc" + named},
              {"xc 1 2 nan 8; pos" + even + w, "!\"nan\" in column xc"},
              {"xc" + even + "ypos" + rises + w, "xc" + named},
              {"x" + even + "id 1 2 3 4; t a b c d", "!needs two rows, and a quantity"}});
  check_each(position({"2", true}), {{"-" + wanders + "- 1 2 4 8", "column2 as asked"}});
  check_each(position({"r", true}), {{"x" + even + w, "x" + named}});

  // On many rows a column is even to within a tenth of a spacing.
  for (const auto& [offset, outcome] :
       {std::pair{".09", "b" + spaced}, {".11", "!the position, a,"}}) {
    std::string a = "a";
    std::string b = "b";
    for (int k = 0; k < 100; ++k) {
      a += k % 2 == 0 ? " 0" : " 1";
      b += ' ' + std::to_string(k) + (k == 40 ? offset : "");
    }
    check_each(position(), {{a + ';' + b, outcome}});
  }
}

BOOST_AUTO_TEST_CASE(coordinates_and_counters_are_no_quantities) {
  check_each(
      [](const std::string& columns) {
        const TableFile file = input::parse_table_file(by_columns(columns), "t");
        return file.columns.front().role;
      },
      {{"x 0 1 2 4; a 3 4 5 6; w 1 3 2 3", "row numbers"},
       {"x 0 1 2 4; a 3 4 5 6", ""},
       {"x 0 1 2; a 3 4 5; w 1 3 2", ""},
       {"x 0 1 2 4; a 3 4 5 7; w 1 3 2 3", ""},
       {"x 0 1 2 4; id 7 7 2 2; w 1 3 2 3", "an index or flag"},
       {"x 0 1 2 4; id 7 7 2 2.5; w 1 3 2 3", ""},
       {"x 0 1 2 4; id 7 7 2 NA; w 1 3 2 3", ""},
       {"x 0 1 2 4; k 7 9 2 5; w 1 3 2 3", "an index or flag"},
       {"x 0 1 2 4; k 7 9 2 7; w 1 3 2 3", ""},
       {"- 7 9 2 5; x 0 1 2 4; w 1 3 2 3", "an index or flag"},
       {"a 7 9 2 5; x 0 1 2 4; w 1 3 2 3", ""},
       {"x 0 1 2 4; - 7 9 2 5; w 1 3 2 3", ""},
       {"x 1 2 3 5; pos 3 5 7 11; w 1 3 2 3", "a coordinate"},
       {"x 1 2 3 5; pos 3 3 3 3; w 1 3 2 3", "a coordinate"},
       {"x 1 2 3 5; a 3 5 7 11; w 1 3 2 3", ""},
       {"x 1 2 3 5; ypos 3 1 7 1; w 1 3 2 3", "a coordinate"},
       {"x 1 2 3 5; ypos 3 1 7 NA; w 1 3 2 3", ""}});
}

BOOST_AUTO_TEST_CASE(read_table_keeps_the_named_columns_of_numbers) {
  check_each(
      [](const std::string& columns) {
        Texts names;
        for (const Column& column : input::parse_table(by_columns(columns), "t")) {
          names.push_back(column.name);
        }
        return bracketed(names);
      },
      {{"pos 0 1; a 5 6; - 7 8; t b c", "<x><a>"},
       {"r 0 1; a 5 6", "<r><a>"},
       {"x 1 1; ypos 0 1; a 5 6", "<ypos><x><a>"},
       {"id 1 2; x 0 1; a 5 6", "<x><id><a>"},
       {"id 1 2; r 0 1; a 5 6; cell 1 2", "<r><a><cell>"},
       {"a 5 5; r 0 1", "<r><a>"},
       {"x 0 1; - 5 6; t b c", "!needs a named column"},
       {"x 0 1; t a b; T c d; a 5 6; b 5 6", "<x><a><b>"}});
}

BOOST_AUTO_TEST_CASE(tecplot_records_are_read_word_by_word) {
  const std::string head = "VARIABLES = x n\n";
  const std::string both = "x 0 1; n 5 6";
  check_each(contents(),
             {{"variables='x',' a, b '\n0,5\n# c\n1,6", "x 0 1; a, b 5 6"},
              {"VARIABLES = x \"text\"\n0 5\n1 6", "x 0 1; text 5 6"},
              {"VARIABLES = \"x\"\"n\n0 5\n1 6", both},
              {"VARIABLES = x \"\" n\n0 7 5\n1 8 6", "x 0 1; column2 7 8; n 5 6"},
              {"variables x\n5 0\n6 1", "x 0 1; variables 5 6"},
              {"a = b\nx n\n0 5\n1 6", both},
              {"VARIABLES = x n I=2\n0 5 1 6", both},
              {head + "TEXT a\n0 5\n1 6", both},
              {head + "DATASETAUXDATA a=b\n0 5\n1 6", both},
              {head + "VARAUXDATA 1 a=b\n0 5\n1 6", both},
              {head + "ZONE J=2\n0 5 1 6", both},
              {head + "ZONE K=2, DATAPACKING=BLOCK\n0 1 5 6", both},
              {head + "ZONE T=i, I=2, \"I\"=3, I J\n0 5 1 6", both},
              {head + "0 5\nI=1\n1 6", both},
              {head + "0 5\nI=2\n1 6",
               "!line 3: the zone declares 2 points of 2 variables, but 2 numbers"},
              {head + "ZONE I=a\n0 5\n1 6", "!the zone declares -1 points"},
              {head + "ZONE I=2, K=3\n0 5", "!has 2 × 1 × 3 points"},
              {head + "ZONE\n0 5 1 6", "!line 3: does not hold the 2 variables"},
              {head + "ZONE\n0 5\n1 6\n2", "!line 5: does not hold the 2 variables"},
              {head + "ZONE\n0\n5\n1\n6", both},
              {head + "ZONE\nZONETYPE=FELINESEG\n0 5", "!line 3: this Tecplot zone has elements"},
              {head + "ZONE VARLOCATION=a\n0 5", "!has elements"},
              {head + "ZONE VARSHARELIST=a\n0 5", "!has elements"},
              {head + "ZONE PASSIVEVARLIST=a\n0 5", "!has elements"},
              {"TITLE = a\nVARIABLES =\nZONE\n0 5", "!line 2: VARIABLES must name the columns"},
              {"VARIABLES = x\n0 1", "!line 2: does not hold the 1 variables"},
              {"VARIABLES = n\n5\n7\n6", "!needs two rows"},
              {"VARIABLES = x\n0\n1", "!needs two rows"}});
}

BOOST_AUTO_TEST_CASE(clawpack_patches_hold_keys_and_then_rows) {
  const std::string head = "# a\n1 patch_number\n2 mx\n1 xlow\n4 DX\n";
  check_each(contents(),
             {{head + "5 7\n6 8", "x 3 7; q1 5 6; q2 7 8"},
              {head + "5 7\n6 a", "x 3 7; q1 5 6; q2 ?"},
              {head + "5 a 7\n6 a 8", "x 3 7; q1 5 6; q2 (text); q3 7 8"},
              {head + "a b\n6 8", "x 3 7; q1 ?; q2 ?"},
              {"1 patch_number\n0 mx\n1 xlow\n4 dx", "!declares 0 cells, but 0 rows follow"},
              {"1 patch_number\n1 mx\n4 dx\n5", "!line 1: this Clawpack patch has no xlow"},
              {"a b patch_number\nx n\n0 5\n1 6", "x 0 1; n 5 6"},
              {"x n\n0 5\n1 6\n2 patch_number", "x 0 1 2; n ?"}});
  check_text(input::parse_table_file(head + "5\n6", "t").position_reason, "by the file's format");
}

BOOST_AUTO_TEST_CASE(curves_follow_one_another) {
  const auto curve = [](const std::string& name, const std::string& rows) {
    return "((xy/key/label \"" + name + "\")\n" + rows + ")\n";
  };
  const std::string a = curve("a", "1 6\n# c\n0 5\n");
  const std::string b = curve("b", "2 8\n3 9\n");
  const std::string labels = "# c\n(labels \"s\" \"p\")\n";
  check_each(contents(), {{a, "column1 0 1; a 5 6"},
                          {labels + a, "s 0 1; p 5 6"},
                          {labels + a + b, "s 0 1; p on a 5 6; p on b ?"},
                          {a + "2 7", "!line 6: stands outside every curve"},
                          {"2 7\n" + a, "!line 1: stands outside every curve"},

                          {a + curve("", ""), "!curve 2 has no values"},
                          {curve("a", "0 5 7\n"), "!line 2: has 3 cells, where other rows have 2"},
                          {"# a b\n1 5\n0 6\n# x b c\n1 7\n0 8\n# r d\n1 9\n0 9",
                           "x 0 1; a b 6 5; x b c 8 7; r d 9 9"},
                          {"# a\n4 5\n4.5 6\n# b\n4.25 7\n9 8", "x 4 4.5; a 5 6; b ?"},
                          {"# a\n0 5\n1 6\n# b\n0 7\n1 ***", "x 0 1; a 5 6; b ?"},
                          {"# x a\n4 5\n5 6\n# b\n6 7", "x 4 5 6; a 5 6 7"},
                          {"# x a\n5 5\n4 6\n# b\n4 7\n3 8", "x 3 4 4 5; a 8 7 6 5"},
                          {"# x a\n0 5\n1 6\n# b", "x 0 1; a 5 6"},
                          {"# a\n0 5\n1 6\n# b\n0 7\n1 8\n# c\n2 7\n3 8", "!must rise or fall"},
                          {"0 5\n1 6\n# b\n0 5\n1 6", "!must rise or fall"},
                          {"# a\n0 5 1\n1 6 1\n# b\n0 5 1\n1 6 1", "!must rise or fall"},
                          {"# a\nx n\n1 6\n2 7\n# b\n0 7\n1 8", "!line 6: the position"},
                          {"rho\n0 5\n1 6", "column1 0 1; column2 5 6"},
                          {"# rho\n0 5 7\n1 6 8", "column1 0 1; column2 5 6; column3 7 8"}});
  check_each(contents({"b"}), {{a + b, "column1 2 3; a ?; b 8 9"}});
  const TableFile two = input::parse_table_file(a + b, "t", {.position_option = "--p"});
  check_text(two.columns[1].flaw,
             "t: the curve b lies on other positions than a (to use its own, name it with --p)");
  check(two.columns[0].number == 2 && two.columns[1].number == 3);
  check_text(two.position_reason, "by the file's format");
  for (const std::string origin : {"t.curve", "t.ultra"}) {
    check_each(contents({}, origin), {{"# own\n0 5\n1 6", "column1 0 1; own 5 6"}});
    check_text(input::parse_table_file("# own\n0 5\n1 6", origin).position_reason,
               "by the file's format");
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
