#!/usr/bin/env python3
"""Prints how one Gauss-Newton step on patches scales: with the parameters, or with threads and ranks."""

import argparse
import json
import statistics
import subprocess
from pathlib import Path

PARTS = ["rows", "jacobian", "factors", "solve", "seconds"]
BANDWIDTH = 10e9  # Bytes a second between ranks, which the model assumes. Sums are too few for latency to count.

Record = dict[str, float]


def measure(command: list[str]) -> list[Record]:
    """Each has a process of its own, since the peak of memory never falls. The last record is the step's."""
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return [json.loads(line) for line in lines[1:]]


def print_table(header: list[str], rows: list[list[str]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |")
    print()


def by_size(command: list[str], sizes: list[str]) -> None:
    rows, before = [], None
    for size in sizes:
        now = measure([*command, "--parameters", size])[-1]
        time, memory = (f"{now[key] / before[key]:.1f}" if before else "" for key in ("seconds", "peak_bytes"))
        cells = [f"{now['parameters']:,.0f}", *(f"{now[part]:.3g} s" for part in PARTS), time, f"{now['of_peak']:.0%}"]
        rows.append([*cells, f"{now['peak_bytes'] / 1e9:.3g} GB", memory, f"{now['error']:.1e}"])
        before = now
    times = ["Rows", "Jacobian", "Factors", "Solve", "Step", "Ratio", "Of peak"]
    print_table(["Parameters", *times, "Peak memory", "Ratio", "Error"], rows)


def modelled_seconds(alone: Record, sharing: Record) -> float:
    split = alone["seconds"] - alone["repeated"] - alone["factors"]
    sums = 16 * sharing["summed_numbers"] / BANDWIDTH
    return alone["repeated"] + split / sharing["ranks"] + alone["factors"] * sharing["path_share"] + sums


def by_cores(command: list[str]) -> None:
    """The three take turns, so that a drift of the machine meets them all."""
    ways = {
        "One core": command,
        "Two threads": [*command, "--threads", "2"],
        "Two ranks": ["mpirun", "-n", "2", *command],
    }
    turns = [{name: measure(way) for name, way in ways.items()} for _ in range(7)]
    steps = {}
    for name in ways:
        records = [turn[name][-1] for turn in turns]
        keys = [*PARTS, "repeated", "of_peak", "factors_of_peak", "peak_bytes", "error"]
        steps[name] = {key: statistics.median(record[key] for record in records) for key in keys}
    alone = steps["One core"]
    rows = []
    for name, step in steps.items():
        cells = [
            name,
            f"{step['seconds']:.3g} s",
            f"{alone['seconds'] / step['seconds']:.2f}",
            f"{step['of_peak']:.0%}",
        ]
        cells += [f"{step['factors_of_peak']:.0%}", f"{step['peak_bytes'] / alone['peak_bytes']:.0%}"]
        rows.append([*cells, f"{step['error']:.1e}"])
    print_table(["", "Step", "Speed-up", "Of peak", "The factors, of peak", "Memory of a process", "Error"], rows)
    rows = []
    for sharing in turns[0]["One core"][:-1]:
        seconds = modelled_seconds(alone, sharing)
        cells = [f"{sharing['ranks']:.0f}", f"{sharing['path_share']:.1%}", f"{seconds:.3g} s"]
        rows.append([*cells, f"{alone['seconds'] / seconds:.2f}"])
    print_table(["Ranks, by the model", "Of the factors, on the longest path", "Step", "Speed-up"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="--threads and --method go to pwnn-bench.")
    parser.add_argument("--sizes", nargs="+", default=["1e4", "1e5", "1e6"], help="about how many parameters")
    parser.add_argument("--cores", metavar="SIZE", help="compare one core, two threads and two ranks at this size")
    parser.add_argument("--program", default=str(Path(__file__).resolve().parent.parent / "build/bin/pwnn-bench"))
    arguments, options = parser.parse_known_args()
    command = [arguments.program, "patches", "--seconds", "0.2", *options]
    if arguments.cores:
        by_cores([*command, "--parameters", arguments.cores])
    else:
        by_size(command, arguments.sizes)


if __name__ == "__main__":
    main()
