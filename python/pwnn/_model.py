"""A trained model on NumPy arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _log
from ._errors import InputError

Array = NDArray[Any]


def real_numbers(name: str, values: ArrayLike) -> Array:
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cmM":
            raise TypeError(f"it has the type {array.dtype}")
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be real numbers: {error}") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} has a value that is missing or not finite")
    return array


class Model:
    def __init__(self, folder: _core.Folder, run: int) -> None:
        with _log.forwarding():
            self.native = _core.Model(folder, run)
        self.axes, self.fields, self.scalars = self.native.names()

    def check_axes(self, coordinates: Mapping[str, Any]) -> None:
        for name in coordinates:
            if name not in self.axes:
                raise InputError(f"'{name}' is not a coordinate or parameter; the model has {', '.join(self.axes)}")

    def points(self, coordinates: Mapping[str, ArrayLike]) -> Array:
        """The coordinates broadcast against each other, with the model's axes along the last dimension."""
        self.check_axes(coordinates)
        if missing := [axis for axis in self.axes if axis not in coordinates]:
            raise InputError(f"give a value or an array for {', '.join(missing)}, as in {missing[0]}=0.5")
        arrays = [real_numbers(axis, coordinates[axis]) for axis in self.axes]
        try:
            return np.stack(np.broadcast_arrays(*arrays), axis=-1)
        except ValueError:
            shapes = ", ".join(f"{axis} {array.shape}" for axis, array in zip(self.axes, arrays, strict=True))
            raise InputError(f"the coordinates' shapes do not broadcast: {shapes}") from None

    def inside(self, points: Array) -> Array:
        with _log.forwarding():
            flags, _ = self.native.inside(self._rows(points))
        return flags.reshape(points.shape[:-1]) != 0

    def evaluate(self, expression: str | None, points: Array) -> Array:
        """The components go along the last dimension. Without an expression, they are the fields and scalars."""
        with _log.forwarding():
            values, components = self.native.evaluate(expression, self._rows(points))
        inside = self.inside(points)
        if not inside.all():
            count = inside.size - np.count_nonzero(inside)
            _log.logger.warning(
                "points outside the domain, where the values mean nothing: %d of %d", count, inside.size
            )
        return values.reshape(*points.shape[:-1], components)

    def by_name(self, points: Array) -> dict[str, Array]:
        columns = np.moveaxis(self.evaluate(None, points), -1, 0)
        values = dict(zip(self.fields + self.scalars, columns, strict=True))
        for name in self.fields:
            stem = name.removesuffix("_re")
            if stem not in values and f"{stem}_im" in values:
                values[stem] = values[name] + 1j * values[f"{stem}_im"]
        return values

    def _rows(self, points: Array) -> Array:
        return np.ascontiguousarray(points.reshape(-1, len(self.axes)))
