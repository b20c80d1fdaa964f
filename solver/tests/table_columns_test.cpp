// Each rule by which a table's columns get their roles, with a file on either side of it.

#include <boost/test/unit_test.hpp>

#include "refusal.hpp"
#include "table_contents.hpp"
#include "tables/header.hpp"
#include "tables/names.hpp"
#include "tables/row_order.hpp"
#include "texts.hpp"

namespace apem::testing {
namespace {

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

}  // namespace

BOOST_AUTO_TEST_SUITE(table_columns)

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

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
