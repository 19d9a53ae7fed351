#!/usr/bin/env python3
"""Solves problems drawn from a seed, and compares each verdict with the truth. Exits with 1 if a promise is broken."""

import argparse
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import evolving
import ill_posed
import language
import steady
from cases import Draw, Family
from faults.families import FAMILIES as NEW
from outcomes import Outcome, summarise
from plot import scatter
from runs import solve

# Their draws follow from their places in this list, so a change to it makes old figures incomparable.
EARLIER = steady.FAMILIES + evolving.FAMILIES + language.FAMILIES + ill_posed.FAMILIES
ILL_POSED_SECONDS = 3
SHORT_SHARE = 0.15  # of the well-posed runs, which get from 0.01 to 0.3 s


@dataclass
class Entry:
    name: str
    family: Family
    seed: str
    is_new: bool


def problems(rounds: int, seed: str) -> Iterator[Entry]:
    """A new family draws from its name, so adding one leaves the others as they are."""
    for turn in range(rounds):
        for index, family in enumerate(EARLIER, turn * len(EARLIER)):
            yield Entry(f"{family.__name__}-{index}", family, f"{seed} {index}", is_new=False)
        for name, family in NEW.items():
            yield Entry(f"{name}-{turn}", family, f"{seed} {name} {turn}", is_new=True)


def attempt(entry: Entry, arguments: argparse.Namespace, folder: Path) -> Outcome:
    draw = Draw(entry.seed)
    draw.is_mild = arguments.mild
    case = entry.family(draw)
    is_fair = case.is_well_posed and (draw.random() > SHORT_SHARE or arguments.fair)
    tolerance = draw.decades(case.least_tolerance, case.greatest_tolerance)
    budget = case.seconds if is_fair else draw.decades(0.01, 0.3) if case.is_well_posed else ILL_POSED_SECONDS
    outcome = Outcome(entry.name, case, tolerance, budget, is_fair, entry.is_new)
    solve(outcome, draw.choice(case.methods), arguments.program, folder / entry.name)
    print(f"{outcome}\n", end="", flush=True)  # One write, so that the lines of two jobs do not mix.
    return outcome


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="families, or single problems such as heat-19; all by default")
    parser.add_argument("--program", default="build/bin/pwnn-run")
    parser.add_argument("--rounds", type=int, default=7, help="problems of each family")
    parser.add_argument("--only", choices=["earlier", "new"], help="the new families provoke known kinds of fault")
    parser.add_argument("--mild", action="store_true", help="make the new families easy, to check their truths")
    parser.add_argument("--fair", action="store_true", help="give no run too short a budget")
    parser.add_argument("--seed", default="0")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time, each on one thread")
    parser.add_argument("--keep", type=Path, help="a folder for the recipes and their results")
    parser.add_argument("--plot", type=Path, help="an SVG file for the estimates against the errors")
    arguments = parser.parse_args()

    chosen = [
        own
        for own in problems(arguments.rounds, arguments.seed)
        if arguments.only in (None, "new" if own.is_new else "earlier")
        and (not arguments.names or {own.name, own.name.rpartition("-")[0]} & set(arguments.names))
    ]
    if not chosen:
        parser.error("the families are " + ", ".join([*(family.__name__ for family in EARLIER), *NEW]))
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(arguments.jobs) as pool:
        outcomes = list(pool.map(lambda own: attempt(own, arguments, arguments.keep or Path(scratch)), chosen))
    if arguments.plot:
        points = [(own.error, own.estimate, own.has_converged) for own in outcomes if own.error + own.estimate >= 0]
        arguments.plot.write_text(scatter(points))
    return 0 if summarise(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
