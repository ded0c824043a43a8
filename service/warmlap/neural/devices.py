"""Chooses where the network runs, and says in CUDA's own words why a GPU cannot be used."""

import warnings

import torch


class DeviceError(Exception):
    """The GPU is busy, unsupported or failing."""


def choose_device(wanted: str) -> str:
    """For "auto", having no GPU is no fault. Having one that does not work is."""
    if wanted == "cpu":
        return "cpu"
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        is_there = torch.cuda.is_available()
    if not is_there and complaints:
        raise DeviceError(one_line(complaints[0].message))
    if not is_there and wanted == "auto":
        return "cpu"
    check_cuda(torch.device("cuda"))
    return "cuda"


def pinned(name: str) -> torch.device:
    """Each thread has its own current GPU, and the caller may change it."""
    return torch.device(name, torch.cuda.current_device()) if name == "cuda" else torch.device(name)


def check_cuda(device: torch.device) -> None:
    try:
        torch.ones(1, device=device).add(1).item()
    except Exception as error:
        raise DeviceError(one_line(error)) from None


def one_line(cause: object) -> str:
    return " ".join(str(cause).split())[:400]
