"""Runs the program on one problem, and measures its errors."""

import csv
import json
import math
import subprocess
import time
from pathlib import Path

from cases import REFERENCE, Tables, toml_text
from outcomes import Outcome, Quantity

SPARE_SECONDS = 20  # past twice its budget, a run counts as hung
SAFE_SIZES = (1e-100, 1e100)


def number(value: float | None) -> float:
    return math.nan if value is None else value


def worst(errors: list[float]) -> float:
    return max(errors) if errors and not any(map(math.isnan, errors)) else math.nan


def columns(text: str) -> dict[str, list[float]]:
    header, *rows = csv.reader(text.splitlines())
    return {name: [float(row[k] or "nan") for row in rows] for k, name in enumerate(header)}


def field_errors(run: Tables, outcome: Outcome, program: str, home: Path) -> list[float]:
    """The program's own figures, unless the squares in its norms could overflow or underflow."""
    table = columns(outcome.case.files[REFERENCE]) if REFERENCE in outcome.case.files else {}
    truths = {name: table[name] for name in outcome.case.tables["problem"]["unknowns"] if name in table}
    if all(SAFE_SIZES[0] < math.hypot(*truth) < SAFE_SIZES[1] for truth in truths.values()):
        return [number(own["relative_l2"]) for own in run.get("errors", {}).values()]
    command = [program, "eval", str(home / "out"), "--points", str(home / REFERENCE)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        return []
    found = columns(done.stdout)
    return [math.dist(found[name], truth) / math.hypot(*truth) for name, truth in truths.items()]


def compared(run: Tables, expected: dict[str, float]) -> list[Quantity]:
    return [
        Quantity(
            name,
            abs(number(run["quantities"].get(name)) / value - 1),
            abs(number(run["quantity_errors"].get(name)) / value),
        )
        for name, value in expected.items()
    ]


def read_run(outcome: Outcome, program: str, home: Path) -> None:
    run = json.loads((home / "out/result.json").read_text())["runs"][0]
    outcome.status, outcome.reason, outcome.estimate = run["status"], run["reason"], number(run["estimated_error"])
    if run["reached"] is not None:
        return
    outcome.quantities = compared(run, outcome.case.quantities)
    if outcome.case.values and run["quantities"]:  # Repeated values have no modes of their own to compare with.
        values = compared(run, outcome.case.values)
        outcome.error, outcome.estimate = worst([own.error for own in values]), worst([own.estimate for own in values])
    else:
        outcome.error = worst(field_errors(run, outcome, program, home))


def solve(outcome: Outcome, method: str, program: str, home: Path) -> None:
    run = {"tolerance": outcome.tolerance, "seconds": outcome.budget, "threads": 1, "methods": [method]}
    home.mkdir(parents=True, exist_ok=True)
    for name, text in (outcome.case.files | {"recipe.toml": toml_text(outcome.case.tables | {"run": run})}).items():
        (home / name).write_text(text)
    command = [program, str(home / "recipe.toml"), "--out", str(home / "out"), "--overwrite", "--no-report", "--quiet"]
    limit, start = 2 * outcome.budget + SPARE_SECONDS, time.monotonic()
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, check=False, start_new_session=True, timeout=limit
        )
    except subprocess.TimeoutExpired:
        outcome.seconds, outcome.reason = limit, "did not end"
        return
    outcome.seconds = time.monotonic() - start
    if done.returncode in (0, 3):
        read_run(outcome, program, home)
    else:
        outcome.reason = done.stderr.strip() or f"exit code {done.returncode}"
