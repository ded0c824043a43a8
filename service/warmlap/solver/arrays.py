"""Turns array-likes into floating-point arrays, and never changes a value on the way."""

import numbers
from decimal import Decimal
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray

from warmlap import _core
from warmlap.solver.errors import InvalidCostError

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]
Matrix: TypeAlias = NDArray[np.float32 | np.float64]

_EXACT_INTEGERS = 2**53


def as_floats(values: Any, name: str) -> Matrix:
    """Aligned float32 or float64 values. Arrays that already are come back uncopied."""
    array = _as_array(values, name)
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind == "O":
        return _from_objects(array, name)
    if kind not in "biuf":
        raise InvalidCostError(f"{name} must hold real numbers, but its dtype is {array.dtype}")
    fits_float32 = size <= (4 if kind == "f" else 2)
    with np.errstate(over="ignore"):
        floats: Matrix = np.require(array, np.float32 if fits_float32 else np.float64, "A")
    if size > 8 or (size == 8 and kind != "f" and _reaches_inexact_integers(floats)):
        # Casting the largest integer back wraps or saturates, depending on the CPU.
        with np.errstate(invalid="ignore"):
            changed = (floats.astype(array.dtype) != array) & ~np.isnan(floats)
        if kind != "f":
            changed |= floats >= float(np.iinfo(array.dtype).max)
        if changed.any():
            _refuse_inexact(array, first_position(changed), name)
    return floats


def check_shape(shape: tuple[int, ...], name: str) -> None:
    if len(shape) != 2:
        advice = "; solve_batch takes a stack of matrices" if len(shape) == 3 else ""
        raise InvalidCostError(f"{name} must be 2-D, but has shape {shape}{advice}")
    if max(shape) > _core.LONGEST_SIDE:
        raise InvalidCostError(f"{name} has shape {shape}; a side can be {_core.LONGEST_SIDE} long")


def spans(starts: Indices, chosen: Indices) -> Indices:
    """The positions from starts[k] up to starts[k + 1], for each chosen k in turn."""
    sizes = starts[chosen + 1] - starts[chosen]
    shifts: Indices = np.repeat(starts[chosen + 1] - sizes.cumsum(), sizes)
    return shifts + np.arange(len(shifts))


def first_position(mask: NDArray[np.bool_]) -> tuple[int, ...]:
    return tuple(int(k) for k in np.unravel_index(mask.argmax(), mask.shape))


def _as_array(values: Any, name: str) -> NDArray[Any]:
    if hasattr(values, "detach") and hasattr(values, "is_cpu"):
        if not values.is_cpu:
            raise InvalidCostError(f"{name} is a tensor on {values.device}; pass {name}.cpu()")
        # NumPy has no bfloat16.
        is_narrow = values.is_floating_point() and values.element_size() < 4
        values = values.detach().float() if is_narrow else values.detach()
    try:
        array = np.asarray(values)
    except (ValueError, TypeError) as error:
        raise InvalidCostError(f"{name} is not a rectangular array of numbers: {error}") from None
    # Beside a float, NumPy rounds a list's long integers without a word.
    is_float_list = isinstance(values, list | tuple) and array.dtype == np.float64
    if is_float_list and _reaches_inexact_integers(array[np.isfinite(array)]):
        return np.asarray(values, dtype=object)
    return array


def _reaches_inexact_integers(floats: Matrix) -> bool:
    return bool(max(floats.max(initial=0), -floats.min(initial=0)) >= _EXACT_INTEGERS)


def _from_objects(array: NDArray[np.object_], name: str) -> Floats:
    floats = np.empty(array.shape)
    for position, value in np.ndenumerate(array):
        if not isinstance(value, numbers.Real | Decimal | np.bool_):
            place = f"{name}{list(position) or ''}"
            raise InvalidCostError(f"{place} is {value!r:.60}, which is not a real number")
        if isinstance(value, numbers.Integral) and not _is_exact(int(value)):
            _refuse_inexact(array, position, name)
        floats[position] = float(value)
    return floats


def _is_exact(integer: int) -> bool:
    return integer.bit_length() < 1024 and int(float(integer)) == integer


def _refuse_inexact(array: NDArray[Any], position: tuple[int, ...], name: str) -> NoReturn:
    raise InvalidCostError(
        f"{name}{list(position)} is {array[position]!s:.40}, which float64 cannot hold exactly "
        "(integers are exact up to 2**53); convert to float64 yourself if rounding will do"
    )
