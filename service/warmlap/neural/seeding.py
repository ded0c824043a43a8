"""Chooses the library's seeds. The network is loaded when it is first wanted, and then stays."""

import logging
import os
import time
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from warmlap.neural import require_extra
from warmlap.neural.store import NO_MODEL, Store
from warmlap.solver.problem import Problem, Seed

if TYPE_CHECKING:
    from warmlap.neural.model import Model

_log = logging.getLogger(__name__)

_SECONDS_BETWEEN_LOOKS = 1  # At the store's pointer.

_resident: "Model | None" = None
_has_lost_the_gpu = False


def choose_seed(problem: Problem) -> Seed:
    global _resident, _has_lost_the_gpu
    if _resident and _resident.has_failed and (fault := _resident.find_a_fault()):
        _log.warning("the network runs on the CPU from now on, because the GPU failed: %s", fault)
        _resident, _has_lost_the_gpu = None, True
    if problem.warm_start == "neural":
        device = "cpu" if _has_lost_the_gpu else os.environ.get("WARMLAP_DEVICE") or "auto"
        settings = os.environ.get("WARMLAP_MODEL"), device
        _resident = _in_use(Store().folder, *settings, time.monotonic() // _SECONDS_BETWEEN_LOOKS)
    # Loading torch takes longer than the network could save, so "auto" never does it.
    elif _resident is None or problem.warm_start != "auto" or not _resident.pays_for(problem):
        return problem.given_seed
    return _resident.seeds([problem])[0] if _resident else problem.given_seed


@lru_cache(maxsize=1)
def _in_use(folder: Path, name: str | None, device: str, _look: float) -> "Model | None":
    return None if name == NO_MODEL else _load(folder, name or Store(folder).current(), device)


@lru_cache(maxsize=1)
def _load(folder: Path, name: str, device: str) -> "Model":
    if device not in ("auto", "cpu", "cuda"):
        raise ValueError(f"WARMLAP_DEVICE is {device!r}; choose auto, cpu or cuda")
    require_extra('warm_start="neural"')
    from warmlap.neural.devices import DeviceError
    from warmlap.neural.model import Model

    try:
        return Model.ready(Store(folder), name, device)
    except DeviceError as error:
        _log.warning("the network runs on the CPU, because the GPU cannot be used: %s", error)
        return Model.ready(Store(folder), name, "cpu")


def _forget() -> None:
    """A forked child cannot use its parent's GPU, so it chooses its device anew."""
    global _resident
    if _resident and _resident.device.type != "cpu":
        _resident = None
        _in_use.cache_clear()
        _load.cache_clear()


os.register_at_fork(after_in_child=_forget)
