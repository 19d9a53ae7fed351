"""Quantities that are harder than their field: what decides them hardly counts in its L2 norm."""

import math

from cases import Draw
from faults.problem import Problem, ends


def layer_flux(draw: Draw) -> Problem:
    """A layer as low as it is thin carries most of the flux."""
    width = draw.harsh(0.03, 1e-6)
    slope = draw.decades(1, 10)
    return Problem(
        f"-({width}*L)^2*laplace(u) + u = A*(1 + X)",
        ends(1 - slope * width, 2 - slope * width * math.exp(-1 / width)),
        lambda x: 1 + x - slope * width * math.exp(-x / width),
        quantities={"flux": ("L*at(dx(u), 0)", 1 + slope)},
    )


def ripple_slope(draw: Draw) -> Problem:
    """The slope at a crest of the slope, so that the ripple adds to it."""
    k = draw.harsh(20, 2000)
    place = math.tau * round(draw.between(0.3, 0.7) * k / math.tau) / k
    return Problem(
        f"-L^2*laplace(u) = {k}*A*sin({k}*X)",
        ends(1, 2 + math.sin(k) / k),
        lambda x: 1 + x + math.sin(k * x) / k,
        quantities={"slope": (f"L*at(dx(u), {place}*L)", 2), "energy": ("A*mean((L*dx(u)/A)^2)", mean_square_slope(k))},
        least_tolerance=1e-4,
    )


def mean_square_slope(k: float) -> float:
    return 1.5 + 2 * math.sin(k) / k + math.sin(2 * k) / (4 * k)


def skin_flux(draw: Draw) -> Problem:
    """A wall's temperature swings a little, and the wave dies within a thin skin."""
    depth, turns = draw.harsh(0.1, 1e-4), draw.randint(1, 3)
    height = depth * draw.between(1, 3)
    exact = f"A*(2 - X + {height}*exp(-X/{depth})*cos({2 * turns}*pi*S - X/{depth}))"
    return Problem(
        f"T*dt(u) = {turns}*pi*({depth}*L)^2*laplace(u)",
        {part: f"u = {exact}" for part in ("initial", "x_min", "x_max")},
        lambda x, s: 2 - x + height * math.exp(-x / depth) * math.cos(turns * math.tau * s - x / depth),
        has_time=True,
        quantities={"flux": ("L*at(dx(u), 0)", -1 - height / depth)},
        least_tolerance=1e-5,
    )


def corner_flux(draw: Draw) -> Problem:
    """The slope next to a re-entrant corner, and the flux through a wall that ends in it."""
    angle, distance = draw.between(3.6, 4 if draw.is_mild else 6), draw.harsh(0.3, 1e-5)
    power = math.pi / angle
    rim = [[draw.length * f(angle * (k / 4 - 0.5)) for f in (math.cos, math.sin)] for k in range(5)]
    exact = f"A*(X^2 + Y^2)^({power}/2)*cos({power}*atan2(Y, X))"
    return Problem(
        "laplace(u) = 0",
        {"boundary": f"u = {exact}", "fan.edge1, fan.edge6": "u = 0"},
        exact,
        space=2,
        quantities={
            "slope": (f"L*at(dx(u), {distance}*L, 0)", power * distance ** (power - 1)),
            "flux": ("integral(dn(u), fan.edge1)", -1),
        },
        more={"shapes": {"fan": {"polygon": [[0.0, 0.0], *rim]}}, "domain": {"shape": "fan"}},
        least_tolerance=1e-4,
        may_give_up=True,
    )
