"""Moves a matrix to a device once, straight from the memory that it is in."""

from collections.abc import Callable
from types import SimpleNamespace

import numpy as np
import torch
from torch import Tensor

from warmlap import _core
from warmlap.neural.features import row_blocks
from warmlap.solver.arrays import Matrix

# The matrices of one batch may take this share of the memory that a GPU has free.
_MEMORY_SHARE = 0.5


def device_budget(device: torch.device) -> float:
    """In entries of float32."""
    if device.type != "cuda":
        return float("inf")
    cached = torch.cuda.memory_reserved(device.index) - torch.cuda.memory_allocated(device.index)
    return float(torch.cuda.mem_get_info(device.index)[0] + cached) * _MEMORY_SHARE / 4


def upload(
    matrix: Matrix,
    device: torch.device,
    write: Callable[[Tensor, Tensor], object],
    cancel: _core.CancelFlag | None = None,
    dtype: torch.dtype = torch.float32,
) -> Tensor:
    """In row order. `write` takes a block, which it must leave as it is, and that block's place."""
    whole = torch.empty(matrix.shape, dtype=dtype, device=device)
    runs_down = abs(matrix.strides[0]) < abs(matrix.strides[1])
    source, target = (matrix.T, whole.T) if runs_down else (matrix, whole)
    for span in row_blocks(*source.shape):
        if cancel:
            cancel.check()
        block = np.ascontiguousarray(source[span])
        write(torch.from_numpy(_as_if_writable(block)).to(device), target[span])
    return whole


def _as_if_writable(block: Matrix) -> Matrix:
    """Torch has no read-only tensors, and would warn."""
    interface = block.__array_interface__ | {"data": (block.ctypes.data, False)}
    return np.asarray(SimpleNamespace(__array_interface__=interface, owner=block))
