import os
import subprocess
import sys
from pathlib import Path

import pytest

from warmlap import _core

FILES = [f"solver/test_{name}" for name in ("engine", "geometry", "vectors", "tree", "capacities")]
FILES += ["neural/test_features", "neural/test_ladder"]


@pytest.mark.parametrize("file", FILES)
@pytest.mark.parametrize("name", sorted(set(_core.SUPPORTED_KERNELS) - {_core.KERNELS}))
def test_the_engine_passes_on_every_other_instruction_set_of_this_cpu(name, file):
    command = [sys.executable, "-m", "pytest", "-qx", Path(__file__).parents[1] / f"{file}.py"]
    child = subprocess.run(command, env=os.environ | {"WARMLAP_KERNELS": name}, capture_output=True)
    assert child.returncode == 0, child.stdout.decode()


@pytest.mark.parametrize(
    ("name", "said"), [("baseline", "baseline\n"), ("mmx", "'mmx', but this CPU runs only")]
)
def test_the_environment_chooses_the_kernels(name, said):
    command = [sys.executable, "-c", "from warmlap import _core; print(_core.KERNELS)"]
    environment = os.environ | {"WARMLAP_KERNELS": name}
    child = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert said in child.stdout + child.stderr
