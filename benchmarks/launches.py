"""Counts what torch would ask of a GPU, on any machine."""

from collections.abc import Callable, Sequence
from typing import Any

import torch
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves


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
        results = func(*args, **(kwargs or {}))
        given, made = (
            [leaf for leaf in tree_leaves(each) if isinstance(leaf, torch.Tensor)]
            for each in (args, results)
        )
        is_in_place = func.__name__.partition(".")[0].endswith("_")
        if is_in_place or not set(map(_place, made)) <= set(map(_place, given)):
            self.launches += 1
            self.bytes += sum(map(_size, given + made))
        return results


def _place(tensor: torch.Tensor) -> int:
    return tensor.untyped_storage().data_ptr()


def _size(tensor: torch.Tensor) -> int:
    return min(tensor.nbytes, tensor.untyped_storage().nbytes())
