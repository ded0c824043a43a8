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


def as_floats(values: Any, name: str, masked: float = np.nan) -> Matrix:
    """Aligned float32 or float64 values. Arrays that already are come back uncopied."""
    if _has_masks(values := unwrapped(values)):
        data, mask = _unmasked(values)
        return np.where(mask, masked, as_floats(data, name))
    array = _as_array(values, name)
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind == "O":
        return _from_objects(array, name, is_a_frame=hasattr(values, "columns"))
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


def unchanging(array: NDArray[Any]) -> NDArray[Any]:
    """Itself, or a copy if anyone could write to it, or to an array that it is a view of."""
    owner: object = array
    while isinstance(owner, np.ndarray) and not owner.flags.writeable:
        if owner.base is None or isinstance(owner.base, bytes):
            return array
        owner = owner.base
    return read_only(array.copy("K"))


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def first_position(mask: NDArray[np.bool_]) -> tuple[int, ...]:
    return tuple(int(k) for k in np.unravel_index(mask.argmax(), mask.shape))


def unwrapped(values: Any) -> Any:
    """A tensor's own memory, as an array, if NumPy can show it. Anything else is left as it is."""
    if getattr(values, "is_cpu", False) and hasattr(values, "detach"):
        try:
            return values.numpy(force=True)
        except (TypeError, RuntimeError):
            pass
    return values


def is_a_sparse_tensor(values: Any) -> bool:
    return hasattr(values, "is_cpu") and "sparse" in str(getattr(values, "layout", ""))


def _has_masks(values: Any) -> bool:
    """NumPy drops those inside a list without a word."""
    if not isinstance(values, list | tuple):
        return type(values) is not np.ndarray and isinstance(values, np.ma.MaskedArray)
    kinds = set(map(type, values))
    if kinds & {list, tuple}:
        kinds.update(*(map(type, row) for row in values if isinstance(row, list | tuple)))
    return any(issubclass(kind, np.ma.MaskedArray) for kind in kinds)


def _unmasked(values: Any) -> tuple[Any, Any]:
    """The same nesting twice: with zeros for what is masked, and with whether it is."""
    if isinstance(values, list | tuple):
        return tuple(map(list, zip(*map(_unmasked, values), strict=True))) or ([], [])  # type: ignore[return-value]
    is_masked = isinstance(values, np.ma.MaskedArray)
    return values.filled(0) if is_masked else values, np.ma.getmaskarray(values)


def _as_array(values: Any, name: str) -> NDArray[Any]:
    if hasattr(values, "detach") and hasattr(values, "is_cpu"):
        if not values.is_cpu:
            raise InvalidCostError(f"{name} is a tensor on {values.device}; pass {name}.cpu()")
        if is_a_sparse_tensor(values):
            raise InvalidCostError(f"{name} is a sparse tensor, which only costs may be")
        # NumPy has no bfloat16.
        is_narrow = values.is_floating_point() and values.element_size() < 4
        values = values.detach().float() if is_narrow else values.detach()
    try:
        array = np.asarray(values)
    except (ValueError, TypeError) as error:
        raise InvalidCostError(f"{name} is not a rectangular array of numbers: {error}") from None
    # Beside a float, the long integers of a list or a frame are rounded without a word.
    is_mixed = isinstance(values, list | tuple) or hasattr(values, "columns")
    if is_mixed and array.dtype == np.float64 and _has_long_numbers(array):
        return _as_objects(values)
    return array


def _as_objects(values: Any) -> NDArray[np.object_]:
    if hasattr(values, "astype"):  # pandas
        values = values.astype(object)
    elif hasattr(values, "iter_rows"):  # Polars
        values = list(values.iter_rows())
    elif hasattr(values, "itercolumns"):  # Arrow
        values = list(zip(*(column.to_pylist() for column in values.itercolumns()), strict=True))
    return np.asarray(values, dtype=object)


def _has_long_numbers(floats: Matrix) -> bool:
    sizes = abs(floats)
    return bool(((sizes >= _EXACT_INTEGERS) & (sizes < np.inf)).any())


def _reaches_inexact_integers(floats: Matrix) -> bool:
    return bool(max(floats.max(initial=0), -floats.min(initial=0)) >= _EXACT_INTEGERS)


def _from_objects(array: NDArray[np.object_], name: str, is_a_frame: bool) -> Floats:
    """What a data frame has in an empty cell is NaN."""
    kinds = set(map(type, array.ravel(order="K").tolist()))
    empty = {k for k in kinds if k.__name__ == "NAType" or (is_a_frame and k is type(None))}
    if others := {k for k in kinds - empty if not issubclass(k, numbers.Real | Decimal | np.bool_)}:
        position = first_position(_is_of(array, others))
        place = f"{name}{list(position) or ''}"
        raise InvalidCostError(f"{place} is {array[position]!r:.60}, which is not a real number")
    if empty:
        array = np.where(_is_of(array, empty), np.nan, array)
    try:
        floats = array.astype(np.float64)
    except OverflowError:
        floats = np.full(array.shape, np.inf)
    for position in map(tuple, np.argwhere(abs(floats) >= _EXACT_INTEGERS).tolist()):
        if isinstance(value := array[position], numbers.Rational) and not _is_exact(value):
            _refuse_inexact(array, position, name)
    return floats


def _is_of(array: NDArray[np.object_], kinds: set[type]) -> NDArray[np.bool_]:
    marks = map(kinds.__contains__, map(type, array.ravel().tolist()))
    return np.fromiter(marks, bool, array.size).reshape(array.shape)


def _is_exact(value: Any) -> bool:
    """A fraction is rounded like any other cost."""
    if int(value).bit_length() >= 1024:
        return False
    return not isinstance(value, numbers.Integral) or int(float(value)) == int(value)


def _refuse_inexact(array: NDArray[Any], position: tuple[int, ...], name: str) -> NoReturn:
    raise InvalidCostError(
        f"{name}{list(position)} is {array[position]!s:.40}, which float64 cannot hold exactly "
        "(integers are exact up to 2**53); convert to float64 yourself if rounding will do"
    )
