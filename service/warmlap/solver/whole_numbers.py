"""Turns array-likes into whole numbers within bounds, and names the first that is none."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warmlap import _core
from warmlap.solver.arrays import read_only
from warmlap.solver.errors import InvalidCostError


def as_whole_numbers(
    values: Any, name: str, most: int, rule: str, error: type[ValueError] = ValueError
) -> NDArray[Any]:
    """From 0 to `most`, as `rule` says, with at most one axis, and perhaps uncopied."""
    try:
        array = np.asarray(values)
    except (ValueError, TypeError) as cause:
        raise error(f"{name} is not a list of numbers: {cause}") from None
    if array.ndim > 1:
        raise error(f"{name} must have one axis, but has shape {array.shape}")
    if np.ma.is_masked(values):
        is_good = ~np.ma.getmaskarray(values)
        array = np.where(is_good, array.astype(object), "masked")
    elif array.dtype.kind in "biu":
        if not array.size or 0 <= int(array.min()) <= int(array.max()) <= most:
            return array
        is_good = (array >= 0) & (array.astype(np.uint64) < np.uint64(most + 1))
    elif array.dtype.kind == "f":
        is_good = (array >= 0) & (array <= np.float64(most)) & (array == np.floor(array))
        if most >= 2**63 - 1:
            # Such a number may be another that was rounded.
            is_good &= array < np.float64(2**53)
    else:
        is_good = np.array([_is_whole(each, most) for each in array.reshape(-1).tolist()], bool)
    if not is_good.all():
        first = int(is_good.argmin())
        place = f"{name}[{first}]" if array.ndim else name
        raise error(f"{place} is {array.reshape(-1)[first : first + 1].tolist()[0]!r:.60}; {rule}")
    return array.astype(np.int64)


def as_indices(values: Any, name: str, most: int, rule: str) -> NDArray[np.int32]:
    """A list of them, for costs. It is copied, so that what was checked is what gets solved."""
    if max(getattr(values, "shape", ()), default=0) > _core.LONGEST_SIDE:
        raise InvalidCostError(f"{name} has more than {_core.LONGEST_SIDE} numbers")
    checked = as_whole_numbers(values, name, most, rule, InvalidCostError)
    if checked.ndim != 1 or checked.dtype == bool:
        raise InvalidCostError(f"{name} is {values!r:.60}; pass a list of whole numbers")
    return read_only(np.array(checked, np.int32))


def _is_whole(value: Any, most: int) -> bool:
    is_number = isinstance(value, numbers.Real)
    return bool(is_number and 0 <= value <= most and value == int(value))
