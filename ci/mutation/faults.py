"""A fault, and the files that record faults by their text."""

import re
from dataclasses import dataclass
from pathlib import Path


class Error(Exception):
    """Ends the run with a message and exit status 2."""


@dataclass(frozen=True)
class Fault:
    """Replaces source[start:end] by `wrong`. `file` starts from the top of the checkout."""

    name: str
    file: str
    source: str
    start: int
    end: int
    wrong: str

    def seeded(self) -> str:
        return self.source[:self.start] + self.wrong + self.source[self.end:]

    def effect(self) -> tuple[str, str]:
        """Equal for two faults that give the same code, however each was written down."""
        return self.file, " ".join(self.seeded().split())

    def place(self) -> str:
        line = self.source.count("\n", 0, self.start) + 1
        return f"{self.file}:{line}"

    def record(self) -> str:
        """As `read_faults` reads it: its line, and as many before it as tell it from any other."""
        start = self.source.rfind("\n", 0, self.start) + 1
        end = self.source.index("\n", self.end)
        while start > 0 and len(places(self.source[start:end], self.source)) > 1:
            start = self.source.rfind("\n", 0, start - 1) + 1
        right = self.source[start:end]
        wrong = self.source[start:self.start] + self.wrong + self.source[self.end:end]
        return "\n".join([f"{self.name} {self.file.removeprefix('solver/')}",
                          "- " + " ".join(right.split()), "+ " + " ".join(wrong.split())])


def places(text: str, source: str) -> list[tuple[int, int]]:
    """Where the text occurs, however it is indented or broken into lines."""
    pattern = r"\s+".join(re.escape(word) for word in text.split())
    return [found.span() for found in re.finditer(pattern, source)]


def read_faults(listing: Path, tree: Path, with_reasons: bool = False) -> list[Fault]:
    lines = [line for line in listing.read_text("utf-8").splitlines() if not line.startswith("#")]
    faults: list[Fault] = []
    for entry in filter(None, re.split(r"\n\s*\n", "\n".join(lines).strip())):
        parts = re.fullmatch(r"(\S+) (\S+)\n- (.*\S.*)\n\+ (.*)((?:\n.+)*)", entry)
        if not parts or bool(parts[5]) != with_reasons:
            raise Error(f"{listing.name}: expected a name and a file, a line '- ', a line '+ '"
                        f"{' and a reason' if with_reasons else ''}, but found:\n{entry}")
        name, file = parts[1], "solver/" + parts[2]
        if any(fault.name == name for fault in faults):
            raise Error(f"{listing.name}: two faults are named {name}")
        source = (tree / file).read_text("utf-8") if (tree / file).is_file() else ""
        found = places(parts[3], source)
        if len(found) != 1:
            raise Error(f"{listing.name}: the fault {name} matches {len(found)} places in {file}, "
                        "and must match one")
        faults.append(Fault(name, file, source, *found[0], parts[4]))
    return faults
