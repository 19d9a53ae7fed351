"""Progress bars for terminals and notebooks."""

import html
import os
import shutil
import sys
from typing import Any


class Bar:
    """Shows nothing, as suits a file or a pipe."""

    def show(self, label: str, fraction: float, figures: str) -> None:
        pass

    def make_room(self) -> None:
        """Comes before a line of the log."""

    def clear(self) -> None:
        self.make_room()


class TerminalBar(Bar):
    CELLS = 16
    CLEAR_LINE = "\r\033[K"

    def show(self, label: str, fraction: float, figures: str) -> None:
        line = f"{label} [{'#' * int(fraction * self.CELLS):.<{self.CELLS}}] {figures}"
        print(self.CLEAR_LINE + line[: shutil.get_terminal_size().columns - 1], end="", file=sys.stderr, flush=True)

    def make_room(self) -> None:
        print(self.CLEAR_LINE, end="", file=sys.stderr, flush=True)


class NotebookBar(Bar):
    def __init__(self) -> None:
        self._handle: Any = None

    def show(self, label: str, fraction: float, figures: str) -> None:
        from IPython.display import DisplayHandle

        markup = f'{html.escape(label)} <progress value="{fraction:.3f}"></progress> {html.escape(figures)}'
        if self._handle is None:
            # Kept before it shows, or an interrupt just then would lead to a second bar.
            self._handle = DisplayHandle()
            self._handle.display({"text/html": markup}, raw=True)
        else:
            self._handle.update({"text/html": markup}, raw=True)

    def clear(self) -> None:
        if self._handle is not None:
            self._handle.update({"text/plain": ""}, raw=True)


def suitable_bar() -> Bar:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel"):
        return NotebookBar()
    is_terminal = sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    return TerminalBar() if is_terminal else Bar()
