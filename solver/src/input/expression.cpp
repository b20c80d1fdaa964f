#include "input/expression.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "input/number.hpp"
#include "input/text.hpp"

namespace apem::input {
namespace {

constexpr std::size_t max_length = 10'000;

bool is_name_character(char c) {
  return is_digit(c) || c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

/// Refuses what muParser would accept with a meaning that nobody intends.
void refuse_traps(std::string_view text) {
  // For each open bracket, whether a comparison stands in the current operand of && || ? :
  std::vector<bool> compared{false};
  for (std::size_t k = 0; k < text.size(); ++k) {
    const char c = text[k];
    const bool before_equals = text.substr(k + 1).starts_with('=');
    if (c == '(') {
      compared.push_back(false);
    } else if (c == ')' && compared.size() > 1) {
      compared.pop_back();
    } else if (c == ',' && compared.size() == 1) {
      throw ExpressionError("a number takes a decimal point, and no comma");
    } else if (c == '#' || c == ';') {
      throw ExpressionError(fmt::format("a comment needs a space before its {}", c));
    } else if (c == '"') {
      throw ExpressionError("it has a stray quote");
    } else if (c == '=' && !before_equals) {
      throw ExpressionError("write == to compare; = has no meaning in a value");
    } else if (c == '<' || c == '>' || c == '=' || (c == '!' && before_equals)) {
      if (compared.back()) {
        throw ExpressionError("comparisons do not chain; write a < x && x < b");
      }
      compared.back() = true;
      k += before_equals ? 1 : 0;
    } else if (std::string_view("&|?:,").find(c) != std::string_view::npos) {
      compared.back() = false;
    }
  }
}

/// An expression in muParser's spelling, and the names in it.
struct Source {
  std::string text;
  std::map<std::string, Meaning> names;
};

Source translate(std::string_view expression, const Names& names) {
  std::string typed(expression);
  for (const auto& [from, to] : {std::pair{"**", "^"}, {"−", "-"}, {"×", "*"}, {"π", " pi "}}) {
    typed = replace_all(std::move(typed), from, to);
  }
  refuse_traps(typed);

  Source source;
  for (std::string_view rest = typed; !rest.empty();) {
    const auto length = std::ranges::find_if_not(rest, is_name_character) - rest.begin();
    std::string word(rest.substr(0, static_cast<std::size_t>(std::max<std::ptrdiff_t>(length, 1))));
    rest.remove_prefix(word.size());
    if (length > 0 && (is_digit(word.front()) || source.text.ends_with('.'))) {
      word = replace_all(lower(word), "d", "e");  // Fortran's exponent.
    } else if (length > 0 && trim(rest).starts_with('(')) {
      word = lower(word);
      rest = trim(rest);
    } else if (length > 0 && !source.names.contains(word)) {
      source.names[word] = names(word);
    }
    source.text += word;
  }
  return source;
}

class Formula {
 public:
  explicit Formula(Source source) : source_(std::move(source)) {
    // The optimiser reorders arithmetic, which would move a jump and break a profile's symmetry.
    parser_.EnableOptimizer(false);
    parser_.ClearConst();
    parser_.DefineFun("floor", +[](double x) { return std::floor(x); });
    parser_.DefineFun("ceil", +[](double x) { return std::ceil(x); });
    parser_.DefineFun("erf", +[](double x) { return std::erf(x); });
    parser_.DefineFun("pow", +[](double x, double y) { return std::pow(x, y); });
    // muParser's own forms of these lose digits near zero.
    parser_.DefineFun("asinh", +[](double x) { return std::asinh(x); });
    parser_.DefineFun("atanh", +[](double x) { return std::atanh(x); });
    for (const auto& [name, meaning] : source_.names) {
      if (meaning.variable) {
        parser_.DefineVar(name, &variables_.at(*meaning.variable));
      } else {
        parser_.DefineConst(name, meaning.value);
      }
    }
    parser_.SetExpr(source_.text);
  }
  // The parser points at this object's variables, so a copy compiles its own.
  Formula(const Formula& other) : Formula(other.source_) {}
  Formula& operator=(const Formula&) = delete;
  ~Formula() = default;

  double operator()(double first, double second, double third) {
    variables_ = {first, second, third};
    return parser_.Eval();
  }

 private:
  Source source_;
  std::array<double, 3> variables_{};
  mu::Parser parser_;
};

Compiled constant(double value) {
  return [value](double /*first*/, double /*second*/, double /*third*/) { return value; };
}

std::string cause_of(const mu::ParserError& error) {
  switch (error.GetCode()) {
    case mu::ecUNASSIGNABLE_TOKEN:
      return fmt::format("{} is no known function, number or operator",
                         excerpt(trim(error.GetToken())));
    case mu::ecUNEXPECTED_VAR:
    case mu::ecUNEXPECTED_VAL:
    case mu::ecUNEXPECTED_FUN:
      return fmt::format("an operator such as * is missing before {}", excerpt(error.GetToken()));
    case mu::ecUNEXPECTED_EOF:
      return "it ends too soon";
    case mu::ecUNEXPECTED_ARG:
      return "a number takes a decimal point, and no comma";
    default:
      return error.GetMsg();
  }
}

}  // namespace

Compiled compile(std::string_view expression, const Names& names) {
  if (expression.size() > max_length) {
    throw ExpressionError(fmt::format("it passes the limit of {} characters", max_length));
  }
  if (trim(expression).empty()) {
    throw ExpressionError("it is empty");
  }
  if (const auto number = parse_number(trim(expression))) {
    return constant(*number);
  }
  try {
    const Source source = translate(expression, names);
    Formula formula(source);
    const double value = formula(0, 0, 0);  // muParser finds mistakes only as it first evaluates.
    const bool varies = std::ranges::any_of(
        source.names, [](const auto& name) { return name.second.variable.has_value(); });
    return varies ? formula : constant(value);
  } catch (const mu::ParserError& error) {
    throw ExpressionError(cause_of(error));
  }
}

}  // namespace apem::input
