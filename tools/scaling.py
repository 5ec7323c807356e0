"""Measures how the CPU time to read and encode a program grows with its length.

usage: python3 tools/scaling.py [VERIFY]
"""

import resource
import subprocess
import sys
from collections.abc import Callable

SIZES = (100, 1_000, 10_000)
REPEATS = 2

# For each shape: the text before main, and the statement in it, of one of the repeated parts.
SHAPES: dict[str, Callable[[int], tuple[str, str]]] = {
    "assignments": lambda k: ("", f"a[{k % 50}] = x + {k}; x = a[{k % 7}];"),
    "branches": lambda k: ("", f"if (a[{k % 50}] > {k}) x++; else x--;"),
    "assertions": lambda k: ("", f"x = nd(); assume(x > {k}); assert(x > 0);"),
    "loops": lambda k: ("", f"for (int i = 0; i < n; i++) a[i] += {k};"),
    "functions": lambda k: (f"int f{k}(int *p) {{ return *p + {k}; }}", f"x += f{k}(a);"),
    "macros": lambda k: (f"#define M{k}(v) ((v) + {k})", f"x = M{k}(x);"),
}


def program(shape: str, size: int) -> str:
    before, inside = zip(*map(SHAPES[shape], range(size)), strict=True)
    opening = "int main(void) { int a[50], n = nd(), x = nd(); assume(n <= 50);"
    return "\n".join([*before, opening, *inside, "assert(x != a[1]); }"])


def cpu_seconds(verify: str, text: str) -> float:
    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    start = spent()
    command = [verify, "-", "--emit", "chc"]
    subprocess.run(command, input=text, text=True, stdout=subprocess.DEVNULL, check=True)
    return spent() - start


def main() -> None:
    verify = sys.argv[1] if len(sys.argv) > 1 else "target/release/verify"
    print("| repeated part |", " | ".join(f"{size:,} times" for size in SIZES), "|")
    print("| --- |" + " ---: |" * len(SIZES))
    for shape in SHAPES:
        texts = [program(shape, size) for size in SIZES]
        times = [min(cpu_seconds(verify, text) for _ in range(REPEATS)) for text in texts]
        print(f"| {shape} |", " | ".join(f"{time:.3f} s" for time in times), "|", flush=True)


if __name__ == "__main__":
    main()
