"""Solves one problem with DeepXDE, as its demos do: a tanh network, Adam, then L-BFGS, in float64.

Arguments: the problem, the most seconds to take, and the file that receives [[seconds, error], ...] as JSON.
"""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import deepxde as dde
import numpy as np
import torch
from torch import Tensor

import problems
from problems import Array

# The demos' counts of Adam steps could use up all the time, and it is L-BFGS that gets the error down.
ADAM_SHARE = 0.2
STEPS_BETWEEN_ERRORS = 50

Setup = tuple[Any, list[int], int]  # The data, the layers' widths and the number of Adam steps.


def on_boundary(_point: Array, is_on: bool) -> bool:
    return is_on


def poisson() -> Setup:
    def residual(x: Tensor, u: Tensor) -> Any:
        w = problems.POISSON_FREQUENCY
        return dde.grad.hessian(u, x) + w**2 * x * torch.cos(w * x) + 2 * w * torch.sin(w * x)

    line = dde.geometry.Interval(-1, 1)
    ends = dde.icbc.DirichletBC(line, problems.poisson, on_boundary)
    return dde.data.PDE(line, residual, ends, num_domain=64, num_boundary=2), [1, 50, 50, 50, 1], 10_000


def burgers() -> Setup:
    def residual(x: Tensor, u: Tensor) -> Any:
        u_x, u_t = (dde.grad.jacobian(u, x, j=axis) for axis in range(2))
        return u_t + u * u_x - problems.BURGERS_VISCOSITY * dde.grad.hessian(u, x)

    strip = dde.geometry.GeometryXTime(dde.geometry.Interval(-1, 1), dde.geometry.TimeDomain(0, 1))
    conditions = [
        dde.icbc.DirichletBC(strip, lambda _: 0, on_boundary),
        dde.icbc.IC(strip, lambda x: -np.sin(np.pi * x[:, :1]), on_boundary),
    ]
    data = dde.data.TimePDE(strip, residual, conditions, num_domain=2540, num_boundary=80, num_initial=160)
    return data, [2, 20, 20, 20, 1], 15_000


def kovasznay() -> Setup:
    def residuals(x: Tensor, fields: Tensor) -> list[Any]:
        def slope(field: int, axis: int) -> Any:
            return dde.grad.jacobian(fields, x, i=field, j=axis)

        def momentum(field: int) -> Any:
            convection = sum(fields[:, [axis]] * slope(field, axis) for axis in range(2))
            laplacian = sum(dde.grad.hessian(fields, x, component=field, i=axis, j=axis) for axis in range(2))
            return convection + slope(2, field) - problems.KOVASZNAY_VISCOSITY * laplacian

        return [momentum(0), momentum(1), slope(0, 0) + slope(1, 1)]

    def exact(field: int, where: Callable[[Array, bool], bool]) -> Any:
        return dde.icbc.DirichletBC(square, lambda x: problems.kovasznay(x)[:, [field]], where, component=field)

    square = dde.geometry.Rectangle([-1, -1], [1, 1])
    outflow_pressure = exact(2, lambda x, is_on: is_on and bool(np.isclose(x[0], 1)))
    conditions = [exact(0, on_boundary), exact(1, on_boundary), outflow_pressure]
    data = dde.data.PDE(square, residuals, conditions, num_domain=2601, num_boundary=400)
    return data, [2, 50, 50, 50, 50, 3], 30_000


class Stopwatch(dde.callbacks.Callback):
    """Records errors, with the clock stopped, and ends training at its deadline or at the last target."""

    def __init__(self, problem: problems.Problem) -> None:
        super().__init__()
        self.points, self.values = problem.reference()
        self.history: list[tuple[float, float]] = []
        self.deadline = 0.0
        self.last_step = 0
        self.start = time.perf_counter()

    def on_epoch_end(self) -> None:
        if self.model.train_state.step < self.last_step + STEPS_BETWEEN_ERRORS:
            return
        self.last_step = self.model.train_state.step
        seconds = time.perf_counter() - self.start
        error = float(dde.metrics.l2_relative_error(self.values, self.model.predict(self.points)[:, 0]))
        self.history.append((seconds, error))
        self.model.stop_training = seconds > self.deadline or error <= min(problems.TARGETS)
        self.start = time.perf_counter() - seconds


def solve(name: str, seconds: float) -> list[tuple[float, float]]:
    dde.config.set_default_float("float64")
    dde.config.set_random_seed(0)
    # Only the clock ends L-BFGS. With PyTorch it returns to the callbacks after `iter_per_step` iterations.
    dde.optimizers.set_LBFGS_options(gtol=0, maxiter=10**9)
    dde.optimizers.LBFGS_options.update(iter_per_step=STEPS_BETWEEN_ERRORS, fun_per_step=2 * STEPS_BETWEEN_ERRORS)

    data, widths, adam_steps = {"poisson": poisson, "burgers": burgers, "kovasznay": kovasznay}[name]()
    model = dde.Model(data, dde.nn.FNN(widths, "tanh", "Glorot normal"))
    model.compile("adam", lr=1e-3, verbose=0)
    watch = Stopwatch(problems.PROBLEMS[name])
    watch.deadline = ADAM_SHARE * seconds
    model.train(iterations=adam_steps, display_every=adam_steps, callbacks=[watch], verbose=0)
    watch.deadline = seconds
    model.compile("L-BFGS", verbose=0)
    model.train(callbacks=[watch], verbose=0)
    return watch.history


if __name__ == "__main__":
    Path(sys.argv[3]).write_text(json.dumps(solve(sys.argv[1], float(sys.argv[2]))))
