"""Runs the program of core/io/interchange/graph.hpp with PyTorch's operators."""

from collections.abc import Callable
from typing import Any

from ._errors import InputError
from ._model import Model

try:
    import torch
except ImportError as error:
    raise ImportError("to_torch() needs PyTorch: pip install torch") from error

ROWS_AT_ONCE = 4096  # On patches, each point gathers its cell's coefficients, which takes kilobytes.


def gather(axis: int, tensor: Any, indices: Any) -> Any:
    shape = tensor.shape[:axis] + indices.shape + tensor.shape[axis + 1 :]
    return tensor.index_select(axis, indices.reshape(-1).long()).reshape(shape)


ALONG_AN_AXIS: dict[str, Any] = {
    "ArgMin": lambda axis, tensor: tensor.argmin(axis, keepdim=True),
    "Concat": lambda axis, *parts: torch.cat(parts, axis),
    "Gather": gather,
    "GatherElements": lambda axis, tensor, indices: tensor.gather(axis, indices.long()),
    "ReduceMin": lambda axis, tensor: tensor.amin(axis, keepdim=True),
    "Unsqueeze": lambda axis, tensor: tensor.unsqueeze(axis),
}

# The other operations have the same name in PyTorch, in lower case.
RENAMED: dict[str, Callable[..., Any]] = {
    "And": torch.logical_and,
    "Equal": torch.eq,
    "Frozen": torch.detach,
    "Gemm": lambda left, right, bias: torch.addmm(bias, left, right),
    "LessOrEqual": torch.le,
    "Max": torch.maximum,
    "Min": torch.minimum,
    "Not": torch.logical_not,
    "Or": torch.logical_or,
    "Real": lambda truth: truth.double(),
    "Zeros": lambda points: points.new_zeros(len(points)),
}


class SolutionModule(torch.nn.Module):
    """From points, … × `inputs`, to values, … × `outputs`, in float64."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self.inputs = list(model.axes)
        self.outputs = model.fields + model.scalars
        self._steps: list[tuple[str, list[int], int]] = []
        self._constants: dict[int, tuple[int, int, list[int]]] = {}
        numbers = bytearray(8)  # PyTorch refuses an empty buffer.
        for index, (operation, inputs, axis, values, shape) in enumerate(model.native.program()):
            self._steps.append((operation, inputs, axis))
            if operation == "Constant":
                self._constants[index] = (len(numbers) // 8, values.size, shape)
                numbers += values.tobytes()
        self._last_use = {used: index for index, (_, inputs, _) in enumerate(self._steps) for used in inputs}
        # Held as integers, which .float() on an enclosing module leaves alone: some of the numbers are indices.
        self.register_buffer("bits", torch.frombuffer(numbers, dtype=torch.int64).clone())

    def forward(self, points: Any) -> Any:
        if points.shape[-1:] != (len(self.inputs),):
            raise InputError(f"expected a tensor of N x {len(self.inputs)}, with the columns {', '.join(self.inputs)}")
        rows = points.double().reshape(-1, len(self.inputs))
        values = torch.cat([self._run(part) for part in rows.split(ROWS_AT_ONCE)])
        return values.reshape(*points.shape[:-1], len(self.outputs))

    def _run(self, points: Any) -> Any:
        numbers = self.bits.view(torch.float64)
        values = {0: points}
        for index, (operation, inputs, axis) in enumerate(self._steps[1:], 1):
            arguments = [values[used] for used in inputs]
            if operation == "Constant":
                start, size, shape = self._constants[index]
                values[index] = numbers[start : start + size].view(shape)
            elif operation in ALONG_AN_AXIS:
                values[index] = ALONG_AN_AXIS[operation](axis, *arguments)
            else:
                values[index] = (RENAMED.get(operation) or getattr(torch, operation.lower()))(*arguments)
            for used in set(inputs):
                if self._last_use[used] == index:
                    del values[used]
        return values[len(self._steps) - 1]
