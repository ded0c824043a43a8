"""The labels of pandas and other data frames. Where two things have them, they go by those."""

import warnings
from collections import Counter
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.arrays import Indices
from warmlap.solver.errors import InvalidCostError

Labels: TypeAlias = NDArray[Any]
# Of the rows and of the columns.
Axes: TypeAlias = tuple[Labels | None, Labels | None]


def index_of(values: Any) -> Labels | None:
    return np.asarray(values.index) if hasattr(values, "iloc") else None


def columns_of(values: Any) -> Labels | None:
    # An Arrow table's `columns` are its data.
    names = getattr(values, "column_names", None) or getattr(values, "columns", None)
    if names is None or getattr(values, "ndim", 2) != 2:
        return None
    return np.array(names, object) if isinstance(names, list) else np.asarray(names)


def order_of(own: Labels | None, wanted: Labels | None, name: str, other: str) -> Indices | None:
    """Where each wanted label is among `own`. None if they go by position."""
    if own is None or wanted is None:
        return None
    given, sought = own.tolist(), wanted.tolist()
    if given == sought or list(map(str, given)) == list(map(str, sought)):
        return None
    place = {label: k for k, label in enumerate(given)}
    found = [place.get(label, -1) for label in sought]
    if max(found, default=-1) < 0:
        # pandas numbers whatever was given no labels.
        if not any(each == list(range(len(each))) for each in (given, sought)):
            warnings.warn(
                f"{name} and {other} share no label, so they go by position", stacklevel=4
            )
        return None
    if sorted(found) == list(range(len(given))):
        return np.array(found)
    raise InvalidCostError(
        f"the labels of {name} do not match those of {other}: "
        f"{_mismatch(given, sought, name, other)}; give both the same labels, "
        "or pass .to_numpy() to go by position"
    )


def in_order(values: Any, wanted: Labels | None, name: str, other: str) -> Any:
    """A Series, in the order of the wanted labels. Anything else comes back as it is."""
    order = order_of(index_of(values), wanted, name, other)
    return values if order is None else values.iloc[order]


def _mismatch(given: list[Any], sought: list[Any], name: str, other: str) -> str:
    for first, second, owner in ((sought, set(given), other), (given, set(sought), name)):
        if missing := [label for label in first if label not in second]:
            return f"only {owner} has {missing[0]!r:.40}"
    repeated = (Counter(given) | Counter(sought)).most_common(1)[0][0]
    return f"{repeated!r:.40} is repeated, and the order differs"
