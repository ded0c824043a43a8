"""A bare grpcio server: what the same bytes cost with no solver. Prints its port."""

import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import grpc
import numpy as np


@contextmanager
def running() -> Iterator[str]:
    with subprocess.Popen([sys.executable, __file__], stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout
        try:
            yield f"127.0.0.1:{int(child.stdout.readline())}"
        finally:
            child.kill()


def _receive(chunks: Iterator[bytes], _: object) -> bytes:
    """Joins the chunks in one buffer, whose size comes first."""
    buffer, filled = np.empty(int(next(chunks)), np.uint8), 0
    for chunk in chunks:
        buffer[filled : filled + len(chunk)] = np.frombuffer(chunk, np.uint8)
        filled += len(chunk)
    return b""


if __name__ == "__main__":
    methods: "dict[str, grpc.RpcMethodHandler[bytes, bytes]]" = {
        "Unary": grpc.unary_unary_rpc_method_handler(lambda request, _: request),
        "Stream": grpc.stream_stream_rpc_method_handler(lambda requests, _: requests),
        "Upload": grpc.stream_unary_rpc_method_handler(_receive),
    }
    server = grpc.server(
        ThreadPoolExecutor(16), [grpc.method_handlers_generic_handler("Echo", methods)]
    )
    print(server.add_insecure_port("127.0.0.1:0"), flush=True)
    server.start()
    server.wait_for_termination()
