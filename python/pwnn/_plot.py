"""Curves and maps of a model, on matplotlib."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._errors import InputError
from ._model import Array, Model, real_numbers

CURVE_POINTS = 1001
MAP_POINTS = 241
PANELS_IN_A_ROW = 3


def cut_through(model: Model, bounds: Mapping[str, Sequence[float]], fixed: Mapping[str, float]) -> dict[str, Array]:
    """The first two free axes vary. Of the others, time is at its end and the rest in their middle."""
    model.check_axes(fixed)
    free = [axis for axis in model.axes if axis not in fixed][:2]
    if not free:
        raise InputError("every coordinate is fixed, so there is nothing to plot along")
    coordinates = {axis: np.array(high if axis == "t" else (low + high) / 2) for axis, (low, high) in bounds.items()}
    for axis, value in fixed.items():
        coordinates[axis] = real_numbers(axis, value)
        if coordinates[axis].ndim != 0:
            raise InputError(f"{axis} must be one number in a plot")
    count = CURVE_POINTS if len(free) == 1 else MAP_POINTS
    lines = [np.linspace(bounds[axis][0], bounds[axis][1], count) for axis in free]
    return coordinates | dict(zip(free, np.meshgrid(*lines), strict=True))


def panels_of(model: Model, expressions: Sequence[str], points: Array) -> list[tuple[str, Array]]:
    """Each component's name and values, which are NaN outside the domain."""
    inside = model.inside(points)
    if not inside.any():
        raise InputError("this cut lies outside the domain")
    panels = []
    for expression in expressions:
        components = model.evaluate(expression, points[inside]).T
        for index, component in enumerate(components):
            values = np.full(inside.shape, np.nan)
            values[inside] = component
            panels.append((expression if len(components) == 1 else f"{expression}[{index}]", values))
    return panels


def new_axes(count: int) -> list[Any]:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plots need matplotlib: pip install matplotlib") from error
    columns = min(count, PANELS_IN_A_ROW)
    rows = -(-count // columns)
    figure = pyplot.figure(figsize=(5 * columns, 3.8 * rows), layout="constrained")
    return [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def plot(
    model: Model, bounds: Mapping[str, Sequence[float]], expressions: Sequence[str], fixed: Mapping[str, float], ax: Any
) -> Any:
    coordinates = cut_through(model, bounds, fixed)
    free = [axis for axis in model.axes if coordinates[axis].ndim > 0]
    held = ", ".join(f"{axis} = {float(coordinates[axis]):g}" for axis in model.axes if axis not in free)
    panels = panels_of(model, expressions or model.fields, model.points(coordinates))
    if ax is not None and len(free) == 2 and len(panels) > 1:
        raise InputError(f"one ax holds one map, and there are {len(panels)}; name the one to draw")
    axes = new_axes(len(panels)) if ax is None else [ax] * len(panels)
    for panel, (name, values) in zip(axes, panels, strict=True):
        panel.set_xlabel(free[0])
        panel.set_title(held)
        if len(free) == 1:
            panel.plot(coordinates[free[0]], values, label=name)
            panel.set_ylabel(name if ax is None or len(panels) == 1 else "")
        else:
            mesh = panel.pcolormesh(coordinates[free[0]], coordinates[free[1]], values, rasterized=True)
            panel.figure.colorbar(mesh, ax=panel, label=name)
            panel.set_ylabel(free[1])
            panel.set_aspect("equal" if set(free) <= {"x", "y", "z"} else "auto")
    return axes[0].figure
