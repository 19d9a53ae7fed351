"""The program `pwnn-run` that lies beside the library."""

import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

from . import _core
from ._errors import InputError
from ._log import logger

BAD_INPUT = 2


def program() -> Path:
    return _core.library().parent.parent / "bin" / "pwnn-run"


def main() -> NoReturn:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, which the program would inherit.
    os.execv(program(), ["pwnn-run", *sys.argv[1:]])


def run(words: list[str]) -> str:
    """The output of a command. Its warnings go to the log, and its failure is raised."""
    ended = subprocess.run([program(), *words, "--quiet"], capture_output=True, encoding="utf-8", errors="replace")
    warnings, _, error = ended.stderr.partition("pwnn-run: error: ")
    for line in warnings.splitlines():
        logger.warning("%s", line.split("warning: ", 1)[-1])
    if ended.returncode != 0:
        kind = InputError if ended.returncode == BAD_INPUT else RuntimeError
        raise kind(error.strip() or f"pwnn-run ended with the code {ended.returncode}")
    return ended.stdout
