"""Writes a dict as a recipe's text, so that one reader checks both."""

import json
import os
import re
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from ._errors import InputError
from ._tables import Tables, has_named_columns

NAME = "recipe"  # What messages call a recipe that is in no file.

Keys = tuple[str, ...]


def quoted(text: str) -> str:
    """JSON's escapes are TOML's too."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def key_text(key: Any) -> str:
    if not isinstance(key, str):
        raise InputError(f"a recipe's keys are texts, and {key!r} is not")
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else quoted(key)


def names_a_table(keys: Keys) -> bool:
    """`define.file` is a definition that happens to be called so."""
    return keys[-1] == "file" and keys != ("define", "file")


def is_table(value: Any, keys: Keys) -> bool:
    if names_a_table(keys):
        return has_named_columns(value) or isinstance(value, np.ndarray | Mapping)
    return has_named_columns(value) or (isinstance(value, np.ndarray) and keys[0] == "data" and value.ndim == 2)


class Writer:
    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._lines: list[str] = []

    def document(self, recipe: Mapping[str, Any]) -> str:
        """One line for each key of each table, so that a message's line tells the key."""
        self._lines = self._assignments({key: item for key, item in recipe.items() if not self._sections(key, item)})
        for key, item in recipe.items():
            for heading, keys, section in self._sections(key, item):
                self._lines += ["", heading, *self._assignments(section, keys)]
        return "\n".join(self._lines).lstrip("\n") + "\n"

    def value(self, value: Any, keys: Keys) -> str:
        if is_table(value, keys):
            path = quoted(str(self._tables.add(value, ".".join(keys))))
            return path if names_a_table(keys) else f"{{ file = {path} }}"
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, bool):
            return "true" if value else "false"
        if isinstance(value, Real):
            return str(int(value)) if isinstance(value, Integral) and abs(int(value)) < 2**63 else repr(float(value))
        if isinstance(value, complex):
            return quoted(f"{value.real!r} + {value.imag!r}*1j")
        if isinstance(value, str | os.PathLike):
            return quoted(os.fsdecode(value))
        if isinstance(value, Mapping):
            return "{ " + ", ".join(self._assignments(value, keys)) + " }"
        if isinstance(value, list | tuple | range):
            return "[" + ", ".join(self.value(item, keys) for item in value) + "]"
        kind = "None" if value is None else f"a {type(value).__name__}"
        raise InputError(f"{'.'.join(keys)} is {kind}; a recipe holds numbers, texts, lists, dicts, arrays and frames")

    def _assignments(self, table: Mapping[str, Any], keys: Keys = ()) -> list[str]:
        given = {key: item for key, item in table.items() if item is not None}
        return [f"{key_text(key)} = {self.value(item, (*keys, *key.split('.')))}" for key, item in given.items()]

    @staticmethod
    def _sections(key: str, item: Any) -> list[tuple[str, Keys, Mapping[str, Any]]]:
        if isinstance(item, Mapping):
            return [(f"[{key_text(key)}]", (key,), item)]
        if isinstance(item, list | tuple) and all(isinstance(part, Mapping) for part in item):
            return [(f"[[{key_text(key)}]]", (key, str(index)), part) for index, part in enumerate(item)]
        return []


def explained(error: InputError, text: str | None, tables: Tables) -> InputError:
    """The user has seen neither the text nor the tables' files, so the message gets the line and the keys."""
    message = str(error)
    if text is not None and (place := re.match(rf"{NAME}:(\d+):", message)):
        message += "".join("\n    " + line[:200] for line in text.split("\n")[int(place[1]) - 1 :][:1])
    for path, key in tables.keys.items():
        message = message.replace(str(path), f"<{key}>").replace(path.name, f"<{key}>")
    return InputError(message)
