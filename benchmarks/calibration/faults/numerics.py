"""Roots and integrals to nearly full precision, for truths that owe nothing to the solver."""

import bisect
import itertools
import math
from collections.abc import Callable, Iterable

Function = Callable[[float], float]

# Half of Gauss's rule of eight points.
GAUSS = (
    (0.1834346424956498, 0.3626837833783620),
    (0.5255324099163290, 0.3137066458778873),
    (0.7966664774136267, 0.2223810344533745),
    (0.9602898564975363, 0.1012285362903763),
)


def invert(rising: Function, value: float, low: float, high: float) -> float:
    for _ in range(56):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < value else (low, middle)
    return (low + high) / 2


def gauss(f: Function, low: float, high: float) -> float:
    middle, half = (low + high) / 2, (high - low) / 2
    return half * sum(weight * (f(middle - half * node) + f(middle + half * node)) for node, weight in GAUSS)


def spaced(low: float, high: float, cells: int) -> list[float]:
    return [low + (high - low) * k / cells for k in range(cells + 1)]


class Primitive:
    """The integral of a function from the lowest knot on. The function must be smooth between the knots."""

    def __init__(self, f: Function, knots: Iterable[float]) -> None:
        self.f, self.knots = f, sorted(set(knots))
        self.sums = [0.0, *itertools.accumulate(gauss(f, *cell) for cell in itertools.pairwise(self.knots))]
        self.total = self.sums[-1]

    def __call__(self, x: float) -> float:
        cell = max(bisect.bisect(self.knots, x) - 1, 0)
        return self.sums[cell] + gauss(self.f, self.knots[cell], x)

    def inverse(self, value: float) -> float:
        """For a positive function. Newton's method, since bisection would take longer than the run."""
        cell = min(max(bisect.bisect(self.sums, value), 1), len(self.knots) - 1)
        low, high = self.knots[cell - 1 : cell + 1]
        x = (low + high) / 2
        for _ in range(60):
            excess = self(x) - value
            if abs(excess) <= 1e-14 * self.total:
                break
            low, high = (x, high) if excess < 0 else (low, x)
            x -= excess / self.f(x)
            x = x if low < x < high else (low + high) / 2
        return x


def coth(x: float) -> float:
    return 1 / math.tanh(x)
