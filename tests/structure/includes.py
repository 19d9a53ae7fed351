"""Checks that each folder of core/ includes only those before it: includes.py ROOT FOLDER..."""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

INCLUDE = re.compile(r'\s*#\s*(?:include|define\s+HWY_TARGET_INCLUDE)\s*["<]([^">]+)[">]')


def private_includes(folder: Path, core: Path) -> Iterator[tuple[str, str]]:
    """Each place in the folder's C++ that includes a private header, and that header's folder of core/."""
    for source in sorted(path for path in folder.rglob("*") if path.suffix in (".cpp", ".hpp", ".cu")):
        for number, line in enumerate(source.read_text(encoding="utf-8").splitlines(), 1):
            if not (include := INCLUDE.match(line)):
                continue
            for base in (source.parent, core):
                header = Path(os.path.normpath(base / include[1]))
                if header.is_file() and header.is_relative_to(core) and not header.is_relative_to(core / "include"):
                    yield f"{source}:{number}: {include[1]}", header.parent.relative_to(core).as_posix()
                    break


def find_faults(root: Path, order: list[str]) -> Iterator[str]:
    core = root / "core"
    folders = {path.parent.relative_to(core).as_posix() for path in core.rglob("*.cpp")}
    for name in sorted(folders.symmetric_difference(order)):
        yield f"core/{name} must both exist and stand among the layers in core/CMakeLists.txt"
    for place, name in enumerate(order):
        for where, other in private_includes(core / name, core):
            if other not in order[: place + 1]:
                yield f"{where}: '{name}' may include only the folders before it in core/CMakeLists.txt"
    for name in ("core/include", "sdk", "problems", "solvers", "plugins"):
        for where, _ in private_includes(root / name, core):
            yield f"{where}: {name} may include only public headers"


if __name__ == "__main__":
    sys.exit("\n".join(find_faults(Path(sys.argv[1]).resolve(), sys.argv[2:])) or None)
