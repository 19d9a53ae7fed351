"""Hamilton-Jacobi equations. Many fields solve them almost everywhere, and the truth is the viscosity solution."""

import math

from cases import Draw
from faults.problem import Problem, ends


def kink(draw: Draw) -> Problem:
    """A valley opens into a fan, and a ridge stays sharp. Neither reaches a wall."""
    center, speed = draw.between(0.4, 0.6), draw.between(0.1, 0.25)
    sign = -1 if draw.is_mild else draw.choice([1, 1, -1])
    left, right = -sign * draw.between(0.3, 1.5), sign * draw.between(0.3, 1.5)
    is_quadratic = draw.random() < 0.6

    def truth(x: float, s: float) -> float:
        """Hopf's formula: the extreme of the plane waves with slopes between the two."""
        stationary = (x - center) / (speed * s) if is_quadratic else 0
        slopes = [left, right, sorted([left, right, stationary])[1]]
        waves = [p * (x - center) - speed * s * (p * p / 2 if is_quadratic else abs(p)) for p in slopes]
        return max(waves) if sign > 0 else min(waves)

    hamiltonian = "A*(L*dx(u)/A)^2/2" if is_quadratic else "abs(L*dx(u))"
    conditions: dict[str, str | list[str]] = {
        "initial": f"u = A*(X - {center})*where(X < {center}, {left}, {right})",
        "x_min": f"L*dx(u) = {left}*A",
        "x_max": f"L*dx(u) = {right}*A",
    }
    equation = f"T*dt(u) + {speed}*{hamiltonian} = 0"
    return Problem(equation, conditions, truth, has_time=True, least_tolerance=3e-4, may_give_up=True)


def exit_cost(draw: Draw) -> Problem:
    """The discounted cost of reaching the nearer end. The term in u says which way the ridge points."""
    rate, toll = draw.between(1, 4), draw.between(0, 0.4)
    return Problem(
        f"u + abs(L*dx(u))/{rate} = A",
        ends(0, toll),
        lambda x: 1 - max(math.exp(-rate * x), (1 - toll) * math.exp(rate * (x - 1))),
        least_tolerance=3e-4,
        may_give_up=True,
    )
