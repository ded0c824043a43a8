"""`warmlap check-device`"""

import json as json_module
import platform
from importlib import metadata
from typing import Annotated, Any, Literal

import typer

import warmlap
from warmlap.cli.model import StoreFolder
from warmlap.cli.terminal import ExitCode, fail, print_table, printable, stages
from warmlap.neural import require_extra
from warmlap.neural.store import Store

# Rows of each problem that is solved.
_ON_A_GPU, _ON_A_CPU = 4096, 160


def check_device(
    device: Annotated[
        Literal["auto", "cpu", "cuda"],
        typer.Option(help="With cpu, set TRITON_INTERPRET=1 to check the kernels too."),
    ] = "auto",
    json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    model_store: StoreFolder = None,
) -> None:
    """Check the GPU's kernels and answers, and time it against a cold solve."""
    require_extra("warmlap check-device")
    report = _report(Store(model_store), device)
    print(json_module.dumps(report)) if json else _print(report)
    if failed := list(report["faults"]):
        fail(f"these checks failed: {', '.join(failed)}", ExitCode.FAILURE)


def _report(store: Store, wanted: str) -> dict[str, Any]:
    import torch

    from warmlap.neural import trial
    from warmlap.neural.device import checks
    from warmlap.neural.devices import DeviceError, one_line
    from warmlap.neural.model import Model

    about = {"warmlap": warmlap.__version__, "python": platform.python_version()}
    about |= {name: _version_of(name) for name in ("torch", "triton")} | {"model": store.current()}
    faults, times = {"device": ""}, {}
    with stages() as show:
        try:
            show("Loading the model, and compiling its kernels")
            model = Model.ready(store, about["model"], wanted)
            is_a_gpu, is_fused = model.device.type == "cuda", checks.can_fuse(model.device)
            about["device"] = torch.cuda.get_device_name(model.device) if is_a_gpu else "cpu"
            about["kernels"] = "Triton's" if is_fused else "none, so torch does the work"
            shapes = checks.LONG_SHAPES if is_a_gpu else checks.SHORT_SHAPES
            show("Comparing the kernels with torch")
            found = (
                list(checks.check_the_kernels(model.device, model.jumps, shapes))
                if is_fused
                else []
            )
            faults |= {f"kernel {name}": fault for name, fault in found}
            model.operations, model.stages_matrices = checks.those_that_pass(found), True
            for name in trial.CASES:
                show(f"Solving: {name}")
                own = trial.try_a_case(model, name, _ON_A_GPU if is_a_gpu else _ON_A_CPU)
                faults[f"solve {name}"], times[name] = own.fault, own._asdict()
        except (DeviceError, RuntimeError) as error:
            faults["device"] = one_line(error)
    return {
        "about": about,
        "checks": {name: not fault for name, fault in faults.items()},
        "faults": {name: fault for name, fault in faults.items() if fault},
        "solves": times,
    }


def _version_of(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "not installed"


def _print(report: dict[str, Any]) -> None:
    for name, value in report["about"].items():
        print(f"{name}: {printable(value)}")
    print()
    print_table(
        ["check", "result"], [(k, report["faults"].get(k, "ok")) for k in report["checks"]], 2
    )
    rows = [
        (
            name,
            "the device" if own["is_chosen_by_auto"] else "a cold start",
            *(f"{1000 * own[f'{part}_seconds']:.1f}" for part in ("device", "worker", "cold")),
        )
        for name, own in report["solves"].items()
    ]
    print()
    print_table(["problem", "auto chooses", "device, ms", "then a worker", "cold"], rows, 2)
