"""Forms of costs, which combine as the matrices that they stand for would.

Plus infinity is a forbidden pair. It stays forbidden under every operation but a minimum.
"""

import copy
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, ClassVar, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from warmlap import _core
from warmlap.solver.arrays import (
    Indices,
    Matrix,
    as_floats,
    check_shape,
    first_position,
    unchanging,
)
from warmlap.solver.errors import InvalidCostError
from warmlap.solver.labels import Axes, columns_of, index_of, order_of
from warmlap.solver.sparse import Sparse, as_sparse, from_pairs

# In the order of the engine's.
Operator: TypeAlias = Literal[
    "add", "subtract", "multiply", "divide", "minimum", "maximum", "within"
]
OPERATORS: tuple[Operator, ...] = get_args(Operator)
MOST_TERMS = 64

Shape: TypeAlias = tuple[int, int]
# The engine's kinds of node.
OPERATION, COSTS, PAIRS, CLASSES, EQUAL_CLASSES = range(5)
# A small form with no labels and no NaN, as solver_ext/binding/plain_forms.hpp reads it. A frame's
# expression is made of these as it is built, and so needs no walk when it is solved.
Plain: TypeAlias = tuple[Any, ...]
NO_LABELS: Axes = (None, None)

_OPERATOR_NUMBERS: dict[str, int] = {operator: number for number, operator in enumerate(OPERATORS)}
_SIGNS = {"add": ("+", 1), "subtract": ("-", 1), "multiply": ("*", 2), "divide": ("/", 2)}
_AXES = ("rows", "columns")


class Form:
    """Costs that stand for a matrix, and make none until one is asked for."""

    __slots__ = ()
    ndim = 2
    # These make other libraries' arrays leave an operation to the form.
    __array_priority__ = __pandas_priority__ = 10_000
    # Where labels are in two orders, that of the higher rank is kept.
    _rank: ClassVar[int] = 0
    _takes_any_shape: ClassVar[bool] = False
    _plain: Plain | None = None
    # For the attributes that an earlier release did not pickle.
    _DEFAULTS: ClassVar[dict[str, object]] = {}

    def __setstate__(self, state: tuple[None, dict[str, object]]) -> None:
        """A copy is made to be changed, so it is not plain."""
        for name, value in (self._DEFAULTS | state[1]).items():
            setattr(self, name, None if name == "_plain" else value)

    @property
    def shape(self) -> Shape:
        return self._extent()

    def within(self, limit: ArrayLike) -> "Expression":
        """Forbids each pair that costs more than `limit`: a number, or an array that broadcasts."""
        if type(limit) is float and abs(limit) > 0:
            return Expression("within", self, _number(limit))
        if isinstance(limit, Form) or as_sparse(limit):
            raise TypeError(f"the limit is {limit!r:.60}; pass a number or an array")
        return Expression("within", self, Array(limit, "the limit", masked=np.nan))

    def __add__(self, other: Any) -> "Expression":
        return Expression("add", self, as_term(other))

    def __radd__(self, other: Any) -> "Expression":
        return Expression("add", as_term(other), self)

    def __sub__(self, other: Any) -> "Expression":
        return Expression("subtract", self, as_term(other))

    def __rsub__(self, other: Any) -> "Expression":
        return Expression("subtract", as_term(other), self)

    def __mul__(self, other: Any) -> "Expression":
        return Expression("multiply", self, as_term(other))

    def __rmul__(self, other: Any) -> "Expression":
        return Expression("multiply", as_term(other), self)

    def __truediv__(self, other: Any) -> "Expression":
        return Expression("divide", self, as_term(other))

    def __rtruediv__(self, other: Any) -> "Expression":
        return Expression("divide", as_term(other), self)

    def __neg__(self) -> "Expression":
        return -1 * self

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method == "__call__" and not options:
            if ufunc is np.negative:
                return -self
            if (number := _OPERATOR_NUMBERS.get(ufunc.__name__)) is not None:
                return Expression(OPERATORS[number], as_term(inputs[0]), as_term(inputs[1]))
        raise TypeError(
            "forms of costs combine by +, -, *, /, np.minimum and np.maximum, and never into an "
            f"array; for this use of np.{ufunc.__name__}, make the matrix with np.asarray"
        )

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a form of costs holds no matrix, so one must be made")
        return np.asarray(_core.matrix_of(for_evaluation(self)), dtype)

    def __getitem__(self, key: Any) -> Any:
        """The costs that NumPy would pick from the matrix. No others are computed."""
        shape = self.shape
        rows = np.broadcast_to(np.arange(shape[0], dtype=np.int32)[:, None], shape)[key]
        cols = np.broadcast_to(np.arange(shape[1], dtype=np.int32), shape)[key]
        if rows.size > _core.LONGEST_SIDE:
            raise IndexError(f"that picks {rows.size} pairs; the most is {_core.LONGEST_SIDE}")
        found = _core.costs_at(for_evaluation(self), np.ravel(rows), np.ravel(cols))
        return found.reshape(rows.shape)[()]

    # Or Python would take indexing for a way to iterate.
    __iter__ = None

    def _extent(self) -> Shape:
        """What it broadcasts as."""
        raise NotImplementedError

    def _axes(self) -> Axes:
        return None, None

    def _reordered(self, axis: int, order: Indices) -> "Form":
        raise NotImplementedError

    def _as_node(self, shape: Shape) -> tuple[int, Matrix | _core.HeldCosts]:
        """For the engine, as a term of an expression of that shape."""
        raise NotImplementedError

    def _fault_of_nan(self) -> str | None:
        """Where its first NaN is."""
        return None

    def _without_nan_inputs(self) -> "Form":
        """The same costs, from inputs that the engine can compute with."""
        return self

    def _check_fits(self, shape: Shape, is_final: bool) -> None:
        """For a term that takes its shape from the others."""


