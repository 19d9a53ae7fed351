"""Solves the gallery's problems, and writes docs/gallery.md, its pictures and the README's table.

It needs pwnn and matplotlib. After scripts/test: PYTHONPATH=build/python .deps/python/bin/python scripts/gallery.py
"""

import argparse
import io
import json
import re
import sys
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

import pwnn
from pwnn import Solution

ROOT = Path(__file__).resolve().parent.parent
PICTURES = ROOT / "docs/pictures"
README_TABLE = re.compile(r"(?<=<!-- gallery -->\n).*?(?=<!-- end -->)", re.DOTALL)
SECONDS = 20
THREADS = 2
GRID_POINTS = 500
LORENZ = {"sigma": 10, "rho": 28, "beta": 8 / 3}

Array = NDArray[Any]
Drawing = Callable[[Solution, Any], None]


def grid(solution: Solution, across: str, up: str, count: int = GRID_POINTS) -> dict[str, Array]:
    """The centres of count × count equal cells."""
    bounds = dict(zip(solution.axes, solution.record["bounds"], strict=True))
    lines = [np.linspace(bounds[axis][0], bounds[axis][1], 2 * count + 1)[1::2] for axis in (across, up)]
    return dict(zip((across, up), np.meshgrid(*lines), strict=True))


def values_inside(solution: Solution, expression: str, points: dict[str, Array], **fixed: float) -> Array:
    inside = solution.contains(**points, **fixed)
    values = np.full(inside.shape, np.nan)
    values[inside] = solution.eval(expression, **{axis: at[inside] for axis, at in points.items()}, **fixed)
    return values


def patch_outlines(solution: Solution) -> list[list[tuple[float, float]]]:
    """From the entry `boxes` of a plane model, as docs/formats.md describes it."""
    archive = (solution.folder / solution.record["id"] / "model.safetensors").read_bytes()
    data_start = 8 + int.from_bytes(archive[:8], "little")
    start, end = json.loads(archive[8:data_start])["tree0/boxes"]["data_offsets"]
    boxes = np.frombuffer(archive[data_start + start : data_start + end], "<f8").reshape(-1, 4)
    return [[(left, low), (right, low), (right, high), (left, high)] for left, right, low, high in boxes]


def field_map(
    expression: str, colours: str, axes: tuple[str, str] = ("x", "y"), patches: bool = False, **fixed: float
) -> Drawing:
    def draw(solution: Solution, panel: Any) -> None:
        points = grid(solution, *axes)
        values = values_inside(solution, expression, points, **fixed)
        reach = np.nanmax(np.abs(values))
        limits = (-reach, reach) if colours == "RdBu_r" else None
        panel.pcolormesh(*points.values(), values, cmap=colours, clim=limits)
        if patches:
            outlines = PolyCollection(patch_outlines(solution), facecolor="none", edgecolor="white", linewidth=0.4)
            panel.add_collection(outlines, autolim=False)
        panel.set(xlabel=axes[0], ylabel=axes[1], aspect="auto" if "t" in axes else "equal")

    return draw


def draw_cavity(solution: Solution, panel: Any) -> None:
    field_map("sqrt(u^2 + v^2)", "viridis")(solution, panel)
    points = grid(solution, "x", "y")
    stream_function = np.cumsum(solution(**points)["u"], axis=0) / GRID_POINTS
    levels = [-0.115, -0.1, -0.08, -0.06, -0.04, -0.02, -0.005, 1e-4, 6e-4, 1.4e-3]
    panel.contour(*points.values(), stream_function, levels, colors="white", linewidths=0.6, linestyles="solid")


def draw_shock(solution: Solution, panel: Any) -> None:
    x = np.linspace(0, 1, 2000)
    panel.plot(x, sod_density(x, np.array(0.2)), color="0.75", linewidth=4, label="exact")
    panel.plot(x, solution(x=x, t=0.2)["rho"], linewidth=1, label="pwnn")
    panel.set(xlabel="x", ylabel="density at t = 0.2")
    panel.legend(frameon=False)


def draw_fit(solution: Solution, panel: Any) -> None:
    times, _, readings = np.loadtxt(ROOT / "examples/data/lorenz.csv", delimiter=",", skiprows=3, unpack=True)
    t = np.linspace(0, 8, 2000)
    panel.plot(times, readings, ".", color="0.3", markersize=3)
    panel.plot(t, solution(t=t)["w"], linewidth=1, label="w, with its readings")
    panel.plot(t, solution(t=t)["v"], linewidth=1, label="v, never measured")
    panel.set(xlabel="t", ylim=(-25, 58))
    panel.legend(frameon=False, ncols=2, loc="upper center")


