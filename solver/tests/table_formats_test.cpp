// The rules of other codes' formats, with a file on either side of each.

#include <boost/test/unit_test.hpp>

#include "refusal.hpp"
#include "table_contents.hpp"
#include "texts.hpp"

namespace apem::testing {

BOOST_AUTO_TEST_SUITE(table_formats)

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
