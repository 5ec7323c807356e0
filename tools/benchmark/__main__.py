"""Compare configurations of verify, and Z3, on folders of tasks.

examples:
  python3 tools/benchmark run tasks/ --z3 z3 --config auto= --config 'quic3=--engine quic3'
  python3 tools/benchmark report results.jsonl --plot cactus.svg
"""

import argparse
import re
import shlex
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import cactus
import results
import tasks
from solvers import Z3, Solver, Verify


def run(args: argparse.Namespace) -> int:
    solvers: list[Solver] = []
    for config in args.config or ["verify="]:
        name, _, flags = config.partition("=")
        solvers.append(Verify(name, args.verify, shlex.split(flags)))
    if args.z3:
        solvers.append(Z3("z3", args.z3, args.verify))

    found = [task for folder in args.folders for task in tasks.find(folder)]
    found = [task for task in found if re.search(args.only, task.name)]
    if not found:
        sys.exit("no task was found")
    done = {result.key for result in results.load(args.out)} if args.out.exists() else set()
    pending = [
        (solver, task, number)
        for number in range(1, args.runs + 1)
        for task in found
        for solver in solvers
        if (solver.name, task.suite, task.name, number) not in done
    ]

    def solve(job: tuple[Solver, tasks.Task, int]) -> results.Result:
        solver, task, number = job
        return replace(solver.solve(task, args.timeout), run=number)

    with ThreadPoolExecutor(args.jobs) as pool, args.out.open("a") as out:
        try:
            for count, result in enumerate(pool.map(solve, pending), 1):
                print(result.to_json(), file=out, flush=True)
                progress = f"[{count}/{len(pending)}] {result.solver} {result.task}"
                print(f"{progress}: {result.verdict}, {result.seconds:.2f} s", file=sys.stderr)
        finally:
            pool.shutdown(cancel_futures=True)
    return summarise(results.load(args.out))


def report(args: argparse.Namespace) -> int:
    recorded = [result for path in args.results for result in results.load(path)]
    recorded = [result for result in recorded if re.search(args.suite, result.suite)]
    if not recorded:
        sys.exit("no result was found")
    if args.plot:
        args.plot.write_text(cactus.draw(results.typical(recorded), args.title))
    return summarise(recorded)


def summarise(recorded: list[results.Result]) -> int:
    print(results.table(recorded))
    faults = [result for result in recorded if result.is_wrong or result.verdict == "crash"]
    for fault in faults:
        print(f"{fault.solver} on {fault.task}: {fault.verdict}, labelled {fault.expected}")
    return 1 if faults else 0


def executable(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise argparse.ArgumentTypeError(f"{name} is not an executable")
    return str(Path(path).absolute())


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="benchmark", description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    commands = top.add_subparsers(required=True)

    runs = commands.add_parser("run", help="run each task on one thread and record the results")
    runs.set_defaults(command=run)
    option = runs.add_argument
    option("folders", nargs="+", type=Path, help="each with a tasks.tsv, or .yml or .smt2 files")
    option("--verify", type=executable, default="target/release/verify", help="%(default)s")
    option("--z3", type=executable, help="also run this Z3, with its Quic3 options")
    option("--config", action="append", metavar="NAME=FLAGS", help="may be repeated")
    option("--timeout", type=float, default=10, help="seconds a task (%(default)s)")
    option("--runs", type=int, default=1, help="of each task, for the spread (%(default)s)")
    option("--jobs", type=int, default=1, help="tasks at a time (%(default)s)")
    option("--only", default="", metavar="REGEX", help="on the names of tasks")
    option("--out", type=Path, default="results.jsonl", help="%(default)s; resumed if it exists")

    reports = commands.add_parser("report", help="tabulate and plot recorded results")
    reports.set_defaults(command=report)
    option = reports.add_argument
    option("results", nargs="+", type=Path)
    option("--suite", default="", metavar="REGEX", help="on the names of folders")
    option("--plot", type=Path, metavar="FILE.svg", help="draw a cactus plot")
    option("--title", default="", help="of the plot")
    return top


if __name__ == "__main__":
    arguments = parser().parse_args()
    sys.exit(arguments.command(arguments))
