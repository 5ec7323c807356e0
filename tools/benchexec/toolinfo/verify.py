"""BenchExec's tool-info module for verify."""

import json
import re
from pathlib import Path
from typing import Any

import benchexec.result as result
from benchexec.tools.template import BaseTool2

FALSE_BY_CHECK = {
    "assert": result.RESULT_FALSE_REACH,
    "bounds": result.RESULT_FALSE_DEREF,
    "overflow": result.RESULT_FALSE_OVERFLOW,
    "termination": result.RESULT_FALSE_TERMINATION,
}


class Tool(BaseTool2):  # type: ignore[misc]  # BenchExec has no type annotations.
    """verify proves the assertions of array-manipulating C programs with Quic3."""

    def name(self) -> str:
        return "verify"

    def executable(self, tool_locator: BaseTool2.ToolLocator) -> str:
        return str(tool_locator.find_executable("verify"))

    def version(self, executable: str) -> str:
        return str(self._version_from_tool(executable, line_prefix="verify"))

    def program_files(self, executable: str) -> list[str]:
        return list(self._program_files_from_executable(executable, ["bin", "lib"], True))

    def cmdline(
        self,
        executable: str,
        options: list[str],
        task: BaseTool2.Task,
        rlimits: BaseTool2.ResourceLimits,
    ) -> list[str]:
        command = [executable, "--format", "json"]
        if seconds := rlimits.walltime or rlimits.cputime:
            command += ["--timeout", str(seconds)]
        if rlimits.memory:
            command += ["--memory", str(rlimits.memory >> 20)]
        if task.property_file:
            command += ["--property", task.property_file]
        if model := (task.options or {}).get("data_model"):
            command += ["--data-model", model.lower()]
        return [*command, *options, "--", task.single_input_file]

    def determine_result(self, run: BaseTool2.Run) -> str:
        report = _report(run.output)
        match report.get("verdict"):
            case "safe":
                return str(result.RESULT_TRUE_PROP)
            case "unsafe":
                return _violation(report["failures"][0])
            case "unknown":
                return str(result.RESULT_UNKNOWN)
            case _:
                return str(result.RESULT_ERROR)

    def get_value_from_output(self, output: BaseTool2.RunOutput, identifier: str) -> str:
        """A field of the JSON report, for a column of the result table."""
        return str(_report(output).get(identifier, ""))


def _violation(failure: dict[str, Any]) -> str:
    """Names the property that a failure breaks, or none if that is not certain."""
    if failure["check"] == "leak":
        is_lost = any("reachable" in note for note in failure["notes"])
        return str(result.RESULT_FALSE_MEMTRACK if is_lost else result.RESULT_FALSE_MEMCLEANUP)
    if failure["check"] != "pointer":
        return str(FALSE_BY_CHECK.get(failure["check"], result.RESULT_FALSE_PROP))
    # One check covers both freeing and following a pointer, so the failing expression decides.
    try:
        source = Path(failure["source"]).read_text(errors="replace")
        expression = "\n".join(source.split("\n")[failure["line"] - 1 :])[failure["column"] - 1 :]
    except OSError:
        return str(result.RESULT_FALSE_PROP)
    word = re.split(r"\W", expression, maxsplit=1)[0]
    if word and re.search(rf"#\s*define\s+{word}\b", source):
        return str(result.RESULT_FALSE_PROP)
    is_free = re.match(r"(free|realloc)\s*\(", expression)
    return str(result.RESULT_FALSE_FREE if is_free else result.RESULT_FALSE_DEREF)


def _report(output: BaseTool2.RunOutput) -> dict[str, Any]:
    try:
        return dict(json.loads(next(line for line in output if line.startswith("{"))))
    except (StopIteration, ValueError):
        return {}
