"""The problems of benchmarks/recipes, and the points and values of u on which both solvers' errors are measured."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

TARGETS = (1e-3, 1e-5)
POISSON_FREQUENCY = 2 * np.pi
BURGERS_VISCOSITY = 0.01 / np.pi
KOVASZNAY_VISCOSITY = 0.025
KOVASZNAY_FREQUENCY = 3 * np.pi


def poisson(points: Array) -> Array:
    return points * np.cos(POISSON_FREQUENCY * points)


def burgers(points: Array) -> Array:
    """By the Cole-Hopf transform: a weighted mean of the initial values, with the trapezoidal rule."""
    s = np.linspace(-16, 16, 801)
    y = points[:, :1] - np.sqrt(4 * BURGERS_VISCOSITY * points[:, 1:]) * s
    weights = np.exp(-(s**2) - np.cos(np.pi * y) / (2 * np.pi * BURGERS_VISCOSITY))
    return np.average(-np.sin(np.pi * y), axis=1, weights=weights, keepdims=True)


def kovasznay(points: Array) -> Array:
    """The columns u, v and p."""
    half_reynolds = 1 / (2 * KOVASZNAY_VISCOSITY)
    rate = half_reynolds - np.hypot(half_reynolds, KOVASZNAY_FREQUENCY)
    decay, phase = np.exp(rate * points[:, 0]), KOVASZNAY_FREQUENCY * points[:, 1]
    u = 1 - decay * np.cos(phase)
    v = rate / KOVASZNAY_FREQUENCY * decay * np.sin(phase)
    return np.column_stack([u, v, (1 - decay**2) / 2])


@dataclass(frozen=True)
class Problem:
    axes: dict[str, tuple[float, float]]
    solution: Callable[[Array], Array]

    def reference(self) -> tuple[Array, Array]:
        """Seeded random points, and u there."""
        low, high = np.array(list(self.axes.values())).T
        points = np.random.default_rng(0).uniform(low, high, (5000, len(self.axes)))
        return points, self.solution(points)[:, 0]


PROBLEMS = {
    "poisson": Problem({"x": (-1, 1)}, poisson),
    "burgers": Problem({"x": (-1, 1), "t": (0, 1)}, burgers),
    "kovasznay": Problem({"x": (-1, 1), "y": (-1, 1)}, kovasznay),
}
