"""Times dumped steps in jit-compiled JAX, one line of JSON for each way. Arguments: the dumps."""

import json
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import jax
import jax.numpy as jnp

from step import Json, Network, Step, Tensor, by_jets, total


def by_autodiff(network: Network, part: Json, points: Tensor) -> list[Tensor]:
    """Reverse mode for the gradient, and forward mode over that for second derivatives."""

    def with_gradient(at: Tensor) -> tuple[Tensor, Tensor]:
        values, pull_back = jax.vjp(network, at)
        seeds = [jnp.broadcast_to(unit, values.shape) for unit in jnp.eye(values.shape[1])]
        return values, jnp.stack([pull_back(seed)[0] for seed in seeds], 1)

    (values, gradient), push_forward = jax.linearize(with_gradient, points)

    def derivative(axes: list[int]) -> Tensor:
        if len(axes) < 2:
            return gradient[:, :, axes[0]] if axes else values
        return push_forward(jnp.zeros_like(points).at[:, axes[1]].set(1))[1][:, :, axes[0]]

    return [total([derivative(axes) for axes in channel]) for channel in part["channels"]]


def run(step: Step, compiled: Callable[..., Tensor]) -> tuple[Tensor, list[Tensor]]:
    loss, gradient = jax.block_until_ready(compiled(step.parameters, step.batches))
    return loss, jax.tree.leaves(gradient)


def main() -> None:
    jax.config.update("jax_enable_x64", True)
    for file in map(Path, sys.argv[1:]):
        step = Step(file, jnp, lambda values, count: jax.lax.top_k(values, count)[0])
        for name, way in {"autodiff": by_autodiff, "jets": by_jets}.items():
            compiled = jax.jit(jax.value_and_grad(partial(step.loss, way=way)))
            print(
                json.dumps({"step": file.stem, "way": name, **step.measure(partial(run, step, compiled))}), flush=True
            )


if __name__ == "__main__":
    main()
