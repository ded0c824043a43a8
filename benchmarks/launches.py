"""Counts what the device path would ask of a GPU, on any machine."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any
from unittest.mock import patch

import torch
from torch.utils._python_dispatch import TorchDispatchMode, _disable_current_modes
from torch.utils._pytree import tree_leaves

from warmlap.neural.device.operations import IN_TORCH, Operations

# These only set memory aside.
_ALLOCATIONS = ("empty", "empty_like", "new_empty")
# These use their input only for its shape or type.
_FILLS = ("new_zeros", "new_ones", "new_full", "zeros_like", "ones_like", "full_like")


class Counted(TorchDispatchMode):  # type: ignore[no-untyped-call]
    """Each operation is one launch, which reads all of its inputs and writes all of its outputs."""

    def __init__(self) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.launches = self.bytes = 0

    def __torch_dispatch__(
        self,
        func: Callable[..., Any],
        types: object,
        args: Sequence[Any] = (),
        kwargs: dict[str, Any] | None = None,
    ) -> Any:
        results, name = func(*args, **(kwargs or {})), func.__name__.partition(".")[0]
        given, made = _tensors_of(args), _tensors_of(results)
        is_a_view = not name.endswith("_") and set(map(_place, made)) <= set(map(_place, given))
        if not is_a_view and name not in _ALLOCATIONS:
            self._count(made if name in _FILLS else given + made)
        return results

    @contextmanager
    def with_kernels(self) -> Iterator[Operations]:
        """A fused kernel counts in the same way. It needs Triton, but torch gives the results."""
        from warmlap.neural.device.kernels import FUSED, launching

        def count(_kernel: object, _grid: object, *arguments: Any, **_: int) -> None:
            self._count(_tensors_of(arguments))
            # Each table of matrices is a copy to the device.
            self.launches += sum(isinstance(each, launching.Table) for each in arguments)

        def both(fused: Any, in_torch: Any, *arguments: Any) -> Any:
            fused(*arguments)
            with _disable_current_modes():
                return in_torch(*arguments)

        with self, patch.object(launching, "launch", count):
            yield Operations(*(partial(both, *each) for each in zip(FUSED, IN_TORCH, strict=True)))

    def _count(self, tensors: list[torch.Tensor]) -> None:
        self.launches += 1
        self.bytes += sum(min(k.nbytes, k.untyped_storage().nbytes()) for k in tensors)


def _tensors_of(values: Any) -> list[torch.Tensor]:
    return [leaf for leaf in tree_leaves(values) if isinstance(leaf, torch.Tensor)]


def _place(tensor: torch.Tensor) -> int:
    return tensor.untyped_storage().data_ptr()
