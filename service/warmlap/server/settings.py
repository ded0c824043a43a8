"""Everything that an operator can set. `warmlap serve --help` explains each."""

import math
import re
import socket
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from warmlap.neural.store import NO_MODEL
from warmlap.solver.cores import CGROUP
from warmlap.solver.memory import usable_memory
from warmlap.solver.problem import Mode
from warmlap.wire import DEFAULT_ADDRESS

# The rest is for torch, gRPC's buffers and the small lane's reserve.
_BUDGET_SHARE = 0.5
_UNITS = {"": 1} | {
    prefix + binary: base ** (power + 1)
    for power, prefix in enumerate("kmgt")
    for binary, base in (("", 1000), ("i", 1024))
}


@dataclass(frozen=True)
class Settings:
    workers: int
    max_inflight_bytes: int
    address: str = DEFAULT_ADDRESS
    metrics_address: str = "127.0.0.1:9464"
    max_answer_bytes: int = 64 << 20
    max_queue: int = 64
    max_queue_seconds: float = 3600
    max_solve_seconds: float = 3600
    max_streams: int = 20_000
    device: Literal["auto", "cpu", "cuda"] = "auto"
    device_path: Literal["auto", "always"] = "auto"
    warm_start: Mode = "auto"
    model: str | None = None
    model_store: Path | None = None
    maps: Path | None = None
    upload_timeout: float = 10
    drain_delay: float = 0
    drain_timeout: float = 60
    tls_cert: Path | None = None
    tls_key: Path | None = None
    tls_client_ca: Path | None = None
    token_file: Path | None = None
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    def __post_init__(self) -> None:
        split_address(self.address, "--address")
        split_address(self.metrics_address, "--metrics-address")
        for name, value in vars(self).items():
            if isinstance(value, float) and not math.isfinite(value):
                raise ValueError(f"--{name.replace('_', '-')} is {value}, but must be finite")
        if bool(self.tls_cert) != bool(self.tls_key) or (self.tls_client_ca and not self.tls_cert):
            raise ValueError("TLS needs both --tls-cert and --tls-key")
        if self.maps and not self.maps.is_dir():
            raise ValueError(f"--maps is {self.maps}, which is no folder")
        wishes = {self.device, self.device_path, self.warm_start}
        if self.model == NO_MODEL and wishes & {"cuda", "always", "neural"}:
            raise ValueError(
                "--device cuda, --device-path always and --warm-start neural need a model, "
                f"and --model is {NO_MODEL}"
            )


def split_address(address: str, flag: str = "the address") -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not host or not port.isdecimal() or int(port) > 65535:
        raise ValueError(f"{flag} is {address!r}; give host:port, such as {DEFAULT_ADDRESS}")
    return host.strip("[]"), int(port)


def address_family(host: str) -> socket.AddressFamily:
    return socket.AF_INET6 if ":" in host else socket.AF_INET


def parse_bytes(text: str, flag: str = "--max-inflight-bytes") -> int:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([kmgt]i?)?b?", text.strip().lower())
    if not match or (size := int(float(match[1]) * _UNITS[match[2] or ""])) not in range(1, 2**63):
        raise ValueError(f"{flag} is {text!r}; give a size such as 500M or 4Gi")
    return size


def default_budget(cgroup: Path = CGROUP) -> int:
    """A share of the container's memory limit, or of the machine's memory."""
    return int(usable_memory(cgroup) * _BUDGET_SHARE)
