"""What a problem will ask of the server, judged from its header where that can tell."""

from enum import IntEnum
from typing import NamedTuple

from warmlap import _core
from warmlap.solver.capacities import is_one
from warmlap.solver.maps.roads import Roads
from warmlap.solver.memory import MemoryLimits
from warmlap.solver.options import has_minimums
from warmlap.wire.costs import DeclaredCosts
from warmlap.wire.options import is_constrained
from warmlap.wire.problems import Header

# In entries. They only say in which lane a problem begins.
_TINY, _SMALL = _core.LARGEST_FRAME, 512 * 512
_SPARSE_ENTRY = 4
_NODE_OR_EDGE = 30
_NODES_PER_ENTRY = 4  # Of an expression.
# The nodes and arcs of a hierarchy that a round is expected to need: for each line, and anyway.
_SELECTED_PER_LINE, _SELECTED_ANYWAY = 100, 20_000
# Capacities or a cutoff can make an entry take this many times as long.
_CONSTRAINED = 10

# In bytes.
_NETWORK_ROW, _NETWORK_COLUMN = 4000, 1000
_SIMPLEX_PER_LINE = 2000
_STAGE_PER_LINE = 64  # For its marks and its result.
# Before the engine sees them, arrays are checked and converted.
_COPIES = {"dense": 1, "points": 3, "boxes": 2, "sparse": 2, "routes": 4}
# A solve that has run out of memory starts again with this many times as much.
_GROWTH = 4

_ENGINE_FORMS = {"dense": 0, "sparse": 1, "points": 2, "boxes": 2, "routes": 3}


class Lane(IntEnum):
    LOOP = 0  # The event loop itself.
    SMALL = 1
    LARGE = 2


class Demand(NamedTuple):
    bytes: int
    lane: Lane
    for_the_engine: int = 0  # Of those bytes.
    for_copies: int = 0  # The engine may be done sooner with this many more.

    @property
    def is_small(self) -> bool:
        return self.lane < Lane.LARGE

    def limits(self, more: int = 0) -> MemoryLimits:
        return MemoryLimits(self.for_the_engine + more, self.for_the_engine / 2 + more)

    def grown(self, budget: int) -> "Demand":
        """The last try gets all but room for its message, and the one after that is too large."""
        spare = budget - self.bytes - (self.bytes - self.for_the_engine)
        more = (_GROWTH - 1) * self.for_the_engine
        more = min(more, spare) if spare > 0 else max(more, budget)
        return self._replace(bytes=self.bytes + more, for_the_engine=self.for_the_engine + more)


def demand_of(header: Header) -> Demand:
    (rows, cols), options = header.costs.shape, header.options
    constrained = bool(header.array_options) or is_constrained(options)
    constrained |= any(
        is_constrained(stage.options) or stage.arrays.keys() - {"rows", "cols"}
        for stage in header.stages
    )
    payload = sum([array.nbytes for array in header.arrays])
    terms = [part for part in header.costs.parts if isinstance(part, DeclaredCosts)]
    if header.costs.parts:
        form = "routes" if any(term.form == "routes" for term in terms) else "points"
        size = len(header.costs.parts) + sum(_size_of(term) for term in terms if term.form == form)
        work = rows * cols * len(header.costs.parts) // _NODES_PER_ENTRY
        work += sum(_work_of(term, True) for term in terms if term.form in ("points", "routes"))
    else:
        form, size = header.costs.form, _size_of(header.costs)
        work = _work_of(header.costs, _searches_from_each(header))
    work = max(work, payload // 9, _core.ENTRIES_PER_LINE * (rows + cols))
    work += len(header.stages[1:]) * _core.ENTRIES_PER_LINE * (rows + cols)
    work *= _CONSTRAINED if constrained else 1
    if header.k_best > 1:
        work += header.k_best * _core.ENTRIES_PER_LINE * (rows + cols)

    has_limit, may_be_gathered = options.cost_limit is not None, constrained or bool(terms)
    usual, copies = _core.memory_need(
        _ENGINE_FORMS[form], rows, cols, size, has_limit, may_be_gathered, header.k_best
    )
    if {"supply", "row_minimum", "col_minimum"} & {*header.array_options} or has_minimums(options):
        usual += _SIMPLEX_PER_LINE * (rows + cols)
    usual += len(header.stages) * _STAGE_PER_LINE * (rows + cols)
    memory = _COPIES[form] * payload + int(usual)
    if header.mode == "neural":
        memory += _NETWORK_ROW * min(rows, cols) + _NETWORK_COLUMN * max(rows, cols)
    is_tiny = work <= _TINY and header.mode != "neural"
    lane = Lane.LARGE if work > _SMALL else Lane.LOOP if is_tiny else Lane.SMALL
    return Demand(memory, lane, int(usual), int(copies))


def _size_of(costs: DeclaredCosts) -> int:
    """The stored entries, the nodes and edges, or a point's coordinates."""
    if costs.roads:
        if (ready := _ready_roads(costs)) and ready.is_prepared:
            return min(costs.roads.size, _SELECTED_PER_LINE * sum(costs.shape) + _SELECTED_ANYWAY)
        return costs.roads.size
    if costs.form == "sparse":
        return costs.arrays[2].shape[0]
    return 0 if costs.form == "dense" else costs.arrays[0].shape[1]


def _work_of(costs: DeclaredCosts, searches_from_each: bool) -> int:
    (rows, cols), size = costs.shape, _size_of(costs)
    if costs.form == "sparse":
        return _SPARSE_ENTRY * size
    if _ready_roads(costs):
        # It may well stay near its rows. If it does not, it soon moves on to the next lane.
        return _TINY + rows * cols
    if costs.form == "routes":
        return _NODE_OR_EDGE * size * (1 + min(rows, cols) * searches_from_each)
    return rows * cols * (1 + size // 8)


def _ready_roads(costs: DeclaredCosts) -> Roads | None:
    return costs.roads.roads if costs.roads and not costs.roads.arrays else None


def _searches_from_each(header: Header) -> bool:
    options, own = header.options, header.array_options
    sides = len(own) + (not is_one(options.row_capacity)) + (not is_one(options.col_capacity))
    is_stored = options.maximize or header.k_best > 1
    return options.cutoff is not None or options.bottleneck or sides == 2 or is_stored
