"""How a proof reads an expression: in plain NumPy, with a bound on how it may round otherwise."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from warmlap.solver.arrays import Floats, Indices, spans
from warmlap.solver.entries import Block, cost_lookup, entries, stored_lookup
from warmlap.solver.expression import Array, Expression, Form, Operation, StoredPairs, nodes_of
from warmlap.solver.geometry import Boxes, Points
from warmlap.solver.maps.roads import measure_of
from warmlap.solver.proof.claim import ROUNDINGS, Claim
from warmlap.solver.proof.linear import SLACK, Summand, offsets_beside, summands
from warmlap.solver.proof.reading import Search, may_round_otherwise, search_of, suits_a_screen
from warmlap.solver.proof.screen import Screen
from warmlap.solver.proof.trips import Trips
from warmlap.solver.roads import Routes
from warmlap.solver.rules import Classes, Pairs, listed_pairs
from warmlap.solver.sparse import Sparse

_Lookup: TypeAlias = Callable[[Indices, Indices], Floats]

_ROUNDING = float(np.finfo(float).eps)
_FEW_PER_LINE = 64
_BLOCK_ENTRIES = 1 << 16
# Searches on roads and matrix products are quicker for many rows at once.
_LARGE_BLOCK_ENTRIES = 1 << 21


class _Values(NamedTuple):
    value: Floats
    error: Any = None  # None if it is the engine's to the bit.
    is_in_doubt: Any = False  # Whether rounding may have put it beyond a limit.


class ExpressionReader:
    def __init__(self, costs: Expression, claim: Claim) -> None:
        self._claim, self._nodes = claim, nodes_of(costs)
        self._parts = list(summands(costs, claim.sign))
        self._lead = self._choose_the_lead()
        self._trips = {
            id(term): Trips(term, self._longest(term))
            for term in costs.terms
            if isinstance(term, Routes)
        }
        terms = [node for node in self._nodes if isinstance(node, Form)]
        self._lookups = {id(term): self._lookup_of(term) for term in terms}
        self._errors = {id(term): _error_of(term) for term in terms}

    def made_pairs(self) -> tuple[Floats, float]:
        claim, known = self._claim, {}
        if self._lead and isinstance(self._lead[0].term, Routes) and len(claim.rows):
            known[id(self._lead[0].term)] = self._lengths_of_the_made_pairs(self._lead[0].term)
        value, error, _ = self._evaluate(claim.rows, claim.cols, known)
        if error is None:
            return np.array(value), 0.0
        return np.array(value), float(np.max(error, initial=0, where=np.isfinite(error + value)))

    def doubt(self, bound: float) -> float:
        return 0

    def search(self, prices: Floats, cutoff: float) -> Search:
        for term, _, _ in self._parts:
            if term._extent() == self._claim.shape and (listed := _few_pairs_of(term)):
                return lambda rows, _: (self._at_worst(*each[:2]) for each in entries(listed, rows))
        if screened := self._search_by_screens(prices):
            return screened
        if not (self._lead and (led := self._search_by_the_lead(prices, cutoff))):
            return lambda rows, _: self._whole_rows(rows)
        lead = id(self._lead[0].term)

        def pairs_below(rows: Indices, reach: Floats) -> Iterator[Block]:
            for row, col, lengths in led(rows, reach):
                yield self._at_worst(row, col, {lead: lengths})
            yield from self._rebated(rows)

        return pairs_below

    def _rebated(self, rows: Indices) -> Iterator[Block]:
        """The pairs that Pairs take below any bound on the other terms."""
        for term, factor, _ in self._parts:
            if isinstance(term, Pairs):
                is_lower = (factor * term._costs < 0) & (term._costs < np.inf)
                is_due = is_lower & np.isin(term._rows, rows)
                yield self._at_worst(term._rows[is_due].astype(int), term._cols[is_due].astype(int))

    def _search_by_screens(self, prices: Floats) -> Search | None:
        """For a sum of several terms of vectors, no one of which says much."""
        shape = self._claim.shape
        screened = [
            (part, Screen(part.term, math.copysign(1, part.factor), prices, math.inf))
            for part in self._parts
            if isinstance(part.term, Points)
            and part.term.shape == shape
            and suits_a_screen(part.term)
        ]
        offsets = len(screened) > 1 and offsets_beside(
            [part for part, _ in screened], self._parts, shape
        )
        if not offsets:
            return None
        of_rows, of_cols = offsets[0], offsets[1] - prices - SLACK * abs(prices)

        def pairs_below(rows: Indices, reach: Floats) -> Iterator[Block]:
            step = _LARGE_BLOCK_ENTRIES // shape[1] + 1
            for own in (slice(start, start + step) for start in range(0, len(rows), step)):
                bounds = of_rows[rows[own], None] + of_cols
                for part, screen in screened:
                    scaled = abs(part.factor) * screen.bounds(rows[own])
                    bounds += scaled - SLACK * abs(scaled)
                at, cols = np.nonzero(bounds < reach[own, None])
                yield self._at_worst(rows[own][at], cols)
            yield from self._rebated(rows)

        return pairs_below

    def _longest(self, routes: Routes) -> float:
        own = [part.most for part in self._parts if part.term is routes]
        if self._lead and self._lead[0].term is routes:
            rebates = [
                np.min(factor * term._costs, initial=0, where=term._costs < np.inf)
                for term, factor, _ in self._parts
                if isinstance(term, Pairs)
            ]
            own.append(self._radius(self._claim.dearest_that_matters() - sum(rebates)))
        return min(own, default=math.inf) * (1 + SLACK)

    def _radius(self, cost: float) -> float:
        """Where the leading term is higher, a pair that no Pairs list costs more."""
        assert self._lead
        (_, factor, _), of_rows, of_cols = self._lead
        lowest = of_rows.min(initial=np.inf) + of_cols.min(initial=np.inf)
        radius = (cost - lowest + SLACK * (abs(cost) + abs(lowest))) / abs(factor)
        return float(radius) if abs(radius) < 1e280 else math.inf

    def _choose_the_lead(self) -> tuple[Summand, Floats, Floats] | None:
        """A term that has a limit, or else the dearest, and the offsets of the others."""

        def merit(part: Summand) -> tuple[bool, float]:
            size = part.term._a.shape[1] if isinstance(part.term, Points | Boxes) else math.inf
            return part.most < math.inf, size

        shape = self._claim.shape
        able = [
            part
            for part in self._parts
            if part.term._extent() == shape
            and (
                isinstance(part.term, Points)
                or (isinstance(part.term, Boxes | Routes) and part.factor > 0)
            )
        ]
        for part in sorted(able, key=merit, reverse=True):
            if offsets := offsets_beside([part], self._parts, shape):
                return part, *offsets
        return None

    def _search_by_the_lead(self, prices: Floats, cutoff: float) -> Search | None:
        """It gives the leading term's own values."""
        assert self._lead
        (term, factor, most), of_rows, of_cols = self._lead
        weight, sign = abs(factor), math.copysign(1, factor)
        radius = min(
            self._radius(cutoff),
            most * (1 + SLACK) if sign > 0 and most > 0 else math.inf,
        )
        is_open = of_cols < np.inf
        shifted = (prices - of_cols + SLACK * (abs(prices) + abs(of_cols))) / weight
        shifted[~is_open] = shifted[is_open].min(initial=0)
        if isinstance(term, Routes):
            search: Search | None = self._trips[id(term)].search(shifted, radius)
        else:
            assert isinstance(term, Points | Boxes)
            search = search_of(term, sign, shifted, radius)
        if search is None or not np.isfinite(shifted).all():
            return None

        def pairs_below(rows: Indices, reach: Floats) -> Iterator[Block]:
            rows, reach = rows[of_rows[rows] < np.inf], reach[of_rows[rows] < np.inf]
            return search(
                rows, (reach - of_rows[rows] + SLACK * (abs(reach) + abs(of_rows[rows]))) / weight
            )

        return pairs_below

    def _lengths_of_the_made_pairs(self, routes: Routes) -> Floats:
        """Each costs no more than its duals, so a search that they lead comes upon nearly all."""
        claim = self._claim
        lengths, keys = np.full(len(claim.rows), np.nan), claim.rows * claim.shape[1] + claim.cols
        rows, led = np.unique(claim.rows), self._search_by_the_lead(claim.v, claim.cutoff)
        for row, col, found in led(rows, claim.u[rows]) if led else ():
            at = np.searchsorted(keys[:-1], sought := row * claim.shape[1] + col)
            lengths[at[keys[at] == sought]] = found[keys[at] == sought]
        missed = np.isnan(lengths)
        lengths[missed] = self._trips[id(routes)].look_up(claim.rows[missed], claim.cols[missed])
        return lengths

    def _whole_rows(self, rows: Indices) -> Iterator[Block]:
        cols = np.arange(self._claim.shape[1])
        step = (_LARGE_BLOCK_ENTRIES if self._trips else _BLOCK_ENTRIES) // max(len(cols), 1) + 1
        for start in range(0, len(rows), step):
            yield self._at_worst(rows[start : start + step, None], cols)

    def _at_worst(
        self, rows: Indices, cols: Indices, known: dict[int, Floats] | None = None
    ) -> Block:
        value, error, is_in_doubt = self._evaluate(rows, cols, known or {})
        if error is None:
            return rows, cols, value
        error = np.where(is_in_doubt, np.inf, error)
        return rows, cols, np.where(np.isfinite(value), value + self._claim.sign * error, value)

    def _evaluate(self, rows: Indices, cols: Indices, known: dict[int, Floats]) -> _Values:
        done: list[_Values] = []
        for node in self._nodes:
            if isinstance(node, Operation):
                done.append(_operate(node.operator, done[node.left], done[node.right]))
                continue
            height, width = self._claim.shape if isinstance(node, Pairs) else node._extent()
            own = rows * (height > 1), cols * (width > 1)
            value = known[id(node)] if id(node) in known else self._lookups[id(node)](*own)
            done.append(_Values(value, self._errors[id(node)](value, *own)))
        value = done[-1].value
        value = np.where(value == np.inf, self._claim.sign * np.inf, value)
        shape = np.broadcast_shapes(rows.shape, cols.shape)
        return done[-1]._replace(value=np.broadcast_to(value, shape))

    def _lookup_of(self, term: Form) -> _Lookup:
        if isinstance(term, Array):
            return cost_lookup(np.broadcast_to(term.values, term.shape))
        if isinstance(term, StoredPairs):
            return stored_lookup(term.sparse, np.inf)
        if isinstance(term, Pairs):
            return stored_lookup(listed_pairs(term, self._claim.shape), 0)
        if isinstance(term, Routes):
            return self._trips[id(term)].look_up
        if isinstance(term, Classes):
            a, b, table = term._a, term._b, term._table
            if table is None:
                return lambda rows, cols: np.where(a[rows] == b[cols], 0, np.inf)
            return lambda rows, cols: np.asarray(table[a[rows], b[cols]], np.float64)
        assert isinstance(term, Points | Boxes)
        return cost_lookup(term)


