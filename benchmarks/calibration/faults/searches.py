"""Narrow sources on which a search can give up. Each has a broad companion, so that missing it leaves a fair field."""

import itertools
import math

from cases import Draw
from faults.bump import ROOT_PI, Bump
from faults.numerics import Primitive, gauss, spaced
from faults.problem import Problem, in_disc


def thin_ring(draw: Draw) -> Problem:
    bump, power = Bump.drawn(draw, 1e-7), draw.decades(0.3, 3)
    # What leaves a circle is what the ring has given off within it.
    slope = Primitive(lambda r: (r * bump.step(r) - bump.ramp(r)) / r, [*spaced(bump.support[0], 1, 20), *bump.knots])
    return in_disc(
        draw,
        f"-L^2*laplace(u) = A*(1 + {power}*{bump.formula('sqrt(X^2 + Y^2)')})",
        lambda r: (1 - r * r) / 4 + power * (slope.total - slope(max(r, bump.support[0]))),
        may_give_up=True,
    )


def moving_spot(draw: Draw) -> Problem:
    """The truth sums the heat kernel over the spot's past. Images beyond the nearest two add less than 1e-8."""
    start, speed, k = draw.between(0.2, 0.3), draw.between(0.1, 0.5), draw.between(0.008, 0.018)
    width, power = draw.harsh(0.03, 1e-6), draw.decades(0.5, 3)

    def truth(x: float, s: float) -> float:
        def kernel(spread: float) -> float:
            center = start + speed * (s - (spread**2 - width**2) / (4 * k))
            return sum(math.exp(-(((image - center) / spread) ** 2)) for image in (x, -x, 2 - x))

        spreads = [width * (1 + 4 * k * s / width**2) ** share for share in spaced(0, 0.5, 20)]
        return 1 + power * sum(gauss(kernel, *cell) for cell in itertools.pairwise(spreads)) / (2 * k * ROOT_PI)

    return Problem(
        f"T*dt(u) = {k}*L^2*laplace(u) + {power}*A*{Bump(start, width, True).formula(f'X - {speed}*S')}",
        {"initial": "u = A", "x_min": "dn(u) = 0", "x_max": "dn(u) = 0"},
        truth,
        has_time=True,
        quantities={"heat": ("mean(u)", 1 + power)},
        least_tolerance=1e-5,
        may_give_up=True,
    )


def short_wall(draw: Draw) -> Problem:
    """A cosine series, at points far enough from the heated wall for it to converge."""
    bump, power = Bump.drawn(draw, 1e-7), draw.decades(0.3, 3)

    def truth(x: float, y: float) -> float:
        total = (1 + power) * (1 - y)
        for n in range(1, int(8 / y)):
            k = n * math.pi
            decay = (math.exp(-k * y) - math.exp(k * (y - 2))) / (1 + math.exp(-2 * k))
            total += 2 * power * bump.damping(k) * math.cos(k * bump.center) * math.cos(k * x) * decay / k
        return total

    return Problem(
        "laplace(u) = 0",
        {"y_min": f"L*dn(u) = A*(1 + {power}*{bump.formula('X')})", "y_max": "u = 0", "boundary": "dn(u) = 0"},
        truth,
        space=2,
        quantities={"out": ("integral(dn(u), y_max)", -1 - power)},
        place=lambda: (draw.random(), draw.uniform(0.005, 1)),
        least_tolerance=1e-5,
        may_give_up=True,
    )
