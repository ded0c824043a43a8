"""warmlap against its peers, on one thread, and the table that comes of it."""

import math
import statistics
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import warmlap
from benchmarks.report import figure
from benchmarks.timing import TIME_CAP_SECONDS, best_time_in_child

SEEDS = 3
HEADER = ["Case", "warmlap", "SciPy", "Fastest peer", "Ratio"]
# A peer that is this many times slower than the fastest is stopped, and sits the other seeds out.
_OUT_OF_THE_RACE = 1.5
# A child needs this long to start, and to repeat a short call.
_GRACE_SECONDS = 1

Peers = Mapping[str, Callable[[Any], float]]
Times = dict[str, float]


class Race(NamedTuple):
    shape: tuple[int, int]
    rounds: list[Times]  # Seconds, seed by seed. Infinite if a peer was stopped.
    wrong: set[str]  # The peers that failed, or gave a total that is not optimal.


def race(
    make: Callable[[np.random.Generator], Any],
    peers: Peers,
    seeds: int = SEEDS,
    in_full: tuple[str, ...] = ("SciPy",),
    is_partial: bool = False,
) -> Race:
    """The peers named `in_full` run up to the time cap on the first seed."""
    rounds: list[Times] = []
    wrong: set[str] = set()
    for seed in range(seeds):
        cost = make(np.random.default_rng(seed))
        proven = warmlap.solve(cost, partial=is_partial)
        warmlap.verify(cost, proven)
        times = {
            "read": best_time_in_child(partial(_read, cost), repeat_seconds=0.1).seconds,
            "warmlap": best_time_in_child(partial(_solve, cost, is_partial)).seconds,
        }
        for name in sorted(peers, key=rounds[0].__getitem__) if rounds else peers:
            fastest = _fastest(times)[0]
            if rounds and len(times) > 2 and _sits_out(rounds[0], name, fastest):
                continue
            cap = min(_OUT_OF_THE_RACE * fastest + _GRACE_SECONDS, TIME_CAP_SECONDS)
            cap = TIME_CAP_SECONDS if name in in_full and not rounds else cap
            times[name], total = best_time_in_child(partial(peers[name], cost), cap)
            tolerance = 1e-5 if name == "OR-Tools" else 1e-9  # Its costs are rounded.
            if times[name] < math.inf and not math.isclose(total, proven.total, rel_tol=tolerance):
                times[name] = math.inf
                wrong.add(name)
        rounds.append(times)
    return Race(cost.shape, rounds, wrong)


def row_of(family: str, race: Race) -> list[str]:
    def milliseconds(name: str) -> str:
        return figure(1000 * statistics.median(times[name] for times in race.rounds))

    def capped(seconds: float) -> str:
        return figure(1000 * seconds) if seconds < TIME_CAP_SECONDS else f"> {TIME_CAP_SECONDS},000"

    fastest = [_fastest(times) for times in race.rounds]
    ratios = [peer[0] / times["warmlap"] for peer, times in zip(fastest, race.rounds, strict=True)]
    seconds, name = sorted(fastest)[len(fastest) // 2]
    rows, cols = race.shape
    row = [
        f"`{family}` {rows:,}" + f" x {cols:,}" * (rows != cols),
        milliseconds("warmlap"),
        "wrong" if "SciPy" in race.wrong else capped(race.rounds[0]["SciPy"]),
        f"{name} {capped(seconds)}".strip(),
        f"**{figure(statistics.median(ratios))}**",
    ]
    spread = (
        f"({figure(min(ratios))} to {figure(max(ratios))}; one read takes {milliseconds('read')})"
    )
    print(*row, spread, *(f"({name} is wrong)" for name in sorted(race.wrong)), flush=True)
    return row


def _sits_out(first: Times, name: str, fastest_now: float) -> bool:
    """A peer that was slow on the first seed does, unless the others are now slower still."""
    slow = _OUT_OF_THE_RACE * _fastest(first)[0]
    was_capped = first[name] == math.inf and slow >= TIME_CAP_SECONDS
    return was_capped or (first[name] > slow and min(first[name], 2 * slow) >= fastest_now)


def _fastest(times: Times) -> tuple[float, str]:
    peers = [(seconds, name) for name, seconds in times.items() if name not in ("read", "warmlap")]
    return min([(float(TIME_CAP_SECONDS), ""), *peers])


def _read(cost: Any) -> float:
    return float((cost if isinstance(cost, np.ndarray) else cost.data).min())


def _solve(cost: Any, is_partial: bool) -> float:
    return warmlap.solve(cost, partial=is_partial, threads=1).total
