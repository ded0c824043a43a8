"""`solve_padded` for tensors. Under torch.compile it is one operator, so the graph stays whole."""

from typing import Any

import torch
from torch import Tensor

from warmlap.solver.keywords import options_of
from warmlap.solver.padded import solve_stack

_NUMPY_FLOATS = (torch.float32, torch.float64)


def solve_tensor(
    cost: Tensor, rows: Any, cols: Any, maximize: bool, nan_policy: str, threads: int | None
) -> Tensor:
    if not torch.compiler.is_compiling():
        return _solve(cost, rows, cols, maximize, nan_policy, threads)
    rows, cols = (None if each is None else torch.as_tensor(each) for each in (rows, cols))
    solved: Tensor = _operator(cost.detach(), rows, cols, maximize, nan_policy, threads)
    return solved


def _solve(
    cost: Tensor,
    row_counts: Tensor | None,
    col_counts: Tensor | None,
    maximize: bool,
    nan_policy: str,
    threads: int | None,
) -> Tensor:
    options = options_of({"maximize": maximize, "nan_policy": nan_policy})
    is_shown = cost.dtype in _NUMPY_FLOATS and cost.layout is torch.strided
    stack = cost.numpy(force=True) if is_shown else cost.detach().cpu()
    answer = torch.from_numpy(solve_stack(stack, row_counts, col_counts, options, threads))
    return answer if cost.is_cpu else answer.to(cost.device)


# A CUDA graph cannot hold a copy to the host. Older versions of torch have no way to be told so.
_UNSAFE = getattr(torch.Tag, "cudagraph_unsafe", None)
_TAGS: dict[str, Any] = {"tags": (_UNSAFE,)} if _UNSAFE else {}
_operator = torch.library.custom_op("warmlap::solve_padded", _solve, mutates_args=(), **_TAGS)


@_operator.register_fake
def _shape_of_the_answer(cost: Tensor, *_: object) -> Tensor:
    return cost.new_empty(cost.shape[:2], dtype=torch.int64)
