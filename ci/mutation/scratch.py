"""A copy of the checkout in which faults are built and tested."""

import fcntl
import hashlib
import json
import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from .faults import Error, Fault
from .process import Ending, run_bounded

UNIT_TESTS = "unit.solver"
UNIT_FAILURE = r'error: in "([^"]+)"'
LIBRARY = "lib/libapem_solver.so"
# No verdict depends on these, so a change to them does not void a run's results.
INERT = re.compile(r".*\.md|ci/(faults|harmless)\.txt")


@dataclass
class Test:
    name: str
    command: list[str]
    folder: Path
    environment: dict[str, str]
    # Of processor time, without a fault.
    seconds: float = 120

    def limit(self) -> int:
        return round(10 + 5 * self.seconds)


class Scratch:
    """The preset `release` builds the tests, and `separate` a library with one file changed."""

    def __init__(self, checkout: Path) -> None:
        self.home = checkout / "build/mutate"
        self.tree = self.home / "tree"
        self.tree.mkdir(parents=True, exist_ok=True)
        self.lock = (self.home / "lock").open("w")
        try:
            fcntl.flock(self.lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Error(f"another run is using {self.home}") from None
        self.version = self.copy(checkout)
        self.sound_objects: dict[str, str] = {}

    def copy(self, checkout: Path) -> str:
        """Writes only what differs, to keep the last build. Returns a digest of the files."""
        listed = subprocess.check_output(
            ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"], cwd=checkout)
        names = {name for name in os.fsdecode(listed).split("\0") if (checkout / name).is_file()}
        for file in list(self.tree.rglob("*")):
            name = file.relative_to(self.tree).as_posix()
            if file.is_file() and name not in names and not name.startswith("build/"):
                file.unlink()
        version = hashlib.sha256()
        for name in sorted(names):
            content, file = (checkout / name).read_bytes(), self.tree / name
            if not file.is_file() or file.read_bytes() != content:
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(content)
            shutil.copymode(checkout / name, file)
            if not INERT.fullmatch(name):
                version.update(os.fsencode(name) + hashlib.sha256(content).digest())
        return version.hexdigest()

    def cmake(self, *arguments: str, faulty: bool = False) -> bool:
        """False if a faulty source does not compile. Any other failure is an Error."""
        # Faulty objects would only crowd the cache.
        environment = os.environ | ({"CCACHE_READONLY": "1"} if faulty else {})
        done = subprocess.run(["cmake", *arguments], cwd=self.tree, env=environment, text=True,
                              errors="replace", stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        if done.returncode != 0 and not (faulty and re.search(r":\d+: error: ", done.stdout)):
            raise Error(f"cmake {' '.join(arguments)} failed:\n{done.stdout[-4000:]}")
        return done.returncode == 0

    def build(self, preset: str, target: str, faulty: bool = False) -> bool:
        built = self.cmake("--build", "--preset", preset, "--target", target, "--parallel",
                           os.environ.get("APEM_JOBS", "1"), faulty=faulty)
        if built and preset == "separate":
            shutil.copy(self.tree / "build/separate" / LIBRARY, self.tree / "build/release/lib")
        return built

    def objects(self, preset: str) -> str:
        digest = hashlib.sha256()
        for file in sorted((self.tree / "build" / preset).rglob("*.o")):
            digest.update(file.read_bytes())
        return digest.hexdigest()

    def prepare(self) -> None:
        for preset, target in (("release", "all"), ("separate", "apem_solver")):
            self.cmake("--preset", preset)
            self.build(preset, target)
            self.sound_objects[preset] = self.objects(preset)

    @staticmethod
    def stages(fault: Fault) -> list[tuple[str, str]]:
        """What to build before the solver's unit tests, and then before the other tests."""
        if fault.file.endswith(".cpp"):
            return [("separate", "apem_solver")]
        return [("release", "solver_tests"), ("release", "all")]

    @contextmanager
    def seeded(self, fault: Fault) -> Iterator[None]:
        file = self.tree / fault.file
        file.write_text(fault.seeded(), "utf-8")
        try:
            yield
        finally:
            file.write_text(fault.source, "utf-8")
        self.build(*self.stages(fault)[-1])

    def tests(self, pattern: str) -> list[Test]:
        """Those of ctest, less the timing studies, which load alone could fail."""
        listing = subprocess.check_output(["ctest", "--show-only=json-v1"],
                                          cwd=self.tree / "build/release")
        tests = []
        for test in json.loads(listing)["tests"]:
            given = {item["name"]: item["value"] for item in test["properties"]}
            folder = Path(given["WORKING_DIRECTORY"])
            timed = test["name"].startswith("study.") and folder.name == "benchmarks"
            if re.search(pattern, test["name"]) and not timed:
                environment = dict(pair.split("=", 1) for pair in given.get("ENVIRONMENT", []))
                tests.append(Test(test["name"], test["command"], folder, environment))
        if not tests:
            raise Error(f"no test matches '{pattern}'")
        return tests

    def run(self, test: Test, stop_early: bool = False) -> Ending:
        # A run cache of its own, so that no test reads what another library computed.
        temporary = self.home / "tmp"
        shutil.rmtree(temporary, ignore_errors=True)
        temporary.mkdir()
        environment = os.environ | test.environment | {
            "TMPDIR": str(temporary), "APEM_CACHE": str(temporary / "cache"),
            "BOOST_TEST_COLOR_OUTPUT": "no", "OMP_WAIT_POLICY": "passive"}
        return run_bounded(test.command, test.folder, environment, test.limit(),
                           self.home / "test.log", UNIT_FAILURE if stop_early else "")
