import asyncio

import numpy as np
import pytest

import warmlap
from tests.serving import raw, refusal
from warmlap.server.call import parse
from warmlap.server.heavy_requests import parse_request
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.arrays import framing
from warmlap.wire.errors import Refusal
from warmlap.wire.known_roads import KnownRoads
from warmlap.wire.problems import decode_header

COST = np.random.default_rng(0).random((150, 300))
MATRIX = pb.Array(shape=COST.shape, dtype=pb.D_TYPE_FLOAT64, data=COST.tobytes())


def as_protobuf_would(request):
    message, receive = parse_request(pb.SolveStreamRequest, request)
    if receive:
        header = decode_header(pb.Problem(dense=message.problem.dense), KnownRoads(0))
        (matrix,) = asyncio.run(receive(header, None))
        assert matrix.flags.aligned
        message.problem.dense.data = matrix.tobytes()
    assert message == parse(pb.SolveStreamRequest, request)
    return bool(receive)


def framed(number, content):
    return framing([number], len(content)) + content


def test_a_heavy_matrix_is_left_out_of_the_parse_only_where_that_changes_nothing():
    problem = pb.Problem(dense=MATRIX, cost_limit=0.5, partial=True).SerializeToString()
    request, fields = framed(1, problem), pb.SolveStreamRequest(timeout_ms=9, request_id="a")
    points = pb.Problem(points=pb.Points()).SerializeToString()
    assert as_protobuf_would(request)
    assert as_protobuf_would(fields.SerializeToString() + request + framed(77, b"unknown"))
    assert as_protobuf_would(framed(1, points + problem))
    assert not as_protobuf_would(framed(1, problem + points))
    assert not as_protobuf_would(framed(1, problem + framed(1, framed(3, b"the last wins"))))
    assert not as_protobuf_would(request + request)
    assert not as_protobuf_would(request + 1000 * fields.SerializeToString())


def test_a_damaged_heavy_request_is_read_or_refused_as_protobuf_would():
    problem = pb.Problem(dense=MATRIX, cost_limit=0.5, threads=1)
    request = pb.SolveStreamRequest(problem=problem, request_id="a").SerializeToString()
    rng, refused = np.random.default_rng(0), 0
    for _ in range(1000):
        damaged = bytearray(request)
        damaged[rng.integers(-20, 24)] = rng.integers(256)
        try:
            parse(pb.SolveStreamRequest, bytes(damaged))
        except Refusal:
            refused += 1
            with pytest.raises(Refusal, match="is not a warmlap"):
                parse_request(pb.SolveStreamRequest, bytes(damaged))
        else:
            as_protobuf_would(bytes(damaged))
    assert 100 < refused < 900


def test_a_heavy_matrix_keeps_its_seed_and_its_errors(server, client):
    first = client.solve(COST)
    again = client.solve(COST, warm_start=first)
    assert again.total == warmlap.solve(COST).total
    assert again.stats.warm_start == "given"
    short = pb.Array(shape=[151, 300], dtype=pb.D_TYPE_FLOAT64, data=COST.tobytes())
    with raw(server, "Solve") as solve:
        assert (
            refusal(solve, pb.SolveRequest(problem=pb.Problem(dense=short))).field == "dense.data"
        )
