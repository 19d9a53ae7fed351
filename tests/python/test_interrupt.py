import os
import pty
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any

import nbformat
import pytest
from nbclient import NotebookClient

import pwnn
from recipes import ENDLESS, SMALL


def interrupted(monkeypatch: pytest.MonkeyPatch, **options: object) -> pwnn.Interrupted:
    """Another Python thread presses Ctrl-C once steps are under way, which it can only if the GIL is free."""
    stepping = threading.Event()
    monkeypatch.setattr("pwnn._progress.Bar.show", lambda *_: stepping.set())

    def press() -> None:
        if stepping.wait(60):
            time.sleep(0.1)
            os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=press).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        pwnn.solve(SMALL, set=ENDLESS, seeds=[0, 1], seconds=60, **options)
    return caught.value


def test_ctrl_c_keeps_the_state_and_the_next_solve_goes_on(monkeypatch: pytest.MonkeyPatch) -> None:
    first = interrupted(monkeypatch)
    folder, steps = first.comparison.folder, first.solution.record["steps"]
    assert first.solution.status == "interrupted" and len(first.comparison) == 1
    assert abs(first.solution(x=0.5)["u"]) < 10 and f"out='{folder}', resume=True" in str(first)
    del first
    assert (folder / "particlewnn-seed0/checkpoint.safetensors").exists()
    assert interrupted(monkeypatch, out=folder, resume=True).solution.record["steps"] > steps
    assert pwnn.solve(SMALL).status == "converged"
    shutil.rmtree(folder)


@pytest.mark.parametrize("quiet", [False, True])
def test_a_terminal_gets_a_bar_unless_it_is_quiet(quiet: bool) -> None:
    reader, terminal = pty.openpty()
    script = f"import pwnn; pwnn.solve({str(SMALL)!r}, set={ENDLESS}, seconds=0.6, quiet={quiet})"
    with subprocess.Popen([sys.executable, "-c", script], stderr=terminal, env=os.environ | {"TERM": "xterm"}) as child:
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # Linux's way to say that the terminal has closed.
            while piece := os.read(reader, 4096):
                shown += piece
    os.close(reader)
    assert child.returncode == 0 and (b"\r\033[Kparticlewnn, seed 0 [" in shown) != quiet


def test_a_notebook_gets_a_bar_and_its_stop_button_works(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("IPYTHONDIR", os.getcwd())
    cell = nbformat.v4.new_code_cell(f"import pwnn; pwnn.solve({str(SMALL)!r}, set={ENDLESS}, seconds=60, out='out')")
    pressed = []

    class Impatient(NotebookClient):
        def process_message(self, message: Any, *others: Any) -> Any:
            if message["msg_type"] == "display_data" and "<progress" in message["content"]["data"]["text/html"]:
                pressed.append(os.kill(self.km.provisioner.pid, signal.SIGINT))
            return super().process_message(message, *others)

    Impatient(nbformat.v4.new_notebook(cells=[cell]), allow_errors=True).execute()
    assert len(pressed) == 1 and cell.outputs[-1]["ename"] == "Interrupted"
    assert pwnn.load("out").status == "interrupted"
