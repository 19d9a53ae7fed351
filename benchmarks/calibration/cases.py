"""One problem of the calibration benchmark, and the draws that shape it."""

import json
import math
import random
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

Tables = dict[str, Any]
REFERENCE = "reference.csv"


@dataclass
class Case:
    """A recipe, and what is known of its answer."""

    tables: Tables
    least_tolerance: float = 1e-8
    greatest_tolerance: float = 1e-2
    is_well_posed: bool = True
    methods: tuple[str, ...] = ("particlewnn", "particlewnn", "pinn", "vpinn")
    values: dict[str, float] = field(default_factory=dict)  # of the eigenvalues
    files: dict[str, str] = field(default_factory=dict)
    quantities: dict[str, float] = field(default_factory=dict)  # each is one term, so its size is its magnitude
    seconds: float = 20  # a fair budget
    may_give_up: bool = False  # whether an honest `not_converged` is acceptable


class Draw(random.Random):
    """Half of the problems take the units of length, time and their field from 1e-9 to 1e9.

    Their formulas are written in X, Y, Z and S, which are the coordinates over those units, and in the constants
    L, T and A, which are the units.
    """

    is_mild = False

    def __init__(self, seed: str) -> None:
        super().__init__(seed)
        has_units = self.random() < 0.5
        self.length, self.time, self.size = (self.decades(1e-9, 1e9) if has_units else 1.0 for _ in range(3))

    def decades(self, low: float, high: float) -> float:
        return float(f"{math.exp(self.uniform(math.log(low), math.log(high))):.4g}")

    def harsh(self, mild: float, extreme: float, harsh_from: float | None = None) -> float:
        """The parameter that makes a problem hard. A mild draw is the same problem with this at its easy end."""
        value = self.decades(harsh_from or mild, extreme)
        return mild if self.is_mild else value

    def between(self, low: float, high: float) -> float:
        return round(self.uniform(low, high), 3)

    def wave(self, axes: str, highest: float) -> str:
        """A smooth function of size about 1, which turns through up to so many radians along each axis."""
        factors = "*".join(f"sin({self.between(1, highest)}*{axis} + {self.between(0, 6)})" for axis in axes)
        return f"({factors} + {self.between(0.2, 1)}*exp({self.between(-1, 1)}*{axes[0]}))"

    def recipe(self, space: int, equations: list[str], exact: dict[str, str], end: float = 0, **more: Any) -> Tables:
        """On the unit box and the times up to `end`. Without conditions, all data follow from `exact`."""
        define: Tables = {"L": self.length, "T": self.time, "A": self.size}
        define |= {axis.upper(): f"{axis}/L" for axis in "xyz"[:space]} | ({"S": "t/T"} if end else {})
        domain: Tables = {"box": [[0, self.length]] * space} if space and "shapes" not in more else {}
        domain |= {"time": [0, end * self.time]} if end else {}
        unknowns = [name for name in exact if name not in more.get("infer", {})]
        tables: Tables = {
            "define": define,
            "domain": domain,
            "problem": {"unknowns": unknowns, "equations": equations, "manufacture": "conditions" not in more},
            "exact": {name: formula for name, formula in exact.items() if formula},
        }
        for name, table in more.items():
            tables[name] = tables[name] | table if name in tables else table
        return tables

    def disc(self, x: float = 0, y: float = 0, radius: float = 1) -> Tables:
        return {"center": [x * self.length, y * self.length], "radius": radius * self.length}


Family = Callable[[Draw], Case]


def toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(key)} = {toml_value(own)}" for key, own in value.items()) + " }"
    return "[" + ", ".join(map(toml_value, value)) + "]" if isinstance(value, list) else json.dumps(value)


def toml_text(tables: Tables) -> str:
    return "".join(f"{name} = {toml_value(table)}\n" for name, table in tables.items())
