"""An output folder: who removes it, its report, and its copies."""

import json
import os
import re
import shutil
import tempfile
import weakref
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from . import _core, _log, _tables
from ._errors import InputError
from ._recipe import quoted

PathName = str | os.PathLike[str]


def paths_of(names: PathName | Iterable[PathName]) -> list[Path]:
    return [Path(name).absolute() for name in ([names] if isinstance(names, str | os.PathLike) else names)]


class Scratch:
    """A temporary folder that goes with the last reference to it, unless it is kept."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="pwnn-"))
        self._removal = weakref.finalize(self, self._remove, self.path, os.getpid())

    def keep(self) -> None:
        self._removal.detach()

    @staticmethod
    def _remove(path: Path, owner: int) -> None:
        if os.getpid() == owner:  # A forked worker must leave it to its parent.
            shutil.rmtree(path, ignore_errors=True)


class Folder:
    def __init__(self, path: Path, plugins: list[Path], scratch: Scratch | None = None) -> None:
        with _log.forwarding():
            self.native = _core.Folder(path, plugins)
        self.root = self.native.root().absolute()
        self.plugins = plugins
        self.runs: list[dict[str, Any]] = json.loads(self.native.result())["runs"]
        self._opened = path
        self._scratch = scratch

    def check_unchanged(self) -> None:
        """Files read later must be those of the results read at first."""
        now = json.loads(_core.Folder(self._opened, self.plugins).result())["runs"]
        if any(run not in now for run in self.runs):
            raise InputError(f"{self.root} has been written to since these results were read; load it again")

    def write_report(self) -> None:
        with _log.forwarding():
            _core.Folder(self.root, self.plugins).write_report()

    def try_report(self) -> None:
        """The results are safe by now, so a failure is only a warning."""
        try:
            self.write_report()
        except (InputError, OSError, RuntimeError) as error:
            _log.logger.warning("the results are saved, but the report is not: %s", error)

    def report(self) -> Path:
        self.check_unchanged()
        page = self.root / "report.html"
        if not page.exists():
            self.write_report()
        return page

    def save(self, target: Path, overwrite: bool) -> None:
        self.check_unchanged()
        source, target = self.root.resolve(), target.resolve()
        if target == source:
            return
        own = [source / name for name in [_tables.FOLDER, *self._run_ids()]]
        if any(target.is_relative_to(folder) for folder in own):
            raise InputError(f"{target} lies within the results that it would hold a copy of")
        try:
            held = _core.HeldFolder(target, overwrite)
        except InputError as error:
            advice = "; add overwrite=True, or choose another folder"
            raise InputError(re.sub(r"; add --.*", advice, str(error)).replace(" with --out", "")) from None
        try:
            held.clear()
            for folder in filter(Path.is_dir, own):
                shutil.copytree(folder, target / folder.name, dirs_exist_ok=True)
            for name in self._run_ids():
                repoint(source / name, target / name)
            if (recipe := source / "recipe.copy.toml").exists():
                tables = quoted(f"{self.root / _tables.FOLDER}/")[:-1].encode()
                (target / recipe.name).write_bytes(recipe.read_bytes().replace(tables, f'"{_tables.FOLDER}/'.encode()))
            shutil.copyfile(source / "result.json", target / "result.json")
        finally:
            del held
        Folder(target, self.plugins).try_report()

    def _run_ids(self) -> list[str]:
        return [path.parent.name for path in self.root.glob("*-seed*/run.json")]


def repoint(source: Path, target: Path) -> None:
    """A resolved recipe names files relative to its run's folder. Those that stay behind need a new way there."""

    def moved(literal: re.Match[str]) -> str:
        file = (source / json.loads(literal[0], strict=False)).resolve()
        stays = file.is_file() and not file.is_relative_to(source.parent / _tables.FOLDER)
        return quoted(os.path.relpath(file, target)) if stays else literal[0]

    if (resolved := target / "resolved.toml").exists():
        resolved.write_text(re.sub(r'"\.\./(?:[^"\\]|\\.)*"', moved, resolved.read_text("utf-8")), "utf-8")