class Sides(Form):
    """A form with one input for each row, in `_a`, and one for each column, in `_b`."""

    __slots__ = ()
    _rank = 2
    _DEFAULTS: ClassVar[dict[str, object]] = {"_labels": NO_LABELS}
    _a: NDArray[Any]
    _b: NDArray[Any]
    _labels: Axes

    def _extent(self) -> Shape:
        return len(self._a), len(self._b)

    def _axes(self) -> Axes:
        return self._labels

    def _reordered(self, axis: int, order: Indices) -> Form:
        other, side = copy.copy(self), ("_a", "_b")[axis]
        setattr(other, side, getattr(self, side)[order])
        other._labels = _reordered_axes(self._axes(), axis, order)  # type: ignore[misc]
        return other

    def _describe(self, *more: object) -> str:
        rows, cols = self._extent()
        return f"{type(self).__name__}({', '.join([f'{rows} x {cols}', *map(repr, more)])})"


class Array(Form):
    """A number, a vector or a matrix, as a term."""

    __slots__ = ("_labels", "_plain", "_shape", "given_shape", "name", "values")
    _shape: Shape
    given_shape: tuple[int, ...]
    values: Matrix

    def __init__(self, values: Any, name: str = "the array", masked: float = np.inf) -> None:
        self.name, self._labels = name, NO_LABELS
        self._plain = plain = _core.plain_array(values)
        if plain:
            self.given_shape, self._shape, self.values = values.shape, plain[1], plain[3]
            return
        array = np.array(values) if type(values) is float else as_floats(values, name, masked)
        if array.ndim > 2:
            raise InvalidCostError(f"{name} has shape {array.shape}; a term has at most two axes")
        self.given_shape = array.shape
        if hasattr(values, "iloc"):
            index = index_of(values)
            self._labels = (index, columns_of(values)) if array.ndim == 2 else (None, index)
        array = array.reshape((1,) * (2 - array.ndim) + array.shape)
        check_shape(array.shape, name)
        self._shape = array.shape[0], array.shape[1]
        if 0 in array.strides:
            # What was broadcast need not be spelt out.
            array = array[tuple(slice(None if stride else 1) for stride in array.strides)]
        self.values = unchanging(array.view(array.dtype.type))
        if self._labels is NO_LABELS and self.values.shape == self._shape:
            self._plain = _core.plain_array(self.values)

    @property
    def _rank(self) -> int:  # type: ignore[override]
        return int(1 not in self._shape)

    def __repr__(self) -> str:
        if self.given_shape:
            return f"array({' x '.join(map(str, self.given_shape))})"
        return repr(float(self.values[0, 0])).removesuffix(".0")

    def _extent(self) -> Shape:
        return self._shape

    def _axes(self) -> Axes:
        return self._labels

    def _reordered(self, axis: int, order: Indices) -> Form:
        other = copy.copy(self)
        if self.values.shape[axis] > 1:
            other.values = self.values.take(order, axis)
        other._labels = _reordered_axes(self._labels, axis, order)
        return other

    def _as_node(self, shape: Shape) -> tuple[int, Matrix]:
        return COSTS, self.values

    def _fault_of_nan(self) -> str | None:
        lowest = self.values.item() if self.values.size == 1 else self.values.min(initial=0)
        if lowest == lowest:
            return None
        place = list(first_position(np.isnan(self.values)))[2 - len(self.given_shape) :]
        return f"{self.name} is NaN" + (f" at {place}" if place else "")


