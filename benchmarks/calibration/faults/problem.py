"""A problem in one unknown with its truth, and how one or two of them become a recipe."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from cases import REFERENCE, Case, Draw, Tables

POINTS = 400
Point = tuple[float, ...]


@dataclass
class Problem:
    """The unknown is u, and time runs from 0 to T. Points, truths and quantities are in the units L, T and A."""

    equation: str
    conditions: dict[str, str | list[str]]
    truth: Callable[..., float] | str  # a function of the coordinates, or a formula for [exact]
    space: int = 1
    has_time: bool = False
    quantities: dict[str, tuple[str, float]] = field(default_factory=dict)  # each is one term that does not cancel
    eigenvalues: list[float] = field(default_factory=list)
    more: Tables = field(default_factory=dict)
    place: Callable[[], Point] | None = None  # draws a point, where the unit box will not do
    least_tolerance: float = 1e-6
    may_give_up: bool = False


def ode(equation: str, initial: str | list[str], truth: Callable[[float], float], may_give_up: bool = False) -> Problem:
    return Problem(equation, {"initial": initial}, truth, space=0, has_time=True, may_give_up=may_give_up)


def ends(low: float, high: float) -> dict[str, str | list[str]]:
    return {"x_min": f"u = {low}*A", "x_max": f"u = {high}*A"}


def in_disc(draw: Draw, equation: str, radial: Callable[[float], float], may_give_up: bool = False) -> Problem:
    """On the unit disc, with u = 0 on its rim."""

    def place() -> Point:
        x, y = draw.uniform(-1, 1), draw.uniform(-1, 1)
        return (x, y) if x * x + y * y < 1 else place()

    return Problem(
        equation,
        {"boundary": "u = 0"},
        lambda x, y: radial(abs(complex(x, y))),
        space=2,
        more={"shapes": {"disc": draw.disc()}, "domain": {"shape": "disc"}},
        place=place,
        least_tolerance=1e-5,
        may_give_up=may_give_up,
    )


def reference_table(draw: Draw, problem: Problem, truths: dict[str, Callable[..., float]]) -> str:
    axes = [*"xyz"[: problem.space], *"t" * problem.has_time]
    units = [draw.time if axis == "t" else draw.length for axis in axes]
    lines = [",".join([*axes, *truths])]
    for k in range(POINTS):
        # Even along the first axis, so that no stretch goes unseen.
        point = problem.place() if problem.place else ((k + draw.random()) / POINTS, *(draw.random() for _ in axes[1:]))
        row = [x * unit for x, unit in zip(point, units, strict=True)]
        lines.append(",".join(map(repr, row + [draw.size * truth(*point) for truth in truths.values()])))
    return "\n".join([*lines, ""])


def renamed(formula: str, unknown: str) -> str:
    return re.sub(r"\bu\b", unknown, formula)


def stated(draw: Draw, *problems: Problem) -> Case:
    """Two problems must have the same domain. They become one system in u and v."""
    first = problems[0]
    named = dict(zip("uv", problems, strict=False))
    conditions: dict[str, list[str]] = {}
    formulas, expected = {}, {}
    for unknown, own in named.items():
        for part, given in own.conditions.items():
            texts = [given] if isinstance(given, str) else given
            conditions.setdefault(part, []).extend(renamed(text, unknown) for text in texts)
        for name, (formula, value) in own.quantities.items():
            formulas[f"{name}_{unknown}"], expected[f"{name}_{unknown}"] = renamed(formula, unknown), value * draw.size
    truths = {unknown: own.truth for unknown, own in named.items() if callable(own.truth)}
    more = first.more | {"conditions": conditions} | ({"quantities": formulas} if formulas else {})
    more |= {"reference": {"file": REFERENCE}} if truths else {}
    equations = [renamed(own.equation, unknown) for unknown, own in named.items()]
    exact = {unknown: own.truth if isinstance(own.truth, str) else "" for unknown, own in named.items()}
    least_tolerance = max(own.least_tolerance for own in problems)
    return Case(
        draw.recipe(first.space, equations, exact, int(first.has_time), **more),
        least_tolerance,
        greatest_tolerance=max(3e-3, least_tolerance),
        values={f"E_{k + 1}": value / draw.length**2 for k, value in enumerate(first.eigenvalues)},
        files={REFERENCE: reference_table(draw, first, truths)} if truths else {},
        quantities=expected,
        seconds=2 if first.space + first.has_time == 1 else 3,
        may_give_up=any(own.may_give_up for own in problems),
    )
