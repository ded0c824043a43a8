"""For tests that talk to a real server."""

import time
from contextlib import contextmanager

import grpc
import pytest

from warmlap.wire import SERVICE
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import from_trailers


def eventually(condition, timeout=60):
    deadline = time.monotonic() + timeout
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_idle(server):
    gauges = ["warmlap_inflight_bytes", "warmlap_busy_workers", "warmlap_queue_depth"]
    return not any(map(server.metric, gauges))


@contextmanager
def raw(server, method, kind="unary_unary"):
    """A method as a foreign client sees it."""

    def serialise(message):
        return message if isinstance(message, bytes) else message.SerializeToString()

    with grpc.insecure_channel(server.address) as channel:
        parse = getattr(pb, f"{method}Response").FromString
        yield getattr(channel, kind)(f"/{SERVICE}/{method}", serialise, parse)


def refusal(call, request, **options):
    """The Error of a call that must fail."""
    with pytest.raises(grpc.RpcError) as raised:
        call(request, **options)
    error = from_trailers(raised.value.trailing_metadata())
    assert (error.code, error.message) == (raised.value.code().value[0], raised.value.details())
    assert "Traceback" not in error.message
    return error


def silent_call(method, release, *first, **options):
    """It sends these messages, and then nothing until it is released."""

    def messages():
        yield from first
        release.wait()

    return method.future(messages(), **options)


def dense_header(rows, cols):
    dense = pb.Array(shape=[rows, cols], dtype=pb.D_TYPE_FLOAT64)
    return pb.SolveLargeRequest(header=pb.Problem(dense=dense))
