import os
import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("name", "said"), [("baseline", "baseline\n"), ("mmx", "'mmx', but this CPU runs only")]
)
def test_the_environment_chooses_the_kernels(name, said):
    command = [sys.executable, "-c", "from warmlap import _core; print(_core.KERNELS)"]
    environment = os.environ | {"WARMLAP_KERNELS": name}
    child = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert said in child.stdout + child.stderr
