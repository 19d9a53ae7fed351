#!/usr/bin/env python3
"""Solves problems drawn from a seed, and compares each verdict with the truth. Exits with 1 if a promise is broken."""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import evolving
import ill_posed
import language
import steady
from cases import Case, Draw, toml_text
from plot import scatter

FAMILIES = steady.FAMILIES + evolving.FAMILIES + language.FAMILIES + ill_posed.FAMILIES
FAIR_SECONDS = 20
ILL_POSED_SECONDS = 3
SHORT_SHARE = 0.15  # of the well-posed runs, which get from 0.01 to 0.3 s
WRONG_FACTOR = 3
ESTIMATE_FACTOR = 10
JUDGED_ERRORS = (1e-11, 0.1)
LEAST_SHARE = 0.95


@dataclass
class Outcome:
    name: str
    case: Case
    tolerance: float
    is_fair: bool
    status: str = "failed"
    reason: str = ""
    seconds: float = 0
    error: float = math.nan
    estimate: float = math.nan

    @property
    def is_wrong(self) -> bool:
        return self.status == "converged" and not (
            self.case.is_well_posed and self.error <= WRONG_FACTOR * self.tolerance
        )

    @property
    def is_judged(self) -> bool:
        return self.case.is_well_posed and JUDGED_ERRORS[0] < self.error < JUDGED_ERRORS[1]

    @property
    def is_close(self) -> bool:
        return self.error / ESTIMATE_FACTOR <= self.estimate <= self.error * ESTIMATE_FACTOR

    def __str__(self) -> str:
        marks = ["WRONG"] * self.is_wrong + ["estimate off"] * (self.is_judged and not self.is_close)
        marks += ["gave up"] * (self.is_fair and self.status != "converged") + [self.reason] * (self.status == "failed")
        figures = f"tolerance {self.tolerance:.0e}  estimate {self.estimate:.1e}  error {self.error:.1e}"
        return f"{self.name:22} {self.status:14} {self.seconds:5.1f} s  {figures}  {', '.join(marks)}".rstrip()


def read_run(outcome: Outcome, result: Path) -> None:
    run = json.loads(result.read_text())["runs"][0]
    outcome.status, outcome.reason, outcome.seconds = run["status"], run["reason"], run["seconds"]
    errors = [own["relative_l2"] for own in run.get("errors", {}).values()]
    outcome.estimate = math.nan if run["estimated_error"] is None else run["estimated_error"]
    if outcome.case.values and run["quantities"]:  # Repeated values have no modes of their own to compare with.
        errors = [abs(run["quantities"][name] / value - 1) for name, value in outcome.case.values.items()]
        outcome.estimate = max(run["quantity_errors"][name] / value for name, value in outcome.case.values.items())
    if errors and None not in errors and run["reached"] is None:
        outcome.error = max(errors)


def solve(index: int, arguments: argparse.Namespace, folder: Path) -> Outcome:
    family = FAMILIES[index % len(FAMILIES)]
    draw = Draw(f"{arguments.seed} {index}")
    case = family(draw)
    is_fair = case.is_well_posed and (draw.random() > SHORT_SHARE or arguments.fair)
    tolerance = draw.decades(case.least_tolerance, case.greatest_tolerance)
    outcome = Outcome(f"{family.__name__}-{index}", case, tolerance, is_fair)
    seconds = FAIR_SECONDS if is_fair else draw.decades(0.01, 0.3) if case.is_well_posed else ILL_POSED_SECONDS
    run = {"tolerance": tolerance, "seconds": seconds, "threads": 1, "methods": [draw.choice(case.methods)]}
    home = folder / outcome.name
    home.mkdir(parents=True, exist_ok=True)
    for name, text in (case.files | {"recipe.toml": toml_text(case.tables | {"run": run})}).items():
        (home / name).write_text(text)
    command = [arguments.program, home / "recipe.toml", "--out", home / "out", "--overwrite", "--no-report", "--quiet"]
    done = subprocess.run(command, capture_output=True, text=True, check=False, start_new_session=True)
    if done.returncode in (0, 3):
        read_run(outcome, home / "out/result.json")
    else:
        outcome.reason = done.stderr.strip()
    print(outcome, flush=True)
    return outcome


def summarise(outcomes: list[Outcome]) -> bool:
    """Whether the promises hold."""
    wrong = sum(own.is_wrong for own in outcomes)
    failed = sum(own.status == "failed" for own in outcomes)
    close = [own.is_close for own in outcomes if own.is_judged]
    converged = [own.status == "converged" for own in outcomes if own.is_fair]
    ill_posed_runs = sum(not own.case.is_well_posed for own in outcomes)
    print(f"{len(outcomes)} runs, {ill_posed_runs} of them ill-posed; {failed} failed")
    print(f"converged with an error above {WRONG_FACTOR} tolerances, or on an ill-posed problem: {wrong}")
    print(f"estimate within a factor of {ESTIMATE_FACTOR}: {sum(close)} of {len(close)}")
    print(f"converged on a fair budget: {sum(converged)} of {len(converged)}")
    return wrong + failed == 0 and all(
        sum(marks) >= math.floor(LEAST_SHARE * len(marks)) for marks in (close, converged)
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="families, or single problems such as heat-19; all by default")
    parser.add_argument("--program", default="build/bin/pwnn-run")
    parser.add_argument("--rounds", type=int, default=7, help="problems of each family")
    parser.add_argument("--fair", action="store_true", help="give no run too short a budget")
    parser.add_argument("--seed", default="0")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time, each on one thread")
    parser.add_argument("--keep", type=Path, help="a folder for the recipes and their results")
    parser.add_argument("--plot", type=Path, help="an SVG file for the estimates against the errors")
    arguments = parser.parse_args()

    def is_chosen(index: int) -> bool:
        name = FAMILIES[index % len(FAMILIES)].__name__
        return not arguments.names or bool({name, f"{name}-{index}"} & set(arguments.names))

    chosen = list(filter(is_chosen, range(arguments.rounds * len(FAMILIES))))
    if not chosen:
        parser.error("the families are " + ", ".join(family.__name__ for family in FAMILIES))
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(arguments.jobs) as pool:
        outcomes = list(pool.map(lambda index: solve(index, arguments, arguments.keep or Path(scratch)), chosen))
    if arguments.plot:
        points = [
            (own.error, own.estimate, own.status == "converged") for own in outcomes if own.error + own.estimate >= 0
        ]
        arguments.plot.write_text(scatter(points))
    return 0 if summarise(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