def sod_density(x: Array, t: Array) -> Array:
    """The Riemann solution for a ratio of specific heats of 1.4: a fan, a contact and a shock."""
    sound = np.sqrt(1.4)
    pressures = np.linspace(0.3, 0.31, 1001)
    behind_fan = 5 * sound * (1 - pressures ** (1 / 7))
    behind_shock = (pressures - 0.1) / np.sqrt(0.15 * (pressures + 0.1 / 6))
    pressure = np.interp(0, behind_shock - behind_fan, pressures)
    speed = np.interp(pressure, pressures, behind_fan)
    compressed = 0.125 * (6 * pressure + 0.1) / (pressure + 0.6)
    ray = (x - 0.5) / t
    fan = np.clip((5 - ray / sound) / 6, pressure ** (1 / 7), 1) ** 5
    return np.where(ray < speed, fan, np.where(ray < speed * compressed / (compressed - 0.125), compressed, 0.125))


def burgers_velocity(x: Array, t: Array) -> Array:
    """Cole and Hopf's quotient of two integrals, by Gauss-Hermite quadrature."""
    viscosity = 0.01 / np.pi
    nodes, weights = np.polynomial.hermite.hermgauss(200)
    angle = np.pi * (x[..., None] - np.sqrt(4 * viscosity * t)[..., None] * nodes)
    kernel = weights * np.exp(-np.cos(angle) / (2 * np.pi * viscosity))
    return -(kernel * np.sin(angle)).sum(-1) / kernel.sum(-1)


def distance_from(exact: Callable[[Array, Array], Array], field: str) -> Callable[[Solution], float]:
    def distance(solution: Solution) -> float:
        points = grid(solution, "x", "t", 301)
        wanted = exact(points["x"], points["t"])
        return float(np.linalg.norm(solution(**points)[field] - wanted) / np.linalg.norm(wanted))

    return distance


def off(value: Any, true: float) -> float:
    return abs(float(value) / true - 1)


def cavity_error(solution: Solution) -> float:
    """Against the extremes of the velocity on the two centre lines."""
    peaks = [("u", 0.5, 0.1717, -0.3885698), ("v", 0.1578, 0.5, 0.3769447), ("v", 0.9092, 0.5, -0.5270771)]
    return max(off(solution(x=x, y=y)[field], published) for field, x, y, published in peaks)


@dataclass(frozen=True)
class Case:
    recipe: str
    title: str
    text: str
    tolerance: float
    draw: Drawing
    error: Callable[[Solution], float] | None = None
    against: str = ""
    headline: bool = False


CASES = [
    Case(
        "many_waves",
        "Helmholtz, 32 wavelengths",
        "Waves from a source just outside the square.",
        1e-4,
        field_map("u", "RdBu_r"),
        lambda solution: solution.errors["u"],
        "the closed form",
        headline=True,
    ),
    Case(
        "perforated_plate",
        "A plate with 64 holes",
        "The temperature of a plate that is heated on the left and cooled through its holes. No mesh is made.",
        1e-4,
        field_map("T", "inferno"),
    ),
    Case(
        "fast_cavity",
        "Driven cavity, Re 1000",
        "Speed and streamlines. The solver finds its own way up from a higher viscosity.",
        1e-3,
        draw_cavity,
        cavity_error,
        "three peak velocities of Botella and Peyret, at worst",
        headline=True,
    ),
    Case(
        "cylinder",
        "Flow past a cylinder",
        "Schäfer and Turek's benchmark 2D-1, at Re 20: the speed, with the patches that the solver chose.",
        1e-3,
        field_map("sqrt(u^2 + v^2)", "viridis", patches=True),
        lambda solution: off(solution.quantities["drag"], 5.57953523384),
        "the published drag, 5.57953523384",
        headline=True,
    ),
    Case(
        "stress_at_hole",
        "Stress around a hole",
        "A steel plate under tension, in SI units: the stress along the load, with the patches.",
        1e-6,
        field_map("dx(u) + 0.3*dy(v)", "magma", patches=True),  # In proportion to that stress.
        lambda solution: off(solution.quantities["concentration"], 3),
        "the closed form's stress concentration, 3",
    ),
    Case(
        "heat_sink",
        "A heat sink in 3D",
        "The temperature in a cut through the fins. Three dimensions are costly, so the tolerance is loose.",
        3e-2,
        field_map("T", "inferno", ("x", "z"), y=0.02),
    ),
    Case(
        "burgers",
        "Burgers' equation",
        "A sine steepens into a thin front.",
        1e-6,
        field_map("u", "RdBu_r", ("t", "x")),
        distance_from(burgers_velocity, "u"),
        "the closed form",
        headline=True,
    ),
    Case(
        "chaos",
        "Kuramoto-Sivashinsky chaos",
        "An equation of fourth order, in which small errors grow. The estimate includes that growth.",
        1e-4,
        field_map("u", "RdBu_r", ("t", "x")),
    ),
    Case(
        "shock_tube",
        "Sod's shock tube",
        "Euler's equations of gas flow. Nearly all of the error lies within the two jumps.",
        0.1,
        draw_shock,
        distance_from(sod_density, "rho"),
        "the closed form's density",
    ),
    Case(
        "drum",
        "Modes of an L-shaped drum",
        "The first of four modes. The patches shrink towards the singular corner.",
        1e-6,
        field_map("abs(u_1)", "viridis", patches=True),
        lambda solution: off(solution.quantities["E_1"], 9.6397238440219),
        "the published first eigenvalue, 9.6397238440219",
    ),
    Case(
        "lorenz_fit",
        "A fit to noisy chaos",
        "Lorenz's three coefficients, each guessed as 1, from made-up noisy readings. The noise sets the error.",
        1e-3,
        draw_fit,
        lambda solution: max(off(solution.inferred[name], true) for name, true in LORENZ.items()),
        "three true coefficients, at worst",
        headline=True,
    ),
    Case(
        "ten_dimensions",
        "Poisson in ten dimensions",
        "One dense network, drawn in the plane where the other eight coordinates are 0.",
        1e-4,
        field_map("u", "RdBu_r", ("x1", "x2"), False, **{f"x{axis}": 0.0 for axis in range(3, 11)}),
        lambda solution: solution.errors["u"],
        "the closed form",
        headline=True,
    ),
]
BANNER = ["many_waves", "perforated_plate", "fast_cavity", "chaos"]

