"""Arrays and frames as the .npy files that a recipe can name."""

import hashlib
import io
import os
import re
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

FOLDER = "tables"


def is_frame(value: Any) -> bool:
    return hasattr(value, "columns") and hasattr(value, "iloc")


def has_named_columns(value: Any) -> bool:
    return is_frame(value) or (isinstance(value, np.ndarray) and value.dtype.names is not None)


def numbers_or_texts(values: Any, key: str) -> NDArray[Any]:
    """Missing values become NaN. NumPy's times stay as they are. Other times and labels become text, for the reader."""
    array = np.ma.asarray(values.to_numpy() if hasattr(values, "to_numpy") else values)
    if array.dtype.kind == "c":
        raise InputError(f"{key} holds complex numbers; give their real and imaginary parts as two columns")
    if array.dtype.kind in "mM":
        return np.where(np.ma.getmaskarray(array), np.array("NaT", array.dtype), array.data)
    if hasattr(values, "isna"):
        array = np.ma.masked_where(np.asarray(values.isna()), array)
    with suppress(TypeError, ValueError):
        return np.where(np.ma.getmaskarray(array), np.nan, array.filled(0).astype(np.float64))
    if array.dtype.kind == "O" and all(isinstance(value, timedelta | None) for value in array.compressed()):
        return array.filled(np.timedelta64("NaT")).astype("timedelta64[us]")
    return np.where(np.ma.getmaskarray(array), "", np.asarray(array).astype(str))


def columns_of(table: Any) -> list[tuple[Any, Any]]:
    if is_frame(table):
        index = [(name, table.index.get_level_values(name)) for name in table.index.names if name is not None]
        if not index and table.index.dtype.kind == "M":  # Timestamps are the time, whatever their name.
            index = [("index", table.index)]
        return [column for column in index if column[0] not in table.columns] + list(table.items())
    return list(table.items()) if isinstance(table, Mapping) else [(name, table[name]) for name in table.dtype.names]


def as_array(table: Any, key: str) -> NDArray[Any]:
    if not has_named_columns(table) and not isinstance(table, Mapping):
        return numbers_or_texts(table, key)
    if is_frame(table) and list(table.columns) == list(range(len(table.columns))):
        return numbers_or_texts(table, key)  # pandas has numbered the columns, for want of names.
    columns: dict[str, NDArray[Any]] = {}
    for name, values in columns_of(table):
        # The reader of .npy headers knows no escapes.
        plain = "".join(letter if letter.isprintable() and letter not in "'\"\\" else "_" for letter in str(name))
        if plain in columns:
            raise InputError(f"{key} has two columns called {plain!r}; rename one")
        columns[plain] = numbers_or_texts(values, key)
    shapes = {values.shape for values in columns.values()}
    if len(shapes) != 1 or len(shape := shapes.pop()) != 1:
        raise InputError(f"{key} needs columns of one length, each with one value in a row")
    array = np.empty(shape, [(name, values.dtype) for name, values in columns.items()])
    for name, values in columns.items():
        array[name] = values
    return array


class Tables:
    """Keeps tables in the output folder, so that its resolved recipes can be run and reported on later."""

    def __init__(self, out: Path) -> None:
        self.folder = out / FOLDER
        self.keys: dict[Path, str] = {}
        self._made: list[Path] = []

    def add(self, table: Any, key: str) -> Path:
        content = io.BytesIO()
        np.lib.format.write_array(content, as_array(table, key), (3, 0), False)  # That version has names in UTF-8.
        # Named by its content, it can never replace a table on which earlier results rest.
        digest = hashlib.sha256(content.getbuffer()).hexdigest()[:12]
        path = self.folder / f"{re.sub('[^A-Za-z0-9]+', '-', key)[:40]}-{digest}.npy"
        self.keys[path] = key
        if not path.exists():
            try:
                self._write(path, content.getvalue())
            except OSError as error:
                raise InputError(f"cannot write to the folder {self.folder.parent}: {error.strerror}") from error
        return path

    def _write(self, path: Path, content: bytes) -> None:
        self._made += [folder for folder in reversed(path.parents) if not folder.exists()]
        self.folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=self.folder) as drafts:
            (draft := Path(drafts) / path.name).write_bytes(content)
            os.replace(draft, path)
        self._made.append(path)

    def take_back(self) -> None:
        """Removes what this has written, so that a wrong recipe leaves nothing behind."""
        for path in reversed(self._made):
            with suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()
