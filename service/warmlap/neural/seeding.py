"""Chooses the library's seeds. The network is loaded when it is first wanted, and then stays."""

from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from warmlap.neural import require_extra
from warmlap.neural.store import Store
from warmlap.solver.problem import COLD, Problem, Seed

if TYPE_CHECKING:
    from warmlap.neural.model import Model

# A batch's seeds are made one after another, so more cores than this are faster cold.
_MOST_SOLVES_AT_ONCE = 2

_resident: "Model | None" = None


def choose_seed(problem: Problem, solves_at_once: int = 1) -> Seed:
    global _resident
    if problem.warm_start == "neural":
        store = Store()
        _resident = _load(store.folder, store.current())
    # Loading torch takes longer than the network could save, so "auto" never does it.
    elif _resident is None or problem.warm_start != "auto":
        return problem.given_seed
    elif solves_at_once > _MOST_SOLVES_AT_ONCE or not _resident.pays_for(problem):
        return COLD
    return _resident.seeds([problem])[0]


@lru_cache(maxsize=1)
def _load(folder: Path, name: str) -> "Model":
    require_extra('warm_start="neural"')
    from warmlap.neural.model import Model, choose_device

    return Model.load(Store(folder), name, choose_device("auto"))
