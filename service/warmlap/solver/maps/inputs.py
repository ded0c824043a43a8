"""Checks a caller's node ids, lengths and positions. Each is copied, so it cannot change later."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from warmlap import _core
from warmlap.solver.arrays import Floats, Indices, as_floats, read_only
from warmlap.solver.errors import InvalidCostError
from warmlap.solver.geometry import GLOBE_AXES, check_latitudes, order_of_axes
from warmlap.solver.whole_numbers import as_whole_numbers

HIGHEST_ID = 2**63 - 1
# Past this, a path's length could overflow and pass for no path.
_LONGEST_EDGE = 1e280
_AXES = f"{GLOBE_AXES[0]}|y", f"{GLOBE_AXES[1]}|x"


def check_count(name: str, count: int, noun: str) -> None:
    most = _core.MOST_NODES if noun == "nodes" else _core.MOST_EDGES
    if not 0 <= count <= most:
        raise InvalidCostError(f"{name} makes for {count} {noun}; roads can have 0 to {most}")


def as_ids(values: Any, name: str, highest: int = HIGHEST_ID) -> NDArray[np.int32] | Indices:
    rule = f"a node is a whole number from 0 to {highest}"
    rule = rule if highest >= 0 else "the roads have no nodes"
    checked = as_whole_numbers(values, name, highest, rule, InvalidCostError)
    if checked.ndim != 1 or checked.dtype == bool:
        raise InvalidCostError(f"{name} is {values!r:.60}; pass a list of node numbers")
    is_narrow = highest < 2**31 or checked.max(initial=0) < 2**31
    return read_only(np.array(checked, np.int32 if is_narrow else np.int64))


def as_lengths(values: Any, name: str, may_close: bool) -> Floats:
    lengths = np.array(as_floats(values, name), np.float64)
    if (edge := first_bad_edge(lengths.reshape(-1), may_close)) is not None:
        raise bad_length(f"{name}[{edge}]" if lengths.ndim else name, lengths.flat[edge], may_close)
    return read_only(lengths)


def first_bad_edge(lengths: NDArray[Any], may_close: bool = False) -> int | None:
    is_good = (lengths >= 0) & (lengths <= np.float64(_LONGEST_EDGE))
    if may_close:
        is_good |= lengths == np.inf
    return None if is_good.all() else int(is_good.argmin())


def bad_length(place: str, length: float, may_close: bool = False) -> InvalidCostError:
    advice = "or inf for a closed road" if may_close else "so leave a closed road out"
    return InvalidCostError(
        f"{place} is {length}; a length is a number from 0 to {_LONGEST_EDGE}, {advice}"
    )


def as_positions(values: Any, name: str) -> Floats:
    """Latitudes and longitudes. They may be NaN."""
    positions = as_floats(values, name)
    if positions.ndim != 2 or positions.shape[1] != 2:
        raise InvalidCostError(
            f"{name} has shape {positions.shape}; latitudes and longitudes need (count, 2)"
        )
    if order := order_of_axes(values, _AXES):
        positions = positions[:, order]
    check_latitudes(positions, name, "a map")
    if (beyond := abs(positions[:, 1]) > 360).any():
        raise InvalidCostError(
            f"{name}[{beyond.argmax()}] has longitude {positions[beyond.argmax(), 1]}; "
            "a map takes latitude, then longitude, in degrees"
        )
    return read_only(np.array(positions, np.float64, order="C"))
