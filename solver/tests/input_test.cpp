#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>
#include <random>
#include <string>
#include <vector>

#include "apem/solver/settings.hpp"
#include "refusal.hpp"
#include "texts.hpp"

namespace {

using apem::Settings;
using apem::testing::check_refusal;
using apem::testing::Refusals;
using apem::testing::Texts;
using apem::testing::utf16;

Settings with_value(const std::string& value) {
  return Settings::parse("[s]\nk = " + value, "a.ini");
}

}  // namespace

BOOST_AUTO_TEST_SUITE(settings)

BOOST_AUTO_TEST_CASE(every_way_of_saving_reads_alike) {
  const std::string clean = "[grid]\nh = 1e-3\nboundary = open\n";
  for (const std::string& text :
       Texts{clean, "\xEF\xBB\xBF" + clean, "\xFF\xFE" + utf16(clean, false),
             "\xFE\xFF" + utf16(clean, true), utf16(clean, false),
             "[grid]\r\nh = 1e-3\r\n\r\nboundary = open", "[grid]\rh=1e-3\rboundary=open\r",
             "; 5 \xB5m\n[ GRID ] # c\n\tH\t=\t1.0D-03 ; c\nBoundary\u00A0= OPEN #c\n",
             "[grid]\nh = \"1e-3\" # c\nboundary = 'open'",
             "grid.h = 1d-3*1\ngrid.boundary = “open”"}) {
    const Settings settings = Settings::parse(text);
    BOOST_TEST(settings.number("grid.h") == 1e-3);
    BOOST_TEST(settings.choice("grid.boundary", {"wall", "open"}) == "open");
  }
}

BOOST_AUTO_TEST_CASE(prose_keeps_its_punctuation) {
  for (const char* prose :
       {"Is λ = 0 fine; or not?", "run#3.csv", "\"a b\" and \"c # d\"", "it's"}) {
    BOOST_TEST(with_value(prose + std::string("  # remark")).text("s.k") == prose);
  }
  BOOST_TEST(with_value("\"Run #3 ; \"\"new\"\"\"").text("s.k") == "Run #3 ; \"new\"");
}

BOOST_AUTO_TEST_CASE(any_value_survives_writing) {
  std::mt19937 random(1);
  const std::string letters = "a \t\"'#;=[]<>,\\";
  for (int trial = 0; trial < 500; ++trial) {
    std::string value(random() % 8, ' ');
    for (char& c : value) {
      c = letters[random() % letters.size()];
    }
    Settings settings = Settings::parse("[units]\n[b.c]\nd = 1\n[e]\nf = 2");
    settings.set("b.c.g", value);
    const Settings again = Settings::parse(settings.to_ini());
    BOOST_TEST((again.entries() == settings.entries()), "value <" << value << ">");
    BOOST_TEST(again.has_section("units"));
  }
}

BOOST_AUTO_TEST_CASE(expressions_have_their_usual_meaning) {
  for (const auto& [text, value] :
       std::vector<std::pair<std::string, double>>{{"pi", std::numbers::pi},
                                                   {"-2^2", -4},
                                                   {"2**3^2", 512},
                                                   {"SIGN (-3)", -1},
                                                   {"tanh(0.5)", std::tanh(0.5)},
                                                   {"1 <= 2 && 2 != 3 ? 4 : 5", 4},
                                                   {"max(1, 5)", 5},
                                                   {"log(exp(2))", 2},
                                                   {"asinh(1e-20) + atanh(1e-20)", 2e-20},
                                                   {"1.5-120", -118.5},
                                                   {"−1.D1 + 0", -10},
                                                   {"0.5 && 1", 1}}) {
    BOOST_TEST(with_value(text).number("s.k") == value, text);
  }
}