class StoredPairs(Form):
    """A sparse matrix, as a term. It forbids the pairs that it does not store."""

    __slots__ = ("sparse",)

    def __init__(self, sparse: Sparse) -> None:
        self.sparse = sparse.detached()

    def __repr__(self) -> str:
        return "sparse({} x {})".format(*self.sparse.shape)

    def _extent(self) -> Shape:
        return self.sparse.shape

    def _reordered(self, axis: int, order: Indices) -> Form:
        lines: list[NDArray[Any]] = [self.sparse.entry_rows(), self.sparse.cols]
        lines[axis] = np.argsort(order)[lines[axis]]
        return StoredPairs(from_pairs(self.sparse.shape, lines[0], lines[1], self.sparse.values))

    def _as_node(self, shape: Shape) -> tuple[int, _core.HeldCosts]:
        return COSTS, self.sparse.for_engine()

    def _fault_of_nan(self) -> str | None:
        if not (is_nan := np.isnan(self.sparse.values)).any():
            return None
        first = is_nan.argmax()
        return f"it is NaN at [{self.sparse.entry_rows()[first]}, {self.sparse.cols[first]}]"


class Expression(Form):
    """One operation on two forms. Nothing is computed until it is solved or looked at."""

    __slots__ = ("_labels", "_plain", "_ranks", "_shape", "left", "operator", "right", "terms")
    _shape: Shape
    terms: tuple[Form, ...]

    def __init__(self, operator: Operator, left: Form, right: Form) -> None:
        # A tracker builds a dozen of these for each frame, so even `terms_of` is spelt out.
        terms = (left.terms if type(left) is Expression else (left,)) + (
            right.terms if type(right) is Expression else (right,)
        )
        if len(terms) > MOST_TERMS:
            raise InvalidCostError(
                f"the expression would have {len(terms)} terms with {right!r:.60}; the most is "
                f"{MOST_TERMS}, so add up its arrays and numbers first"
            )
        first, second = left._plain, right._plain
        if first and second and (shape := _shape_of_plain(first, second)):
            self._plain = OPERATION, shape, True, _OPERATOR_NUMBERS[operator], first, second
            self._shape, self._labels, self._ranks = shape, NO_LABELS, (0, 0)
            self.operator, self.left, self.right, self.terms = operator, left, right, terms
            return
        self._join(operator, left, right)
        is_a_weight = operator in ("multiply", "divide")
        for each in (left, right) if is_a_weight else (right,) if operator == "within" else ():
            if isinstance(each, Array) and (fault := each._fault_of_nan()):
                noun = "weight" if is_a_weight else "limit"
                raise InvalidCostError(f"in {self!r:.200}, {fault}; a {noun} must be a number")

    def _join(self, operator: Operator, left: Form, right: Form) -> None:
        self._shape = _broadcast(left, right)
        self._plain, self._labels, self._ranks = None, NO_LABELS, (0, 0)
        if any(labels is not None for labels in left._axes() + right._axes()):
            left, right = self._aligned(left, right)
        self.operator, self.left, self.right = operator, left, right
        self.terms = terms_of(left) + terms_of(right)
        self._check_fits(self._shape, is_final=False)

    def _aligned(self, left: Form, right: Form) -> tuple[Form, Form]:
        forms, labels, ranks = [left, right], list(self._labels), list(self._ranks)
        for axis, noun in enumerate(_AXES):
            own = [form._axes()[axis] if form._extent()[axis] > 1 else None for form in forms]
            rank = [
                -1
                if each is None
                else form._ranks[axis]
                if isinstance(form, Expression)
                else form._rank
                for form, each in zip(forms, own, strict=True)
            ]
            kept = int(rank[1] > rank[0])
            labels[axis], ranks[axis] = own[kept], rank[kept]
            names = (f"the {noun} of {forms[k]!r:.60}" for k in (1 - kept, kept))
            if (order := order_of(own[1 - kept], own[kept], *names)) is not None:
                forms[1 - kept] = forms[1 - kept]._reordered(axis, order)
        self._labels, self._ranks = (labels[0], labels[1]), (ranks[0], ranks[1])
        return forms[0], forms[1]

    @property
    def shape(self) -> Shape:
        if not self._plain:
            self._check_fits(self._shape, is_final=True)
        return self._shape

    def __repr__(self) -> str:
        if self.operator == "within":
            return f"{_bracketed(self.left, 3)}.within({self.right!r})"
        if self.operator not in _SIGNS:
            return f"{self.operator}({self.left!r}, {self.right!r})"
        sign, precedence = _SIGNS[self.operator]
        return (
            f"{_bracketed(self.left, precedence)} {sign} {_bracketed(self.right, precedence + 1)}"
        )

    def _extent(self) -> Shape:
        return self._shape

    def _axes(self) -> Axes:
        return self._labels

    def _reordered(self, axis: int, order: Indices) -> Form:
        def moved(form: Form) -> Form:
            takes_any_shape = any(each._takes_any_shape for each in terms_of(form))
            is_broadcast = form._extent()[axis] == 1 and not takes_any_shape
            return form if is_broadcast else form._reordered(axis, order)

        other = copy.copy(self)
        other.left, other.right = moved(self.left), moved(self.right)
        other.terms = terms_of(other.left) + terms_of(other.right)
        other._labels = _reordered_axes(self._labels, axis, order)
        return other

    def _fault_of_nan(self) -> str | None:
        for number, term in enumerate(self.terms, 1):
            if fault := term._fault_of_nan():
                return f"in term {number}, {term!r}, {fault}"
        return None

    def _check_fits(self, shape: Shape, is_final: bool) -> None:
        for term in self.terms:
            if term._takes_any_shape:
                term._check_fits(shape, is_final)


