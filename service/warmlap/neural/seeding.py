"""Chooses the library's seeds. The network is loaded when it is first wanted, and then stays."""

import time
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from warmlap.neural import require_extra
from warmlap.neural.store import Store
from warmlap.solver.problem import Problem, Seed

if TYPE_CHECKING:
    from warmlap.neural.model import Model

_SECONDS_BETWEEN_LOOKS = 1  # At the store's pointer.

_resident: "Model | None" = None


def choose_seed(problem: Problem) -> Seed:
    global _resident
    if problem.warm_start == "neural":
        _resident = _in_use(Store().folder, time.monotonic() // _SECONDS_BETWEEN_LOOKS)
    # Loading torch takes longer than the network could save, so "auto" never does it.
    elif _resident is None or problem.warm_start != "auto" or not _resident.pays_for(problem):
        return problem.given_seed
    return _resident.seeds([problem])[0]


@lru_cache(maxsize=1)
def _in_use(folder: Path, _look: float) -> "Model":
    return _load(folder, Store(folder).current())


@lru_cache(maxsize=1)
def _load(folder: Path, name: str) -> "Model":
    require_extra('warm_start="neural"')
    from warmlap.neural.model import Model, choose_device

    return Model.load(Store(folder), name, choose_device("auto"))
