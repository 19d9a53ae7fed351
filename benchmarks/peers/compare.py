"""Measures pwnn beside its peers, on the same cores and in float64, and prints Markdown tables."""

import argparse
import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

import numpy as np

from odes import ODES, error_of
from problems import PROBLEMS, TARGETS
from step import SECONDS_PER_FIGURE, Json

HERE = Path(__file__).resolve().parent
OWN_SECTIONS = ("scaling", "newton", "algebra")
SECTIONS = ("step", *OWN_SECTIONS, "accuracy", "odes")
ODE_TOLERANCE = 1e-8
# Weak residuals cancel to about 1e-10 of their terms at the paper's radii, so orders of summation show.
SAME = 1e-6

History = list[tuple[float, float]]  # Seconds and error.


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"### {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("|", " | ".join(f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in row), "|")
    print(flush=True)


def print_records(records: list[Json]) -> None:
    for section in dict.fromkeys(record["section"] for record in records):
        rows = [record for record in records if record["section"] == section]
        keys = list(dict.fromkeys(key for row in rows for key in row if key != "section"))
        print_table(section, keys, ([row.get(key, "") for key in keys] for row in rows))


def arrival(history: History, target: float) -> float | None:
    return next((seconds for seconds, error in history if error <= target), None)


def outcome(history: History, target: float) -> str:
    seconds = arrival(history, target)
    if seconds is not None:
        return f"{seconds:.3g} s"
    return f"not reached ({min(error for _, error in history):.1e} in {history[-1][0]:.0f} s)" if history else "failed"


def lead(ours: History, theirs: History, target: float) -> str:
    our_time, their_time = arrival(ours, target), arrival(theirs, target)
    if our_time is None or not theirs:
        return ""
    return f"> {theirs[-1][0] / our_time:.0f}" if their_time is None else f"{their_time / our_time:.1f}"


class Comparison:
    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options = options
        self.scratch = scratch

    def pwnn(self, program: str, *arguments: object) -> str:
        command = [self.options.build / "bin" / program, *arguments]
        result = subprocess.run([str(word) for word in command], stdout=subprocess.PIPE, text=True, check=False)
        if result.returncode not in (0, 3):  # 3: the run ended short of its tolerance.
            sys.exit(f"{program} failed with exit code {result.returncode}")
        return result.stdout

    def solve(self, recipe: Path, out: Path, *arguments: object) -> Json:
        flags = ["--overwrite", "--no-report", "--quiet", "--threads", self.options.threads]
        self.pwnn("pwnn-run", recipe, "--out", out, *flags, *arguments)
        run: Json = json.loads((out / "result.json").read_text())["runs"][0]
        return run

    def bench(self, *arguments: object) -> list[Json]:
        flags = ["--seconds", SECONDS_PER_FIGURE, "--threads", self.options.threads]
        lines = self.pwnn("pwnn-bench", *arguments, *self.options.recipe, *flags)
        return [json.loads(line) for line in lines.splitlines()]

    def peer(self, script: str, *arguments: object) -> str:
        environment = {
            **os.environ,
            "OMP_NUM_THREADS": str(self.options.threads),
            "MKL_NUM_THREADS": str(self.options.threads),
            "CUDA_VISIBLE_DEVICES": "",
            "JAX_PLATFORMS": "cpu",
            "DDE_BACKEND": "pytorch",
            # glibc would return freed tensors to the system, and every step would pay for their page faults.
            "MALLOC_MMAP_MAX_": "0",
            "MALLOC_TRIM_THRESHOLD_": str(1 << 36),
        }
        command = [str(word) for word in (sys.executable, HERE / script, *arguments)]
        return subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout

    def step(self) -> None:
        peak, *own = self.bench("step", "--dump", self.scratch)
        print_records([peak])
        dumps = sorted(self.scratch.glob("*.json"))
        lines = {
            "PyTorch": self.peer("step_pytorch.py", *dumps, *(["--compile"] if self.options.compile else [])),
            "JAX": self.peer("step_jax.py", *dumps),
        }
        peers = [{"peer": peer, **json.loads(line)} for peer, text in lines.items() for line in text.splitlines()]
        ways = list(dict.fromkeys(f"{record['peer']}, {record['way']}" for record in peers))
        rows = []
        for simd in (record for record in own if record["engine"] == "simd"):
            name = [simd["setting"], simd["method"]]
            _, torch = (record for record in own if [record["setting"], record["method"]] == name)
            theirs = [record for record in peers if record["step"] == "-".join(name)]
            times = [1e3 * record["seconds"] for record in (simd, torch, *theirs)]
            ratios = [min(r["seconds"] for r in theirs if r["peer"] == peer) / simd["seconds"] for peer in lines]
            gap = np.max([abs(torch["loss"] / simd["loss"] - 1), *(record["difference"] for record in theirs)])
            verdict = f"{gap:.0e}" + ("" if gap < SAME else " (NOT THE SAME WORK)")
            rows.append([*name, f"{simd['of_peak']:.0%}", *times, *(f"{ratio:.1f}" for ratio in ratios), verdict])
        ratio_names = [f"Best {peer} / simd" for peer in lines]
        header = ["Setting", "Method", "simd, of peak", "simd", "torch", *ways, *ratio_names, "Largest difference"]
        print_table("One step's loss and gradient, in ms", header, rows)

    def solve_with_pwnn(self, name: str) -> History:
        points, values = PROBLEMS[name].reference()
        header = ",".join([*PROBLEMS[name].axes, "u"])
        table = np.column_stack([points, values])
        np.savetxt(self.scratch / f"{name}.csv", table, delimiter=",", header=header, comments="")
        recipe, out = self.scratch / f"{name}.toml", self.scratch / name
        recipe.write_text((HERE.parent / "recipes" / recipe.name).read_text() + f'\n[reference]\nfile = "{name}.csv"\n')
        # Whole runs, since a march's earlier errors cover only a part of the time.
        history = []
        for target in TARGETS:
            limits = ["--seconds", self.options.cap, "--set", f"run.tolerance={target}"]
            run = self.solve(recipe, out, *limits)
            history.append((run["seconds"], run["errors"]["u"]["relative_l2"]))
        return history

    def accuracy(self) -> None:
        rows = []
        for name in self.options.problem or PROBLEMS:
            ours = self.solve_with_pwnn(name)
            file = self.scratch / f"{name}.history"
            self.peer("deepxde_solver.py", name, self.options.cap, file)
            theirs = json.loads(file.read_text())
            for target in TARGETS:
                cells = [outcome(ours, target), outcome(theirs, target), lead(ours, theirs, target)]
                rows.append([name, f"{target:.0e}", *cells])
        print_table("Time to a relative L2 error in u", ["Problem", "Error", "pwnn", "DeepXDE", "Ratio"], rows)

    def odes(self) -> None:
        rows = []
        for name, ode in ODES.items():
            recipe, times, out = HERE.parent / "recipes" / f"{name}.toml", self.scratch / "t.csv", self.scratch / name
            solves = [self.solve(recipe, out, "--set", f"run.tolerance={ODE_TOLERANCE}")["seconds"] for _ in range(5)]
            np.savetxt(times, ode.times(), header="t", comments="")
            table = list(csv.DictReader(self.pwnn("pwnn-run", "eval", out, "--points", times).splitlines()))
            reference = ode.reference()
            error = error_of(np.array([[float(row[field]) for row in table] for field in ode.initial]), reference)
            ours, (theirs, method) = statistics.median(solves), ode.quickest(error, reference)
            rows.append([name, f"{error:.1e}", 1e3 * ours, 1e3 * theirs, method, f"{ours / theirs:.2f}"])
        print_table(
            "Ordinary equations at equal error, in ms", ["Problem", "Error", "pwnn", "SciPy", "By", "Ratio"], rows
        )


