"""What a solve returns."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from warmlap.solver.arrays import Floats, Indices

NanPolicy: TypeAlias = Literal["raise", "forbid"]
SeedSource: TypeAlias = Literal["none", "neural", "given"]
# Why a seed was dropped. The engine's own reasons come first, in the order of its Fallback.
Fallback: TypeAlias = Literal[
    "invalid_seed",
    "low_objective",
    "low_density",
    "over_budget",
    "unsupported_costs",
    "model_error",
    "out_of_memory",
]


class Options(NamedTuple):
    """The arguments that decide which answer is right."""

    maximize: bool = False
    cost_limit: float | None = None
    partial: bool = False
    nan_policy: NanPolicy = "raise"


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
