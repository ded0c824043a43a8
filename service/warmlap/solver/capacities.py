"""How many partners rows and columns may have."""

from typing import Any, TypeAlias

import numpy as np

from warmlap.solver.arrays import Indices
from warmlap.solver.whole_numbers import as_whole_numbers

# One for all of a side, or one for each.
Capacity: TypeAlias = int | Indices

MOST_CAPACITY = 2**62  # Of a side in total.
MOST_PAIRS = 2**27


def check_capacity(given: Any, name: str) -> Capacity:
    rule = "a capacity is a whole number from 0 to 2**62"
    values = np.array(as_whole_numbers(given, name, MOST_CAPACITY, rule), np.int64)
    values.flags.writeable = False
    return values if values.ndim else int(values)


def is_one(capacity: Capacity) -> bool:
    return isinstance(capacity, int) and capacity == 1


def each_of(capacity: Capacity, count: int) -> Indices:
    return np.broadcast_to(np.asarray(capacity, np.int64), count)


def total_of(capacity: Capacity, count: int) -> int:
    if isinstance(capacity, int):
        return capacity * count
    return (int((capacity >> 31).sum()) << 31) + int((capacity & (2**31 - 1)).sum())


def most_pairs(rows: Capacity, cols: Capacity, shape: tuple[int, int]) -> int:
    def usable(capacity: Capacity, count: int, partners: int) -> int:
        if isinstance(capacity, int):
            return count * min(capacity, partners)
        return int(np.minimum(capacity, partners).sum())

    return min(usable(rows, *shape), usable(cols, *shape[::-1]))


def check_length(values: Any, name: str, count: int, noun: str) -> None:
    if isinstance(values, np.ndarray) and len(values) != count:
        raise ValueError(
            f"{name} has {len(values)} numbers, but the costs have {count} {noun}; "
            "give one for each, or one number for all"
        )


def check_fit(rows: Capacity, cols: Capacity, shape: tuple[int, int], entries: int) -> None:
    """`entries` is how many pairs the costs have."""
    for name, capacity, count, noun in (
        ("row_capacity", rows, shape[0], "rows"),
        ("col_capacity", cols, shape[1], "columns"),
    ):
        check_length(capacity, name, count, noun)
        if (total := total_of(capacity, count)) > MOST_CAPACITY:
            raise ValueError(f"{name} adds up to {total}; a side's total can be 2**62")
    if (pairs := min(most_pairs(rows, cols, shape), entries)) > MOST_PAIRS:
        raise ValueError(
            f"row_capacity and col_capacity allow {pairs} pairs; the most is 2**27, so lower one"
        )
