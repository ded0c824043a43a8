"""What a solve returns."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.arrays import Floats, Indices

# Stored results also look for it under this module's name.
from warmlap.solver.options import Options

SeedSource: TypeAlias = Literal["none", "neural", "given"]
# Why a seed was dropped.
Fallback: TypeAlias = Literal[
    "invalid_seed",
    "low_objective",
    "low_density",
    "over_budget",
    "unsupported_costs",
    "model_error",
    "out_of_memory",
]


@dataclass(slots=True)
class Stats:
    """How a solve went. None of it bears on the answer."""

    seed_density: float  # Tight pairs per row under the seed. NaN if no seed was judged.
    greedy_share: float  # Of the rows, matched before any auction or search.
    entries_read: int
    bids: int
    augmentations: int
    search_steps: int
    seed_seconds: float
    scan_seconds: float
    auction_seconds: float
    augment_seconds: float
    inference_seconds: float = 0.0
    warm_start: SeedSource = "none"  # The seed that was tried, even if it was then dropped.
    fallback: Fallback | None = None
    steps: tuple[str, ...] = ()  # The names of the plan's steps that ran, in order.

    def __setstate__(self, state: tuple[None, dict[str, object]]) -> None:
        """A pickle from an earlier release lacks the later fields, which all have defaults."""
        Stats.__init__(self, **state[1])  # type: ignore[arg-type]


@dataclass(slots=True, eq=False)
class Path:
    """The way along the roads from a pair's row to its column."""

    length: float
    nodes: Indices  # By their ids. Two positions on one street may have none between them.
    # Latitudes and longitudes, from the row's point of its street to the column's. None if the
    # roads have no coordinates.
    coordinates: Floats | None = field(repr=False)


@dataclass(slots=True, eq=False)
class Result:
    """An optimal assignment: row `rows[k]` takes column `cols[k]`. `u` and `v` are its proof."""

    rows: Indices
    cols: Indices
    total: float
    u: Floats = field(repr=False)
    v: Floats = field(repr=False)
    unmatched_rows: Indices
    unmatched_cols: Indices
    stats: Stats = field(repr=False)
    options: Options = field(repr=False)
    # For Routes. It lets the result start a round that has other rows and columns.
    _col_nodes: NDArray[Any] | None = field(default=None, repr=False)
    # With `bottleneck`: the cutoff that the duals hold for, and the rows that a lower one shuts in.
    _bottleneck: tuple[float, NDArray[np.int32]] | None = field(default=None, repr=False)
    # Of each pair. None if an earlier release solved it.
    costs: Floats | None = field(default=None, repr=False)
    # Of each pair, with `paths=True`.
    paths: list[Path] | None = field(default=None, repr=False)
    # What each pair carries, with `supply` and `demand`.
    amounts: Floats | None = field(default=None, repr=False)

    def __setstate__(self, state: tuple[None, dict[str, object]]) -> None:
        """As for Stats."""
        Result.__init__(self, **state[1])  # type: ignore[arg-type]
