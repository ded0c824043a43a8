"""Plain HTTP for /metrics, and for probes that must work whatever guards the gRPC port."""

import asyncio
import concurrent.futures
import logging
import sys
import threading
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any

from prometheus_client import generate_latest

from warmlap.server import logs, metrics
from warmlap.server.settings import address_family

_LOOP_TIMEOUT_SECONDS = 5


class Monitoring(ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    request_queue_size = 64

    def __init__(self, host: str, port: int, is_ready: Callable[[], bool]) -> None:
        self.address_family = address_family(host)
        super().__init__((host, port), _Handler)
        self.is_ready, self.loop = is_ready, asyncio.get_running_loop()

    def start(self) -> None:
        threading.Thread(target=self.serve_forever, name="monitoring", daemon=True).start()

    def handle_error(self, request: Any, client_address: Any) -> None:
        # A scraper that hangs up is no news.
        if not isinstance(error := sys.exc_info()[1], OSError):
            logs.event(logging.ERROR, "fault", error)


class _Handler(BaseHTTPRequestHandler):
    server: Monitoring
    timeout = 10

    def do_GET(self) -> None:
        path = self.path.partition("?")[0]
        status = (
            HTTPStatus.OK if path in ("/metrics", "/healthz", "/readyz") else HTTPStatus.NOT_FOUND
        )
        if (path == "/readyz" and not self.server.is_ready()) or (
            path == "/healthz" and not self._loop_answers()
        ):
            status = HTTPStatus.SERVICE_UNAVAILABLE
        metrics.flush()
        body = generate_latest() if path == "/metrics" else f"{status.phrase}\n".encode()
        self.send_response(status)
        self.send_header("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        """Probes would drown the log."""

    def _loop_answers(self) -> bool:
        nothing = asyncio.run_coroutine_threadsafe(asyncio.sleep(0), self.server.loop)
        return bool(concurrent.futures.wait([nothing], _LOOP_TIMEOUT_SECONDS).done)
