"""Runs the engine's tests on the build that `make test-sanitized` puts first on the path."""

import sys

import pytest

from warmlap import _core

if "sanitized" not in _core.__file__:
    sys.exit(f"{_core.__file__} is not the sanitized build")
FILES = ["engine", "hazards", "geometry", "costs", "landmarks", "guesses", "reductions"]
FILES += ["capacities", "routes", "tree", "vectors", "k_best", "bottleneck", "containers"]
FILES += ["combinations", "expressions", "maps", "map_files"]
TESTS = [f"tests/solver/test_{name}.py" for name in FILES]
TESTS += ["tests/neural/test_features.py", "tests/neural/test_ladder.py"]
TESTS += ["tests/wire/test_frames.py", "tests/test_compat.py"]
# With no capture, a sanitizer's report survives the abort that follows it.
sys.exit(pytest.main(["-qx", "--capture=no", "-k", "not server and not client", *TESTS]))
