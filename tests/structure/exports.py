"""Checks that the library exports what its public headers declare, and beyond that only its modules' listed entries.

Clang reads the headers, so this shares nothing with the patterns of cmake/Exports.cmake.
"""

import argparse
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any


def output_of(*command: str | Path, given: str = "") -> str:
    return subprocess.run(command, input=given, stdout=subprocess.PIPE, check=True, encoding="utf-8").stdout


def demangled(names: list[str]) -> set[str]:
    """This also merges the several symbols of one constructor."""
    return set(output_of("c++filt", given="\n".join(names)).splitlines())


def symbols(library: Path, selection: str) -> set[str]:
    lines = output_of("nm", "--dynamic", selection, library).splitlines()
    return demangled([line.split()[-1] for line in lines])


def syntax_trees(clang: str, include: Path) -> Iterator[dict[str, Any]]:
    # The header for LibTorch modules is all inline, and the library does not include it.
    headers = [path for path in sorted(include.glob("pwnn/*.hpp")) if path.name != "torch_trial_space.hpp"]
    dump = ["-fsyntax-only", "-Xclang", "-ast-dump=json", "-Xclang", "-ast-dump-filter=pwnn"]
    source = "".join(f'#include "{path}"\n' for path in headers)
    text = output_of(clang, "-std=c++20", f"-I{include}", *dump, "-x", "c++", "-", given=source)
    for start in re.finditer(r"^\{", text, re.MULTILINE):
        yield json.JSONDecoder().raw_decode(text, start.start())[0]


class Declared:
    def __init__(self, clang: str, include: Path) -> None:
        self.types: set[str] = set()
        self._mangled: list[str] = []
        self._mangled_without_body: list[str] = []
        for tree in syntax_trees(clang, include):
            if tree["kind"] == "NamespaceDecl":
                self._visit(tree, "")
        self.functions = demangled(self._mangled)
        self.left_to_library = demangled(self._mangled_without_body)

    def _visit(self, node: dict[str, Any], scope: str) -> None:
        inner = node.get("inner", [])
        if node["kind"] == "NamespaceDecl" or node.get("completeDefinition"):
            name = scope + node["name"]
            self.types.add(name)
            for child in inner:
                self._visit(child, name + "::")
        elif "mangledName" in node and node["kind"] != "VarDecl":
            self._mangled.append(node["mangledName"])
            has_body = any(child.get("kind") == "CompoundStmt" for child in inner)
            if not has_body and not any(node.get(key) for key in ("pure", "isImplicit", "explicitlyDefaulted")):
                self._mangled_without_body.append(node["mangledName"])

    def covers(self, symbol: str) -> bool:
        if table := re.fullmatch(r"(?:typeinfo|typeinfo name|vtable) for (.+)", symbol):
            return table[1] in self.types
        # Clang lists the members that a class gets without asking only where a header uses them.
        owner, _, member = name_of(symbol).rpartition("::")
        own_name = owner.rpartition("::")[2]
        is_implicit = member in (own_name, "~" + own_name, "operator=") and owner in self.types
        return is_implicit or symbol in self.functions


def name_of(symbol: str) -> str:
    return re.split(r"\(|\[abi:", symbol)[0]


def is_entry(symbol: str, entry: str) -> bool:
    name = name_of(symbol)
    return name.startswith("pwnn::" + entry) if entry.endswith("::") else name == "pwnn::" + entry


def find_faults(arguments: argparse.Namespace) -> Iterator[str]:
    declared = Declared(arguments.clang, arguments.include)
    if not declared.left_to_library:
        yield "Clang found no function in the headers"
    exported = symbols(arguments.library, "--defined-only")
    entries = [entry for _, *listed in arguments.module for entry in listed]
    for symbol in sorted(exported):
        if not declared.covers(symbol) and not any(is_entry(symbol, entry) for entry in entries):
            yield f"exported, but in no public header: {symbol}"
    for symbol in sorted(declared.left_to_library - exported):
        yield f"declared, but not exported: {symbol}"
    for module, *listed in arguments.module:
        if module == "unbuilt":
            continue
        needed = {symbol for symbol in symbols(module, "--undefined-only") if "pwnn::" in symbol}
        for symbol in sorted(needed - exported):
            yield f"{module} needs an entry in cmake/Exports.cmake for {symbol}"
        for entry in listed:
            if not any(is_entry(symbol, entry) for symbol in needed):
                yield f"{module} no longer needs the entry {entry} in cmake/Exports.cmake"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clang", required=True)
    parser.add_argument("--include", type=Path, required=True)
    parser.add_argument("--library", type=Path, required=True)
    parser.add_argument("--module", nargs="+", action="append", default=[], help="its file or 'unbuilt', and entries")
    sys.exit("\n".join(find_faults(parser.parse_args())) or None)


if __name__ == "__main__":
    main()
