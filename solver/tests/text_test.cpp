// The small pieces under the readers of settings and tables, each on both sides of its rules.

#include "input/text.hpp"

#include <boost/test/unit_test.hpp>
#include <limits>
#include <random>

#include "apem/solver/settings.hpp"
#include "checks.hpp"
#include "input/decoding.hpp"
#include "input/number.hpp"
#include "refusal.hpp"
#include "scratch_file.hpp"
#include "texts.hpp"

namespace apem::testing {
namespace {

using namespace std::string_literals;

std::size_t edit_distance(std::string_view a, std::string_view b) {
  if (a.empty() || b.empty()) {
    return a.size() + b.size();
  }
  return std::min({edit_distance(a.substr(1), b) + 1, edit_distance(a, b.substr(1)) + 1,
                   edit_distance(a.substr(1), b.substr(1)) + (a[0] == b[0] ? 0 : 1)});
}

Settings holding_value(const std::string& value) { return Settings().set("s.k", value); }

}  // namespace

BOOST_AUTO_TEST_SUITE(text)

BOOST_AUTO_TEST_CASE(every_encoding_decodes_and_damage_is_located) {
  check_each([](const std::string& bytes) { return input::decode(bytes, "f"); },
             {{"\xFF\xFE\0\0a\0\0\0\xBB\x03\0\0"s, "aλ"},
              {"\0\0\xFE\xFF\0\0\0a\0\0\x03\xBB"s, "aλ"},
              {"a\0b\0"s, "ab"},
              {"\0a\0b\x03\xBB"s, "abλ"},
              {"a\0b\0\xBB\x03"s, "abλ"},
              {utf16(repeated("abc", 3000), true), repeated("abc", 3000)},
              {repeated("aλ", 3000), repeated("aλ", 3000)},
              {"a\x80"s + "b\x7F", "a\uFFFDb\x7F"},
              {"\xE9\xE9λ\xE9", "\uFFFD\uFFFDλ\uFFFD"},
              {"a\fb\u00A0c\u2009d\u202Fe\u3000f\u200Bg\t\r\r\n\x1A", "a b c d e fg\t\n\n"},
              {"a\0b\0c"s, "!f: starts as UTF-16LE but is cut short or damaged at byte 4"},
              {"a\0b\0\0\xDC"s + "c\0"s, "!at byte 4"},
              {"a\n\nb\x1F\n", "!f: line 3: byte 0x1F is not text"},
              {"a\0b"s, "!byte 0x00"},
              {"a\0bc"s, "!byte 0x00"},
              {"\0abc"s, "!byte 0x00"},
              {"abc\0"s, "!byte 0x00"},
              {"a\0\0b"s, "!byte 0x00"},
              {"\0ab\0"s, "!byte 0x00"}});
}

BOOST_FIXTURE_TEST_CASE(a_file_is_read_whole_up_to_its_limit, ScratchFile) {
  const std::string mebibyte = repeated("0123456789abcdef", 1 << 16);
  check(input::read_bytes(holding(mebibyte), 1) == mebibyte);
  check_refusal([&] { return input::read_bytes(holding(mebibyte + ' '), 1); }, "limit of 1 MiB");
  check(input::read_bytes("/dev/null", 0).empty());
}

BOOST_AUTO_TEST_CASE(numbers_are_read_as_c_and_fortran_write_them) {
  const double infinity = std::numeric_limits<double>::infinity();
  for (const auto& [typed, value] : std::vector<std::pair<std::string, std::optional<double>>>{
           {"+1.5D2", 150},
           {"−2", -2},
           {"1e999", infinity},
           {"-1e999", -infinity},
           {"1E-999", 0},
           {'+' + repeated("0", 398) + '7', 7},
           {'+' + repeated("0", 399) + '7', {}},
           {"+-1", {}},
           {"1x", {}},
           {"x1", {}},
           {"", {}}}) {
    check(input::parse_number(typed) == value, typed);
  }
  check(std::signbit(input::parse_number("-1e-999").value()));
  for (const char* grouped : {"1,250", "12,500", "999,000", "-125,000"}) {
    check(input::may_group_thousands(grouped, ','), grouped);
  }
  for (const char* plain :
       {",250", "0,250", "1250,000", "1,25", "12,50", "1,2500", "1,2e3", "1.250"}) {
    check(!input::may_group_thousands(plain, ','), plain);
  }
}

BOOST_AUTO_TEST_CASE(quotes_comments_and_excerpts) {
  check_text(input::lower("@AZ[`az{É"), "@az[`az{É");
  check_text(input::replace_all("aaa.a", "a", "aa"), "aaaaaa.aa");
  check_text(input::replace_all("a--b----", "--", "-"), "a-b--");
  check_each([](const std::string& line) { return std::string(input::strip_comment(line, "#")); },
             {{" #", ""},
              {"a\t#b", "a"},
              {"a#b ", "a#b "},
              {"a \"b #\" #c", "a \"b #\""},
              {"\"\" #c \"", "\"\""},
              {"a\" #c", "a\""},
              {"\" #\"", "\" #\""}});
  check_each(
      [](const std::string& line) {
        const auto quoted = input::read_quotation(line);
        return quoted ? quoted->inside + '|' + std::string(quoted->rest) : "none";
      },
      {{"'a''b' c", "a'b| c"},
       {"‘a’b", "a|b"},
       {"\"\"", "|"},
       {"\"a", "none"},
       {"a\"b\"", "none"}});
  const std::string most = repeated("a", 69);
  check_each(input::excerpt, {{most + "b", '"' + most + "b\""},
                              {most + "bc", '"' + most + "b...\""},
                              {most + "€", '"' + most + "€\""},
                              {most + "É€", '"' + most + "É...\""}});
}

BOOST_AUTO_TEST_CASE(a_name_is_suggested_if_half_its_letters_are_right) {
  std::mt19937 random(1);
  const auto word = [&] {
    std::string letters(random() % 6, ' ');
    std::ranges::generate(letters, [&] { return "abc"[random() % 3]; });
    return letters;
  };
  for (int trial = 0; trial < 400; ++trial) {
    const std::string typed = word();
    const Texts names{word(), word()};
    const std::string& best =
        names[edit_distance(typed, names[1]) < edit_distance(typed, names[0]) ? 1 : 0];
    const bool near = 2 * edit_distance(typed, best) <= std::max(typed.size(), best.size());
    check_text(input::suggestion(typed, names), near ? "; did you mean " + best + "?" : "");
  }
  check_text(input::suggestion("ABC", {"ABx", "abc"}), "; did you mean abc?");
  check(input::suggestion("a", {}).empty());
  check(!input::suggestion(repeated("a", 200), {repeated("a", 199)}).empty());
  check(input::suggestion(repeated("a", 201), {repeated("a", 199)}).empty());
}

BOOST_AUTO_TEST_CASE(a_line_of_settings_is_read_or_refused_by_number) {
  check_each([](const std::string& ini) { return Settings::parse(ini, "f").to_ini(); },
             {{"[a];c\nb=\n[ c.d ]#\ne='' ;c\n[f]", "[a]\nb = \n\n[c.d]\ne = \n\n[f]\n"},
              {"[a]\nb= ' c '\nd=#e\nf='g' h", "[a]\nb = \" c \"\nd = \"#e\"\nf = 'g' h\n"},
              {"\n#\n[a]b", "!f: line 3: \"[a]b\" is not a heading"},
              {"[]", "!is not a heading"},
              {"[ ]", "!is not a heading"},
              {"[a]\n=1", "!line 2: \"=1\" is not \"key = value\""},
              {"[a]\nb #=1", "!is not \"key = value\""},
              {"[\xE9]", "!line 1: has text in an unknown encoding"},
              {".a=1", "!is not a name of the form"},
              {"a.=1", "!is not a name of the form"},
              {"a..b=1", "!is not a name of the form"},
              {"a.b#c=1", "!a.b#c: is not a name of the form"},
              {repeated("[a]\n", 5000), "[a]\n"},
              {repeated("[a]\n", 5001), "!line 5001: passes the limit of 5000"}});
}

BOOST_AUTO_TEST_CASE(a_key_is_set_in_its_section_and_erased_by_its_whole_name) {
  Settings settings = Settings::parse("[a]\nb = 1\n[ab]\nc = 2\n[a.d.e]\nf = 3");
  settings.set("A.g", "x\ty z").set("a.B", 4.0).set("h.i", 5.0);
  check_text(settings.to_ini(),
             "[a]\nb = 4\n\n[A]\ng = x\ty z\n\n[ab]\nc = 2\n\n[a.d.e]\nf = 3\n\n[h]\ni = 5\n");
  check(settings.entries("a.d") == std::vector<Settings::Entry>{{"e.f", "3"}});
  check(settings.subsections("a") == Texts{"d"} && settings.has_section("a.d"));
  check(!settings.has_section("a.b") && settings.entries("a.b").empty());
  check_text(settings.erase("a").erase("h.i").to_ini(), "[ab]\nc = 2\n\n[h]\n");
  check_refusal([&] { return settings.set("a.b", "c\nd"); }, "one line");
}

BOOST_AUTO_TEST_CASE(an_unknown_name_gets_the_nearest_known_one) {
  check_each(
      [](const std::string& ini) {
        return refusal_of(
            [&] { Settings::parse(ini, "f").allow_only({"a.b.*.speed", "grid.cells", "free.*"}); });
      },
      {{"[a]\n[a.b]\n[a.b.c]\n[free]\n[free.x]\n[constants]\n[GRID]", "nothing was refused"},
       {"a.b.c.SPEED = 1\nconstants.x = 1\nfree.x.y = 1", "nothing was refused"},
       {"a.b.own.sped = 1", "f: a.b.own.sped: unknown key; did you mean a.b.own.speed?"},
       {"constant.x = 1", "f: constant.x: unknown key; did you mean constants.x?"},
       {"elsewhere.cells = 1", "f: elsewhere.cells: unknown key; did you mean grid.cells?"},
       {"somewhere.else.speed = 1", "f: somewhere.else.speed: unknown key"},
       {"[gird]", "f: [gird]: unknown section; did you mean grid?"}});
}

BOOST_AUTO_TEST_CASE(expressions_nest_their_comparisons_and_name_their_faults) {
  check_each(
      [](const std::string& formula) {
        Settings settings =
            holding_value(formula).set("constants.AZ_az09", 3.0).set("constants.d", 5.0);
        return std::to_string(settings.define("own", 7).number("s.k")).substr(0, 4);
      },
      {{"(1 < 2) < 3", "1.00"},
       {"0 < (2 >= 1)", "1.00"},
       {"1<2&&2==2", "1.00"},
       {"0>1||1!=2", "1.00"},
       {"1 < 2 ? 2 > 3 : 3 > 2", "0.00"},
       {"sum(1 < 2, 2 <= 2)", "2.00"},
       {"floor(2.7) + ceil(0.2) × pow(2, 3)", "10.0"},
       {"erf(1)", "0.84"},
       {"2*π", "6.28"},
       {"az_AZ09 * d + OWN * PI", "36.9"},
       {"2.d1 + 1D1", "30.0"},
       {repeated(" ", 9999) + '1', "1.00"},
       {repeated(" ", 10000) + '1', "!limit of 10000 characters"},
       {"1<(2)<3", "!do not chain"},
       {"1<=(2)>3", "!do not chain"},
       {"(1 == 1 != 0)", "!do not chain"},
       {"max(1, 2), 3", "!decimal point"},
       {"1) , 2", "!decimal point"},
       {"1#2", "!a space before its #"},
       {"1 \"", "!stray quote"},
       {"1 <2 ! 3", "!is no known function"},
       {"2 *", "!ends too soon"},
       {"2 sin(1)", "!missing before \"sin\""},
       {"_e", "!_e is unknown; the names here are AZ_az09, d, own, pi"}});
}

BOOST_AUTO_TEST_CASE(a_function_computes_as_typed) {
  const auto at = [](const std::string& formula, double x) {
    return holding_value(formula).set("constants.c", 2.0).function("s.k", "x")(x);
  };
  check(at("X + c", 3) == 5 && at("c", 3) == 2);
  check(at("(x + 1e16) - 1e16", 1) == 0 && at("x * 0.1 * 3", 7) == 7 * 0.1 * 3);
  check_refusal([&] { return at("1/x", 0); }, "s.k: \"1/x\" is not finite (infinite) at x = 0");

  Settings chain = holding_value("c1").set("constants.c100", 4.0);
  for (int i = 0; i < 100; ++i) {
    chain.set("constants.c" + std::to_string(i), 'c' + std::to_string(i + 1));
  }
  check(chain.number("s.k") == 4);
  check_refusal([&] { return chain.set("s.k", "c0").number("s.k"); }, "limit of 100 constants");
}

BOOST_AUTO_TEST_CASE(whole_numbers_flags_and_fallbacks) {
  check_each(
      [](const std::string& n) { return std::to_string(holding_value(n).integer("s.k", 1)); },
      {{"0", "0"},
       {"-9e18", "-9000000000000000000"},
       {"9.1e18", "!too large"},
       {"1000 + 9e-12", "1000"},
       {"1000 + 11e-12", "!not a whole number"}});
  for (const auto& [yes, no] :
       {std::pair{"true", "false"}, {"yes", "no"}, {"on", "off"}, {"1", "0"}}) {
    check(holding_value(yes).flag("s.k", false) && !holding_value(no).flag("s.k"), yes);
  }
  const Settings one = holding_value("2");
  check(one.number("s.k", 3) == 2 && one.number("s.x", 3) == 3 && one.integer("s.x", 4) == 4);
  check(one.flag("s.x", true) && one.text("s.x", "a") == "a");
  check_refusal([&] { return one.flag("s.x"); }, "s.x: is missing");
  check_refusal([&] { return one.integer("s.x"); }, "s.x: is missing");
  check_refusal([&] { return one.number("s.x"); }, "s.x: is missing");
}

BOOST_AUTO_TEST_CASE(a_list_splits_at_commas_that_cannot_be_decimal) {
  check_each(
      [](const std::string& list) {
        std::string joined;
        for (const std::string& word : holding_value(list).words("s.k")) {
          joined += '<' + word + '>';
        }
        return joined;
      },
      {{"f(a,(b)),c", "<f(a,(b))><c>"},
       {"a),b", "<a)><b>"},
       {"\",\",\"a\"b,'c'", "<,><\"a\"b><c>"},
       {"", "!s.k: is empty"},
       {",a", "!\",a\" has an empty item"}});
  check_each(
      [](const std::string& list) {
        return std::to_string(holding_value(list).numbers("s.k").size());
      },
      {{"1, 5", "2"},
       {"1,2,3", "3"},
       {"10,0", "2"},
       {"1,2.5", "2"},
       {"0.5,2", "2"},
       {"1,-2", "2"},
       {"pi,2", "2"},
       {"-10,5", "2"},
       {"-1,5", "!ambiguous"},
       {"10,05", "!ambiguous"},
       {"0.5, 10,5", "!ambiguous"},
       {",5", "!empty item"},
       {"5,", "!empty item"}});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
