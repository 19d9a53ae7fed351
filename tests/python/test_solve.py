import gc
import importlib
import logging
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import pwnn
from recipes import HEAT, ROOT, SMALL, heat


def command(*words: Any) -> subprocess.CompletedProcess[str]:
    return subprocess.run([sys.executable, "-m", "pwnn", *map(str, words)], capture_output=True, text=True)


def test_a_dict_is_solved_with_a_verdict_and_quantities(rod: pwnn.Solution) -> None:
    assert rod.status == "converged" and rod.estimate < 1e-4
    assert rod.quantities == pytest.approx({"heat": 2 / np.pi * heat(0.5, 1)}, rel=1e-5)
    assert (rod.axes, rod.fields, rod.inferred) == (["x", "t"], ["T"], {})
    assert (rod.space, rod.driver, rod.warnings) == ("patches", "march", [])
    assert "initial-value problem" in rod.plan_reason


def test_keywords_do_what_the_commands_options_do() -> None:
    solution = pwnn.solve(SMALL, method="pinn", seed=np.int64(3), threads=1, steps=30, set={"define.k": 3})
    options = ["--method", "pinn", "--seed", 3, "--threads", 1, "--steps", 30, "--set", "define.k=3"]
    command(SMALL, *options, "--out", "out", "--no-report")
    assert solution(x=0.3)["u"] == pwnn.load("out")(x=0.3)["u"] == pytest.approx(np.sin(0.9) + 0.3, abs=1e-3)
    assert (solution.method, solution.seed) == ("pinn", 3) and solution.errors["u"] < 1e-3
    assert pwnn.solve(SMALL, set=["train.0.steps=2"]).record["steps"] == 2
    assert pwnn.solve(SMALL, set={"exact": None}).errors == {}


def test_a_comparison_holds_every_run() -> None:
    runs = pwnn.compare(SMALL, methods=["particlewnn", "pinn"], seeds=range(2), out="out")
    assert [(run.method, run.seed) for run in runs] == [
        ("particlewnn", 0),
        ("particlewnn", 1),
        ("pinn", 0),
        ("pinn", 1),
    ]
    assert runs["PINN"] is runs[2] and runs.choose(method="pinn", seed=1) is runs[-1]
    assert str(runs) in command(SMALL, "--out", "out", "--resume", "--no-report").stdout
    assert Path("out/report.html").exists()
    assert pwnn.load("out/pinn-seed1")(x=0.5) == pwnn.load("out", method="pinn", seed=1)(x=0.5) == runs[3](x=0.5)
    with pytest.raises(pwnn.InputError, match="no such run; it holds particlewnn-seed0"):
        runs["vpinn"]


def test_bad_input_has_the_commands_message() -> None:
    Path("bad.toml").write_text(SMALL.read_text().replace("laplace", "laplase"))
    with pytest.raises(ValueError) as caught:
        pwnn.solve("bad.toml")
    assert caught.type is pwnn.InputError
    assert f"pwnn-run: error: {caught.value}\n" == command("bad.toml").stderr


@pytest.mark.parametrize(
    ("recipe", "options", "message"),
    [
        (HEAT | {"define": {"k": "q + 1"}}, {}, r"recipe:\d+:\d+: .*'q'.*\n    k = \"q \+ 1\""),
        (HEAT | {"define": {"k": print}}, {}, "define.k is a builtin_function"),
        (HEAT | {"define": {1: 2}}, {}, "keys are texts"),
        (HEAT | {"define": {"k": float("nan")}}, {}, "finite"),
        (HEAT | {"domian": {}}, {}, "did you mean 'domain'"),
        (HEAT, {"second": 1}, "did you mean 'seconds'"),
        (HEAT, {"seconds": -1}, "seconds"),
        (HEAT, {"seed": -1}, "seed needs a whole number"),
        (HEAT, {"method": "pin"}, "did you mean 'pinn'"),
        (HEAT, {"resume": True}, "resume needs out"),
        (HEAT, {"plugins": "absent"}, "no plugin folder"),
        ("absent.toml", {}, "absent.toml"),
        ([HEAT], {}, "a path or a dict"),
    ],
)
def test_faults_are_named(recipe: Any, options: dict[str, Any], message: str) -> None:
    with pytest.raises(pwnn.InputError, match=message):
        pwnn.solve(recipe, **options)


def test_a_saved_folder_serves_the_command_and_is_not_replaced_unasked(rod: pwnn.Solution) -> None:
    rod.save("runs/heat")
    printed = command("eval", "runs/heat", "--at", "x=0.25", "--at", "t=0.5").stdout
    assert float(printed.split(",")[-1]) == rod(x=0.25, t=0.5)["T"] == pwnn.load("runs/heat")(x=0.25, t=0.5)["T"]
    assert Path("runs/heat/report.html").exists()
    Path("runs/heat/notes.txt").write_text("mine")
    other = pwnn.solve(SMALL)
    with pytest.raises(pwnn.InputError, match="holds earlier results; add overwrite=True"):
        other.save("runs/heat")
    with pytest.raises(pwnn.InputError, match="holds earlier results"):
        pwnn.solve(SMALL, out="runs/heat")
    earlier = pwnn.load("runs/heat")
    other.save("runs/heat", overwrite=True)
    assert pwnn.load("runs/heat").fields == ["u"] and Path("runs/heat/notes.txt").read_text() == "mine"
    assert earlier(x=0.5, t=1) == rod(x=0.5, t=1)
    with pytest.raises(pwnn.InputError, match="has been written to since"):
        earlier.save("elsewhere")


def test_a_saved_folder_still_finds_the_recipes_files() -> None:
    pwnn.solve(ROOT / "examples/table_coefficient.toml", threads=1).save("some/where/deep")
    assert command("check", "some/where/deep/particlewnn-seed0/resolved.toml").returncode == 0


def test_without_out_nothing_is_left_behind() -> None:
    solution = pwnn.solve(SMALL)
    folder = solution.folder
    assert folder.exists()
    del solution
    gc.collect()
    assert not folder.exists() and os.listdir() == []


def test_the_log_goes_to_logging_only(caplog: pytest.LogCaptureFixture, capfd: pytest.CaptureFixture[str]) -> None:
    with caplog.at_level(logging.INFO, "pwnn"):
        pwnn.solve(SMALL, set={"define.kk": 1})
    assert any(one.levelname == "INFO" and "converged after 40 steps" in one.message for one in caplog.records)
    assert any(one.levelname == "WARNING" and "adds a definition" in one.message for one in caplog.records)
    assert "DEBUG" not in caplog.text and capfd.readouterr() == ("", "")
    pwnn.solve(SMALL, verbose=True)
    assert "DEBUG" in caplog.text and logging.getLogger("pwnn").level == logging.NOTSET


def test_the_package_has_the_librarys_version() -> None:
    assert f'\nversion = "{pwnn.__version__}"\n' in (ROOT / "pyproject.toml").read_text()


def test_the_stub_names_what_the_module_has() -> None:
    core = importlib.import_module("pwnn._core")
    owners = [core, *(value for value in vars(core).values() if isinstance(value, type))]
    present = {name for owner in owners for name in vars(owner) if not name.startswith("_")}
    assert present == set(re.findall(r"(?:def|class) ([A-Za-z]\w*)", (ROOT / "python/pwnn/_core.pyi").read_text()))
