"""Sources that are infinite at a point, but integrable."""

import math
from dataclasses import dataclass

from cases import Draw
from faults.problem import Problem, in_disc, ode


@dataclass
class Spike:
    """power |x - center|^(power - 1). The less the power, the more of its integral lies next to the centre."""

    center: float
    power: float

    @classmethod
    def drawn(cls, draw: Draw) -> "Spike":
        return cls(draw.choice([0, draw.between(0.2, 0.8)]), draw.harsh(0.9, 0.03))

    def formula(self, of: str) -> str:
        base = f"abs({of} - {self.center})" if self.center else of
        return f"({self.power}*{base}^({self.power} - 1))"

    def step(self, x: float) -> float:
        """The integral from 0."""
        return math.copysign(abs(x - self.center) ** self.power, x - self.center) + self.center**self.power

    def ramp(self, x: float) -> float:
        """An integral of that."""
        return abs(x - self.center) ** (self.power + 1) / (self.power + 1) + self.center**self.power * x


def singular_on_line(draw: Draw) -> Problem:
    spike = Spike.drawn(draw)
    return Problem(
        f"-L^2*laplace(u) = A*{spike.formula('X')}",
        {"x_min": "dn(u) = 0", "x_max": "u = 0"},
        lambda x: spike.ramp(1) - spike.ramp(x),
        may_give_up=True,
    )


def singular_in_time(draw: Draw) -> Problem:
    spike = Spike.drawn(draw)
    return ode(f"T*dt(u) = A*{spike.formula('S')}", "u = A", lambda s: 1 + spike.step(s), may_give_up=True)


def singular_in_plane(draw: Draw) -> Problem:
    power = draw.harsh(1.8, 0.1)
    equation = f"-L^2*laplace(u) = {power}^2*A*(X^2 + Y^2)^({power}/2 - 1)"
    return in_disc(draw, equation, lambda r: 1 - r**power, may_give_up=True)
