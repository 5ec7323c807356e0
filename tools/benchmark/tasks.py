"""Finds the tasks in a folder, with their labels."""

import csv
import re
import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

PROPERTIES = (
    "unreach-call.prp",
    "valid-memsafety.prp",
    "valid-memcleanup.prp",
    "no-overflow.prp",
    "termination.prp",
)


@dataclass(frozen=True)
class Task:
    folder: Path
    name: str
    file: Path
    flags: list[str]
    expected: str | None

    @property
    def suite(self) -> str:
        return self.folder.name


def find(folder: Path) -> list[Task]:
    """The rows of a tasks.tsv, else the task definitions, else the files of Horn clauses."""
    folder = folder.resolve()
    if (folder / "tasks.tsv").exists():
        return list(_listed(folder))
    defined = [task for path in sorted(folder.rglob("*.yml")) for task in _defined(folder, path)]
    return defined or [_clauses(folder, path) for path in sorted(folder.rglob("*.smt2"))]


def horn_verdict(answer: str, clauses: str) -> str | None:
    """What sat or unsat means: rule syntax asks for a derivation, and CHC-COMP for a model."""
    safe, unsafe = ("unsat", "sat") if re.search(r"\(\s*query\s", clauses) else ("sat", "unsat")
    return {safe: "safe", unsafe: "unsafe"}.get(answer)


def _listed(folder: Path) -> Iterator[Task]:
    with (folder / "tasks.tsv").open(newline="") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            flags = shlex.split(row.get("flags") or "")
            yield Task(folder, row["file"], folder / row["file"], flags, row.get("expected"))


def _defined(folder: Path, path: Path) -> Iterator[Task]:
    """A task for each property of an SV-COMP or CHC-COMP definition that verify can check."""
    import yaml  # Only these tasks need PyYAML.

    definition = yaml.safe_load(path.read_text())
    inputs = definition["input_files"]
    file = path.parent / (inputs if isinstance(inputs, str) else inputs[0])
    model = definition.get("options", {}).get("data_model", "LP64").lower()
    for entry in definition.get("properties", []):
        goal = path.parent / entry["property_file"]
        if goal.name in PROPERTIES:
            flags = ["--property", str(goal), "--data-model", model]
            expected = {True: "safe", False: "unsafe"}.get(entry.get("expected_verdict"))
            name = f"{path.relative_to(folder)} {goal.stem}"
            yield Task(folder, name, file, [] if file.suffix == ".smt2" else flags, expected)


def _clauses(folder: Path, path: Path) -> Task:
    text = path.read_text(errors="replace")
    status = re.search(r"\(set-info\s+:status\s+(\w+)", text)
    expected = horn_verdict(status[1], text) if status else None
    return Task(folder, str(path.relative_to(folder)), path, [], expected)
