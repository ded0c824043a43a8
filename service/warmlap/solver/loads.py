"""Beyond capacities: the fewest partners that a line may have, and the amounts that it carries."""

import math
from typing import Any, TypeAlias

import numpy as np

from warmlap.solver.arrays import Floats, as_floats, first_position, read_only
from warmlap.solver.capacities import MOST_CAPACITY, Capacity
from warmlap.solver.whole_numbers import as_whole_numbers

# One for all of a side, or one for each.
Amount: TypeAlias = float | Floats

# So that no total overflows.
LARGEST_AMOUNT = 1e290


def check_minimum(given: Any, name: str) -> Capacity:
    rule = "a minimum is a whole number from 0 to 2**62"
    values = read_only(np.array(as_whole_numbers(given, name, MOST_CAPACITY, rule), np.int64))
    return values if values.ndim else int(values)


def check_amount(given: Any, name: str) -> Amount | None:
    if given is None:
        return None
    values = read_only(np.array(as_floats(given, name), np.float64))
    if values.ndim > 1:
        raise ValueError(f"{name} must have one axis, but has shape {values.shape}")
    if not (is_good := (values >= 0) & (values <= LARGEST_AMOUNT)).all():
        position = first_position(~is_good)
        raise ValueError(
            f"{name}{list(position) or ''} is {values[position]}; "
            f"an amount is a number from 0 to {LARGEST_AMOUNT}"
        )
    return values if values.ndim else float(values)


def check_within_capacity(minimum: Capacity, capacity: Capacity, side: str) -> None:
    """Both have been found to fit the costs."""
    least, most = np.broadcast_arrays(minimum, capacity)
    if (is_above := least > most).any():
        position = first_position(is_above)
        place = list(position) or ""
        raise ValueError(
            f"{side}_minimum{place} is {least[position]}, above {side}_capacity{place}, which is "
            f"{most[position]}; raise the capacity, or lower the minimum"
        )


def total_amount(amounts: Floats) -> float:
    return math.fsum(amounts.tolist())
