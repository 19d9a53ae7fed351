import html
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pytest
from matplotlib import pyplot

import pwnn
from recipes import HEAT, heat


def test_coordinates_broadcast(rod: pwnn.Solution) -> None:
    x, t = np.linspace(0, 1, 14)[::2], np.array([[0.25], [1]], dtype=np.float32)
    np.testing.assert_allclose(rod(t=t, x=x)["T"], heat(x, t), atol=1e-5, strict=True)
    np.testing.assert_allclose(rod.eval("dx(T)", x=x, t=0.5), np.pi * heat(x + 0.5, 0.5), atol=1e-4)
    assert rod(x=0.5, t=1)["T"].shape == rod.eval("T", x=0.5, t=1).shape == ()
    assert rod(x=[], t=0)["T"].shape == (0,)


def test_a_vector_has_its_components_last(plate: pwnn.Solution) -> None:
    y = np.array([0.1, 0.5, 0.9])
    np.testing.assert_allclose(plate.eval("grad(u)", x=0.5, y=y), np.exp(0.5) * np.c_[np.sin(y), np.cos(y)], atol=1e-4)


def test_real_and_imaginary_parts_also_come_as_one_array() -> None:
    recipe = {
        "domain": {"time": [0, 1]},
        "problem": {"unknowns": ["z_re", "z_im"], "equations": ["dt(z_re) = -z_im", "dt(z_im) = z_re"]},
        "conditions": {"initial": ["z_re = 1", "z_im = 0"]},
    }
    assert pwnn.solve(recipe)(t=0.5)["z"] == pytest.approx(np.exp(0.5j), abs=1e-5)


@pytest.mark.parametrize(
    ("coordinates", "message"),
    [
        ({"x": 0}, "give a value or an array for t"),
        ({"x": 0, "t": 0, "y": 0}, "'y' is not a coordinate"),
        ({"x": [0, 1], "t": [0, 0.5, 1]}, r"do not broadcast: x \(2,\), t \(3,\)"),
        ({"x": "left", "t": 0}, "x must be real numbers"),
        ({"x": 1j, "t": 0}, "x must be real numbers"),
        ({"x": 0, "t": [0, np.nan]}, "t has a value that is missing"),
    ],
)
def test_bad_coordinates_are_named(rod: pwnn.Solution, coordinates: dict[str, Any], message: str) -> None:
    with pytest.raises(pwnn.InputError, match=message):
        rod(**coordinates)


def test_a_bad_expression_is_named(rod: pwnn.Solution) -> None:
    with pytest.raises(pwnn.InputError, match="'w'"):
        rod.eval("dx(w)", x=0, t=0)


def test_a_time_that_was_not_reached_is_refused() -> None:
    recipe = {
        "domain": {"time": [0, 2]},
        "problem": {"unknowns": ["u"], "equations": ["dt(u) = u^2"]},
        "conditions": {"initial": "u = 1"},
    }
    solution = pwnn.solve(recipe)
    assert solution.reached == pytest.approx(1, abs=1e-2)
    with pytest.raises(pwnn.InputError, match="reached only t = "):
        solution(t=1.5)
    assert solution.plot().axes[0].lines[0].get_xdata().max() == solution.reached


def test_points_outside_the_domain_are_reported(plate: pwnn.Solution, caplog: pytest.LogCaptureFixture) -> None:
    assert plate.contains(x=[0, 1, 3], y=0.5).tolist() == [True, False, False]
    plate(x=[0, 1, 3], y=0.5)
    assert "outside the domain, where the values mean nothing: 2 of 3" in caplog.text


def test_a_million_points_take_under_a_second(plate: pwnn.Solution) -> None:
    x, y = np.random.default_rng(0).random((2, 10**6)) * [[2], [1]]
    before = time.process_time()  # Of all threads together, whatever else the machine is doing.
    values = plate(x=x, y=y)["u"]
    assert time.process_time() - before < 1
    assert np.abs(values - np.exp(x) * np.sin(y))[plate.contains(x=x, y=y)].max() < 1e-4


def test_threads_share_a_solution(rod: pwnn.Solution) -> None:
    x = np.linspace(0, 1, 5000)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda t: rod.eval("dx(T)^2", x=x, t=t), np.linspace(0, 1, 16)))
    np.testing.assert_array_equal(found, [rod.eval("dx(T)^2", x=x, t=t) for t in np.linspace(0, 1, 16)])


def test_a_curve_is_drawn_where_one_coordinate_is_free(rod: pwnn.Solution) -> None:
    _, ax = pyplot.subplots()
    assert rod.plot("T", "2*T", t=0.5, ax=ax) is ax.figure
    x, values = ax.lines[1].get_data()
    np.testing.assert_allclose(values, 2 * heat(x, 0.5), atol=1e-5)
    assert (ax.get_xlabel(), ax.get_title()) == ("x", "t = 0.5")
    with pytest.raises(pwnn.InputError, match="nothing to plot along"):
        rod.plot(x=0, t=0)


def test_a_map_leaves_holes_empty(plate: pwnn.Solution) -> None:
    values = plate.plot().axes[0].collections[0].get_array()
    assert values.mask.mean() == pytest.approx(np.pi * 0.2**2 / 2, abs=2e-3)
    assert values[-1, -1] == pytest.approx(np.exp(2) * np.sin(1), abs=1e-4)


def test_the_inline_report_keeps_the_users_text_as_text(rod: pwnn.Solution) -> None:
    frame = rod._repr_html_()
    assert frame.count("<") == 4 and "<svg" in html.unescape(frame)
    assert HEAT["title"] not in html.unescape(frame) and HEAT["title"] in html.unescape(html.unescape(frame))