class Operation(NamedTuple):
    operator: Operator
    left: int
    right: int


def as_term(value: Any) -> Form:
    if isinstance(value, Form):
        return value
    # The cache cannot tell the signs of a float's zero apart.
    if type(value) is int or (type(value) is float and abs(value) > 0):
        return _number(value)
    sparse = None if type(value) in (float, int, np.ndarray) else as_sparse(value)
    return StoredPairs(sparse) if sparse else Array(value)


def terms_of(form: Form) -> tuple[Form, ...]:
    return form.terms if isinstance(form, Expression) else (form,)


def unchecked(operator: Operator, left: Form, right: Form) -> Expression:
    """It may have any number of terms."""
    expression = Expression.__new__(Expression)
    expression._join(operator, left, right)
    return expression


def with_nan_lines(form: Form, rows: NDArray[np.bool_], cols: NDArray[np.bool_]) -> Expression:
    by_row = unchecked("add", form, Array(np.where(rows, np.nan, 0)[:, None]))
    return unchecked("add", by_row, Array(np.where(cols, np.nan, 0)))


def nodes_of(form: Form, without_nan_inputs: bool = False) -> list[Form | Operation]:
    return shared_nodes_of([form], without_nan_inputs)[0]


def shared_nodes_of(
    forms: Sequence[Form], without_nan_inputs: bool = False
) -> tuple[list[Form | Operation], list[int]]:
    """Each after those that it is made of, and each just once. Also where each form is."""
    nodes: list[Form | Operation] = []
    places: dict[int, tuple[int, Form]] = {}  # Holding the form keeps its id from being used again.

    def place_of(own: Form) -> int:
        if id(own) not in places:
            if isinstance(own, Expression):
                nodes.append(Operation(own.operator, place_of(own.left), place_of(own.right)))
            elif without_nan_inputs and (other := own._without_nan_inputs()) is not own:
                place_of(other)
            else:
                nodes.append(own)
            places[id(own)] = len(nodes) - 1, own
        return places[id(own)][0]

    return nodes, list(map(place_of, forms))


