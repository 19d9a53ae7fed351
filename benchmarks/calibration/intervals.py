#!/usr/bin/env python3
"""Fits many noisy draws of one ODE and one PDE, and counts how often the 95% intervals hold the truth."""

import argparse
import json
import math
import random
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from cases import Tables, toml_text

NOISE = 0.05
QUANTILE = 1.96
LEAST_SHARE = 0.88
WIDEST_RATIO = 1.5

LOGISTIC: Tables = {
    "domain": {"time": [0, 10]},
    "problem": {"unknowns": ["u"], "equations": ["dt(u) = r*u*(1 - u/K)"]},
    "conditions": {"initial": "u = u0"},
    "infer": {"r": 3, "K": 1, "u0": 0.5},
}
DRIFT: Tables = {
    "domain": {"box": [[0, 1]], "time": [0, 1], "periodic": ["x"]},
    "problem": {"unknowns": ["u"], "equations": ["dt(u) + c*dx(u) = k*laplace(u)"]},
    "conditions": {"initial": "u = sin(2*pi*x)"},
    "infer": {"c": 1, "k": 0.1},
}


def logistic(t: float) -> float:
    return 2 / (1 + 19 * math.exp(-0.9 * t))


def drift(x: float, t: float) -> float:
    return math.exp(-0.03 * 4 * math.pi**2 * t) * math.sin(2 * math.pi * (x - 0.6 * t))


FITS: dict[str, tuple[Tables, Callable[..., float], int, dict[str, float]]] = {
    "logistic growth": (LOGISTIC, logistic, 40, {"r": 0.9, "K": 2, "u0": 0.1}),
    "drift and diffusion": (DRIFT, drift, 80, {"c": 0.6, "k": 0.03}),
}


def sensors(tables: Tables, formula: Callable[..., float], count: int, seed: int) -> str:
    """The same places for every seed, with other noise."""
    places, noise = random.Random("places"), random.Random(seed)
    bounds = [*tables["domain"].get("box", []), tables["domain"]["time"]]
    points = [[places.uniform(*side) for side in bounds] for _ in range(count)]
    rows = [",".join(map(str, [*point, formula(*point) + noise.gauss(0, NOISE)])) for point in points]
    return "\n".join(["t,u" if len(bounds) == 1 else "x,t,u", *rows, ""])


def fit(program: str, tables: Tables, formula: Callable[..., float], count: int, seed: int) -> Tables:
    """The run is not told the noise."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "sensors.csv").write_text(sensors(tables, formula, count, seed))
        (folder / "recipe.toml").write_text(
            toml_text(tables | {"data": [{"file": "sensors.csv"}], "run": {"threads": 1}})
        )
        command = [program, str(folder / "recipe.toml"), "--out", str(folder / "out"), "--no-report", "--quiet"]
        subprocess.run(command, capture_output=True, check=False, start_new_session=True)
        run: Tables = json.loads((folder / "out/result.json").read_text())["runs"][0]
    return run


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default="build/bin/pwnn-run")
    parser.add_argument("--draws", type=int, default=100)
    arguments = parser.parse_args()
    holds = True
    for title, (tables, formula, count, truths) in FITS.items():
        runs = [fit(arguments.program, tables, formula, count, seed) for seed in range(arguments.draws)]
        print(f"{title}: {sum(run['status'] == 'converged' for run in runs)} of {len(runs)} converged")
        for name, truth in truths.items():
            values, errors = ([run[key][name] for run in runs] for key in ("inferred", "standard_errors"))
            hits = sum(abs(value - truth) <= QUANTILE * error for value, error in zip(values, errors, strict=True))
            ratio = statistics.mean(errors) / statistics.stdev(values)
            print(f"  {name}: {hits} intervals hold the truth; standard error over spread {ratio:.2f}")
            holds = holds and hits >= LEAST_SHARE * len(runs) and ratio <= WIDEST_RATIO
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
