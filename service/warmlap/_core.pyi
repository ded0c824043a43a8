from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.engine import Controls
from warmlap.solver.options import Options
from warmlap.solver.problem import Seed
from warmlap.solver.result import Path, Result, Stats

_Floats: TypeAlias = NDArray[np.float64]
_Indices: TypeAlias = NDArray[np.int64]
_Nodes: TypeAlias = NDArray[np.int32]
_Matrix: TypeAlias = NDArray[np.float32 | np.float64]
_Plain: TypeAlias = tuple[Any, ...]
_Costs: TypeAlias = _Matrix | _Plain | HeldCosts
_Stages: TypeAlias = Sequence[tuple[object, ...]]

LADDER_RUNGS: int
KERNELS: str
SUPPORTED_KERNELS: list[str]
LONGEST_SIDE: int
MOST_TREE_DIMENSIONS: int
MOST_NODES: int
MOST_EDGES: int
LARGEST_FRAME: int
ENTRIES_PER_LINE: int
MOST_STAGES: int

class OutOfMemory(MemoryError): ...
class Cancelled(Exception): ...

class CancelFlag:
    def __init__(self, seconds: float | None = None) -> None: ...
    def set(self) -> None: ...
    def pause(self) -> None: ...
    def resume(self) -> None: ...
    def check(self) -> None: ...
    def progress(self) -> tuple[str, int, int, int]: ...

class HeldCosts: ...

class Failure:
    is_infeasible: bool
    rows: list[int]
    cols: list[int]
    are_rows_short: bool
    room: int
    stage: int

class Hierarchy:
    def bytes(self) -> int: ...
    def arcs(self) -> int: ...

class Map:
    def __init__(
        self,
        nodes: int,
        tail: _Nodes,
        head: _Nodes,
        length: _Floats,
        hierarchy: Hierarchy | None,
        ids: _Indices | None,
        coordinates: _Floats | None,
        cancel: CancelFlag | None,
        /,
    ) -> None: ...

class Snapper:
    def __init__(
        self,
        nodes: int,
        tail: _Nodes,
        head: _Nodes,
        coordinates: _Floats,
        cancel: CancelFlag | None,
        /,
    ) -> None: ...
    def snap(self, positions: _Floats, most_metres: float, closed: _Indices, /) -> _Floats: ...

class Batch:
    def __init__(self, request: bytes, most_problems: int, /) -> None: ...
    def __len__(self) -> int: ...
    def solve_frames(self, most_bytes: int, cancel: CancelFlag, /) -> bool: ...
    def answered_bytes(self) -> int: ...
    def timings(self) -> bytes: ...
    def problems_left(self) -> list[tuple[int, int, int]]: ...
    def response(self, others: dict[int, bytes], /) -> bytes: ...

class Answer:
    def __len__(self) -> int: ...
    def __bytes__(self) -> bytes: ...
    def part(self, head: bytes, start: int, size: int, /) -> bytes: ...
    def clear(self) -> None: ...

def solve_frame(request: bytes, seconds: float, /) -> tuple[bytes, bytes] | None: ...
def solve_to_outcome(
    costs: _Costs | _Stages,
    options: Options,
    seed: Seed | None,
    k_best: int,
    threads: int,
    cancel: CancelFlag,
    memory: tuple[float, float],
    about_the_seed: tuple[int, int, float],
    /,
) -> tuple[Answer, Stats] | Failure: ...
def write_problems(
    problems: Sequence[tuple[bytes, Options, _Matrix | tuple[_Matrix, _Matrix] | None]], /
) -> bytes: ...
def write_expression(form: _Plain, rest: bytes, /) -> bytes: ...
def write_cascade(stages: _Stages, /) -> bytes: ...
def read_outcome(
    outcome: bytes, options: Options | list[Options], /
) -> Result | list[Result] | bytes: ...
def read_runners_up(outcome: bytes, best: Result, /) -> list[Result]: ...
def read_outcomes(
    response: bytes, options: list[Options | list[Options]], /
) -> list[Result | list[Result] | bytes]: ...
def is_readable_in_place(cost: object, /) -> TypeGuard[_Matrix]: ...
def sparse_costs(
    cols: int, row_starts: _Indices, entry_cols: NDArray[np.int32], values: _Floats, /
) -> HeldCosts: ...
def metric_costs(
    a: _Matrix, b: _Matrix, metric: int, a_scales: _Floats | None, b_scales: _Floats | None, /
) -> HeldCosts: ...
def plain_array(values: object, /) -> _Plain | None: ...
def plain_boxes(a: object, b: object, metric: int, format: int, /) -> _Plain | None: ...
def plain_points(a: object, b: object, metric: int, /) -> _Plain | None: ...
def plain_classes(a: object, b: object, /) -> _Plain | None: ...
def squared_lengths(vectors: _Matrix, /) -> _Floats: ...
def hierarchy(
    nodes: int, tail: _Nodes, head: _Nodes, order: _Nodes, cancel: CancelFlag | None, /
) -> Hierarchy | None: ...
def map_costs(map: Map, rows: _Floats, cols: _Floats, /) -> HeldCosts: ...
def class_costs(a: _Nodes, b: _Nodes, table: _Matrix | None, /) -> HeldCosts: ...
def expression_costs(
    rows: int, cols: int, nodes: tuple[tuple[object, ...], ...], /
) -> HeldCosts: ...
def matrix_of(costs: HeldCosts, /) -> _Floats: ...
def costs_at(costs: HeldCosts, rows: _Nodes, cols: _Nodes, /) -> _Floats: ...
def row_statistics(
    costs: _Costs,
    transposed: bool,
    sign: float,
    normaliser: tuple[float, float, float, float],
    top_k: int,
    cancel: CancelFlag | None,
    /,
) -> tuple[NDArray[np.float32], NDArray[np.float32]]: ...
def ladder(
    costs: _Costs,
    transposed: bool,
    sign: float,
    normaliser: tuple[float, float, float, float],
    cancel: CancelFlag | None,
    /,
) -> tuple[NDArray[np.float32], float, float, float]: ...
def use_result_types(result: type[Result], stats: type[Stats], path: type[Path], /) -> None: ...
def limit_memory(most: float, with_copies: float, /) -> None: ...
def memory_need(
    form: int,
    rows: int,
    cols: int,
    size: int,
    has_limit: bool,
    is_constrained: bool,
    k_best: int,
    /,
) -> tuple[float, float]: ...
def solve(
    costs: _Costs,
    options: Options,
    seed: Seed | None,
    threads: int,
    cancel: CancelFlag | None,
    controls: Controls | None,
    /,
) -> Result | Failure: ...
def solve_batch(
    costs: Sequence[_Costs],
    options: Sequence[Options],
    seeds: Sequence[Seed | None],
    threads: int,
    /,
) -> list[Result | Failure]: ...
def cascade(stages: _Stages, threads: int, /) -> list[Result] | Failure: ...
def solve_padded(
    cost: _Matrix, rows: object, cols: object, maximize: bool, forbid_nan: bool, threads: int, /
) -> _Indices | int | None: ...
def solve_plainly(cost: object, options: Options, /) -> Result | None: ...
def k_best(
    costs: _Costs, options: Options, k: int, threads: int, controls: Controls | None, /
) -> list[Result] | Failure: ...
def linear_sum_assignment(
    cost: object, maximize: bool, count_cores: Callable[[], int], /
) -> tuple[_Indices, _Indices] | Failure | None: ...
def lapjv(
    cost: object, extend_cost: bool, cost_limit: float, count_cores: Callable[[], int], /
) -> tuple[float, NDArray[np.int32], NDArray[np.int32]] | None: ...
