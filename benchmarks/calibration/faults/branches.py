"""Poles and branch points that the solution comes near, or touches."""

import math

from cases import Draw
from faults.numerics import Primitive, invert, spaced
from faults.problem import Problem, ends, in_disc, ode


def monod_batch(draw: Draw) -> Problem:
    """Past the pole at -k, the substrate would go on falling."""
    k, rate = draw.harsh(0.3, 1e-7), draw.between(1.2, 4)
    return ode(
        f"T*dt(u) = -{rate}*u/(u/A + {k})",
        "u = A",
        lambda s: math.exp(invert(lambda z: math.exp(z) + k * z, 1 - rate * s, -700, 0)),
    )


def monod_slab(draw: Draw) -> Problem:
    """The least value is drawn, and the uptake follows from the first integral. u = least cosh(z) makes that smooth."""
    k, least = draw.harsh(0.3, 1e-5), draw.harsh(0.1, 1e-100)

    def slope(z: float) -> float:
        rise = 2 * least * math.sinh(z / 2) ** 2 / (least + k)
        excess = rise - math.log1p(rise) if rise > 1e-3 else sum((-rise) ** n / n for n in range(2, 7))
        return math.sqrt(2 * (least * rise + k * excess))

    top = math.acosh(1 / least)
    position = Primitive(lambda z: least * math.sinh(z) / slope(z), spaced(0, top, 10 + int(2 * top)))
    return Problem(
        f"L^2*laplace(u) = {position.total**2}*u/(u/A + {k})",
        {"x_min": "dn(u) = 0", "x_max": "u = A"},
        lambda x: least * math.cosh(position.inverse(x * position.total)),
        quantities={"uptake": ("L*at(dx(u), L)", position.total * slope(top))},
    )


def draining_tank(draw: Draw) -> Problem:
    """A root. With `max`, the tank runs dry, and without it a little is left."""
    order, left = draw.between(0.3, 0.8), draw.harsh(0.3, 1e-4)
    level, speed = draw.choice([("u/A", 1 - left), ("max(u/A, 0)", draw.harsh(0.9, 2, harsh_from=1.1))])
    return ode(
        f"T*dt(u) = -{speed / (1 - order)}*A*({level})^{order}",
        "u = A",
        lambda s: max(1 - speed * s, 0) ** (1 / (1 - order)),
    )


def logarithmic_decay(draw: Draw) -> Problem:
    """Gompertz's law, towards a level just above the logarithm's branch point."""
    level, rate = draw.harsh(0.1, 1e-30), draw.between(1, 10)
    return ode(f"T*dt(u) = -{rate}*u*log(u/A/{level})", "u = A", lambda s: level ** -math.expm1(-rate * s))


def dead_core(draw: Draw) -> Problem:
    """An uptake of order below 1 uses everything up within a finite depth."""
    order, edge = draw.between(0.2, 0.7), draw.between(0.1, 0.7)
    edge, power = -edge if draw.is_mild else edge, 2 / (1 - order)

    def truth(x: float) -> float:
        return (max(x - edge, 0) / (1 - edge)) ** power

    equation = f"L^2*laplace(u) = {power * (power - 1) / (1 - edge) ** 2}*A*max(u/A, 0)^{order}"
    return Problem(equation, ends(truth(0), 1), truth, may_give_up=True)


def one_sided_spring(draw: Draw) -> Problem:
    """Hertz's law, whose second derivative is infinite where the contact starts."""
    gap, stiffness = draw.between(0.1, 2), draw.harsh(3, 1e4)
    knots = [-gap, 0, *(0.7**n for n in range(60))]
    position = Primitive(lambda u: (1 + 0.8 * stiffness * max(u, 0) ** 2.5) ** -0.5, knots)
    return Problem(
        f"L^2*laplace(u) = {stiffness * position.total**2}*A*max(u/A, 0)^1.5",
        ends(-gap, 1),
        lambda x: position.inverse(x * position.total),
    )


def radius_at_centre(draw: Draw) -> Problem:
    """The radius has no derivative at the centre, which the conductivity or a drift needs."""
    k, radius = draw.decades(0.3, 10), "sqrt(X^2 + Y^2)"
    if draw.random() < 0.5:
        equation = f"-L^2*div((1 + {k}*{radius})*grad(u)) = 2*A"
        return in_disc(draw, equation, lambda r: (1 - r) / k - math.log((1 + k) / (1 + k * r)) / k**2)
    equation = f"-L^2*laplace(u) - {k}*L^2*dot(grad({radius}), grad(u)) = A*(4 + 2*{k}*{radius})"
    return in_disc(draw, equation, lambda r: 1 - r * r)
