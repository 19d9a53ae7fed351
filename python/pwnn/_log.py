"""Carries the library's messages over to `logging`."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from . import _core

logger = logging.getLogger("pwnn")

LEVELS = [logging.DEBUG, logging.INFO, logging.WARNING, logging.ERROR]  # In the library's order.


def forward(before: Callable[[], None] = lambda: None) -> None:
    for level, text in _core.take_log():
        if logger.isEnabledFor(LEVELS[level]):
            before()
            logger.log(LEVELS[level], "%s", text)


@contextmanager
def forwarding() -> Iterator[None]:
    """Goes around every call that may log."""
    _core.set_log_level(0 if logger.isEnabledFor(logging.DEBUG) else 1)
    try:
        yield
    finally:
        forward()


@contextmanager
def verbosity(verbose: bool, quiet: bool) -> Iterator[None]:
    """The command's --verbose and --quiet, for a while."""
    before = logger.level
    handler = logging.StreamHandler()
    if verbose or quiet:
        logger.setLevel(logging.DEBUG if verbose else logging.WARNING)
    if verbose and not logger.hasHandlers():
        logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        if verbose or quiet:
            logger.setLevel(before)
