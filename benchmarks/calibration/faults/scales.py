"""Densities whose size only an integral constraint sets."""

import math

from cases import Draw
from faults.problem import Problem


def confined(draw: Draw, space: int, width: float) -> Problem:
    """The Gibbs density of a quadratic well, between walls that let nothing through."""
    centers = [draw.between(0.4, 0.6) for _ in range(space)]
    well = " + ".join(f"((x{k + 1}/L - {center})/{width})^2" for k, center in enumerate(centers))
    mass = math.prod(
        width * math.sqrt(math.pi) / 2 * (math.erf(center / width) + math.erf((1 - center) / width))
        for center in centers
    )
    return Problem(
        "div(grad(u) + u*grad(V)) = 0",
        {"boundary": "dn(u) + u*dn(V) = 0"},
        f"A*exp(-V)/{mass}",
        space=space if space <= 3 else 0,  # Beyond three, there is no x for the recipe to define X by.
        more={
            "define": {"V": well},
            "domain": {"box": [[0, draw.length]] * space},
            "problem": {"constraints": [f"integral(u) = A*L^{space}"]},
        },
        least_tolerance=1e-6 if space < 3 else 1e-2,
        may_give_up=space > 2,
    )


def density(draw: Draw) -> Problem:
    space = draw.choice([1, 2])
    return confined(draw, space, draw.harsh(0.3, 0.005 if space == 1 else 0.05))


def density_in_many_dimensions(draw: Draw) -> Problem:
    return confined(draw, draw.randint(4, 6), draw.harsh(1, 0.12, harsh_from=0.3))