def parse_options(cores: int) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benchmarks/run", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--threads", type=int, default=cores, help="for everything that is measured (default: all)")
    parser.add_argument("--recipe", action="append", default=[], help="timed in place of the paper's five settings")
    parser.add_argument("--compile", action="store_true", help="step: try torch.compile too, which takes minutes")
    parser.add_argument("--problem", action="append", choices=PROBLEMS, help="accuracy: only these problems")
    parser.add_argument("--cap", type=float, default=300, help="accuracy: each solver's seconds (default: 300)")
    parser.add_argument("--build", type=Path, default=HERE.parents[1] / "build", help="the folder of pwnn's build")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"unknown section '{unknown.pop()}'; choose from {', '.join(SECTIONS)}")
    if not 1 <= options.threads <= cores:
        parser.error(f"--threads must lie between 1 and {cores}, the number of cores")
    return options


def main() -> None:
    cores = sorted(os.sched_getaffinity(0))
    options = parse_options(len(cores))
    # JAX has no setting for its threads, so every program gets the same cores and no others.
    os.sched_setaffinity(0, cores[: options.threads])
    sections = options.sections or SECTIONS
    with tempfile.TemporaryDirectory() as scratch:
        comparison = Comparison(options, Path(scratch))
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next((line.split(":")[1].strip() for line in lines if "model name" in line), os.uname().machine)
        peers = ", ".join(f"{name} {version(name)}" for name in ("torch", "jax", "deepxde", "scipy"))
        print(f"{processor}, {options.threads} threads, float64. Peers: {peers}.\n")
        if "step" in sections:
            comparison.step()
        if own := [section for section in sections if section in OWN_SECTIONS]:
            print_records(comparison.bench(*own))
        if "accuracy" in sections:
            comparison.accuracy()
        if "odes" in sections:
            comparison.odes()


if __name__ == "__main__":
    main()
