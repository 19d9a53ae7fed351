"""Times dumped steps in PyTorch, one line of JSON for each way. Arguments: [--compile] and the dumps."""

import json
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import torch

from step import Json, Network, Step, Tensor, by_jets, total


def by_autograd(network: Network, part: Json, points: Tensor) -> list[Tensor]:
    """Nested reverse mode, as most code for PINNs has it."""
    points = points.detach().requires_grad_(len(part["channels"]) > 1)
    values = network(points)

    @cache
    def gradient(output: int, *axes: int) -> Tensor:
        return torch.autograd.grad(derivative(output, *axes).sum(), points, create_graph=True)[0]

    def derivative(output: int, *axes: int) -> Tensor:
        return gradient(output, *axes[:-1])[:, axes[-1]] if axes else values[:, output]

    channels = [
        torch.stack([total([derivative(output, *axes) for axes in channel]) for output in range(values.shape[1])], 1)
        for channel in part["channels"]
    ]
    gradient.cache_clear()
    return channels


def run(step: Step, loss: Callable[..., Tensor]) -> tuple[Tensor, list[Tensor]]:
    parameters = [tensor.requires_grad_() for network in step.parameters for tensor in network]
    value = loss(step.parameters, step.batches)
    return value.detach(), list(torch.autograd.grad(value, parameters))


def main() -> None:
    for file in (Path(word) for word in sys.argv[1:] if word != "--compile"):
        step = Step(file, torch, lambda values, count: values.topk(count, sorted=False).values)
        ways = {"autograd": partial(step.loss, way=by_autograd), "jets": partial(step.loss, way=by_jets)}
        if "--compile" in sys.argv:
            torch.compiler.reset()
            ways["compiled jets"] = torch.compile(ways["jets"], dynamic=False)
        for way, loss in ways.items():
            print(json.dumps({"step": file.stem, "way": way, **step.measure(partial(run, step, loss))}), flush=True)


if __name__ == "__main__":
    main()
