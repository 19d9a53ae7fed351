"""Two kinds of fault in one equation. Kirchhoff's transform keeps the truth exact, whichever two are drawn."""

from cases import Draw
from faults.bump import Bump
from faults.norms import take_extreme_size
from faults.numerics import invert
from faults.problem import Problem, ode
from faults.singular import Spike

KINDS = ["switch", "branch", "narrow source", "singular source", "norm"]


class Blend:
    """A coefficient in the unknown and a source in one coordinate. Each is 1, and what the kinds add."""

    def __init__(self, draw: Draw, kinds: list[str]) -> None:
        self.peak, self.onset = Bump.drawn(draw, 1e-5, is_smooth=True), draw.between(0.1, 0.5)
        self.area = draw.harsh(0.05, 1, harsh_from=0.2) if "switch" in kinds else 0
        self.stiffness = draw.between(3, 30) if "branch" in kinds else 0
        self.sources: list[Bump | Spike] = [Bump.drawn(draw, 1e-7)] if "narrow source" in kinds else []
        self.sources += [Spike.drawn(draw)] if "singular source" in kinds else []
        if "norm" in kinds:
            take_extreme_size(draw)

    @property
    def coefficient(self) -> str:
        return f"(1 + {self.area}*{self.peak.formula('u/A')} + {self.stiffness}*max(u/A - {self.onset}, 0)^1.5)"

    def source(self, of: str) -> str:
        return "(" + " + ".join(["1", *(own.formula(of) for own in self.sources)]) + ")"

    def unknown(self, transform: float) -> float:
        """The value at which the coefficient's integral from 0 is this."""
        return invert(
            lambda u: u + self.area * self.peak.step(u) + self.stiffness * max(u - self.onset, 0) ** 2.5 / 2.5,
            transform,
            0,
            transform,
        )

    def step(self, x: float) -> float:
        return x + sum(own.step(x) for own in self.sources)

    def ramp(self, x: float) -> float:
        return x * x / 2 + sum(own.ramp(x) for own in self.sources)


def blend_in_time(draw: Draw) -> Problem:
    blend = Blend(draw, draw.sample(KINDS, 2))
    equation = f"{blend.coefficient}*T*dt(u) = 2*A*{blend.source('S')}"
    return ode(equation, "u = 0", lambda s: blend.unknown(2 * blend.step(s)), may_give_up=True)


def blend_on_line(draw: Draw) -> Problem:
    kinds = draw.sample([*KINDS, "integrand", "flux"], 2)
    blend, window = Blend(draw, kinds), Bump.drawn(draw, 1e-5, is_smooth=False)

    def truth(x: float) -> float:
        return blend.unknown(4 * (blend.ramp(1) - blend.ramp(x)))

    low, high = window.support
    quantities = {
        "integrand": (f"integral({window.formula('X')}*dx(u))", (truth(high) - truth(low)) / (high - low)),
        "flux": ("L*at(dx(u), L)", -4 * blend.step(1)),  # The coefficient is 1 at that wall.
    }
    return Problem(
        f"-L^2*div({blend.coefficient}*grad(u)) = 4*A*{blend.source('X')}",
        {"x_min": "dn(u) = 0", "x_max": "u = 0"},
        truth,
        quantities={name: own for name, own in quantities.items() if name in kinds},
        may_give_up=True,
    )
