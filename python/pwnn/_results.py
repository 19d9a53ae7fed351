"""What a solve leaves: all its runs, and each run's solution."""

import html
import math
import operator
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from . import _command, _log, _plot
from ._errors import InputError
from ._folder import Folder, PathName, paths_of
from ._model import Array, Model


def whole_number(name: str, value: Any) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or not 0 <= operator.index(value) < 2**63:
        raise InputError(f"{name} needs a whole number from 0, not {value!r}")
    return operator.index(value)


def with_nan(numbers: Mapping[str, float | None]) -> dict[str, float]:
    """JSON has no NaN, so the results hold null for it."""
    return {name: math.nan if value is None else value for name, value in numbers.items()}


class Saved:
    """Results in an output folder."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder

    @property
    def folder(self) -> Path:
        """The output folder. Unless `out` named it, it is temporary and goes with these results."""
        return self._folder.root

    def save(self, path: PathName, *, overwrite: bool = False) -> Path:
        """Copies the output folder, with all its runs and a report, for `pwnn.load` and `pwnn-run`."""
        self._folder.save(Path(path), overwrite)
        return Path(path)

    def report(self) -> Path:
        """The path of report.html, which is written if it is not there yet. A notebook shows it inline."""
        return self._folder.report()

    def _repr_html_(self) -> str | None:
        try:
            page = self.report().read_text("utf-8")
        except (InputError, OSError) as error:
            _log.logger.warning("there is no report: %s", error)
            return None
        # The frame keeps the report's styles and script out of the notebook, and its links within the report.
        page = page.replace("<head>", '<head><base href="about:srcdoc"><style>figcaption{display:none}</style>', 1)
        style = "width: 100%; height: 640px; border: 0"
        return f'<div><iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(page)}"></iframe></div>'


class Solution(Saved):
    """One run: its verdict, its numbers and its model. `solve` and `load` make it."""

    def __init__(self, folder: Folder, index: int) -> None:
        super().__init__(folder)
        self._index = index
        self.record: dict[str, Any] = folder.runs[index]
        """The run's whole entry in result.json."""
        self.method: str = self.record["method"]
        self.space: str | None = self.record.get("space") or None
        """patches, or the dense trial space, such as mlp. None if there was no plan, as in older folders."""
        self.driver: str | None = self.record.get("driver") or None
        """steady, eigen, march, time_axis or dense."""
        self.plan_reason: str | None = self.record.get("plan_reason") or None
        """Why the run took that space and driver."""
        self.warnings: list[str] = self.record.get("warnings", [])
        """The given options that had no effect there."""
        self.seed: int = self.record["seed"]
        self.status: str = self.record["status"]
        """converged, not_converged, diverged, interrupted or unsupported."""
        self.reason: str = self.record["reason"]
        """Why the run ended as it did."""
        self.estimate: float | None = self.record.get("estimated_error")
        """The estimated relative error, if the run got as far as one."""
        self.seconds: float = self.record["seconds"]
        self.reached: float | None = self.record.get("reached")
        """The time at which the model ends, if that is before the problem's end."""
        self.quantities = with_nan(self.record.get("quantities", {}))
        """The recipe's [quantities], by name."""
        self.quantity_errors = with_nan(self.record.get("quantity_errors", {}))
        """Their estimated errors, in the same units."""
        self.unbounded_quantities: list[str] = self.record.get("unbounded_quantities", [])
        """The names of those that have no finite value."""
        self.inferred = with_nan(self.record.get("inferred", {}))
        """The scalars under [infer], by name."""
        self.standard_errors = with_nan(self.record.get("standard_errors", {}))
        """Those of the inferred scalars."""
        errors = self.record.get("errors", {})
        self.errors = with_nan({name: error["relative_l2"] for name, error in errors.items()})
        """Each field's relative L2 error, given [exact] or [reference]."""

    @cached_property
    def _model(self) -> Model:
        if not self.record["has_model"]:
            raise InputError(f"the run {self.record['id']} has no model ({self.status}): {self.reason}")
        self._folder.check_unchanged()
        return Model(self._folder.native, self._index)

    @property
    def axes(self) -> list[str]:
        """The names of the coordinates and parameters."""
        return list(self._model.axes)

    @property
    def fields(self) -> list[str]:
        """The names of the unknowns and inferred fields."""
        return list(self._model.fields)

    @property
    def comparison(self) -> "Comparison":
        """All the runs in this one's folder."""
        return Comparison(self._folder)

    def __call__(self, /, **coordinates: ArrayLike) -> dict[str, Array]:
        """Every field and inferred scalar by name, at coordinates that broadcast: `solution(x=xs, t=0.5)["T"]`.

        Fields NAME_re and NAME_im also come as one complex array NAME.
        """
        return self._model.by_name(self._model.points(coordinates))

    def eval(self, expression: str, /, **coordinates: ArrayLike) -> Array:
        """An expression such as "dx(T)". A vector such as "grad(T)" has its components along a last dimension."""
        values = self._model.evaluate(expression, self._model.points(coordinates))
        return values[..., 0][()] if values.shape[-1] == 1 else values

    def contains(self, /, **coordinates: ArrayLike) -> Array:
        """Which points lie in the domain. Elsewhere the values mean nothing."""
        return self._model.inside(self._model.points(coordinates))

    def plot(self, /, *expressions: str, ax: Any = None, **fixed: float) -> Any:
        """Draws the expressions, by default the fields, and returns matplotlib's figure.

        Keywords hold coordinates fixed, as in `plot("dx(T)", t=0.5)`. One free coordinate gives curves, and two give
        maps. Of any further ones, time is at its end and the others are in their middle.
        """
        bounds = dict(zip(self.axes, self.record["bounds"], strict=True))
        if times := self._model.native.marched_times():
            bounds["t"] = times
        return _plot.plot(self._model, bounds, expressions, fixed, ax)

    def to_torch(self) -> Any:
        """A `torch.nn.Module` from N × `inputs` to N × `outputs`, in float64, that autograd can differentiate."""
        from ._torch import SolutionModule

        return SolutionModule(self._model)

    def export(
        self,
        path: PathName,
        *,
        expr: str | Iterable[str] = (),
        at: Mapping[str, float] | None = None,
        resolution: int | None = None,
        times: int | None = None,
        overwrite: bool = False,
    ) -> list[Path]:
        """As `pwnn-run export`, to .onnx, .vtu, .csv, .npy, .pt, .md or .tex. Returns the files that it wrote."""
        self._folder.check_unchanged()
        options = [("to", path), ("resolution", resolution), ("times", times)]
        options += [("expr", text) for text in ([expr] if isinstance(expr, str) else expr)]
        options += [("at", f"{axis}={value}") for axis, value in (at or {}).items()]
        options += [("plugins", folder) for folder in self._folder.plugins]
        words = [f"--{name}={value}" for name, value in options if value is not None]
        run = str(self.folder / self.record["id"])
        return list(map(Path, _command.run(["export", run, *words, *["--overwrite"] * overwrite]).splitlines()))

    def __repr__(self) -> str:
        estimate = "" if self.estimate is None else f", estimated error {self.estimate:.1e}"
        return f"<pwnn.Solution {self.record['id']}: {self.status}{estimate}>"


