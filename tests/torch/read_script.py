"""Evaluates a TorchScript export with PyTorch. Arguments: the file, a time, then the points' coordinates.

Unless the time is NaN, the model must have ended before it. It prints the names, and writes the values to values.txt
beside the file.
"""

import math
import sys
import warnings
from pathlib import Path

import torch

warnings.simplefilter("ignore")
# PyTorch 2.16 has the function only under its private name.
load = getattr(torch.jit, "load", torch.jit._serialization.load)
model = load(sys.argv[1])
points = torch.tensor([float(word) for word in sys.argv[3:]], dtype=torch.float64)
points = points.view(-1, len(model.inputs)).requires_grad_()
# TorchScript optimises a function after its first calls.
for _ in range(3):
    values = model(points)
(slopes,) = torch.autograd.grad(values[:, 0].sum(), points)

assert model.format == 1
assert model(points[:0]).shape == (0, len(model.outputs))
assert model(points.float()).dtype == torch.float64
too_late = float(sys.argv[2])
assert math.isnan(too_late) or model(torch.cat([points[:, :-1], points[:, -1:] * 0 + too_late], 1)).isnan().all()
try:
    model(points[:, 1:])
except torch.jit.Error as error:
    assert f"expected a tensor of N x {len(model.inputs)}" in str(error)
else:
    raise AssertionError("a wrong shape was taken")

print(",".join(model.inputs + model.outputs))
numbers = torch.cat([values, slopes[:, :1]], 1).flatten().tolist()
Path(sys.argv[1]).with_name("values.txt").write_text(" ".join(map(repr, numbers)))
