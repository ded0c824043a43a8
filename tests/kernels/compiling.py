"""`python -m tests.kernels.compiling 80` compiles each kernel for that GPU, as it is launched."""

import re
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import torch
import triton
from triton.backends.compiler import GPUTarget
from triton.backends.nvidia.compiler import get_ptxas
from triton.compiler import ASTSource

from warmlap.neural.device.checks import SHORT_SHAPES, uses_of
from warmlap.neural.device.kernels import FUSED, launching
from warmlap.neural.model import Model
from warmlap.neural.store import Store

TYPES = {
    torch.float32: "*fp32",
    torch.float64: "*fp64",
    torch.int64: "*i64",
    int: "i32",
    float: "fp32",
}


def launches():
    seen = {}

    def record(function, _, *arguments, **constants):
        given = [each.entries if isinstance(each, launching.Table) else each for each in arguments]
        types = [TYPES[getattr(each, "dtype", type(each))] for each in given]
        seen[(function, *types)] = constants
        # Nothing fills the outputs, and torch may take them for indices.
        for each in arguments:
            if getattr(each, "dtype", None) == torch.int64:
                each.zero_()

    launching.launch = record
    with torch.inference_mode():
        network = Model.load(Store(), Store().current()).jumps
        for use in uses_of(torch.device("cpu"), network, SHORT_SHAPES).values():
            with suppress(torch.linalg.LinAlgError):
                use(FUSED)
    return seen


def report(function, types, constants, capability):
    signature = dict(zip(function.arg_names, types + ["constexpr"] * len(constants), strict=True))
    source, target = ASTSource(function, signature, constants), GPUTarget("cuda", capability, 32)
    ptx = triton.compile(source, target, launching.OPTIONS).asm["ptx"]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "kernel.ptx").write_text(ptx)
        name = re.search(r"\.target (\w+)", ptx)[1]
        command = [
            get_ptxas(capability).path,
            "-v",
            "--fmad=false",
            f"--gpu-name={name}",
            path,
            "-o",
            f"{path}.o",
        ]
        log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    spilt = sum(map(int, re.findall(r"(\d+) bytes spill", log)))
    return f"{function.__name__} {re.search(r'Used ([0-9]+) registers', log)[1]} {spilt}"


if __name__ == "__main__":
    for (function, *types), constants in launches().items():
        print(report(function, types, constants, int(sys.argv[1])), flush=True)
