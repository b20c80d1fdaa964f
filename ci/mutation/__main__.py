"""The command line of ci/mutate, and the verdict on each fault."""

import argparse
import json
import re
import signal
import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from .faults import Error, Fault, read_faults
from .generator import digest, draw, solver_files
from .scratch import UNIT_FAILURE, UNIT_TESTS, Scratch, Test

CHECKOUT = Path(__file__).resolve().parents[2]
OUT = CHECKOUT / "out/mutate"
SHARPEST = {"study." + name for name in (
    "manufactured", "dispersion", "plasma-slab", "uniform-order", "rest-over-jump",
    "uniform-gyration", "random-riemann")}
STUDY_FAILURE = r"(?m)^ {6}(\S.*?): measured "

CAUGHT, HUNG, SAME_CODE, RECORDED, SURVIVED, UNCOMPILED = (
    "caught", "hung", "same code", "recorded", "SURVIVED", "uncompiled")


class Journal:
    """What was found for one version of the files, kept so that a run can be resumed."""

    def __init__(self, file: Path) -> None:
        self.file = file
        self.found: dict[str, list[str]] = json.loads(file.read_text()) if file.exists() else {}

    def recall(self, key: str, find: Callable[[], list[str]]) -> list[str]:
        if key not in self.found:
            self.found[key] = find()
            draft = self.file.with_suffix(".part")
            draft.write_text(json.dumps(self.found, indent=0))
            draft.replace(self.file)
        return self.found[key]


class Judge:
    def __init__(self, pattern: str) -> None:
        print("Building, and testing without a fault", file=sys.stderr)
        self.scratch = Scratch(CHECKOUT)
        self.scratch.prepare()
        self.journal = Journal(self.scratch.home / f"{digest(self.scratch.version, pattern)}.json")
        self.tests = self.scratch.tests(pattern)
        for test in self.tests:
            test.seconds = float(self.journal.recall(test.name, lambda: self.time(test))[0])
        self.tests.sort(key=lambda test: (test.name != UNIT_TESTS, test.seconds))

    def time(self, test: Test) -> list[str]:
        ending = self.scratch.run(test)
        if ending.how != "passed":
            raise Error(f"{test.name} {ending.how} without a fault:\n{ending.output[-4000:]}")
        return [str(ending.seconds)]

    def first_catch(self, fault: Fault) -> list[str]:
        """The verdict, and the test that gave it."""
        scratch, stages, waiting = self.scratch, self.scratch.stages(fault), list(self.tests)
        changed = False
        with scratch.seeded(fault):
            for preset, target in stages:
                if not scratch.build(preset, target, faulty=True):
                    return [UNCOMPILED, ""]
                changed = scratch.objects(preset) != scratch.sound_objects[preset]
                all_built = (preset, target) == stages[-1]
                while changed and waiting and (all_built or waiting[0].name == UNIT_TESTS):
                    test = waiting.pop(0)
                    ending = scratch.run(test, stop_early=True)
                    # Other tests race signals and processes, so their failure must repeat.
                    if ending.how == "failed" and test.name != UNIT_TESTS:
                        ending = scratch.run(test, stop_early=True)
                    if ending.how != "passed":
                        case = re.findall(UNIT_FAILURE, ending.output)[:1]
                        return [HUNG if ending.how == "hung" else CAUGHT,
                                " ".join([test.name, ending.how, *case])]
        return [SURVIVED if changed else SAME_CODE, ""]

    def catchers(self, fault: Fault, everything: bool) -> list[tuple[str, str]]:
        """Each test and check that fails. A test that hangs names no check, and is left out."""
        def is_sharp(test: Test) -> bool:
            return test.name == UNIT_TESTS or test.name in SHARPEST

        found: list[tuple[str, str]] = []
        with self.scratch.seeded(fault):
            if not self.scratch.build(*self.scratch.stages(fault)[-1], faulty=True):
                raise Error(f"the fault {fault.name} does not compile")
            for sharp in (True, False):
                for test in self.tests:
                    if is_sharp(test) != sharp:
                        continue
                    ending = self.scratch.run(test)
                    pattern = STUDY_FAILURE if test.name.startswith("study.") else UNIT_FAILURE
                    checks = sorted(set(re.findall(pattern, ending.output)))
                    if ending.how in ("failed", "crashed"):
                        found += [(test.name, check) for check in checks or [ending.how]]
                if found and not everything:
                    break
        return found