def for_evaluation(form: Form) -> _core.HeldCosts:
    """Any form, as the engine takes an expression."""
    shape = form.shape

    def for_engine(node: Form | Operation) -> tuple[object, ...]:
        if isinstance(node, Operation):
            return OPERATION, OPERATORS.index(node.operator), node.left, node.right
        if node._extent() == shape or isinstance(node, Array) or node._takes_any_shape:
            return node._as_node(shape)
        return COSTS, np.asarray(node)

    return _core.expression_costs(*shape, tuple(map(for_engine, nodes_of(form, True))))


@lru_cache(maxsize=256, typed=True)
def _number(value: float) -> Array:
    return Array(value)


def _shape_of_plain(first: Plain, second: Plain) -> Shape | None:
    """None unless one is computed, and the other has its shape or is an array that broadcasts."""
    if not first[2]:
        first, second = second, first
    shape: Shape = first[1]
    rows, cols = second[1]
    if second[2]:
        return shape if shape == second[1] else None
    return shape if first[2] and rows in (1, shape[0]) and cols in (1, shape[1]) else None


def _broadcast(left: Form, right: Form) -> Shape:
    (rows, cols), (other_rows, other_cols) = left._extent(), right._extent()
    for own, other, noun in ((rows, other_rows, "rows"), (cols, other_cols, "columns")):
        if own != other and 1 not in (own, other):
            advice = ""
            if (1, rows) == (other_rows, other_cols) or (1, other_rows) == (rows, cols):
                advice = "; a value for each row has the shape (rows, 1), as [:, None] gives"
            raise InvalidCostError(
                f"{left!r:.200} has {own} {noun}, but {right!r:.200} has {other}, so the shapes "
                f"{rows, cols} and {other_rows, other_cols} do not broadcast{advice}"
            )
    return other_rows if rows == 1 else rows, other_cols if cols == 1 else cols


def _reordered_axes(axes: Axes, axis: int, order: Indices) -> Axes:
    labels = axes[axis]
    moved = labels if labels is None or len(labels) == 1 else labels[order]
    return (axes[0], moved) if axis else (moved, axes[1])


def _bracketed(form: Form, precedence: int) -> str:
    own = _SIGNS.get(form.operator, ("", 3))[1] if isinstance(form, Expression) else 3
    return repr(form) if own >= precedence else f"({form!r})"
