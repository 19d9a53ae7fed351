"""Times pwnn beside NGSolve on five hard steady problems, and prints a Markdown table.

NGSolve gets the order and mesh size that meet the targets soonest, and is timed without its start-up. pwnn gets the
mathematics and the tightest target as its tolerance, and is timed as a whole process, with its report.
"""

import argparse
import csv
import io
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import ngsolve as ng
import numpy as np

from solvers import CASES, RECIPES, Answer, Case

POINTS = 2000
CLEARANCE = 1e-3
Values = dict[str, np.ndarray]


@dataclass
class Reference:
    points: np.ndarray
    values: Values

    def worst_share(self, values: Values, targets: dict[str, float]) -> float:
        """The largest error, as a share of its target."""
        norm = np.linalg.norm
        return max(float(norm(values[k] - self.values[k]) / norm(self.values[k])) / most for k, most in targets.items())


def values_of(answer: Answer, points: np.ndarray, otherwise: Values) -> Values:
    """NGSolve's search misses a few points in strongly curved cells. Those get the values `otherwise`."""
    places = answer.mesh(*np.ascontiguousarray(points.T))
    found = places["nr"] >= 0
    values = {name: np.array([value]) for name, value in answer.quantities.items()}
    for name, function in answer.fields.items():
        values[name] = otherwise.get(name, np.full(len(points), np.nan)).copy()
        values[name][found] = function(places[found]).ravel()
    return values


def make_reference(case: Case) -> Reference:
    """At random points of the domain."""
    answer = case.solve(*case.reference)
    corners = np.array([vertex.point for vertex in answer.mesh.vertices])
    drawn = np.random.default_rng(0).uniform(corners.min(0), corners.max(0), (5 * POINTS, answer.mesh.dim))
    # A coarse mesh's curved walls lie a little off, so the points keep clear of them.
    axes = np.eye(answer.mesh.dim)
    shifts = CLEARANCE * np.ptp(corners, axis=0) * np.concatenate([0 * axes[:1], axes, -axes])
    inside = np.all([answer.mesh(*np.ascontiguousarray((drawn + shift).T))["nr"] >= 0 for shift in shifts], axis=0)
    points = drawn[inside][:POINTS]
    return Reference(points, values_of(answer, points, {}))


def share_of(answer: Answer, reference: Reference, case: Case) -> float:
    return reference.worst_share(values_of(answer, reference.points, reference.values), case.targets)


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best_setting(case: Case, reference: Reference) -> tuple[int, float]:
    timed = []
    for order in case.orders:
        for size in case.sizes:
            start = time.perf_counter()
            try:
                answer = case.solve(order, size)
            except ArithmeticError:
                continue
            seconds = time.perf_counter() - start
            share = share_of(answer, reference, case)
            print(f"  order {order}, size {size}: {seconds:.2f} s, {share:.2g} of the target", file=sys.stderr)
            if share <= 1:
                timed.append((seconds, order, size))
            if share <= 1 or (timed and seconds > min(timed)[0]):
                break
    if not timed:
        sys.exit("NGSolve meets the targets with none of the orders and sizes")
    return min(timed)[1:]


def solve_with_pwnn(program: Path, name: str, threads: int, out: Path) -> None:
    tolerance = f"run.tolerance={min(CASES[name].targets.values())}"
    command: list[str | Path] = [
        program,
        RECIPES / f"{name}.toml",
        "--out",
        out,
        "--threads",
        str(threads),
        "--set",
        tolerance,
    ]
    if subprocess.run(command, capture_output=True, check=False).returncode not in (0, 3):  # 3: not converged.
        sys.exit(f"pwnn failed on {name}")


def read_pwnn(program: Path, out: Path, points: np.ndarray) -> tuple[Values, str]:
    table = out / "points.csv"
    np.savetxt(table, points, delimiter=",", header=",".join("xyz"[: points.shape[1]]), comments="")
    text = subprocess.run([program, "eval", out, "--points", table], capture_output=True, text=True, check=True).stdout
    rows = list(csv.DictReader(io.StringIO(text)))
    values = {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}
    (run,) = json.loads((out / "result.json").read_text())["runs"]
    return values | {name: np.array([value]) for name, value in run["quantities"].items()}, run["status"]


def compare(name: str, options: argparse.Namespace, scratch: Path) -> float:
    """Prints a row, and returns its ratio. The two take turns, so that a drift of the machine meets both."""
    case = CASES[name]
    with ng.TaskManager():
        reference = make_reference(case)
        order, size = best_setting(case, reference)
        their_share = share_of(case.solve(order, size), reference, case)
    theirs, ours = [], []
    for turn in range(options.repeats):
        with ng.TaskManager():
            theirs.append(seconds_of(lambda: case.solve(order, size)))
        out = scratch / f"{name}-{turn}"
        ours.append(seconds_of(lambda: solve_with_pwnn(options.program, name, options.threads, out)))  # noqa: B023
    values, status = read_pwnn(options.program, out, reference.points)
    their_time, our_time = statistics.median(theirs), statistics.median(ours)
    cells = [name, f"{their_time:.2f} s", f"{order}, {size}", f"{their_share:.2g}", f"{our_time:.2f} s"]
    cells += [f"{reference.worst_share(values, case.targets):.2g}", status, f"{our_time / their_time:.2f}"]
    print("|", " | ".join(cells), "|", flush=True)
    return our_time / their_time


def main() -> None:
    parser = argparse.ArgumentParser(prog="benchmarks/run elements", description=__doc__)
    parser.add_argument("--problem", action="append", choices=CASES, help="only these")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3, help="times are medians of so many")
    parser.add_argument("--program", type=Path, default=Path(__file__).resolve().parents[2] / "build/bin/pwnn-run")
    options = parser.parse_args()
    ng.SetNumThreads(options.threads)
    ng.SetHeapSize(1 << 27)
    print(f"NGSolve {version('ngsolve')}, {options.threads} threads. Errors are shares of the targets.\n")
    print("| Problem | NGSolve | Order, size | Error | pwnn | Error | Status | Ratio |\n" + "| --- " * 8 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        ratios = [compare(name, options, Path(scratch)) for name in options.problem or CASES]
    print(f"\nGeometric mean of the ratios: {statistics.geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    main()
