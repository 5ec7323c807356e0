"""Measures how the time and memory of a whole proof grow with ten times the input.

usage: python3 tools/growth.py [VERIFY] [SIZE]
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

RUNS = 3
ARRAY = "int n = nd(), j = nd(); assume(0 <= j && j < n); int a[n];"


def repeated(size: int, part: str) -> str:
    """`part` for each number below `size`, which stands for its `#`."""
    return "".join(part.replace("#", str(k)) + "\n" for k in range(size))


def calls(size: int) -> str:
    functions = repeated(size, "int f#(int x) { return x > # ? x - 1 : x + 1; }")
    uses = repeated(size, "x = f#(x); assert(x >= 0);")
    return f"{functions}int main(void) {{ int x = nd(); assume(0 <= x && x < 1000);\n{uses}}}"


def functions_with_loops(size: int) -> str:
    body = "{ for (int i = 0; i < n; i++) a[i] = #; }"
    functions = repeated(size, f"void f#(int *a, int n) {body}")
    uses = repeated(size, "f#(a, n); assert(a[j] == #);")
    return f"{functions}int main(void) {{ {ARRAY}\n{uses}}}"


def contracts(size: int) -> str:
    contract = r"/*@ requires 0 <= n <= 1000; ensures \result == n + #; */"
    body = "{ int s = #; for (int i = 0; i < n; i++) s++; return s; }"
    return repeated(size, f"{contract} int f#(int n) {body}")


def loops(size: int) -> str:
    turns = "for (int i = 0; i < n; i++)"
    chain = repeated(size, f"{turns} a[i]++;")
    return f"int main(void) {{ {ARRAY} {turns} a[i] = 0;\n{chain}assert(a[j] == {size}); }}"


def clauses(size: int) -> str:
    def rule(body: str, head: str) -> str:
        return f"(assert (forall ((x Int) (y Int)) (=> {body} {head})))\n"

    text = repeated(size + 1, "(declare-fun p# (Int Int) Bool)") + rule("(= x y)", "(p0 x y)")
    for k in range(size):
        text += rule(f"(and (p{k} x y) (< x {k}))", f"(p{k} (+ x 1) (+ y 1))")
        text += rule(f"(and (p{k} x y) (>= x {k}))", f"(p{k + 1} x y)")
    return text + rule(f"(and (p{size} x y) (distinct x y))", "false") + "(check-sat)\n"


SHAPES: list[tuple[str, Callable[[int], str], str, list[str]]] = [
    ("functions, called in turn", calls, "a.c", []),
    ("the same, each with a loop", functions_with_loops, "a.c", []),
    ("functions with contracts", contracts, "a.c", ["--modular"]),
    ("loops in a chain", loops, "a.c", []),
    ("predicates in a chain", clauses, "a.smt2", []),
]


def cost(command: list[str]) -> tuple[float, float]:
    """The seconds and the megabytes of a run, which must end in a proof."""
    start = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{' '.join(command)} exits with {process.returncode}")
    return time.monotonic() - start, usage.ru_maxrss / 1024


def main() -> None:
    verify = sys.argv[1] if len(sys.argv) > 1 else "target/release/verify"
    small = int(sys.argv[2]) if len(sys.argv) > 2 else 30
    print(f"| input | {small} of them | {10 * small} | time | memory |")
    print("| --- |" + " ---: |" * 4)
    for title, write, name, flags in SHAPES:
        costs = []
        for size in (small, 10 * small):
            with tempfile.TemporaryDirectory() as folder:
                file = Path(folder, name)
                file.write_text(write(size))
                runs = [cost([verify, "--jobs", "1", *flags, str(file)]) for _ in range(RUNS)]
            costs.append([statistics.median(own) for own in zip(*runs, strict=True)])
        cells = [f"{seconds:.2f} s, {megabytes:.0f} MB" for seconds, megabytes in costs]
        cells += [f"{large / few:.1f}x" for few, large in zip(*costs, strict=True)]
        print(f"| {title} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
