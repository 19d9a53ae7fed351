"""Small problems with closed forms."""

from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).parents[2]
SMALL = ROOT / "tests/cli/small.toml"  # u = sin(kx) + x with k = 2, on a dense network
ENDLESS = {"train.0.optimiser": "adam", "train.0.steps": 10**9}

HEAT: dict[str, Any] = {
    "title": "Heat <b>&</b> 'quotes\"",
    "domain": {"box": np.array([[0, 1]]), "time": (0, np.float32(1))},
    "define": {"k": 0.1},
    "problem": {"unknowns": ["T"], "equations": ["dt(T) = k*laplace(T)"]},
    "conditions": {"initial": "T = sin(pi*x)", "boundary": "T = 0"},
    "quantities": {"heat": "integral(T)"},
}

PLATE: dict[str, Any] = {
    "shapes": {"plate": {"box": [[0, 2], [0, 1]]}, "hole": {"center": [1, 0.5], "radius": 0.2}},
    "domain": {"shape": "plate - hole"},
    "problem": {"unknowns": ["u"], "equations": ["laplace(u) = 0"]},
    "conditions": {"boundary": "u = exp(x)*sin(y)"},
}


def heat(x: Any, t: Any) -> Any:
    return np.exp(-0.1 * np.pi**2 * t) * np.sin(np.pi * x)


def fit(data: Any) -> dict[str, Any]:
    """u = c x (1 - x) / 2"""
    return {
        "domain": {"box": [[0, 1]]},
        "problem": {"unknowns": ["u"], "equations": ["-laplace(u) = c"]},
        "conditions": {"boundary": "u = 0"},
        "infer": {"c": {"guess": 1}},
        "data": data,
    }
