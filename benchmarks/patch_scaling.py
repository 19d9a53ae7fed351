#!/usr/bin/env python3
"""Prints how the time and the memory of one Gauss-Newton step on patches grow with the parameters."""

import argparse
import json
import subprocess
from pathlib import Path

PARTS = ["rows", "jacobian", "factors", "solve", "seconds"]


def measure(program: str, parameters: str, options: list[str]) -> dict[str, float]:
    """Each size has a process of its own, since the peak of memory never falls."""
    command = [program, "patches", "--parameters", parameters, "--seconds", "0", *options]
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    record: dict[str, float] = json.loads(lines[-1])
    return record


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="--threads and --method go to pwnn-bench.")
    parser.add_argument("--sizes", nargs="+", default=["1e4", "1e5", "1e6"], help="about how many parameters")
    parser.add_argument("--program", default=str(Path(__file__).resolve().parent.parent / "build/bin/pwnn-bench"))
    arguments, options = parser.parse_known_args()

    print("| Parameters | Rows | Jacobian | Factors | Solve | Step | Ratio | Peak memory | Ratio | Error |")
    print("| --- " * 10 + "|")
    before = None
    for size in arguments.sizes:
        now = measure(arguments.program, size, options)
        time, memory = (f"{now[key] / before[key]:.1f}" if before else "" for key in ("seconds", "peak_bytes"))
        cells = [f"{now['parameters']:,.0f}", *(f"{now[part]:.3g} s" for part in PARTS), time]
        cells += [f"{now['peak_bytes'] / 1e9:.3g} GB", memory, f"{now['error']:.1e}"]
        print("| " + " | ".join(cells) + " |", flush=True)
        before = now


if __name__ == "__main__":
    main()