BOOST_AUTO_TEST_CASE(doubtful_expressions_are_refused) {
  for (const auto& refusal : Refusals{{"1,5", "decimal point"},
                                      {"(1,5)", "decimal point"},
                                      {"pi = 3", "=="},
                                      {"0 < 2 < 1", "do not chain"},
                                      {"2 pi", "operator"},
                                      {"1 +", "a.ini: s.k: cannot read"},
                                      {"sine(1)", "sine"},
                                      {"y", "y is unknown"},
                                      {"", "empty"},
                                      {"0/0", "finite"},
                                      {"nan", "finite"},
                                      {"1e999", "finite"},
                                      {"1 000", "operator"},
                                      {"1;5", "comment"},
                                      {std::string(10'001, '1'), "limit"}}) {
    check_refusal([&] { return with_value(refusal.first).number("s.k"); }, refusal.second);
  }
}

BOOST_AUTO_TEST_CASE(constants_use_one_another_in_any_order) {
  Settings settings = Settings::parse("[s]\nk = t/T + a\n[constants]\na = 2*B\nb = c\nT = 4");
  settings.define("c", 3).define("a", 100);
  BOOST_TEST(settings.function("s.k", "t")(2) == 6.5);
  check_refusal([&] { return settings.function("s.k", "T"); }, "both the variable and a constant");
  settings.set("constants.b", "a");
  check_refusal([&] { return settings.number("s.k"); }, "depends on itself");
}

BOOST_AUTO_TEST_CASE(a_function_outlives_its_source_and_names_a_bad_point) {
  std::function<double(double)> copy;
  {
    const auto original = with_value("sqrt(x)").function("s.k", "x");
    copy = original;
  }
  BOOST_TEST(copy(9) == 3);
  check_refusal([&] { return copy(-1); }, "(NaN) at x = -1");
}

BOOST_AUTO_TEST_CASE(whole_numbers_lists_and_flags) {
  BOOST_TEST(with_value("0.3/0.1").integer("s.k") == 3);
  BOOST_TEST(with_value("Yes").flag("s.k"));
  BOOST_TEST(!with_value("off").flag("s.k", true));
  BOOST_TEST(with_value("100,200").numbers("s.k") == (std::vector<double>{100, 200}));
  BOOST_TEST(with_value("max(1, 2), 0").numbers("s.k") == (std::vector<double>{2, 0}));
  BOOST_TEST(with_value("\"a, b\", 010").words("s.k") == (Texts{"a, b", "010"}));
  check_refusal([] { return with_value("2.5").integer("s.k"); }, "whole");
  check_refusal([] { return with_value("10.000").integer("s.k"); }, "ambiguous");
  check_refusal([] { return with_value("1e30").integer("s.k"); }, "too large");
  check_refusal([] { return with_value("a,,b").words("s.k"); }, "empty item");
  for (const char* list : {"0,5", "2,5e-4", "10,000", "10,5, 12,5"}) {
    check_refusal([&] { return with_value(list).numbers("s.k"); }, "ambiguous");
  }
}

BOOST_AUTO_TEST_CASE(sections_are_listed_and_erased) {
  Settings settings = Settings::parse("[species.e]\nn = 1\n[species.Cp]\nn = 2\n[units]");
  settings.set("species.p.n", 0.1);
  BOOST_TEST(settings.subsections("species") == (Texts{"e", "Cp", "p"}));
  BOOST_TEST(settings.text("SPECIES.P.N") == "0.1");
  BOOST_TEST(settings.erase("species.cp").subsections("species") == (Texts{"e", "p"}));
  BOOST_TEST(!settings.erase("units").has_section("units"));
}

BOOST_AUTO_TEST_CASE(mistakes_in_a_file_are_named) {
  for (const auto& refusal :
       Refusals{{"[grid]\ncels = 1", "grid.cels: unknown key; did you mean grid.cells?"},
                {"[species.i]\nmas = 1", "did you mean species.i.mass?"},
                {"[time]\ncells = 1", "did you mean grid.cells?"},
                {"[unit]", "did you mean units?"},
                {"[grid]\ncells = 1\nCELLS = 2", "lines 2 and 3"},
                {"[grid]\ncells: 1", "line 2"},
                {"[grid\ncells = 1", "heading"},
                {"cells = 1", "[section]"},
                {"[grid]\ncells = \xE9", "UTF-8"},
                {"PK\x03\x04", "not text"},
                {"\xFF\xFE[", "cut short"}}) {
    check_refusal(
        [&] {
          Settings::parse(refusal.first).allow_only({"grid.cells", "species.*.mass", "units.mass"});
        },
        refusal.second);
  }
  check_refusal([] { return Settings::read("/dev/zero"); }, "limit of 1 MiB");
  check_refusal([] { return Settings::read("/"); }, "directory");
  check_refusal([] { return Settings::read("absent.ini"); }, "absent.ini: cannot be read");
}

BOOST_AUTO_TEST_SUITE_END()