INTRODUCTION = """\
# Gallery

Twelve problems, each solved from its mathematics alone by the default method, ParticleWNN. To repeat one:

```sh
pwnn-run examples/cylinder.toml --set run.tolerance=1e-3 --seconds {seconds} --threads {threads}
```

Errors are relative, and in the L2 norm for a field. The *estimate* is the [solver's own](estimate.md), made without any
reference. Times are of one run on {threads} threads ({hardware}), without writing the report.
[`scripts/gallery.py`](../scripts/gallery.py) runs all twelve and writes this page.
"""


def short(number: float, digits: int = 1) -> str:
    mantissa, exponent = f"{number:.{digits}e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def save(figure: Figure, name: str) -> None:
    """With a palette, to keep the repository small."""
    drawn = io.BytesIO()
    figure.savefig(drawn, dpi=90, bbox_inches="tight", pad_inches=0.04)
    Image.open(drawn).convert("RGB").quantize(256).save(PICTURES / f"{name}.png", optimize=True)


def solve(case: Case) -> Solution:
    recipe = ROOT / f"examples/{case.recipe}.toml"
    tolerance = {"run.tolerance": case.tolerance}
    solution = pwnn.solve(recipe, set=tolerance, seconds=SECONDS, threads=THREADS, quiet=True, no_report=True)
    print(f"{case.recipe}: {solution.seconds:.1f} s. {solution.reason}", file=sys.stderr)
    if solution.status != "converged":
        sys.exit(f"{recipe} did not converge, so nothing was written")
    return solution


def section(case: Case, solution: Solution) -> str:
    figure = Figure(figsize=(8 if case.recipe == "cylinder" else 5.4, 3.2))
    case.draw(solution, figure.add_subplot())
    save(figure, case.recipe)
    error = (
        f"**Error {short(case.error(solution))}** against {case.against}."
        if case.error
        else "There is no reference to check it against."
    )
    facts = (
        f"{case.text} [`{case.recipe}.toml`](../examples/{case.recipe}.toml) takes **{solution.seconds:.1f} s** at a "
        f"tolerance of {short(case.tolerance, 0)}. The estimate is {short(solution.estimate or 0)}. {error}"
    )
    text = textwrap.fill(facts, 120, break_long_words=False, break_on_hyphens=False)
    return f"## {case.title}\n\n![{case.title}](pictures/{case.recipe}.png)\n\n{text}\n"


def draw_banner(solved: list[tuple[Case, Solution]]) -> None:
    figure = Figure(figsize=(10, 2.7), layout="constrained")
    chosen = [(case, solution) for case, solution in solved if case.recipe in BANNER]
    for panel, (case, solution) in zip(figure.subplots(1, len(chosen)), chosen, strict=True):
        case.draw(solution, panel)
        panel.set_box_aspect(1)
        panel.set_title(case.title, fontsize=10)
        panel.set_axis_off()
    save(figure, "banner")


def headline_table(solved: list[tuple[Case, Solution]]) -> str:
    rows = [
        f"| [{case.title}](examples/{case.recipe}.toml) | {solution.seconds:.1f} s | {short(case.error(solution))} "
        f"| {case.against[0].upper()}{case.against[1:]} |"
        for case, solution in solved
        if case.headline and case.error
    ]
    return "\n".join(["", "| Problem | Time | Relative error | Against |", "| --- | --- | --- | --- |", *rows, "", ""])


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    readme = (ROOT / "README.md").read_text("utf-8")
    if not README_TABLE.search(readme):
        sys.exit("README.md needs a line <!-- gallery --> and a line <!-- end -->")
    solved = [(case, solve(case)) for case in CASES]
    hardware = json.loads((solved[0][1].folder / "result.json").read_text("utf-8"))["hardware"]
    PICTURES.mkdir(exist_ok=True)
    parts = [INTRODUCTION.format(seconds=SECONDS, threads=THREADS, hardware=hardware)]
    parts += [section(case, solution) for case, solution in solved]
    draw_banner(solved)
    (ROOT / "docs/gallery.md").write_text("\n".join(parts), "utf-8")
    (ROOT / "README.md").write_text(README_TABLE.sub(lambda _: headline_table(solved), readme), "utf-8")


if __name__ == "__main__":
    main()
