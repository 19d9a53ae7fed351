"""The ordinary equations of benchmarks/recipes in SciPy, and the search for its quickest method."""

import math
import statistics
import timeit
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

from problems import Array

METHODS = ("RK45", "DOP853", "Radau", "BDF", "LSODA")
FINEST = 3e-14  # SciPy takes no relative tolerance below 100 ε.


def sir(_: float, y: Array) -> Sequence[float]:
    infections = 0.5 * y[0] * y[1] / 7.9e6
    return -infections, infections - 0.33 * y[1], 0.33 * y[1]


def lotka_volterra(_: float, y: Array) -> Sequence[float]:
    return 2 * y[0] - 0.04 * y[0] * y[1], 0.02 * y[0] * y[1] - 1.06 * y[1]


def reactor(_: float, y: Array) -> Sequence[float]:
    burnt = 7.2e10 * y[0] * math.exp(-8750 / y[1])
    return 1 - y[0] - burnt, 350 - y[1] + (5e4 * burnt + 500 * (305 - y[1])) / 239


@dataclass(frozen=True)
class Ode:
    rates: Callable[[float, Array], Sequence[float]]
    initial: dict[str, float]
    end: float

    def times(self) -> Array:
        return np.linspace(0, self.end, 1001)

    def solve(self, method: str, tolerance: float) -> Array:
        """[field][time]"""
        start = list(self.initial.values())
        return solve_ivp(self.rates, (0, self.end), start, method, self.times(), rtol=tolerance, atol=tolerance / 100).y

    def reference(self) -> Array:
        return self.solve("Radau", FINEST)

    def quickest(self, error: float, reference: Array) -> tuple[float, str]:
        """The seconds and the name of the method that gets there first, each at its loosest tolerance."""
        found = [(math.inf, "none")]
        for method in METHODS:
            for tolerance in np.geomspace(100 * error, FINEST, 16):
                if error_of(self.solve(method, tolerance), reference) <= error:
                    runs = timeit.repeat(lambda: self.solve(method, tolerance), number=1, repeat=5)  # noqa: B023
                    found.append((statistics.median(runs), method))
                    break
        return min(found)


def error_of(values: Array, reference: Array) -> float:
    """Relative, in L2, of the worst field."""
    return float(np.max(np.linalg.norm(values - reference, axis=1) / np.linalg.norm(reference, axis=1)))


ODES = {
    "sir": Ode(sir, {"S": 7.9e6 - 10, "I": 10, "R": 0}, 150),
    "lotka-volterra": Ode(lotka_volterra, {"a": 100, "b": 15}, 50),
    "reactor": Ode(reactor, {"c": 0.877, "T": 324.5}, 10),
}
