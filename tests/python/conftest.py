import os
from pathlib import Path

import pytest

import pwnn
from recipes import HEAT, PLATE

os.environ["MPLBACKEND"] = "agg"
SKIP_CODE = 77  # As in tests/CMakeLists.txt.


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "torch: needs PyTorch, so CTest runs it apart as python_torch")


def pytest_sessionfinish(session: pytest.Session) -> None:
    """Has CTest show a run with skipped tests as skipped."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.exitstatus == pytest.ExitCode.OK and reporter.stats.get("skipped"):
        session.exitstatus = SKIP_CODE


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def rod() -> pwnn.Solution:
    return pwnn.solve(HEAT, threads=1)


@pytest.fixture(scope="session")
def plate() -> pwnn.Solution:
    return pwnn.solve(PLATE, threads=1)
