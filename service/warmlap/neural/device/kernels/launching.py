"""How kernels are declared and launched, and how they find a batch's matrices."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import Any, NamedTuple, TypeVar, cast

import torch
import triton
from torch import Tensor

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Some kernels count on one expression rounding alike each time that it is worked out.
# With no limit on registers, the assembler chooses one, and may spill to stay within it.
OPTIONS = {"num_warps": 8, "enable_fp_fusion": False, "maxnreg": 168}
# The interpreter takes as long for a large block as for a small one.
TALLER = 32 if triton.knobs.runtime.interpret else 1


class Table(NamedTuple):
    """Each matrix's address, rows, columns and row stride."""

    entries: Tensor
    matrices: Sequence[Tensor]

    @classmethod
    def of(cls, matrices: Sequence[Tensor]) -> "Table":
        assert all(each.dtype == torch.float32 and each.stride(1) == 1 for each in matrices)
        entries = [[each.data_ptr(), *each.shape, each.stride(0)] for each in matrices]
        return cls(torch.tensor(entries, dtype=torch.int64, device=matrices[0].device), matrices)


def inlined(function: _Function) -> _Function:
    return cast(_Function, triton.jit(function))


def kernel(function: Callable[..., None]) -> Any:
    """Triton would otherwise compile it anew for sizes and addresses that divide differently."""
    varying = [name for name in inspect.signature(function).parameters if not name.isupper()]
    return triton.jit(function, do_not_specialize=varying)


def launch(function: Any, grid: tuple[int, int], *arguments: object, **constants: int) -> None:
    given = [each.entries if isinstance(each, Table) else each for each in arguments]
    device = next(each.device for each in given if isinstance(each, Tensor))
    with torch.cuda.device(device) if device.type == "cuda" else nullcontext():
        function[grid](*given, **constants, **OPTIONS)


def tiles(size: int, step: int) -> int:
    return -(-size // step)
