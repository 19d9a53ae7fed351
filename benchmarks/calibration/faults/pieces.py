"""Separate pieces of a domain, tied by one `mean` or `at`."""

import math

from cases import Draw, Tables
from faults.problem import Point, Problem


class Pieces:
    """Two or three intervals, or discs along the x axis. Piece k lies around 3 k."""

    def __init__(self, draw: Draw, space: int) -> None:
        self.draw, self.space = draw, space
        self.radii = [draw.between(0.4, 1.2) for _ in range(draw.randint(2, 3))]
        self.shares = [radius**space / sum(own**space for own in self.radii) for radius in self.radii]

    @property
    def tables(self) -> Tables:
        length = self.draw.length
        shapes = {
            f"piece{k}": {"center": [3 * k * length, 0][: self.space], "radius": radius * length}
            for k, radius in enumerate(self.radii)
        }
        return {"shapes": shapes, "domain": {"shape": " + ".join(shapes)}}

    def place(self) -> Point:
        k = self.draw.choices(range(len(self.radii)), self.shares)[0]
        radius, angle = self.radii[k] * self.draw.random() ** (1 / self.space), self.draw.uniform(0, math.tau)
        if self.space == 1:
            return (3 * k + math.copysign(radius, math.cos(angle)),)
        return 3 * k + radius * math.cos(angle), radius * math.sin(angle)

    def mean(self, values: list[float]) -> float:
        return sum(share * value for share, value in zip(self.shares, values, strict=True))


def steady_pieces(draw: Draw) -> Problem:
    """Each piece holds a paraboloid, and all have the same source."""
    space = draw.choice([1, 2])
    pieces, feedback = Pieces(draw, space), draw.choice([draw.between(0.3, 0.8), draw.between(-5, -0.5)])
    term, response = draw.choice(
        [
            ("mean(u)", pieces.mean([radius**2 / (space * (space + 2)) for radius in pieces.radii])),
            (f"at(u, 3*L{', 0' * (space - 1)})", pieces.radii[1] ** 2 / (2 * space)),
        ]
    )

    def truth(x: float, y: float = 0) -> float:
        k = round(x / 3)
        return (pieces.radii[k] ** 2 - (x - 3 * k) ** 2 - y * y) / (2 * space * (1 - feedback))

    return Problem(
        f"-L^2*laplace(u) = A + {feedback / response}*{term}",
        {"boundary": "u = 0"},
        truth,
        space=space,
        quantities={"shared": (term, response / (1 - feedback))},
        more=pieces.tables,
        place=pieces.place,
    )


def marched_pieces(draw: Draw) -> Problem:
    """Insulated rods stay even, and relax towards the shared value, which stays as it starts."""
    pieces, rate = Pieces(draw, 1), draw.between(1, 5)
    starts = [draw.between(0, 1) + k for k in range(len(pieces.radii))]
    term, goal = draw.choice([("mean(u)", pieces.mean(starts)), ("at(u, 3*L)", starts[1])])
    initial = f"u = A*where(X < 1.5, {starts[0]}, where(X < 4.5, {starts[1]}, {starts[-1]}))"
    return Problem(
        f"T*dt(u) = {draw.decades(0.01, 1)}*L^2*laplace(u) + {rate}*({term} - u)",
        {"initial": initial, "boundary": "dn(u) = 0"},
        lambda x, s: goal + (starts[round(x / 3)] - goal) * math.exp(-rate * s),
        has_time=True,
        more=pieces.tables,
        place=lambda: (*pieces.place(), draw.random()),
    )
