"""Solving: from Python's arguments to the command's request, on a thread that Ctrl-C can stop."""

import difflib
import os
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

from . import _core, _log, _progress, _recipe
from ._errors import InputError
from ._folder import Folder, PathName, Scratch, paths_of
from ._results import Comparison, Solution, whole_number
from ._tables import Tables

if TYPE_CHECKING:
    from typing_extensions import Unpack

Recipe = PathName | Mapping[str, Any]

POLL_SECONDS = 0.1
RUN_KEYS = ("seconds", "steps", "threads", "engine", "device")


class Options(TypedDict, total=False):
    """The keywords of `solve` and `compare`, which are the options of `pwnn-run`. None stands for the default."""

    method: str | Iterable[str] | None
    methods: str | Iterable[str] | None
    """Instead of the recipe's methods. Either spelling takes one or several."""
    seed: int | Iterable[int] | None
    seeds: int | Iterable[int] | None
    """Instead of the recipe's seeds."""
    seconds: float | None
    steps: int | None
    """Each run's budget."""
    threads: int | None
    engine: str | None
    device: str | None
    set: Mapping[str, Any] | str | Iterable[str] | None
    """Changes any key: {"define.nu": 0.01}, or "define.nu=0.01". The value None removes the key."""
    plugins: PathName | Iterable[PathName] | None
    """Folders in which plugins are sought first."""
    out: PathName | None
    """The output folder. By default a temporary one."""
    resume: bool
    overwrite: bool
    """Continue, or replace, the results in `out`."""
    no_report: bool
    """Write no report.html into `out`."""
    quiet: bool
    """No progress bar, and only warnings in the log."""
    verbose: bool
    """Log the automatic choices too."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C has stopped a solve. Its folder is kept, with a checkpoint from which `resume=True` goes on."""

    __module__ = "pwnn"

    def __init__(self, comparison: Comparison) -> None:
        super().__init__(f"to go on, repeat the call with out={str(comparison.folder)!r}, resume=True")
        self.comparison = comparison
        """The runs so far."""

    @property
    def solution(self) -> Solution:
        """What `solve` would have returned, as far as it got."""
        return self.comparison.choose()


def listed(*givens: Any) -> list[Any]:
    lists = ([one] if isinstance(one, str) or not isinstance(one, Iterable) else one for one in givens)
    return [item for items in lists for item in items if item is not None]


def check_options(options: Options) -> None:
    for name in options:
        if name not in Options.__annotations__:
            near = difflib.get_close_matches(name, Options.__annotations__, 1)
            advice = f"did you mean '{near[0]}'?" if near else f"a recipe's key goes in set={{'run.{name}': ...}}"
            raise InputError(f"unknown option '{name}'; {advice}")
    if options.get("resume") and options.get("overwrite"):
        raise InputError("resume excludes overwrite")
    if options.get("resume") and options.get("out") is None:
        raise InputError("resume needs out, the folder to go on in")


def assignments_of(options: Options, writer: _recipe.Writer) -> list[str]:
    def texts(changes: Mapping[str, Any]) -> list[str]:
        return [
            f"{key}={'' if value is None else writer.value(value, tuple(str(key).split('.')))}"
            for key, value in changes.items()
        ]

    changes = options.get("set")
    run = {f"run.{key}": options.get(key) for key in RUN_KEYS if options.get(key) is not None}
    return (texts(changes) if isinstance(changes, Mapping) else list(map(str, listed(changes)))) + texts(run)


def run_to_the_end(job: _core.Job, bar: _progress.Bar) -> bool:
    """Python sees signals only on its main thread, so that one waits and another solves. True after Ctrl-C."""
    interrupted = False
    pool = ThreadPoolExecutor(1, "pwnn")
    try:
        running = pool.submit(job.run)
        while not running.done():
            try:
                wait([running], POLL_SECONDS)
                _log.forward(before=bar.make_room)
                if shown := job.progress():
                    bar.show(*shown)
            except KeyboardInterrupt:
                if interrupted:
                    raise  # The user will not wait for the step to end. The checkpoint is written all the same.
                interrupted = True
                job.stop()
        running.result()
    finally:
        job.stop()
        pool.shutdown(wait=False)
        bar.clear()
    return interrupted


def compare(recipe: Recipe, **options: "Unpack[Options]") -> Comparison:
    """Does every run that the recipe and the options ask for, as in `compare(recipe, methods=["pinn", "vpinn"])`.

    The arguments and errors are those of `solve`.
    """
    check_options(options)
    if not isinstance(recipe, str | os.PathLike | Mapping):
        raise InputError(f"a recipe is a path or a dict, not a {type(recipe).__name__}")
    scratch = Scratch() if options.get("out") is None else None
    out = scratch.path if scratch else Path(options["out"] or "").absolute()
    plugins = paths_of(options.get("plugins") or ())
    quiet = bool(options.get("quiet"))
    tables = Tables(out)
    writer = _recipe.Writer(tables)
    text = job = None
    with _log.verbosity(bool(options.get("verbose")), quiet), _log.forwarding():
        try:
            text = writer.document(recipe) if isinstance(recipe, Mapping) else None
            path = Path(_recipe.NAME if isinstance(recipe, Mapping) else recipe)
            job = _core.Job(
                recipe=path,
                text=text,
                assignments=assignments_of(options, writer),
                methods=list(map(str, listed(options.get("method"), options.get("methods")))),
                seeds=[whole_number("seed", seed) for seed in listed(options.get("seed"), options.get("seeds"))],
                out=out,
                resume=bool(options.get("resume")),
                overwrite=bool(options.get("overwrite")),
                plugins=plugins,
                command=["python", "pwnn.solve", str(path)],
            )
            interrupted = run_to_the_end(job, _progress.Bar() if quiet else _progress.suitable_bar())
        except InputError as error:
            if job is None or job.progress() is None:
                tables.take_back()
            raise _recipe.explained(error, text, tables) from None
        except KeyboardInterrupt:
            if scratch and job:
                scratch.keep()
                _log.logger.warning("the run will stop after its current step, and leave its state in %s", out)
            raise
    # These plugins have run already, so the report may load them again. Naming any folder allows that.
    local = [Path("plugins").absolute()] if Path("plugins").is_dir() else []
    folder = Folder(out, [*plugins, *local, _core.library().parent / "pwnn"], scratch)
    if interrupted:
        if scratch:
            scratch.keep()
        raise Interrupted(Comparison(folder))
    if not scratch and not options.get("no_report"):
        folder.try_report()
    return Comparison(folder)


def solve(recipe: Recipe, **options: "Unpack[Options]") -> Solution:
    """Solves a recipe: the path of a TOML file, or a dict with the same tables.

    In a dict, an array or a pandas frame may stand wherever a recipe names a table file. The keywords are the options
    of `pwnn-run`, which `Options` lists: `solve("heat.toml", seconds=10, set={"define.k": 2})`.

    Check the solution's `status`: a run that does not converge is no error. Of several runs, this gives the first that
    has converged. Bad input raises `InputError`, and Ctrl-C raises `Interrupted`.
    """
    return compare(recipe, **options).choose()
