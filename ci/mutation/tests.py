"""Quick tests of the generator, the records and the bounds on a test. They compile nothing."""

import os
import sys
import tempfile
import unittest
from pathlib import Path

from .faults import Error, read_faults
from .generator import draw, other_numbers, sites, solver_files
from .process import run_bounded


def changes(source: str) -> list[str]:
    return [f"{source[start:end]}:{'/'.join(others)}" for start, end, others in sites(source)]


class Generator(unittest.TestCase):
    def test_finds_operators_signs_constants_and_indices(self) -> None:
        self.assertEqual(changes("a[k] += -b * 1e-3 <= std::min(c, 2) && !d;\n"),
                         ["]: + 1]/ - 1]", "+=:-=", "-:", "*:/", "1e-3:0.002/0.0005", "<=:</>=",
                          "min:max", "2:3/1", "&&:||", "!:"])

    def test_leaves_all_but_code_alone(self) -> None:
        self.assertEqual(changes(
            '#define A 1 + \\\n  2\n// a + b\n/* 1\n */ f("1 + \\" 2", \'-\', R"x(")" + 1)x");\n'
            "[[nodiscard]] std::vector<T*> x1(T&& t) { return [&] { p->q; }; }\n"), [])

    def test_keeps_a_numbers_type(self) -> None:
        for literal, others in (("0", ["1"]), ("0.0L", ["1.0L"]), ("10'000U", ["10001U", "9999U"]),
                                ("0xE0", ["0xe1", "0xdf"]), (".5f", ["1.0f", "0.25f"])):
            self.assertEqual(other_numbers(literal), others)

    def test_a_seed_gives_one_order_which_other_edits_keep(self) -> None:
        source = "".join(f"x = a + {k};\n" for k in range(20)) * 2

        def names(text: str, seed: int) -> list[str]:
            return [fault.name for fault in draw({"f": text}, seed)]

        first = names(source, 1)
        self.assertEqual(len(set(first)), 80)
        self.assertNotEqual(first, names(source, 2))
        self.assertEqual([name for name in names("y = -z;\n" + source, 1) if name in first], first)

    def test_every_fault_changes_the_solver(self) -> None:
        top = Path(__file__).parents[2]
        faults = draw({file: (top / file).read_text("utf-8") for file in solver_files(top)}, 1)
        self.assertEqual({fault.file.split("/")[1] for fault in faults}, {"src", "include"})
        self.assertTrue(all(fault.seeded() != fault.source for fault in faults))


class InFolder(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_a_record_finds_its_fault_again_or_is_refused(self) -> None:
        source = "f();\n  x = 1;\ng();\n  x = 1;\n"
        (self.folder / "solver").mkdir()
        file, listing = self.folder / "solver/a.cpp", self.folder / "list"
        for fault in draw({"solver/a.cpp": source}, 1):
            file.write_text("\n" + source.replace("  ", " "))
            listing.write_text(f"# a remark\n\n{fault.record()}\nThe reason.\n")
            self.assertEqual(read_faults(listing, self.folder, True)[0].effect(), fault.effect())
            file.write_text(source * 2)
            self.assertRaisesRegex(Error, "places", read_faults, listing, self.folder, True)
            listing.write_text(fault.record())
            self.assertRaisesRegex(Error, "a reason", read_faults, listing, self.folder, True)

    def test_a_run_ends_whatever_it_does(self) -> None:
        for code, how in (("pass", "passed"), ("raise SystemExit(1)", "failed"),
                          ("import os; os.abort()", "crashed"), ("while True: pass", "hung"),
                          ("import mmap; mmap.mmap(-1, 5 << 30)", "failed"),
                          ("print('wrong', flush=True)\nwhile True: pass", "failed")):
            ending = run_bounded([sys.executable, "-c", code], self.folder, dict(os.environ), 1,
                                 self.folder / "log", "wrong")
            self.assertEqual(ending.how, how, code)
