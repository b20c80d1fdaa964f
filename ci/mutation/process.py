"""Runs a test that may loop, allocate or write without end."""

import os
import re
import resource
import signal
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

MEMORY_BYTES = 4 << 30
FILE_BYTES = 2 << 30
# The limit is on processor time, which load does not stretch. The clock only ends a deadlock.
CLOCK_OVER_PROCESSOR = 10
# A script's children may be charged a tick less than the limit that ended them.
TICK = 0.1


@dataclass(frozen=True)
class Ending:
    how: str  # passed, failed, crashed or hung
    seconds: float
    output: str


def run_bounded(command: list[str], folder: Path, environment: dict[str, str], seconds: int,
                log: Path, failure: str = "") -> Ending:
    """Stops early, as failed, once the output matches `failure`."""
    def set_limits() -> None:
        for kind, limit in ((resource.RLIMIT_CPU, seconds), (resource.RLIMIT_AS, MEMORY_BYTES),
                            (resource.RLIMIT_FSIZE, FILE_BYTES), (resource.RLIMIT_CORE, 0)):
            resource.setrlimit(kind, (limit, limit))

    def output() -> str:
        with log.open(errors="replace") as file:
            return file.read(1 << 20)

    with log.open("wb") as file:
        child = subprocess.Popen(command, cwd=folder, env=environment, stdin=subprocess.DEVNULL,
                                 stdout=file, stderr=file, preexec_fn=set_limits,
                                 start_new_session=True)
    deadline = time.monotonic() + CLOCK_OVER_PROCESSOR * seconds
    how = ""
    try:
        # The child is not reaped yet, so its number still names its own group below.
        while not how and not os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT):
            time.sleep(0.02)
            if failure and re.search(failure, output()):
                how = "failed"
            elif time.monotonic() > deadline:
                how = "hung"
    finally:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    used = usage.ru_utime + usage.ru_stime
    if not how and child.returncode != 0:
        how = "hung" if used > seconds - TICK else "crashed" if child.returncode < 0 else "failed"
    return Ending(how or "passed", used, output())
