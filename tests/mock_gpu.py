"""`python -m tests.mock_gpu FAULT ...` is `warmlap ...` on a machine whose GPU has that fault."""

import runpy
import sys
import warnings

import torch

MESSAGE = "CUDA error: CUDA-capable device(s) is/are busy or unavailable"


def is_unsupported():
    warnings.warn(f"CUDA initialization:\n{MESSAGE}", stacklevel=1)
    return False


def fail():
    raise RuntimeError(f"{MESSAGE}\nCompile with TORCH_USE_CUDA_DSA for more.")


FAULTS = {
    "unsupported": {"is_available": is_unsupported, "_lazy_init": fail},
    "busy": {"is_available": lambda: True, "_lazy_init": fail},
}

if __name__ == "__main__":
    vars(torch.cuda).update(FAULTS[sys.argv.pop(1)])
    runpy.run_module("warmlap", run_name="__main__")
