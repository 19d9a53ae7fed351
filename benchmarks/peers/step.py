"""A training step that pwnn-bench dumped, as a loss that PyTorch and JAX both can run."""

import json
import operator
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from statistics import median_low
from typing import Any

import numpy as np

Tensor = Any  # Of whichever library runs the step.
Json = dict[str, Any]
Channel = list[list[int]]  # A sum of derivatives, each given by its axes: [[0, 0], [1, 1]] is a Laplacian.
Parameters = list[Tensor]  # Matrices and biases in turn.
SECONDS_PER_FIGURE = 0.5
ARITHMETIC: dict[str, Callable[..., Tensor]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "pow": operator.pow,
    "negate": operator.neg,
}


@dataclass
class Network:
    xp: Any  # torch or jax.numpy
    description: Json
    parameters: Parameters

    def __call__(self, points: Tensor) -> Tensor:
        inputs = evaluate(self.xp, self.description["inputs"], points)
        return self.propagate([self.xp.stack(inputs, 1)], [[[]]])[0]

    def propagate(self, inputs: list[Tensor], channels: list[Channel]) -> list[Tensor]:
        """Moves the value, and derivatives to second order, forward through the layers."""
        values = [inputs]
        parameters = iter(self.parameters)
        for layer in self.description["layers"]:
            z = values[layer["input"]]
            if layer["type"] == "affine":
                matrix, bias = next(parameters).T, next(parameters)
                values.append([z[0] @ matrix + bias] + [slope @ matrix for slope in z[1:]])
            elif layer["type"] == "sum":
                values.append([a + b for a, b in zip(z, values[layer["other"]], strict=True)])
            else:
                values.append(self.activate(layer, z, channels))
        return values[-1]

    def activate(self, layer: Json, z: list[Tensor], channels: list[Channel]) -> list[Tensor]:
        scale, shift, sine = layer["scale"], layer["shift"], layer["type"] == "sine"
        argument = z[0] if (scale, shift) == (1, 0) else scale * z[0] + shift
        value = self.xp.sin(argument) if sine else self.xp.tanh(argument)
        if len(z) == 1:
            return [value]
        slope = self.xp.cos(argument) if sine else 1 - value * value
        slope = slope if scale == 1 else scale * slope
        jets = [value] + [slope * channel for channel in z[1:]]
        for index, channel in enumerate(channels):
            if len(channel[0]) == 2:
                curvature = -(scale**2) * value if sine else -2 * scale * value * slope
                products = [z[channels.index([[a]])] * z[channels.index([[b]])] for a, b in channel]
                jets[index] = jets[index] + curvature * total(products)
        return jets


# Gives points x outputs for each channel of a part.
Differentiation = Callable[[Network, Json, Tensor], list[Tensor]]


def total(terms: list[Tensor]) -> Tensor:
    return sum(terms[1:], terms[0])


def evaluate(xp: Any, text: str, points: Tensor, leaves: dict[tuple[int, ...], Tensor] | None = None) -> list[Tensor]:
    """Expressions as core/model/expr/serial.cpp writes them, with `leaves` for the networks' outputs."""
    nodes: list[Tensor] = []
    *lines, roots = (line.split() for line in text.strip().splitlines()[1:])
    for name, *words in lines:
        if name == "constant":
            nodes.append(float(words[0]))
        elif name == "coordinate":
            nodes.append(points[:, int(words[0])])
        elif name in ("output", "column") and leaves is not None:
            key = tuple(int(word) for word in words)
            nodes.append(leaves[key if name == "output" else (-1, *key)])
        else:
            function = ARITHMETIC[name] if name in ARITHMETIC else getattr(xp, name)
            nodes.append(function(*(nodes[int(word)] for word in words)))
    results = [nodes[int(word)] for word in roots[1:]]
    return [xp.full_like(points[:, 0], value) if isinstance(value, float) else value for value in results]


def by_jets(network: Network, part: Json, points: Tensor) -> list[Tensor]:
    """Forward mode written out by hand, with one channel for a Laplacian."""
    features = evaluate(network.xp, part["features"], points)
    count = network.description["input_count"]
    inputs = [network.xp.stack(features[first : first + count], 1) for first in range(0, len(features), count)]
    return network.propagate(inputs, part["channels"])


