"""Runs verify or Z3 on one task, and measures it from outside."""

import os
import select
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from results import Result
from tasks import Task, horn_verdict

VERDICTS = {0: "safe", 10: "unsafe", 5: "unknown", 2: "error"}
QUIC3_OPTIONS = [
    "fp.spacer.q3.use_qgen=true",
    "fp.spacer.ground_pobs=false",
    "fp.spacer.mbqi=false",
]
# verify promises to stop by itself within this long of its limit.
GRACE_SECONDS = 1.0


@dataclass(frozen=True)
class Process:
    status: int
    output: str
    seconds: float
    megabytes: float

    def result(self, solver: str, task: Task, verdict: str, limit: float) -> Result:
        if verdict in ("safe", "unsafe") and self.seconds > limit:
            verdict = "unknown"
        measured = round(self.seconds, 4), round(self.megabytes), limit
        return Result(solver, task.suite, task.name, task.expected, verdict, *measured)


def measure(command: list[str], folder: Path, limit: float) -> Process:
    """Runs a command, and kills it at the limit."""
    start = time.monotonic()
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        assert process.stdout
        output = bytearray()
        while select.select([process.stdout], [], [], max(0, start + limit - time.monotonic()))[0]:
            if not (chunk := os.read(process.stdout.fileno(), 1 << 16)):
                break
            output += chunk
        else:
            process.kill()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    seconds = time.monotonic() - start
    text = output.decode(errors="replace")
    return Process(process.returncode, text, seconds, usage.ru_maxrss / 1024)


@dataclass(frozen=True)
class Verify:
    name: str
    executable: str
    flags: list[str]

    def solve(self, task: Task, limit: float) -> Result:
        limits = ["--jobs", "1", "--timeout", str(limit)]
        command = [self.executable, *limits, *task.flags, *self.flags, str(task.file)]
        process = measure(command, task.folder, limit + GRACE_SECONDS)
        return process.result(self.name, task, VERDICTS.get(process.status, "crash"), limit)


@dataclass(frozen=True)
class Z3:
    """Z3's own Quic3. A C program is first exported as clauses, which is not timed."""

    name: str
    executable: str
    verify: str

    def solve(self, task: Task, limit: float) -> Result:
        if task.file.suffix == ".smt2":
            clauses = task.file.read_text(errors="replace")
        else:
            command = [self.verify, "--emit", "chc", *task.flags, str(task.file)]
            export = measure(command, task.folder, limit)
            if export.status != 0:
                return export.result(self.name, task, "error", limit)
            clauses = export.output
        with tempfile.NamedTemporaryFile("w", suffix=".smt2") as file:
            file.write(clauses)
            file.flush()
            process = measure([self.executable, *QUIC3_OPTIONS, file.name], task.folder, limit)
        verdict = horn_verdict(process.output.partition("\n")[0], clauses)
        return process.result(self.name, task, verdict or "unknown", limit)


Solver = Verify | Z3