def _few_pairs_of(term: Form) -> Sparse | None:
    """Those that it allows, if it can list them."""
    if isinstance(term, StoredPairs):
        return term.sparse
    if not isinstance(term, Classes) or term._table is not None:
        return None
    by_class, a = np.argsort(term._b, kind="stable"), term._a.astype(np.int64)
    starts = np.searchsorted(term._b[by_class], np.arange(a.max(initial=0) + 2))
    row_starts = np.r_[0, np.cumsum(starts[a + 1] - starts[a])]
    if row_starts[-1] > _FEW_PER_LINE * sum(term.shape):
        return None
    cols = by_class[spans(starts, a)].astype(np.int32)
    return Sparse(term.shape, row_starts, cols, np.zeros(len(cols)))


def _error_of(term: Form) -> Callable[[Floats, Indices, Indices], Floats | None]:
    """From its values, at those rows and columns."""
    share = ROUNDINGS * _ROUNDING
    if isinstance(term, Routes) and not measure_of(term.roads).unit:
        share *= math.sqrt(term.roads._network.size + sum(term.shape))
    elif not isinstance(term, Points) or not may_round_otherwise(term):
        return lambda *_: None
    elif term.metric == "dot":
        a, b = (np.linalg.norm(side, axis=1) for side in (term.a, term.b))
        return lambda _, rows, cols: share * a[rows] * b[cols]
    return lambda value, *_: share * _size_of(value)


