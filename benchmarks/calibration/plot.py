"""The estimate against the error, as SVG."""

import math

SIDE = 440
MARGIN = 56
LOWEST, HIGHEST = -15, 1  # powers of ten


def place(power: float) -> float:
    return SIDE * (min(max(power, LOWEST), HIGHEST) - LOWEST) / (HIGHEST - LOWEST)


def line(start: tuple[float, float], end: tuple[float, float], style: str) -> str:
    ends = "L".join(f"{place(x):.0f} {SIDE - place(y):.0f}" for x, y in (start, end))
    return f'<path d="M{ends}" {style}/>'


def text(x: float, y: float, words: str, anchor: str = "middle", colour: str = "#333") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{colour}">{words}</text>'


def scatter(points: list[tuple[float, float, bool]]) -> str:
    """Each point is an error, its estimate, and whether the run converged."""
    parts = []
    for power in range(LOWEST + 1, HIGHEST, 2):
        parts += [
            line((power, LOWEST), (power, HIGHEST), 'stroke="#eee"'),
            line((LOWEST, power), (HIGHEST, power), 'stroke="#eee"'),
        ]
        parts += [text(place(power), SIDE + 16, f"1e{power}"), text(-6, SIDE - place(power) + 4, f"1e{power}", "end")]
    dashed = 'stroke="#888" stroke-dasharray="4 4"'
    parts += [line((LOWEST, LOWEST), (HIGHEST, HIGHEST), 'stroke="#888"')]
    parts += [
        line((LOWEST + 1, LOWEST), (HIGHEST, HIGHEST - 1), dashed),
        line((LOWEST, LOWEST + 1), (HIGHEST - 1, HIGHEST), dashed),
    ]
    colours = {True: "#0072b2", False: "#d55e00"}
    for error, estimate, has_converged in points:
        x, y = (place(math.log10(max(value, 1e-300))) for value in (error, estimate))
        parts.append(f'<circle cx="{x:.0f}" cy="{SIDE - y:.0f}" r="2.5" fill="{colours[has_converged]}" opacity=".7"/>')
    parts += [text(SIDE / 2, SIDE + 36, "relative error"), text(0, -10, "estimate")]
    parts += [text(10, 20, "converged", "start", colours[True]), text(10, 38, "not converged", "start", colours[False])]
    parts.append(text(10, 56, "dashed: a factor of 10", "start"))
    size = SIDE + 2 * MARGIN
    frame = f'viewBox="{-MARGIN} {-MARGIN} {size} {size}" width="{size}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {frame} font-family="sans-serif" font-size="12">'
    ground = f'<rect x="{-MARGIN}" y="{-MARGIN}" width="{size}" height="{size}" fill="white"/>'
    return "\n".join([head, ground, *parts, "</svg>\n"])
