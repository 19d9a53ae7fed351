"""ONNX and to_torch against pwnn's own values, on the awkward models of write_samples.cpp and on solved ones."""

import os
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import onnxruntime
import pytest

import pwnn

SAMPLES = ["dense", "mesh2", "mesh3", *(f"{kind}{space}" for kind in ("patches", "slabs") for space in range(4))]


@pytest.fixture(scope="module")
def samples(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("samples")
    subprocess.run([os.environ["PWNN_WRITE_SAMPLES"], folder], check=True)
    return folder


def points_of(folder: Path) -> Any:
    return np.loadtxt(folder / "points.csv", delimiter=",", skiprows=1, ndmin=2)


def expected(solution: pwnn.Solution, points: Any) -> Any:
    return np.stack(list(solution(**dict(zip(solution.axes, points.T, strict=True))).values()), axis=1)


def assert_close(found: Any, wanted: Any, tolerance: float = 1e-12) -> None:
    assert np.shape(found) == wanted.shape
    assert (np.abs(found - wanted) <= tolerance * np.abs(wanted).max(axis=0)).all()


def runtime_for(solution: pwnn.Solution) -> Any:
    (file,) = solution.export("model.onnx")
    onnx.checker.check_model(file, full_check=True)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    return onnxruntime.InferenceSession(file, options, providers=["CPUExecutionProvider"])


@pytest.mark.parametrize("name", SAMPLES)
def test_onnxruntime_agrees(samples: Path, name: str) -> None:
    solution, points = pwnn.load(samples / name), points_of(samples / name)
    runtime = runtime_for(solution)
    wanted = expected(solution, points)
    assert_close(runtime.run(["values"], {"points": points})[0], wanted)
    assert_close(runtime.run(None, {"points": points[:1]})[0] - wanted[:1] + wanted, wanted)
    assert runtime.run(None, {"points": points[:0]})[0].shape == (0, wanted.shape[1])
    assert runtime.get_modelmeta().custom_metadata_map["inputs"] == ",".join(solution.axes)
    if name.startswith("slabs"):
        points[:, -1] = 4.01
        assert np.isnan(runtime.run(None, {"points": points})[0]).all()


def test_every_function_is_right_over_its_whole_range(samples: Path) -> None:
    solution = pwnn.load(samples / "functions")
    sizes = np.concatenate([[0, 1, 2], np.geomspace(1e-30, 600, 400), np.linspace(0.01, 6, 600)])
    x = np.concatenate([sizes, 0 - sizes])
    points = np.c_[np.tile(x, 2), np.concatenate([np.roll(x, 700), np.ones_like(x)])]
    found, wanted = runtime_for(solution).run(None, {"points": points})[0], expected(solution, points)
    np.testing.assert_allclose(found, wanted, rtol=1e-12, atol=1e-15)
    np.testing.assert_allclose(found[:, 1:3], wanted[:, 1:3], rtol=1e-15, err_msg="constants near 0 and 1 count")


def test_solved_models_export(rod: pwnn.Solution, plate: pwnn.Solution) -> None:
    points = np.random.default_rng(0).random((500, 2)) * [0.7, 1]
    for solution in (rod, plate):
        assert_close(runtime_for(solution).run(None, {"points": points})[0], expected(solution, points))
        with pytest.raises(pwnn.InputError, match="model.onnx exists already"):
            solution.export("model.onnx")
        os.remove("model.onnx")


LINE = {"box": [[0, 1]]}
SPAN = {**LINE, "time": [0, 1]}
KINDS = {
    "backward": (SPAN, "dt(u) + laplace(u) = 0", {"final": "u = sin(pi*x)"}, {}),
    "spanning": (SPAN, "dt(dt(u)) + laplace(u) = 0", {"initial": "u = 0", "final": "u = sin(pi*x)"}, {}),
    "modes": (LINE, "-laplace(u) = E*u", {}, {"eigen": {"value": "E", "count": 2}}),
    "source": ({"box": [[0, 1], [0, 1]]}, "-laplace(u) = delta(x - 0.3)*delta(y - 0.6)", {}, {}),
}


@pytest.mark.parametrize("kind", KINDS)
def test_the_models_of_restated_problems_export(kind: str) -> None:
    domain, equation, conditions, more = KINDS[kind]
    problem = {"unknowns": ["u"], "equations": [equation]}
    solution = pwnn.solve(
        {"domain": domain, "problem": problem, "conditions": {"boundary": "u = 0", **conditions}, **more}
    )
    assert solution.status == "converged"
    points = np.random.default_rng(0).random((300, len(solution.axes)))
    assert_close(runtime_for(solution).run(None, {"points": points})[0], expected(solution, points))


def test_values_export_with_the_commands_options(rod: pwnn.Solution) -> None:
    rod.export("-odd name.csv", expr="-dx(T)", at={"t": 0.5}, resolution=3)
    table = np.loadtxt("-odd name.csv", delimiter=",", skiprows=1)
    np.testing.assert_array_equal(table[:, 3], rod.eval("-dx(T)", x=[0, 0.5, 1], t=0.5))


@pytest.mark.torch
@pytest.mark.filterwarnings("ignore:Failed to initialize NumPy")  # Debian's PyTorch is older than NumPy 2.
@pytest.mark.parametrize("name", SAMPLES)
def test_autograd_differentiates_the_torch_module_twice(samples: Path, name: str) -> None:
    torch = pytest.importorskip("torch")
    torch.set_num_threads(1)
    solution, points = pwnn.load(samples / name), points_of(samples / name)[:400]
    module = solution.to_torch().float()
    inputs = torch.tensor(points.tolist(), dtype=torch.float64, requires_grad=True)
    values = module(inputs)
    assert_close(values.tolist(), expected(solution, points))
    assert module(inputs[:0]).shape == (0, len(module.outputs))
    axis = solution.axes[0]
    if name != "patches0":  # Its only axis is time, along which patches have no derivatives.
        (slopes,) = torch.autograd.grad(values[:, 0].sum(), inputs, create_graph=True)
        (bends,) = torch.autograd.grad(slopes[:, 0].sum(), inputs)
        at = dict(zip(solution.axes, points.T, strict=True))
        assert_close(slopes[:, 0].tolist(), solution.eval(f"d{axis}(u)", **at), 1e-11)
        assert_close(bends[:, 0].tolist(), solution.eval(f"d{axis}(d{axis}(u))", **at), 1e-10)
    with pytest.raises(pwnn.InputError, match="expected a tensor of N x"):
        module(inputs[:, 1:])
