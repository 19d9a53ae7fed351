import os
import shutil
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import pwnn
from recipes import SMALL, fit

X = np.linspace(0.1, 0.9, 9)
U = 3 * X * (1 - X) / 2
FRAME = pd.DataFrame({"x": X, "u": U})
UNTIDY = pd.DataFrame(
    {
        'probe\'s "name"': list("abcdefghi"),
        "day": pd.date_range("2024-01-01", periods=9),
        "u [°C]": pd.array([None, *U[1:]], dtype="Float64"),
        "x (m)": X,
        "θ": pd.array([None, *range(8)], dtype="Int64"),
    }
)


@pytest.mark.parametrize(
    "data",
    [
        [{"file": FRAME}],
        {"file": FRAME},
        [FRAME],
        FRAME.set_index("x"),
        [{"file": UNTIDY}],
        [{"file": FRAME.rename(columns={"u": "Höhe"}), "rename": {"u": "Höhe"}}],
        [{"file": FRAME.to_records(index=False)}],
        [{"file": {"x": X, "u": list(U)}}],
        [{"file": np.stack([U, X]).T, "columns": ["u", "x"]}],
        [{"file": pd.DataFrame(FRAME.to_numpy()), "columns": ["x", "u"]}],
        [{"file": np.ma.masked_greater(np.c_[X, [99, *U[1:]]], 50), "columns": ["x", "u"]}],
    ],
)
def test_arrays_and_frames_stand_for_files(data: Any) -> None:
    assert pwnn.solve(fit(data), threads=1).inferred["c"] == pytest.approx(3, rel=1e-5)


SECONDS = np.arange(0, 31, 5.0)
STAMPS = pd.Series(pd.Timestamp("2026-03-03 10:00") + pd.to_timedelta(SECONDS, unit="s"))
DECAY = pd.DataFrame({"u": np.exp(-0.1 * SECONDS)})


@pytest.mark.parametrize(
    "table",
    [
        DECAY.assign(t=STAMPS),
        DECAY.assign(t=STAMPS.dt.tz_localize("UTC")),
        DECAY.assign(t=STAMPS.astype(str)),
        DECAY.assign(t=STAMPS.dt.time),
        DECAY.assign(t=STAMPS - STAMPS[0]),
        DECAY.set_index(pd.DatetimeIndex(STAMPS)),
        DECAY.assign(t=STAMPS).reindex(range(9)),
        DECAY.assign(t=STAMPS.astype(str)).reindex(range(9)),
        {"t": [stamp.to_pydatetime() for stamp in STAMPS], "u": DECAY["u"]},
        {"t": [timedelta(seconds=seconds) for seconds in SECONDS], "u": DECAY["u"]},
    ],
)
def test_times_in_a_frame_count_as_seconds(table: Any) -> None:
    recipe = {
        "domain": {"time": [0, 30]},
        "problem": {"unknowns": ["u"], "equations": ["dt(u) = -k*u"]},
        "conditions": {"initial": "u = 1"},
        "infer": {"k": {"guess": 0.05}},
        "data": [{"file": table, "noise": 0.001}],
    }
    assert pwnn.solve(recipe, threads=1).inferred["k"] == pytest.approx(0.1, rel=1e-4)


def test_a_definition_and_a_reference_may_be_frames() -> None:
    x = np.linspace(0, 1, 11)
    recipe = {
        "domain": {"box": [[0, 1]]},
        "define": {"f": pd.DataFrame({"x": x, "f": 6 * x}), "file": np.array([1.0, 2.0])},
        "problem": {"unknowns": ["u"], "equations": ["laplace(u) = f"]},
        "conditions": {"boundary": "u = x*file[0]"},
        "reference": {"file": pd.DataFrame({"x": x, "u": x**3})},
    }
    assert pwnn.solve(recipe, threads=1).errors["u"] < 1e-6


def test_set_puts_a_frame_into_a_recipe_file() -> None:
    changes = {"exact": None, "reference.file": pd.DataFrame({"x": X, "u": 2 * (np.sin(2 * X) + X)})}
    assert pwnn.solve(SMALL, set=changes).errors["u"] == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (FRAME.rename(columns={"u": "v"}), "<data.0.file>: there are no values of u"),
        (FRAME.assign(x=X + 0.15), "<data.0.file>:9: .*outside"),
        (FRAME.assign(u="high"), "text"),
        (FRAME.assign(u=1j), "data.0.file holds complex numbers"),
        (pd.concat([FRAME, FRAME["u"]], axis=1), "two columns called 'u'"),
        (FRAME[:0], "holds no numbers"),
        ({"x": X, "u": U[1:]}, "columns of one length"),
        (np.zeros((2, 2, 2)), "3 dimensions"),
    ],
)
def test_a_bad_table_is_named_by_its_key_and_leaves_nothing(table: Any, message: str) -> None:
    with pytest.raises(pwnn.InputError, match=message):
        pwnn.solve(fit([{"file": table}]), out="runs/fit")
    assert os.listdir() == []


def test_a_saved_folder_holds_its_tables() -> None:
    solution = pwnn.solve(fit([{"file": FRAME}]), threads=1)
    solution.save("first")
    shutil.rmtree(solution.folder)
    Path("first").rename("moved")
    for recipe in ("moved/recipe.copy.toml", "moved/particlewnn-seed0/resolved.toml"):
        assert pwnn.solve(recipe, threads=1).inferred["c"] == pytest.approx(3, rel=1e-5)


def test_other_data_cannot_resume_a_run_or_damage_it() -> None:
    pwnn.solve(fit([FRAME]), out="out", no_report=True)
    tables = os.listdir("out/tables")
    with pytest.raises(pwnn.InputError, match="the problem or its data have changed"):
        pwnn.solve(fit([FRAME.assign(u=2 * U)]), out="out", resume=True)
    assert os.listdir("out/tables") == tables
    assert pwnn.solve(fit([FRAME]), out="out", resume=True, no_report=True).status == "converged"
