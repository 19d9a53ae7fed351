"""A new user's first jobs, for scripts/test-wheel. Runs in an empty folder, in an environment with pwnn alone."""

import importlib.metadata
import re
import subprocess
import time
from pathlib import Path

started = time.monotonic()

import numpy as np  # noqa: E402

import pwnn  # noqa: E402
from recipes import HEAT, heat  # noqa: E402

solution = pwnn.solve(HEAT)
np.testing.assert_allclose(solution(x=0.5, t=1)["T"], heat(0.5, 1), rtol=1e-5)
print(f"the first answer took {time.monotonic() - started:.1f} s")

package = Path(pwnn.__file__).parent
assert {one.name for one in importlib.metadata.distributions()} - {"pip", "setuptools"} == {"numpy", "pwnn"}
assert (package / "py.typed").exists() and (package / "_core.pyi").exists()

# The build's packages are still on this machine, so the loader is asked whether any of them is in use.
bare_system = re.compile(r"(ld-linux.*|lib(c|m|dl|pthread|z|gcc_s|stdc\+\+))\.so.*")
for binary in [package / "bin/pwnn-run", *package.rglob("*.so")]:
    listing = subprocess.run(["ldd", binary], check=True, capture_output=True, text=True).stdout
    for name, place in re.findall(r"(\S+) => (\S+)", listing):
        is_own = Path(place).resolve().is_relative_to(package.parent.resolve())
        assert is_own or bare_system.fullmatch(name), f"{binary} needs {place}"

subprocess.run(["pwnn-run", "new-plugin", "first"], check=True)
mine = pwnn.solve("first.toml", method="particlewnn", set={"run.tolerance": 1e-3}, out="runs/first")
assert mine.status == "converged" and Path("runs/first/report.html").exists()
subprocess.run(["pwnn-run", "export", "runs/first", "--to", "first.onnx"], check=True)
subprocess.run(["pwnn-run", "describe", "navier_stokes"], check=True, stdout=subprocess.DEVNULL)

for call, advice in [
    (lambda: pwnn.solve(HEAT, engine="torch", set={"network.widths": [4]}), "cmake.define.PWNN_TORCH=ON"),
    (solution.plot, "pip install matplotlib"),
    (solution.to_torch, "pip install torch"),
]:
    try:
        call()
    except (pwnn.InputError, ImportError) as error:
        assert advice in str(error), error
    else:
        raise AssertionError(f"nothing said: {advice}")