def refuse_unknown(names: list[str], faults: list[Fault], where: str) -> None:
    for name in set(names) - {fault.name for fault in faults}:
        raise Error(f"there is no fault '{name}' {where}")


def listed(names: list[str], pattern: str, everything: bool) -> bool:
    faults = read_faults(CHECKOUT / "ci/faults.txt", CHECKOUT)
    refuse_unknown(names, faults, "in ci/faults.txt")
    faults = [fault for fault in faults if not names or fault.name in names]
    judge = Judge(pattern)
    caught = 0
    for fault in faults:
        found = judge.catchers(fault, everything)
        (OUT / f"{fault.name}.txt").write_text("".join(f"{t}: {check}\n" for t, check in found))
        counts = Counter(test for test, _ in found)
        summary = ", ".join(f"{test} ({count})" for test, count in counts.items())
        print(f"{fault.name:32} {summary or 'NOT CAUGHT'}", flush=True)
        caught += bool(found)
    print(f"{caught} of {len(faults)} faults were caught. The checks are named in {OUT}/.")
    return caught == len(faults)


def generated(count: int, seed: int, names: list[str], pattern: str) -> bool:
    harmless = {fault.effect()
                for fault in read_faults(CHECKOUT / "ci/harmless.txt", CHECKOUT, with_reasons=True)}
    faults = draw({file: (CHECKOUT / file).read_text("utf-8") for file in solver_files(CHECKOUT)},
                  seed)
    refuse_unknown(names, faults, f"for the seed {seed}")
    judge = Judge(pattern)
    print(f"Drawing from {len(faults)} places", file=sys.stderr)
    tally: Counter[str] = Counter()
    survivors = []
    for fault in faults:
        if tally.total() - tally[UNCOMPILED] == count:
            break
        if names and fault.name not in names:
            continue
        verdict, detail = [RECORDED, ""] if fault.effect() in harmless else judge.journal.recall(
            fault.name, lambda: judge.first_catch(fault))
        tally[verdict] += 1
        change = f"{fault.source[fault.start:fault.end]} to {fault.wrong.strip() or 'nothing'}"
        print(f"{fault.name} {verdict:10} {fault.place()}, {change}  {detail}".rstrip(), flush=True)
        if verdict == SURVIVED:
            survivors.append(fault.record() + "\n")
    counted = tally.total() - tally[UNCOMPILED]
    listing = OUT / f"survivors-{seed}.txt"
    listing.write_text("\n".join(survivors), "utf-8")
    print(f"Seed {seed}: {counted - len(survivors)} of {counted} faults were caught or change "
          f"nothing.\n{tally[CAUGHT]} failed a test, {tally[HUNG]} hung one, {tally[SAME_CODE]} "
          f"gave the same object code and {tally[RECORDED]} are in ci/harmless.txt. "
          f"{tally[UNCOMPILED]} more did not compile.")
    if survivors:
        print(f"The survivors are in {listing}.")
    return not survivors


def main() -> bool:
    parser = argparse.ArgumentParser(prog="ci/mutate", allow_abbrev=False)
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--check", action="store_true")
    mode.add_argument("--all", action="store_true")
    mode.add_argument("--generate", type=int, metavar="COUNT")
    parser.add_argument("--seed", type=int)
    parser.add_argument("--tests", default="", metavar="REGEX")
    parser.add_argument("names", nargs="*", metavar="FAULT")
    given = parser.parse_args()
    if given.generate is None and given.seed is not None:
        parser.error("--seed needs --generate")
    if given.generate is not None and given.generate < 1:
        parser.error("--generate needs a count of 1 or more")
    try:
        re.compile(given.tests)
    except re.error as error:
        parser.error(f"--tests: {error}")

    if given.check:
        faults = read_faults(CHECKOUT / "ci/faults.txt", CHECKOUT)
        harmless = read_faults(CHECKOUT / "ci/harmless.txt", CHECKOUT, with_reasons=True)
        print(f"All {len(faults)} listed and {len(harmless)} harmless faults apply.")
        return True
    OUT.mkdir(parents=True, exist_ok=True)
    if given.generate is None:
        return listed(given.names, given.tests, given.all)
    return generated(given.generate, 1 if given.seed is None else given.seed, given.names,
                     given.tests)


if __name__ == "__main__":
    # So that a test in progress, which has its own process group, is ended too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        sys.exit(0 if main() else 1)
    except (Error, OSError) as error:
        print(f"ci/mutate: {error}", file=sys.stderr)
    except KeyboardInterrupt:
        print("ci/mutate: stopped", file=sys.stderr)
    sys.exit(2)
