#!/usr/bin/env python3
"""Solves recipes that have a reference, and tabulates each run's true error beside its own estimate."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent


def table_rows(program: Path, recipe: Path, options: list[str]) -> list[str]:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "run"
        command = [str(program), str(recipe), "--out", str(out), "--no-report", *options]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode not in (0, 3):
            raise SystemExit(done.stderr)
        runs = json.loads((out / "result.json").read_text())["runs"]
    rows = []
    for run in runs:
        figures = ["", "", ""]
        if run.get("errors") and run.get("estimated_error"):
            error = max(field["relative_l2"] for field in run["errors"].values())
            estimate = run["estimated_error"]
            figures = [f"{error:.1e}", f"{estimate:.1e}", f"{estimate / error:.2g}"]
        cells = [recipe.stem, run["method"], *figures, f"{run['seconds']:.1f}", run["status"]]
        rows.append("| " + " | ".join(cells) + " |")
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to pwnn-run.", allow_abbrev=False)
    parser.add_argument("--recipes", nargs="+", type=Path, default=sorted((HERE / "problems").glob("*.toml")))
    parser.add_argument("--bin", type=Path, default=HERE.parent / "build/bin/pwnn-run")
    arguments, options = parser.parse_known_args()
    print("| Problem | Method | Error | Estimate | Estimate / error | Seconds | Status |")
    print("| --- " * 7 + "|")
    for recipe in arguments.recipes:
        print("\n".join(table_rows(arguments.bin, recipe, options)), flush=True)


if __name__ == "__main__":
    main()
