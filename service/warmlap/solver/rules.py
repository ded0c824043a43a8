"""Terms that say who may go with whom: by their classes, or pair by pair."""

import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from warmlap import _core
from warmlap.solver.arrays import Floats, Indices, Matrix, as_floats, first_position, read_only
from warmlap.solver.errors import InvalidCostError
from warmlap.solver.expression import CLASSES, EQUAL_CLASSES, NO_LABELS, PAIRS, Form, Shape, Sides
from warmlap.solver.labels import Labels, columns_of, in_order, index_of
from warmlap.solver.sparse import Sparse, from_pairs
from warmlap.solver.whole_numbers import as_indices

# Whole labels up to this, and the count of all labels, serve as they are.
_SMALL_LABELS = 1024
_LONGEST_PLAIN = 1 << 17


class Classes(Sides):
    """The cost `table[a[i], b[j]]`, where `a` has a class for each row and `b` for each column.

    The table holds costs, or booleans of which True costs nothing and False forbids. A data frame
    is read by its labels. With no table, equal classes cost nothing and all else is forbidden, and
    a class may be any label, such as a string.
    """

    __slots__ = ("_a", "_b", "_labels", "_plain", "_table")
    _rank = 0
    _table: Matrix | None

    def __init__(self, a: ArrayLike, b: ArrayLike, table: ArrayLike | None = None) -> None:
        self._plain = plain = _core.plain_classes(a, b) if table is None else None
        if plain:
            self._a, self._b, self._table, self._labels = plain[3], plain[4], None, NO_LABELS
            return
        self._labels = index_of(a), index_of(b)
        self._table = None if table is None else _as_table(table)
        if self._table is None:
            self._a, self._b = _numbered(_as_labels(a, "a"), _as_labels(b, "b"))
        else:
            rows, cols = self._table.shape
            self._a = _in_the_table(a, "a", rows, "rows", index_of(table))
            self._b = _in_the_table(
                b, "b", cols, "columns", columns_of(table) if hasattr(table, "iloc") else None
            )
        has_labels = any(labels is not None for labels in self._labels)
        if not has_labels and not self._fault_of_nan() and max(self.shape) <= _LONGEST_PLAIN:
            kind = EQUAL_CLASSES if self._table is None else CLASSES
            self._plain = kind, self.shape, True, self._a, self._b, self._table

    def __repr__(self) -> str:
        return self._describe()

    def _as_node(self, shape: Shape) -> tuple[int, _core.HeldCosts]:
        kind = EQUAL_CLASSES if self._table is None else CLASSES
        return kind, _core.class_costs(self._a, self._b, self._table)

    def _fault_of_nan(self) -> str | None:
        if self._table is None or not (is_nan := np.isnan(self._table)).any():
            return None
        return f"table{list(first_position(is_nan))} is NaN"


class Pairs(Form):
    """`cost` at each pair (`rows[k]`, `cols[k]`), and 0 elsewhere. +inf forbids a pair.

    `cost` is one number, or one for each pair. It takes its shape from the costs that it joins.
    """

    __slots__ = ("_cols", "_costs", "_least_shape", "_rows")
    _takes_any_shape = True

    def __init__(self, rows: ArrayLike, cols: ArrayLike, cost: ArrayLike) -> None:
        labels = index_of(rows)
        cols = in_order(cols, labels, "Pairs' cols", "its rows")
        cost = in_order(cost, labels, "Pairs' cost", "its rows")
        rule = "a position is a whole number from 0"
        self._rows = as_indices(rows, "Pairs' rows", _core.LONGEST_SIDE - 1, rule)
        self._cols = as_indices(cols, "Pairs' cols", _core.LONGEST_SIDE - 1, rule)
        self._costs: Floats = np.array(as_floats(cost, "Pairs' cost", np.inf), np.float64)
        count = len(self._rows)
        if len(self._cols) != count or self._costs.shape not in ((), (count,)):
            raise InvalidCostError(
                f"Pairs has {count} rows, {len(self._cols)} cols and a cost of shape "
                f"{self._costs.shape}; give a column for each row, and one cost or one for each"
            )
        self._least_shape = int(self._rows.max(initial=-1)) + 1, int(self._cols.max(initial=-1)) + 1
        keys = self._rows.astype(np.int64) * self._least_shape[1] + self._cols
        ordered = np.sort(keys)
        if (is_repeated := ordered[1:] == ordered[:-1]).any():
            first, second = np.flatnonzero(keys == ordered[is_repeated.argmax()])[:2]
            raise InvalidCostError(
                f"Pairs has ({self._rows[first]}, {self._cols[first]}) twice, at {first} and "
                f"{second}; give each pair once, or add two Pairs"
            )

    @property
    def shape(self) -> Shape:
        raise InvalidCostError(f"{self!r} has no shape of its own; add it to costs that have one")

    def __repr__(self) -> str:
        cost = "" if self._costs.ndim else f" at {self._costs:g}"
        return f"Pairs({len(self._rows)}{cost})"

    def _extent(self) -> Shape:
        return 1, 1

    def _reordered(self, axis: int, order: Indices) -> Form:
        other, side = copy.copy(self), ("_rows", "_cols")[axis]
        setattr(other, side, np.argsort(order).astype(np.int32)[getattr(self, side)])
        other._least_shape = (
            (len(order), self._least_shape[1]) if axis == 0 else (self._least_shape[0], len(order))
        )
        return other

    def _as_node(self, shape: Shape) -> tuple[int, _core.HeldCosts]:
        return PAIRS, listed_pairs(self, shape).for_engine()

    def _fault_of_nan(self) -> str | None:
        if not (is_nan := np.isnan(self._costs)).any():
            return None
        return f"cost[{is_nan.argmax()}] is NaN" if is_nan.ndim else "the cost is NaN"

    def _check_fits(self, shape: Shape, is_final: bool) -> None:
        """Until it is final, an axis of one may yet be broadcast."""
        for axis, (lines, noun) in enumerate(((self._rows, "rows"), (self._cols, "columns"))):
            if self._least_shape[axis] > shape[axis] and (is_final or shape[axis] != 1):
                first = int((lines >= shape[axis]).argmax())
                raise InvalidCostError(
                    f"pair {first} of {self!r} is ({self._rows[first]}, {self._cols[first]}), "
                    f"but the costs have {shape[axis]} {noun}"
                )


