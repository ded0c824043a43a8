"""Chooses the library's seeds. The network is loaded when it is first wanted, and then stays."""

from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from warmlap.neural import require_extra
from warmlap.neural.policy import network_pays
from warmlap.neural.store import Store
from warmlap.solver.problem import COLD, Problem, Seed

if TYPE_CHECKING:
    from warmlap.neural.model import Model

_resident: "Model | None" = None


def choose_seed(problem: Problem) -> Seed:
    global _resident
    wanted = problem.warm_start
    if wanted == "auto":
        # Loading torch takes longer than the network could save, so "auto" never does it.
        if _resident is None or not network_pays(problem, _resident.device.type):
            return COLD
    elif wanted == "neural":
        store = Store()
        _resident = _load(store.folder, store.current())
    else:
        return wanted if isinstance(wanted, Seed) else COLD
    return _resident.seeds([problem])[0]


@lru_cache(maxsize=1)
def _load(folder: Path, name: str) -> "Model":
    require_extra('warm_start="neural"')
    from warmlap.neural.model import Model, choose_device

    return Model.load(Store(folder), name, choose_device("auto"))