class Step:
    """All that changes from step to step is an argument of `loss`, so that a compiler cannot fold it away."""

    def __init__(self, file: Path, xp: Any, largest: Callable[[Tensor, int], Tensor]) -> None:
        self.dump: Json = json.loads(file.read_text())
        self.xp = xp
        self.largest = largest
        numbers = iter(self.dump["parameters"])
        self.parameters = [list(self.split(network, numbers)) for network in self.dump["networks"]]
        self.first_outputs = [0, *accumulate(network["outputs"] for network in self.dump["networks"])]
        self.batches = [self.take_batch(block) for block in self.dump["blocks"]]

    def array(self, values: Any, *shape: int) -> Tensor:
        return self.xp.asarray(np.array(values, dtype=np.float64).reshape(shape))

    def split(self, network: Json, numbers: Iterator[float]) -> Iterator[Tensor]:
        widths = [network["input_count"]]
        for layer in network["layers"]:
            inputs = widths[layer["input"]]
            widths.append(layer["width"] if layer["type"] == "affine" else inputs)
            if layer["type"] == "affine":
                yield self.array([next(numbers) for _ in range(widths[-1] * inputs)], -1, inputs)
                yield self.array([next(numbers) for _ in range(widths[-1])], -1)

    def take_batch(self, block: Json) -> tuple[Tensor, list[Tensor]]:
        weights = self.array(block.pop("weights"), -1)
        for nodes in block["sets"]:
            for integrand in nodes["integrands"]:
                integrand["weights"] = self.array(integrand["weights"], -1, nodes["nodes"])
        return weights, [self.array(nodes.pop("points"), len(weights) * nodes["nodes"], -1) for nodes in block["sets"]]

    def integrands(self, nodes: Json, points: Tensor, parameters: list[Parameters], way: Differentiation) -> Tensor:
        axes = self.dump["axes"]
        leaves: dict[tuple[int, ...], Tensor] = {(-1, k - axes): points[:, k] for k in range(axes, points.shape[1])}
        for part in nodes["parts"]:
            index = part["network"]
            network = Network(self.xp, self.dump["networks"][index], parameters[index])
            for channel, values in zip(part["channels"], way(network, part, points[:, :axes]), strict=True):
                for output in range(values.shape[1]):
                    leaves[self.first_outputs[index] + output, *channel[0]] = values[:, output]
        return evaluate(self.xp, nodes["values"], points, leaves)

    def loss(self, parameters: list[Parameters], batches: Any, way: Differentiation) -> Tensor:
        losses = []
        for block, (weights, all_points) in zip(self.dump["blocks"], batches, strict=True):
            rows: list[list[Tensor]] = [[] for _ in range(block["rows"])]
            for nodes, points in zip(block["sets"], all_points, strict=True):
                values = self.integrands(nodes, points, parameters, way)
                for integrand, value in zip(nodes["integrands"], values, strict=True):
                    for row, rule in enumerate(integrand["weights"], integrand["first_row"]):
                        rows[row].append(value.reshape(len(weights), -1) @ rule)
            squares = weights**2 * total([total(row) ** 2 for row in rows])
            losses.append((self.largest(squares, block["keep"]) if 0 < block["keep"] < len(weights) else squares).sum())
        return total(losses)

    def measure(self, run: Callable[[], tuple[Tensor, list[Tensor]]]) -> Json:
        """Times `run`, which gives the loss and the gradient, after a first call that may compile it."""
        loss, slopes = run()
        gradient = np.concatenate([np.asarray(slope).ravel() for slope in slopes])
        times: list[float] = []
        while sum(times) < SECONDS_PER_FIGURE:
            start = time.perf_counter()
            run()
            times.append(time.perf_counter() - start)
        difference = max(
            abs(float(loss) / self.dump["loss"] - 1),
            float(np.linalg.norm(gradient - self.dump["gradient"]) / np.linalg.norm(self.dump["gradient"])),
        )
        return {"seconds": median_low(times), "difference": difference}
