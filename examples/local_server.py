"""Runs `warmlap serve` on free loopback ports, for the demo, the tests and the load tests."""

import json
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.request import ProxyHandler, build_opener

from prometheus_client.parser import text_string_to_metric_families

_FREE_PORTS = ("--address", "127.0.0.1:0", "--metrics-address", "127.0.0.1:0")


class LocalServer:
    def __init__(
        self,
        *flags: object,
        env: Mapping[str, str] | None = None,
        program: Sequence[object] = (sys.executable, "-m", "warmlap"),
    ) -> None:
        command = list(map(str, [*program, "serve", *_FREE_PORTS, *flags]))
        self.process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=env)
        self.log: list[str] = []
        self._reader = threading.Thread(
            target=self.log.extend, args=[self.process.stderr], daemon=True
        )
        self._reader.start()
        try:
            serving = self.wait_for_event("serving")
        except BaseException:
            self.process.kill()
            raise
        self.address: str = serving["address"]
        self.metrics_address: str = serving["metrics_address"]

    def __enter__(self) -> "LocalServer":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stop(self) -> int:
        self.process.terminate()
        try:
            return self.process.wait(30)
        finally:
            self.process.kill()
            self._reader.join()

    def wait_for_event(self, name: str, timeout: float = 120) -> dict[str, Any]:
        deadline = time.monotonic() + timeout
        while True:
            is_running = self._reader.is_alive()
            if found := [event for event in self._events() if event["event"] == name]:
                return dict(found[-1])
            if not is_running or time.monotonic() > deadline:
                raise RuntimeError(f"the server never logged {name!r}:\n{''.join(self.log)}")
            time.sleep(0.02)

    def calls(self, request_id: str, timeout: float = 60) -> list[dict[str, Any]]:
        """The log's lines for that id, once there is one."""
        deadline = time.monotonic() + timeout
        while not (found := [k for k in self._events() if k.get("request_id") == request_id]):
            if time.monotonic() > deadline:
                raise RuntimeError(f"the server never logged the request {request_id!r}")
            time.sleep(0.02)
        return found

    def get(self, path: str) -> str:
        with build_opener(ProxyHandler({})).open(f"http://{self.metrics_address}{path}") as reply:
            return str(reply.read().decode())

    def metric(self, name: str, /, **labels: str) -> float:
        """The sum of the series that have these labels."""
        # Parsing all of them would take several times as long as the server takes to answer.
        lines = [line for line in self.get("/metrics").splitlines(True) if line.startswith(name)]
        families = text_string_to_metric_families("".join(lines))
        samples = [
            sample for family in families for sample in family.samples if sample.name == name
        ]
        if not samples:
            raise KeyError(name)
        return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())

    def _events(self) -> list[dict[str, Any]]:
        return [json.loads(line) for line in self.log if line.startswith("{")]
