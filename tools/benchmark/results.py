"""Recorded results, one JSON object a line, and their summary as a Markdown table."""

import json
import statistics
from collections.abc import Callable, Iterable, Sequence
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
    run: int = 1

    @property
    def key(self) -> tuple[str, str, str, int]:
        return self.solver, self.suite, self.task, self.run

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


def typical(results: list[Result]) -> list[Result]:
    """For each solver and task, the run with the median time. An unsolved one counts as slowest."""
    repeats = group(results, lambda result: repr(result.key[:3])).values()
    ranked = [sorted(own, key=lambda r: (not r.is_solved, r.seconds)) for own in repeats]
    return [own[len(own) // 2] for own in ranked]


def _runs(results: list[Result]) -> list[list[Result]]:
    return list(group(results, lambda result: str(result.run)).values())


def _spread(values: Sequence[float], form: str, unit: str = "") -> str:
    """The median of a figure over the runs, and its range if they differ."""
    if not values:
        return ""
    middle = statistics.median_low(values)
    low, high = format(min(values), form), format(max(values), form)
    return f"{middle:{form}}{unit}" + (f" ({low} to {high})" if low != high else "")


def _figures(results: list[Result]) -> list[str]:
    runs = _runs(results)

    def count(is_counted: Callable[[Result], bool]) -> list[int]:
        return [sum(map(is_counted, run)) for run in runs]

    def share(verdict: str) -> str:
        labelled = max(count(lambda result: result.expected == verdict))
        total = f" of {labelled}" if all(result.expected for result in results) else ""
        return _spread(count(lambda r: r.is_solved and r.verdict == verdict), "d", total)

    times = [[result.seconds for result in run if result.is_solved] for run in runs]
    return [
        share("safe"),
        share("unsafe"),
        str(max(count(lambda result: result.is_wrong))),
        _spread(count(lambda result: result.verdict == "error"), "d"),
        _spread([statistics.median(own) for own in times if own], ".3f", " s"),
        _spread([max(result.megabytes for result in run) for run in runs], "d", " MB"),
    ]


def _speed_up(results: list[Result], baseline: list[Result]) -> str:
    """The geometric mean of the ratio of times, over the tasks that both solve in a run."""
    theirs = {(r.task, r.run): r.seconds for r in baseline if r.is_solved}
    runs = _runs([r for r in results if r.is_solved and (r.task, r.run) in theirs])
    ratios = [[theirs[r.task, r.run] / r.seconds for r in run] for run in runs]
    if not ratios:
        return ""
    means = _spread([statistics.geometric_mean(own) for own in ratios], ".1f", "x")
    return f"{means} on {statistics.median_low(map(len, ratios))}"
