"""What a problem will ask of the server, judged from its header where that can tell."""

from enum import IntEnum
from typing import NamedTuple

from warmlap import _core
from warmlap.solver.capacities import is_one, most_pairs
from warmlap.solver.costs import count_entries
from warmlap.solver.options import has_capacities
from warmlap.solver.problem import Problem
from warmlap.wire.problems import Header, is_constrained

# In entries. They only say in which lane a problem begins.
_TINY, _SMALL = _core.LARGEST_FRAME, 512 * 512
_SPARSE_ENTRY = 4
_NODE_OR_EDGE = 30
# Capacities or a cutoff can make an entry take this many times as long.
_CONSTRAINED = 10

# In bytes.
_LIST = 64 * 12  # One row's candidates.
_LINE = 500  # Prices, search state, row buffers and the answer, for one row or column.
_LINE_OF_POINTS = 200  # They are read through a tree or a screen, with no strips of rows.
_PRODUCT, _MOST_FOR_A_SCREEN = 4, 768 << 20
_NETWORK_ROW, _NETWORK_COLUMN = 4000, 1000
_NODE = 200
_LISTED_FOR_A_BOTTLENECK = 6000
_PAIR = 200
# For k best: any pair may be kept, and each matching is held, encoded and sent.
_NEAR_PAIR, _RANKED_LINE = 100, 48
_GATHERED_PAIR = 36  # As a list that grows, and transposed.
# Points are checked, embedded and put in a tree. Sparse entries are listed, and transposed.
_COPIES = {"dense": 1, "points": 6, "boxes": 4, "sparse": 4, "routes": 8}

# The most pairs that the engine gathers: of a matrix, for a line of computed costs, and on roads.
_GATHERED_SHARE, _GATHERED_PER_LINE, _GATHERED_FROM_ROADS = 1 / 6, 256, 2**25


class Lane(IntEnum):
    LOOP = 0  # The event loop itself.
    SMALL = 1
    LARGE = 2


class Demand(NamedTuple):
    bytes: int
    lane: Lane

    @property
    def is_small(self) -> bool:
        return self.lane < Lane.LARGE


def reserves_a_copy(header: Header) -> bool:
    """A hard matrix is copied if it is read by columns, and so are routes that are no flow."""
    costs = header.costs
    if costs.form == "routes":
        return _gathers(header)
    is_turned = costs.shape[0] > costs.shape[1] or _has_capacities(header)
    return costs.form == "dense" and is_turned


def demand_of(header: Header) -> Demand:
    form, (rows, cols), arrays, _, nodes, _ = header.costs
    is_plain = not (header.own_capacities or is_constrained(header.options))
    lists_all = header.options.cost_limit is not None or not is_plain
    payload = sum([array.nbytes for array in header.arrays])
    copies, lists = _COPIES[form], _LIST * (max(rows, cols) if lists_all else min(rows, cols))
    work = rows * cols
    if form == "sparse":
        work, lists = _SPARSE_ENTRY * arrays[2].shape[0], 0
    elif form == "points":
        work *= 1 + arrays[0].shape[1] // 8
    elif form == "routes":
        searches = 1 + min(rows, cols) * _gathers(header)
        work, lists = _NODE_OR_EDGE * (nodes + arrays[2].shape[0]) * searches, _NODE * nodes
    elif form == "dense":
        copies += reserves_a_copy(header)
    work = max(work, payload // 9, _core.ENTRIES_PER_LINE * (rows + cols))
    is_searched = form in ("points", "boxes") and not header.options.maximize and is_plain
    memory = copies * payload + lists + (_LINE_OF_POINTS if is_searched else _LINE) * (rows + cols)
    if not is_plain:
        work, memory = _CONSTRAINED * work, memory + _GATHERED_PAIR * _most_gathered(header)
        memory += _LISTED_FOR_A_BOTTLENECK * max(rows, cols) * header.options.bottleneck
        if work <= _SMALL:
            memory += _PAIR * min(rows * cols, work)
    if header.k_best > 1:
        entries = arrays[2].shape[0] if form == "sparse" else rows * cols
        memory += _NEAR_PAIR * entries + _RANKED_LINE * header.k_best * (rows + cols + 8)
        work += header.k_best * _core.ENTRIES_PER_LINE * (rows + cols)
    if header.mode == "neural":
        memory += _NETWORK_ROW * min(rows, cols) + _NETWORK_COLUMN * max(rows, cols)
    if work > _SMALL:
        return Demand(memory, Lane.LARGE)
    return Demand(memory, Lane.SMALL if work > _TINY or header.mode == "neural" else Lane.LOOP)


def bytes_of_a_screen(header: Header) -> int:
    """Beyond their demand, vectors are solved sooner with this much more."""
    form, (rows, cols), arrays, metric, *_ = header.costs
    if (
        form != "points"
        or metric == "cityblock"
        or arrays[0].shape[1] <= _core.MOST_TREE_DIMENSIONS
    ):
        return 0
    return min(_PRODUCT * rows * cols, _MOST_FOR_A_SCREEN)


def bytes_of_pairs(problem: Problem) -> int:
    """Beyond the demand of a large problem, whose header need not show its capacities."""
    options, (rows, cols) = problem.options, problem.costs.shape
    if not has_capacities(options):
        return 0
    pairs = most_pairs(options.row_capacity, options.col_capacity, (rows, cols))
    return _PAIR * min(pairs, count_entries(problem.costs))


def _has_capacities(header: Header) -> bool:
    return bool(header.own_capacities) or has_capacities(header.options)


def _gathers(header: Header) -> bool:
    options, own = header.options, header.own_capacities
    sides = len(own) + (not is_one(options.row_capacity)) + (not is_one(options.col_capacity))
    has_a_cutoff = options.cutoff is not None or options.bottleneck
    return has_a_cutoff or (header.costs.form == "routes" and sides == 2)


def _most_gathered(header: Header) -> int:
    form, (rows, cols) = header.costs.form, header.costs.shape
    if form == "sparse" or not _gathers(header):
        return 0
    if form == "dense":
        return int(_GATHERED_SHARE * rows * cols)
    on_roads = _GATHERED_FROM_ROADS * (form == "routes")
    return min(rows * cols, max(_GATHERED_PER_LINE * max(rows, cols), on_roads))
