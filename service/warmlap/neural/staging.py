"""Moves a matrix to a device once, through two pinned buffers that take turns."""

import numpy as np
import torch
from torch import Tensor

from warmlap.neural.view import View, normalised
from warmlap.solver.arrays import Matrix

_BUFFER_BYTES = 16 << 20
# The matrices of one batch may take this share of the memory that a GPU has free.
_MEMORY_SHARE = 0.5


def device_budget(device: torch.device) -> float:
    """In entries of float32."""
    if device.type != "cuda":
        return float("inf")
    cached = torch.cuda.memory_reserved(device) - torch.cuda.memory_allocated(device)
    return float(torch.cuda.mem_get_info(device)[0] + cached) * _MEMORY_SHARE / 4


def upload(matrix: Matrix, view: View, device: torch.device) -> Tensor:
    """The matrix on the device, normalised and oriented."""
    is_cuda = device.type == "cuda"
    rows, cols = matrix.shape
    step = min(max(_BUFFER_BYTES // (cols * matrix.itemsize), 1), rows)
    dtype = torch.float32 if matrix.dtype == np.float32 else torch.float64
    # Torch caches pinned memory, so only the first call pays for it.
    buffers = [torch.empty((step, cols), dtype=dtype, pin_memory=is_cuda) for _ in range(2)]
    sent = [torch.cuda.Event() for _ in buffers] if is_cuda else []  # type: ignore[no-untyped-call]
    resident = torch.empty((rows, cols), device=device)
    for turn, start in enumerate(range(0, rows, step)):
        block = matrix[start : start + step]
        buffer = buffers[turn % 2][: len(block)]
        if is_cuda and turn >= 2:
            sent[turn % 2].synchronize()
        np.copyto(buffer.numpy(), block)
        resident[start : start + step] = normalised(buffer.to(device, non_blocking=True), view)
        if is_cuda:
            sent[turn % 2].record()
    return resident.T if view.transposed else resident
