"""Recorded results, one JSON object a line, and their summary as a Markdown table."""

import json
import statistics
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

BASELINE = "z3"


@dataclass(frozen=True)
class Result:
    solver: str
    suite: str
    task: str
    expected: str | None
    verdict: str
    seconds: float
    megabytes: int
    limit: float

    @property
    def key(self) -> tuple[str, str, str]:
        return self.solver, self.suite, self.task

    @property
    def is_wrong(self) -> bool:
        return {self.verdict, self.expected} == {"safe", "unsafe"}

    @property
    def is_solved(self) -> bool:
        return self.verdict in ("safe", "unsafe") and not self.is_wrong

    def to_json(self) -> str:
        return json.dumps(asdict(self))


def load(path: Path) -> list[Result]:
    return [Result(**json.loads(line)) for line in path.read_text().splitlines()]


def group(results: Iterable[Result], key: Callable[[Result], str]) -> dict[str, list[Result]]:
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(key(result), []).append(result)
    return groups


def table(results: list[Result]) -> str:
    rows = [
        ["suite", "solver", "proofs", "bugs", "wrong", "refused", "median", "peak", "against Z3"],
        ["---"] * 2 + ["---:"] * 7,
    ]
    for suite, of_suite in group(results, lambda result: result.suite).items():
        solvers = group(of_suite, lambda result: result.solver)
        for solver, own in solvers.items():
            baseline = solvers.get(BASELINE, []) if solver != BASELINE else []
            rows.append([suite, solver, *_figures(own), _speed_up(own, baseline)])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _figures(results: list[Result]) -> list[str]:
    solved = [result for result in results if result.is_solved]

    def share(verdict: str) -> str:
        found = sum(result.verdict == verdict for result in solved)
        labelled = sum(result.expected == verdict for result in results)
        return f"{found} of {labelled}" if all(r.expected for r in results) else str(found)

    return [
        share("safe"),
        share("unsafe"),
        str(sum(result.is_wrong for result in results)),
        str(sum(result.verdict == "error" for result in results)),
        f"{statistics.median(result.seconds for result in solved):.2f} s" if solved else "",
        f"{max(result.megabytes for result in results)} MB",
    ]


def _speed_up(results: list[Result], baseline: list[Result]) -> str:
    """The geometric mean of the ratio of times, over the tasks that both solve."""
    theirs = {result.task: result.seconds for result in baseline if result.is_solved}
    ratios = [theirs[r.task] / r.seconds for r in results if r.is_solved and r.task in theirs]
    return f"{statistics.geometric_mean(ratios):.1f}x on {len(ratios)}" if ratios else ""
