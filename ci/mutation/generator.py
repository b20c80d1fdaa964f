"""Draws one-token faults from the solver's code, with the same chance for every place."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from .faults import Fault

TOKEN = re.compile(r"""
    (?P<skipped> //[^\n]* | /\*.*?\*/ | ^[ \t]*\#(?:\\\n|[^\n])*
               | (?:u8|[uUL])?R"(?P<fence>[^(\s]*)\(.*?\)(?P=fence)"
               | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*' )
  | (?P<number> \.?\d(?:[eEpP][-+]|['\w.])* )
  | \w+ | <=> | -> | \+\+ | -- | && | \|\| | (?:<<|>>|[-+*/%<>=!&|^])=? | \S
""", re.VERBOSE | re.DOTALL | re.MULTILINE)

# clang-format puts spaces round a binary operator, and never round a pointer's * or a template's <.
BINARY = {
    "+": ["-"], "-": ["+"], "*": ["/"], "/": ["*"], "%": ["/"],
    "+=": ["-="], "-=": ["+="], "*=": ["/="], "/=": ["*="],
    "<": ["<=", ">"], "<=": ["<", ">="], ">": [">=", "<"], ">=": [">", "<="],
    "==": ["!="], "!=": ["=="], "&&": ["||"], "||": ["&&"],
    "&": ["|"], "|": ["&"], "^": ["|"], "&=": ["|="], "|=": ["&="], "^=": ["|="],
    "<<": [">>"], ">>": ["<<"],
}
ANYWHERE = {
    "-": [""], "!": [""], "++": ["--"], "--": ["++"],
    "true": ["false"], "false": ["true"], "min": ["max"], "max": ["min"],
}

# The span of source to replace, and what may take its place.
Site = tuple[int, int, list[str]]


def other_numbers(literal: str) -> list[str]:
    """An integer is off by one; a real number is doubled or halved, or 1 in place of 0."""
    digits = literal.replace("'", "")
    if whole := re.fullmatch(r"(0[xX][\da-fA-F]+|0[bB][01]+|\d+)([uUlLzZ]*)", digits):
        count = int(whole[1], 8 if re.fullmatch(r"0\d+", whole[1]) else 0)
        style = "#x" if whole[1][:2].lower() == "0x" else "d"
        return [format(other, style) + whole[2] for other in (count + 1, count - 1) if other >= 0]
    bare = digits.rstrip("fFlL")
    value = float.fromhex(bare) if "x" in bare.lower() else float(bare)
    others = [2 * value, value / 2] if value else [1.0]
    return [repr(other) + digits[len(bare):] for other in others]


def sites(source: str) -> Iterator[Site]:
    subscripts: list[bool] = []
    for token in TOKEN.finditer(source):
        text, (start, end) = token[0], token.span()
        before, after = source[start - 1:start], source[end:end + 1]
        if token["skipped"]:
            continue
        if token["number"]:
            yield start, end, other_numbers(text)
        elif text in BINARY and before.isspace() and after.isspace():
            yield start, end, BINARY[text]
        elif text in ANYWHERE:
            yield start, end, ANYWHERE[text]
        elif text == "[":
            # A lambda's or an attribute's bracket follows no value.
            subscripts.append(bool(re.match(r"[\w)\]]", before)) and after != "]")
        elif text == "]" and subscripts.pop():
            yield start, end, [" + 1]", " - 1]"]


def solver_files(tree: Path) -> list[str]:
    return sorted(file.relative_to(tree).as_posix() for folder in ("src", "include")
                  for file in (tree / "solver" / folder).rglob("*.[ch]pp"))


def digest(*parts: object) -> str:
    return hashlib.sha256("\0".join(map(str, parts)).encode()).hexdigest()


def draw(sources: dict[str, str], seed: int) -> list[Fault]:
    """One fault for every site, shuffled by the seed.

    A site's rank comes from its line's text, so an edit elsewhere leaves the sample as it was.
    """
    ranked = []
    for file, source in sources.items():
        seen: Counter[tuple[str, str]] = Counter()
        for start, end, choices in sites(source):
            line = (source[source.rfind("\n", 0, start) + 1:start].lstrip(),
                    source[start:source.index("\n", end)])
            seen[line] += 1
            site = digest(file, *line, seen[line])
            wrong = choices[int(digest("choice", seed, site), 16) % len(choices)]
            fault = Fault(digest(site, wrong)[:8], file, source, start, end, wrong)
            ranked.append((digest("rank", seed, site), fault))
    return [fault for _, fault in sorted(ranked, key=lambda pair: pair[0])]
