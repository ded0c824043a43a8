"""The length of each edge of a network, as traffic leaves it."""

import math
import time
import warnings
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from warmlap.solver.arrays import Floats, read_only
from warmlap.solver.maps.network import Network, Nodes, digest_of

# Once more than this share of the edges differ from the origin's, the lengths stand alone.
_MOST_CHANGED = 1 / 8
# Of the median length. A coarser unit would change totals by more than a sum's rounding.
_COARSEST_UNIT = 2.0**-24
_SAMPLED = 4096


@dataclass(eq=False)
class Lengths:
    network: Network
    values: Floats  # Infinite for a closed road.
    set_at: float = field(default_factory=time.time)
    # A server that has the origin needs only the changed edges.
    origin: "Lengths | None" = None
    changed: Nodes = field(default_factory=lambda: np.zeros(0, np.int32))

    def with_changes(self, edges: Nodes, values: Floats) -> "Lengths":
        changed, new = np.union1d(self.changed, edges), self.values.copy()
        new[edges] = values
        if len(changed) > _MOST_CHANGED * len(new):
            return Lengths(self.network, read_only(new))
        return Lengths(self.network, read_only(new), origin=self.origin or self, changed=changed)

    @cached_property
    def digest(self) -> bytes:
        if self.origin:
            return digest_of(self.origin.digest, self.changed, self.values[self.changed])
        return digest_of(self.network.digest, self.values)


def exact_unit(lengths: Floats) -> float | None:
    """A power of two, in multiples of which no path's sum rounds. None if it is too coarse."""
    total = float(lengths.sum(where=lengths < np.inf))
    unit = math.ldexp(1, max(math.frexp(total)[1] - 52, -1074))
    sample = lengths[:: 1 + len(lengths) // _SAMPLED]
    sample = sample[(sample > 0) & (sample < np.inf)]
    is_fine = unit <= 1 and len(sample) and unit <= _COARSEST_UNIT * np.median(sample)
    if is_fine or np.array_equal(rounded(lengths, unit), lengths):
        return unit
    warnings.warn(
        f"these lengths span too many digits for a hierarchy, as they add up to {total:.3g}, so "
        "the roads are searched as if they were not prepared; close a road with inf",
        stacklevel=2,
    )
    return None


def rounded(lengths: Floats, unit: float) -> Floats:
    units: Floats = lengths / unit
    np.rint(units, out=units)
    units *= unit
    return units
