"""An expression as a sum of its terms, so that one of them can lead the search for low costs."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from warmlap.solver.arrays import Floats
from warmlap.solver.expression import Array, Expression, Form, Shape, StoredPairs
from warmlap.solver.geometry import Boxes, Points
from warmlap.solver.roads import Routes
from warmlap.solver.rules import Classes, Pairs

# Each part is lowered by this share of its size, which is far more than any rounding.
SLACK = 2.0**-36


class Summand(NamedTuple):
    term: Form
    factor: float
    most: float  # The pair is forbidden where the term is higher.


def summands(form: Form, factor: float, most: float = math.inf) -> Iterator[Summand]:
    """A pair that any of them forbids is forbidden. What is no sum is one summand."""
    if not isinstance(form, Expression):
        yield Summand(form, factor, most)
        return
    left, right = form.left, form.right
    if form.operator == "multiply" and _as_a_number(left):
        left, right = right, left
    if form.operator == "within" and isinstance(right, Array):
        yield from summands(left, factor, min(most, right.values.max(initial=-math.inf)))
    elif form.operator in ("add", "subtract"):
        yield from summands(left, factor)
        yield from summands(right, factor if form.operator == "add" else -factor)
    elif form.operator in ("multiply", "divide") and (number := _as_a_number(right)):
        yield from summands(
            left, factor * number if form.operator == "multiply" else factor / number
        )
    else:
        yield Summand(form, factor, most)


def offsets_beside(
    leads: list[Summand], parts: list[Summand], shape: Shape
) -> tuple[Floats, Floats] | None:
    """The other parts add at least a row's and a column's, but at the pairs that Pairs list."""
    rows, cols = np.zeros(shape[0]), np.zeros(shape[1])
    for part in parts:
        term = part.term
        if any(part is lead for lead in leads) or isinstance(term, Pairs):
            continue
        if (values := _values_of(term)) is None:
            if part.factor < 0 or not _is_never_negative(term):
                return None
            continue
        scaled = values * part.factor
        lowered = np.where(values < np.inf, scaled - SLACK * abs(scaled), np.inf)
        if isinstance(term, Array) and len(values) == 1:
            cols += lowered[0]
        elif isinstance(term, Array):
            rows += lowered.min(axis=1, initial=np.inf)
        else:
            rows += lowered.min(initial=np.inf)
    return (rows, cols) if (rows > -np.inf).all() and (cols > -np.inf).all() else None


def _as_a_number(form: Form) -> float:
    """Zero unless it is one of a moderate size."""
    number = float(form.values[0, 0]) if isinstance(form, Array) and form.values.size == 1 else 0
    return number if 1e-30 < abs(number) < 1e30 else 0


def _values_of(term: Form) -> Floats | None:
    """All that it takes, if it stores them."""
    if isinstance(term, Array):
        return np.asarray(term.values, np.float64)
    if isinstance(term, StoredPairs):
        return term.sparse.values
    if isinstance(term, Classes):
        return np.zeros(1) if term._table is None else np.asarray(term._table, np.float64)
    return None


def _is_never_negative(term: Form) -> bool:
    return isinstance(term, Boxes | Routes) or (isinstance(term, Points) and term.metric != "dot")