class Comparison(Saved):
    """All the runs of a recipe. It iterates over their solutions, and prints as the command's closing table."""

    def __len__(self) -> int:
        return len(self._folder.runs)

    def __iter__(self) -> Iterator[Solution]:
        return iter(self._solutions)

    def __getitem__(self, key: int | str) -> Solution:
        """A run by its place, or by its method's name."""
        return self.choose(method=key) if isinstance(key, str) else self._solutions[key]

    @cached_property
    def _solutions(self) -> list[Solution]:
        return [Solution(self._folder, index) for index in range(len(self))]

    def choose(self, *, method: str | None = None, seed: int | None = None, point: int | None = None) -> Solution:
        """The first run that matches and has converged, or else that has a model, or else that matches."""
        seed = None if seed is None else whole_number("seed", seed)
        point = None if point is None else whole_number("point", point)
        wanted = {"method": method and method.lower(), "seed": seed, "point": point}
        matches = [
            run
            for run in self
            if all(value is None or str(run.record[key]).lower() == str(value) for key, value in wanted.items())
        ]
        if not matches:
            held = ", ".join(run.record["id"] for run in self._solutions[:12]) + ", ..." * (len(self) > 12)
            raise InputError(f"{self.folder} has no such run; " + (f"it holds {held}" if held else "none has begun"))
        chosen = min(matches, key=lambda run: (not run.record["has_model"], run.status != "converged"))
        if chosen.status != "converged":
            _log.logger.warning("the run %s has the status %s: %s", chosen.record["id"], chosen.status, chosen.reason)
        if chosen.record["has_model"]:
            _ = chosen._model  # Read now, it stays usable whatever becomes of the folder.
        return chosen

    def __repr__(self) -> str:
        return self._folder.native.table()


def load(
    path: PathName,
    *,
    method: str | None = None,
    seed: int | None = None,
    point: int | None = None,
    plugins: PathName | Iterable[PathName] = (),
) -> Solution:
    """Opens an output folder, or one run's folder in it, and chooses a run as `pwnn-run eval` does.

    It runs no plugin of yours unless `plugins` names its folder.
    """
    return Comparison(Folder(Path(path).absolute(), paths_of(plugins))).choose(method=method, seed=seed, point=point)
