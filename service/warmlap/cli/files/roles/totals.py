"""Rows and columns that only sum the others up. Their values give them away, in any language."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from warmlap.cli.files.reading import Reading
from warmlap.cli.files.roles import words
from warmlap.solver.arrays import Floats

# At the end of a table, and at its start.
_MOST_LAST, _MOST_FIRST = 4, 1
# This many numbers of a line are compared.
_COMPARED = 32
# With no word for it, a line is a total if chance would fit so well this rarely. Up to the next two
# it is in doubt, with labels and without.
_SURE, _DOUBTFUL, _DOUBTFUL_IF_BARE = 1e-4, 0.01, 5e-4


class _Side(NamedTuple):
    noun: str
    values: Floats  # A line for each of its members.
    labels: Sequence[str] | None


def without_totals(
    values: Floats, rows: Sequence[str] | None, cols: Sequence[str] | None, reading: Reading
) -> tuple[list[int], list[int]]:
    """The rows and the columns that stay."""
    sides = _Side("row", values, rows), _Side("column", values.T, cols)
    if reading.totals is False:
        return list(range(len(values))), list(range(values.shape[1]))

    def judge(at: int, body: range, across: range) -> list[str] | None:
        return compare(at, body, across.start, min(across.stop, across.start + _COMPARED))

    @cache
    def compare(at: int, body: range, start: int, stop: int) -> list[str] | None:
        return _totals(sides[at], body, slice(start, stop), reading)

    # The most lines that can go, where each is judged by what is left of both sides.
    choices = product(*(_bodies(len(side.values)) for side in sides))
    for bodies in sorted(choices, key=lambda pair: len(pair[0]) + len(pair[1])):
        found = [judge(0, *bodies)]
        if None not in found and None not in (found := [*found, judge(1, *bodies[::-1])]):
            break
    doubts = [doubt for each in found for doubt in each or () if doubt]
    is_both_ways = all(
        len(body) < len(side.values) for side, body in zip(sides, bodies, strict=True)
    )
    if doubts and not (reading.totals or (is_both_ways and min(map(len, bodies)) > 2)):
        raise ValueError(f"{doubts[0]}; pass --totals or --no-totals")
    kept = [
        _without_inner_totals(side, body, reading) for side, body in zip(sides, bodies, strict=True)
    ]
    return kept[0], kept[1]


def ends_with_a_total(points: Floats, label: str) -> bool:
    """A depot may well stand at the mean of the others, so that needs the word for it."""
    has_the_word = words.is_a_total(label)
    if len(points) < 3 or (fit := _fit(points[-1], points[:-1], has_the_word)) is None:
        return False
    return has_the_word or (fit[0] == "sum" and fit[1] < _SURE)


def sums_up_a_list(costs: Floats) -> bool:
    """Whether the last does. Its line is no pair, so it may be as far off as many roundings."""
    known = costs[:-1][np.isfinite(costs[:-1])]
    return len(known) > 1 and bool(np.isclose(costs[-1], [known.sum(), known.mean()], 1e-2).any())


def _bodies(count: int) -> list[range]:
    ends = product(range(_MOST_FIRST + 1), range(_MOST_LAST + 1))
    return [
        range(first, count - last)
        for first, last in ends
        if not first + last or count - first - last > 1
    ]


def _totals(side: _Side, body: range, compared: slice, reading: Reading) -> list[str] | None:
    """For each line beyond the body, why it is in doubt, if it is. None if one is no total."""
    doubts = []
    others = side.values[body.start : body.stop, compared]
    for at in (*range(body.start), *range(body.stop, len(side.values))):
        label = side.labels[at] if side.labels else None
        has_the_word = label is not None and (
            not label or words.is_a_total(label) or words.may_be_a_total(label)
        )
        if (fit := _fit(side.values[at, compared], others, has_the_word)) is None:
            return None
        summary, chance = fit
        is_like_the_others = not side.labels or words.stem_of(side.labels[at]) == words.stem_of(
            side.labels[body[-1]]
        )
        is_at_the_end, is_usual = at >= body.stop, summary in ("sum", "mean")
        if has_the_word or (chance < _SURE and is_usual and not is_like_the_others):
            doubts.append("")
        elif is_like_the_others and not (
            is_at_the_end and is_usual and (chance < _DOUBTFUL_IF_BARE or reading.totals)
        ):
            return None
        elif chance < _DOUBTFUL or (summary == "sum" and is_at_the_end and others.shape[1] > 1):
            doubts.append(
                f"{_name(side, at)} could hold costs, or the {summary} of the other {side.noun}s"
            )
        else:
            return None
    return doubts


def _fit(line: Floats, others: Floats, has_the_word: bool) -> tuple[str, float] | None:
    """Which summary of the others it is, and how likely that is by chance."""
    is_known = np.isfinite(line) & np.isfinite(others).any(axis=0)
    if 2 * is_known.sum() <= len(line):
        return None
    line, known = line[is_known], np.where(np.isfinite(others), others, np.nan)[:, is_known]
    if not has_the_word and (known == line).all(axis=1).any():
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        unit = next((10.0**-k for k in range(7) if (np.round(line, k) == line).all()), 0)
        is_exact = unit == 1 and not np.nansum(known % 1)
        spread = max(np.nanmax(known), line.max()) - min(np.nanmin(known), line.min())
        summaries = {
            "sum": (np.nansum(known, axis=0), 0 if is_exact else unit * min(len(known) + 1, 4) / 2),
            "mean": (np.nanmean(known, axis=0), unit / 2),
            "lowest": (np.nanmin(known, axis=0), 0),
            "highest": (np.nanmax(known, axis=0), 0),
        }
        for summary, (expected, rounding) in summaries.items():
            if np.isclose(line, expected, rtol=1e-9, atol=rounding).all():
                width = max(2 * rounding, unit) * (1 if summary == "sum" else 2)
                return summary, float(min(width / (spread or 1), 1) ** len(line))
    return None


def _subtotals(values: Floats) -> list[int]:
    """If the whole table is groups that each end with their sum: those, and any sum of them."""
    known = np.where(abs(values) < 2**53, values, 0)
    found: list[int] = []
    start, running = 0, 0.0
    for at, across in enumerate(known.sum(axis=1).tolist()):
        is_like_it = at > start + 1 and across and math.isclose(across, running, rel_tol=1e-6)
        if is_like_it and np.allclose(known[at], known[start:at].sum(axis=0)):
            found, start, running = [*found, at], at + 1, 0.0
        else:
            running += across
    if start == len(known) - 1 and np.allclose(known[-1], known[found].sum(axis=0)):
        return [*found, start] if len(found) > 1 else []
    return found if len(found) > 1 and start == len(known) else []


def _without_inner_totals(side: _Side, body: range, reading: Reading) -> list[int]:
    labels = side.labels or []
    subtotals = _subtotals(side.values[:, :_COMPARED]) if labels else []
    named = [k for k in body if labels and words.is_a_total(labels[k])]
    named = [k for k in named if not labels[k].startswith("=")]  # A formula's text is no name.
    named = [k for k in named if k not in subtotals]
    # Where all are named so, as in "total time A", the word says nothing.
    if named and len(named) < len(body) and not reading.totals:
        raise ValueError(
            f"{_name(side, named[0])} is named like a total, but is not that of the others; "
            "pass --totals or --no-totals"
        )
    kept = sorted(set(body) - {*named, *subtotals}) or list(body)
    for at in sorted(set(range(len(side.values))) - set(kept)):
        reading.notes.append(f"left out {_name(side, at)} as a total; --no-totals keeps it")
    return kept


def _name(side: _Side, at: int) -> str:
    return (
        f"the {side.noun} {side.labels[at]!r:.40}"
        if side.labels and side.labels[at]
        else f"{side.noun} {at + 1} of the table"
    )