def listed_pairs(pairs: Pairs, shape: Shape) -> Sparse:
    costs = np.broadcast_to(pairs._costs, pairs._rows.shape)
    return from_pairs(shape, pairs._rows, pairs._cols, costs)


def _as_table(table: Any) -> Matrix:
    costs = as_floats(table, "Classes' table", np.inf)
    if costs.ndim != 2:
        raise InvalidCostError(f"Classes' table must be 2-D, but has shape {costs.shape}")
    given = np.asarray(table)
    is_boolean = given.dtype == bool or (
        given.dtype == object and all(isinstance(each, bool | np.bool_) for each in given.flat)
    )
    values = np.where(costs == 1, 0, np.inf) if is_boolean else costs
    return read_only(np.array(values, np.float64, order="C"))


def _in_the_table(
    classes: Any, side: str, count: int, noun: str, labels: Labels | None
) -> NDArray[np.int32]:
    name = f"Classes' {side}"
    if labels is None:
        classes = np.asarray(classes, int) if np.asarray(classes).dtype.kind == "b" else classes
        return as_indices(classes, name, count - 1, f"its table has {count} {noun}, from 0")
    place = {label: k for k, label in enumerate(labels.tolist())}
    if len(place) < count:
        raise InvalidCostError(f"Classes' table repeats a label among its {noun}")
    given = _as_labels(classes, side).tolist()
    found = np.array([place.get(label, -1) for label in given], np.int32)
    if (is_unknown := found < 0).any():
        first = int(is_unknown.argmax())
        raise InvalidCostError(
            f"{name}[{first}] is {given[first]!r:.40}, which is not among its table's {noun}"
        )
    return found


def _as_labels(values: Any, side: str) -> Labels:
    labels = np.asarray(values)
    if isinstance(values, list | tuple) and labels.dtype.kind in "US":
        labels = np.array(values, object)  # Or a number among them would become text.
    if labels.ndim != 1:
        raise InvalidCostError(f"Classes' {side} must have one axis, but has shape {labels.shape}")
    if labels.dtype == object:
        is_missing = np.array([_is_missing(each) for each in labels.tolist()], bool)
    else:
        is_missing = labels != labels
    if np.ma.is_masked(values):
        is_missing |= np.ma.getmaskarray(values)
    if is_missing.any():
        raise InvalidCostError(
            f"Classes' {side}[{is_missing.argmax()}] is missing; give it a class"
        )
    return labels


def _is_missing(label: object) -> bool:
    return label is None or type(label).__name__ == "NAType" or label != label


def _numbered(a: Labels, b: Labels) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Equal labels get equal numbers."""
    if a.dtype.kind == b.dtype.kind != "O":
        both = np.concatenate([a, b])
        is_whole = both.dtype.kind in "biu"
        if not (
            is_whole
            and 0 <= both.min(initial=0) <= both.max(initial=0) <= len(both) + _SMALL_LABELS
        ):
            both = np.unique(both, return_inverse=True)[1]
    else:
        first, second = a.tolist(), b.tolist()
        texts = [{isinstance(each, str) for each in side} for side in (first, second)]
        if all(texts) and texts[0].isdisjoint(texts[1]):
            raise InvalidCostError(
                f"Classes' a has labels such as {first[0]!r:.40}, and b such as {second[0]!r:.40}, "
                "so none can be equal; make both text, or neither"
            )
        place: dict[object, int] = {}
        both = np.array([place.setdefault(label, len(place)) for label in first + second])
    numbers = read_only(both.astype(np.int32))
    return numbers[: len(a)], numbers[len(a) :]
