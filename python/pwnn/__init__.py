"""Solves partial differential equations with neural networks, and says whether to trust the answer.

    solution = pwnn.solve("heat.toml", seconds=10)
    solution.status, solution.estimate
    solution(x=xs, t=0.5)["T"]

Messages go to the logger "pwnn".
"""

from . import _core
from ._errors import InputError
from ._results import Comparison, Solution, load
from ._solve import Interrupted, Options, compare, solve

__version__: str = _core.version()
__all__ = ["Comparison", "InputError", "Interrupted", "Options", "Solution", "compare", "load", "solve"]
