"""Reads what the report tests wrote with NumPy, meshio, Pillow and Chromium: read_back.py CHECK FOLDER NAME.

NAME is a piece of user text that must have come through unchanged.
"""

import base64
import csv
import io
import math
import shutil
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np


def area(corners: Any) -> Any:
    """The signed area of each polygon, by the shoelace formula."""
    x, y = corners[..., 0], corners[..., 1]
    return (x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum(axis=1) / 2


def check_vtk(folder: Path, name: str) -> None:
    import meshio

    series = list(ElementTree.parse(folder / "a&b.pvd").iter("DataSet"))
    assert [float(entry.attrib["timestep"]) for entry in series] == [0, 2, 4]
    for entry in series:
        plate = meshio.read(folder / entry.attrib["file"])
        x, y, _ = plate.points.T
        assert np.allclose(plate.point_data["u"], 3 * x + y * float(entry.attrib["timestep"]))
        assert (plate.point_data["k"] == 2).all() and (plate.point_data[name] == 5).all()
        assert np.hypot(x - 1, y - 0.5).min() > 0.3 - 1e-6
        areas = area(plate.points[plate.cells_dict["quad"]])
        assert areas.min() > 0 and abs(areas.sum() - (2 - math.pi * 0.3**2)) < 0.01

    ball = meshio.read(folder / "ball.vtu")
    cells = ball.points[ball.cells_dict["hexahedron"]]
    volume = (area(cells[:, :4]) + area(cells[:, 4:])) / 2 * (cells[:, 4:, 2] - cells[:, :4, 2]).mean(axis=1)
    assert volume.min() > 0 and abs(volume.sum() / (4 * math.pi / 3) - 1) < 0.08
    assert np.allclose(ball.point_data["u"], ball.points @ [3, 0, 1])

    cut = meshio.read(folder / "cut.vtu")
    assert (cut.points[:, 1] == 0.6).all() and np.allclose(cut.point_data["u"], cut.points @ [3, 0, 1])

    ode = meshio.read(folder / "ode.vtu")
    assert len(ode.cells_dict["line"]) == 4 and np.allclose(ode.point_data["u"], [2, 3.5, 5, 6.5, 8])


def check_tables(folder: Path, name: str) -> None:
    array = np.load(folder / "values.npy")
    assert array.dtype.names == ("x", "y", "t", "u", "k", name)
    assert np.allclose(array["u"], 3 * array["x"] + array["y"] / 3) and np.allclose(array[name], 3)
    header, *rows = csv.reader((folder / "values.csv").read_text(encoding="utf-8").splitlines())
    assert header == ["x", "y", "t", "u", "k", "'" + name]
    assert [tuple(map(float, row)) for row in rows] == array.tolist()


class Document(HTMLParser):
    """The tags, the texts and the addresses in a page."""

    def __init__(self, html: str) -> None:
        super().__init__()
        self.tags: list[str] = []
        self.texts: list[str] = []
        self.addresses: list[str] = []
        self.feed(html)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.tags.append(tag)
        self.addresses += [value or "" for key, value in attrs if key in ("href", "xlink:href", "src")]

    def handle_data(self, data: str) -> None:
        self.texts.append(data)


def first_map(figure: Any, skipped: int = 0) -> Any:
    """The first picture in an SVG file after those skipped, as rows × columns × RGBA."""
    from PIL import Image

    address = figure.findall("{*}image")[skipped].attrib["{http://www.w3.org/1999/xlink}href"]
    return np.array(Image.open(io.BytesIO(base64.b64decode(address.split(",")[1]))).convert("RGBA"), dtype=float)


def check_hole(pixels: Any) -> None:
    """The plate is 2 × 1, with a hole of radius 0.2 at (0.5, 0.7)."""
    rows, columns = np.nonzero(pixels[..., 3] == 0)
    height, width, _ = pixels.shape
    assert abs(len(rows) / (width * height) - math.pi * 0.2**2 / 2) < 1e-3, "the hole's area"
    assert np.allclose([columns.mean() / width, rows.mean() / height], [0.25, 0.3], atol=0.01), "the hole's place"


def check_patches(folder: Path, name: str) -> None:
    for title in ("Estimated-error", "Patches"):
        figure = ElementTree.parse(folder / "figures" / f"{title}.svg")
        texts = [text.text for text in figure.findall("{*}text")]
        assert name in texts and "pinn" not in texts, "only the model with patches is drawn"
        pixels = first_map(figure)
        check_hole(pixels)
        row = pixels[-20, :, :3] @ [0.21, 0.72, 0.07]
        assert row[20] == row[len(row) // 2 - 20] < row[len(row) // 2 + 20] == row[-20]
    assert np.allclose(np.nonzero(row < 60)[0], np.arange(1, 8) / 8 * len(row), atol=1), "the outlines"
    assert texts[-4:] == ["2", "3", "4", "degree"]


def check_flow(folder: Path, name: str) -> None:
    """The velocity is (2, 1)."""
    (path,) = folder.glob("figures/Streamlines*.svg")
    figure = ElementTree.parse(path)
    assert figure.findtext("{*}title") == f"Streamlines of [{name}, u]"
    check_hole(first_map(figure))
    box = {key: float(figure.findall("{*}image")[0].attrib[key]) for key in ("x", "y", "height")}

    def in_domain(shape: str) -> Any:
        spots = np.array([pair.split(",") for pair in shape.rstrip("z").split()], dtype=float)
        return (spots - [box["x"], box["y"] + box["height"]]) / [box["height"], -box["height"]]

    lines, arrows = ([in_domain(shape) for shape in p.attrib["d"].split("M")[1:]] for p in figure.findall("{*}path"))
    assert len(lines) > 30 and len(arrows) > 30
    assert all(np.ptp(line @ [1, -2]) < 0.005 for line in lines), "lines follow the flow"
    assert abs(min(np.hypot(*(line - [0.5, 0.7]).T).min() for line in lines) - 0.2) < 1e-3, "lines end at the wall"
    for tip, left, right in arrows:
        ahead = tip - (left + right) / 2
        assert np.allclose(ahead / np.hypot(*ahead), np.array([2, 1]) / math.sqrt(5), atol=0.05)


def in_browser(folder: Path) -> str:
    """The report as Chromium holds it after loading. Leaves screenshot.png beside it."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if browser is None:
        print("skipped: the checks in a browser, since there is no Chromium")
        sys.exit()
    screenshot = folder / "screenshot.png"
    options = [
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-background-networking",
        "--no-first-run",
    ]
    options += [
        f"--user-data-dir={folder / 'profile'}",
        "--window-size=1240,1000",
        f"--screenshot={screenshot}",
    ]
    command = [browser, *options, "--dump-dom", (folder / "report.html").as_uri()]
    return subprocess.run(command, capture_output=True, check=True, encoding="utf-8", timeout=200).stdout


def check_slider(folder: Path, name: str) -> None:
    """u = x + t, with x and t from 0 to 2."""
    assert '<div class="slider" hidden' in (folder / "report.html").read_text(encoding="utf-8")
    html = in_browser(folder)
    assert Document(html).tags.count("script") == 1 and Document(html).texts.count(name) > 3
    slider = html[html.index('<div class="slider"') :]
    assert "hidden" not in slider[: slider.index(">")] and "<output>t = 1</output>" in slider, "the script has run"
    figure = ElementTree.fromstring(slider[slider.index("<svg") : slider.index("</svg>") + len("</svg>")])
    shown = [frame.attrib["display"] for frame in figure.findall("{*}image[@class='frame']")]
    assert shown == ["none"] * 20 + ["inline"] + ["none"] * 20
    first, last = first_map(figure), first_map(figure, 40)
    check_hole(first)
    assert np.abs(first[-1, -1] - last[-1, 0]).max() < 6 and np.abs(first[-1, 0] - last[-1, 0]).max() > 100


def check_cycles(folder: Path, name: str) -> None:
    """u = cos(2πt) and v = sin(2πt) up to t = 1000. At whole times, u = 1."""

    def lines(pattern: str) -> list[Any]:
        (path,) = folder.glob(f"figures/{pattern}.svg")
        assert path.stat().st_size < 300_000
        steps = ElementTree.parse(path).findall("{*}path")[0].attrib["d"]
        return [np.array([pair.split(",") for pair in line.split("L")], dtype=float) for line in steps.split("M")[1:]]

    (curve,) = lines("Solution-u")
    assert all(np.ptp(part[:, 1]) > 220 for part in np.array_split(curve, 100)), "every cycle shows"
    (orbit,) = lines("Phase-plot-of-v-against-u-up-to-t-*")
    radii = np.hypot(*((orbit - orbit.min(axis=0)) / np.ptp(orbit, axis=0) * 2 - 1).T)
    assert 0.97 < radii.min() and radii.max() < 1.01
    assert [len(line) for line in lines("Quantity-gap")] == [2, 2]
    (table,) = folder.glob("*/quantities.csv")
    rows = list(csv.reader(table.read_text(encoding="utf-8").splitlines()))
    assert rows[0] == ["t", "'" + name, "gap"] and rows[3] == ["500", "3", ""]


def check_report(folder: Path, name: str) -> None:
    from PIL import Image

    figures = {path.stem: ElementTree.parse(path) for path in folder.glob("figures/*.svg")}
    pixels = first_map(figures["Solution-u"])
    check_hole(pixels)
    size = len(pixels)
    assert (np.diff(pixels[-1, ::16, :3] @ [0.21, 0.72, 0.07]) > 0).all(), "u = x grows lighter to the right"

    page = Document(in_browser(folder))
    assert "script" not in page.tags and page.texts.count(name) > 3
    assert page.tags.count("svg") == len(figures)
    assert all(link.startswith(("#", "data:")) or (folder / link).is_file() for link in page.addresses)
    shown = np.array(Image.open(folder / "screenshot.png").convert("RGB"), dtype=int)
    teal = np.abs(shown - pixels[-1, size // 2, :3]).max(axis=2) < 6
    assert teal.sum() > 500, "the browser draws the maps"


if __name__ == "__main__":
    globals()["check_" + sys.argv[1]](Path(sys.argv[2]), sys.argv[3])