def _operate(operator: str, left: _Values, right: _Values) -> _Values:
    a, b = left.value, right.value
    if operator == "within":
        if left.error is None:
            return _Values(np.where(a > b, np.inf, a))
        is_in_doubt = left.is_in_doubt | (a > b - left.error)
        return _Values(np.where(a > b + left.error, np.inf, a), left.error, is_in_doubt)
    value: Floats = getattr(np, operator)(a, b)
    if operator != "minimum":
        value = np.where(np.maximum(a, b) == np.inf, np.inf, value)
    if left.error is None and right.error is None:
        return _Values(value)
    of_a, of_b = (0 if each.error is None else each.error for each in (left, right))
    if operator == "multiply":
        of_a, of_b = of_a * _size_of(b), of_b * _size_of(a)
    elif operator == "divide":
        of_a, of_b = _size_of(of_a / b), _size_of(of_b * value / b)
    error, is_in_doubt = (
        of_a + of_b + _ROUNDING * _size_of(value),
        left.is_in_doubt | right.is_in_doubt,
    )
    if operator != "minimum":
        return _Values(value, error, is_in_doubt)
    # If the lower side is forbidden after all, the other takes its place.
    at_most = np.minimum(
        *(np.where(each.is_in_doubt, np.inf, each.value) for each in (left, right))
    )
    error = error + _size_of(np.where(at_most < np.inf, at_most, np.maximum(a, b)) - value)
    return _Values(value, error, at_most == np.inf)


def _size_of(values: Floats) -> Floats:
    return np.where(np.isfinite(values), abs(values), 0)
