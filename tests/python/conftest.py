import os
from pathlib import Path

import pytest

import pwnn
from recipes import HEAT, PLATE

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def rod() -> pwnn.Solution:
    return pwnn.solve(HEAT, threads=1)


@pytest.fixture(scope="session")
def plate() -> pwnn.Solution:
    return pwnn.solve(PLATE, threads=1)
