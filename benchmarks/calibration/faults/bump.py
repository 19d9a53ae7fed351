"""A narrow feature of unit area, as a formula and as numbers."""

import math
from dataclasses import dataclass

from cases import Draw
from faults.numerics import spaced

ROOT_PI = math.sqrt(math.pi)


@dataclass
class Bump:
    """A flat window, or a Gaussian peak."""

    center: float
    width: float
    is_smooth: bool

    @classmethod
    def drawn(cls, draw: Draw, narrowest: float, is_smooth: bool | None = None) -> "Bump":
        """It lies within 0.1 and 0.9, tails included."""
        is_smooth = draw.random() < 0.5 if is_smooth is None else is_smooth
        return cls(draw.between(0.3, 0.7), draw.harsh(0.03, narrowest), is_smooth)

    @property
    def support(self) -> tuple[float, float]:
        reach = self.width * (6 if self.is_smooth else 1)
        return self.center - reach, self.center + reach

    @property
    def knots(self) -> list[float]:
        return spaced(*self.support, 48)

    def formula(self, of: str) -> str:
        if self.is_smooth:
            return f"(exp(-(({of} - {self.center})/{self.width})^2)/({self.width}*sqrt(pi)))"
        return f"where(abs({of} - {self.center}) < {self.width}, 0.5/{self.width}, 0)"

    def inside(self, x: float) -> float:
        """The value within the support, whichever way its ends are rounded."""
        z = (x - self.center) / self.width
        return (math.exp(-z * z) / ROOT_PI if self.is_smooth else 0.5) / self.width

    def step(self, x: float) -> float:
        """The first integral."""
        z = (x - self.center) / self.width
        return math.erfc(-z) / 2 if self.is_smooth else min(max((z + 1) / 2, 0), 1)

    def ramp(self, x: float) -> float:
        """The second integral."""
        z = (x - self.center) / self.width
        if self.is_smooth:
            return self.width * (z * math.erfc(-z) + math.exp(-z * z) / ROOT_PI) / 2
        return self.width * (self.step(x) ** 2 + max(z - 1, 0))

    def damping(self, k: float) -> float:
        """Its integral against cos(k (x - center))."""
        z = k * self.width
        return math.exp(-z * z / 4) if self.is_smooth else math.sin(z) / z
