"""The wire contract, as a client in another language meets it."""

import grpc
import numpy as np
import pytest
from google.protobuf.json_format import ParseDict
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

import warmlap
from tests.serving import dense_header, eventually, is_idle, raw, refusal
from warmlap.wire import MAX_BATCH_PROBLEMS, SERVICE
from warmlap.wire import assignment_pb2 as pb

DENSE = {"shape": [2, 2], "values": [4, 1, 2, 8]}
INVALID_ARGUMENT = grpc.StatusCode.INVALID_ARGUMENT.value[0]


def problem(**fields):
    return ParseDict(fields, pb.Problem())


def vector(*values):
    return {"shape": [len(values)], "values": values}


def sparse(starts=(0, 1, 2), cols=(1, 0)):
    arrays = {
        "row_starts": vector(*starts),
        "entry_cols": vector(*cols),
        "entry_costs": vector(1, 2),
    }
    return {"rows": 2, "cols": 2, **arrays}


@pytest.mark.parametrize("costs", [{"dense": DENSE}, {"sparse": sparse()}])
def test_a_call_written_by_hand(server, costs):
    with raw(server, "Solve") as solve:
        result = solve(pb.SolveRequest(problem=problem(**costs))).result
    assert (result.rows, result.cols, result.total) == ([0, 1], [1, 0], 3)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({}, "costs"),
        ({"dense": {**DENSE, "shape": [4]}}, "dense.shape"),
        ({"dense": {**DENSE, "shape": [2, 3]}}, "dense.values"),
        ({"dense": {"shape": [2, 2], "dtype": 1, "data": "AAAA"}}, "dense.data"),
        ({"dense": {"shape": [10**6, 10**6], "dtype": 1, "data": "AAAA"}}, "dense.data"),
        ({"dense": {"shape": [1, 1], "data": "AAAAAAAAAAA="}}, "dense.dtype"),
        ({"dense": {**DENSE, "dtype": 77}}, "dense.dtype"),
        ({"dense": {**DENSE, "data": "AAAA"}}, "dense"),
        ({"dense": {"shape": [0, 2**63]}}, "dense"),
        ({"dense": DENSE, "nan_policy": 9}, "nan_policy"),
        ({"dense": DENSE, "warm_start": 9}, "warm_start"),
        ({"dense": DENSE, "cost_limit": "NaN"}, "cost_limit"),
        ({"dense": DENSE, "seed": {"v": vector(0)}}, "seed.v"),
        ({"dense": DENSE, "seed": {"v": vector(0, 0)}, "warm_start": 2}, "warm_start"),
        ({"points": {"a": DENSE, "b": DENSE, "metric": 9}}, "points.metric"),
        ({"boxes": {"a": DENSE}}, "boxes.b.shape"),
        ({"sparse": sparse(cols=(1, 2))}, "sparse.entry_cols"),
        ({"sparse": sparse(cols=(1, -1))}, "sparse.entry_cols"),
        ({"sparse": sparse(cols=(1, 0.5))}, "sparse.entry_cols.values"),
        ({"sparse": sparse(starts=(0, 2, 2), cols=(1, 1))}, "sparse.entry_cols"),
        ({"sparse": sparse(starts=(0, 3, 2))}, "sparse.row_starts"),
        ({"sparse": sparse(starts=(0, 2))}, "sparse.row_starts"),
    ],
)
def test_a_malformed_problem_is_refused_by_field(server, fields, field):
    with raw(server, "Solve") as solve:
        error = refusal(solve, pb.SolveRequest(problem=problem(**fields)))
    assert (error.code, error.field) == (INVALID_ARGUMENT, field)
    assert error.message.startswith(field)


def test_bytes_that_are_no_message_are_refused(server):
    with raw(server, "Solve") as solve:
        assert refusal(solve, b"\xff\xff").code == INVALID_ARGUMENT


def test_an_infeasible_problem_lists_its_rows_within_the_trailers_limit(server, client):
    cost = np.ones((1500, 1500), np.float32)
    cost[:, 0] = np.inf
    with pytest.raises(warmlap.InfeasibleError, match="1494 more can only take") as raised:
        client.solve(cost)
    assert len(raised.value.rows) == 400


def test_a_tiny_message_cannot_declare_a_huge_problem(server):
    huge = {**sparse(), "cols": 10**9}
    with raw(server, "Solve") as solve:
        error = refusal(solve, pb.SolveRequest(problem=problem(sparse=huge)))
    assert error.reason == pb.REASON_TOO_LARGE
    assert "; its --max-inflight-bytes raises that" in error.message


def chunk(size):
    return pb.SolveLargeRequest(chunk=bytes(size))


@pytest.mark.parametrize(
    ("messages", "field"),
    [
        ([], "header"),
        ([chunk(8)], "header"),
        ([dense_header(2, 2), chunk(31)], "chunk"),
        ([dense_header(2, 2), chunk(32), chunk(1)], "chunk"),
        ([dense_header(2, 2), dense_header(2, 2)], "chunk"),
        ([pb.SolveLargeRequest(header=problem(dense=DENSE))], "dense"),
    ],
)
def test_a_malformed_upload_is_refused_by_field(server, messages, field):
    with raw(server, "SolveLarge", "stream_unary") as solve:
        error = refusal(solve, iter(messages))
    assert (error.code, error.field) == (INVALID_ARGUMENT, field)
    eventually(lambda: is_idle(server))


def test_a_chunk_may_end_anywhere(server):
    header = dense_header(2, 2)
    header.header.seed.v.CopyFrom(pb.Array(shape=[2], dtype=pb.D_TYPE_FLOAT32))
    data = np.array([4.0, 1, 2, 8]).tobytes() + bytes(8)
    chunks = [pb.SolveLargeRequest(chunk=data[a:b]) for a, b in [(0, 3), (3, 3), (3, 35), (35, 40)]]
    with raw(server, "SolveLarge", "stream_unary") as solve:
        result = solve(iter([header, *chunks])).result
    assert (result.total, result.stats.warm_start) == (3, pb.WARM_START_GIVEN)


def test_frames_sent_ahead_are_answered_in_order_and_a_bad_one_fails_alone(server):
    good = pb.SolveStreamRequest(problem=problem(dense=DENSE))
    with raw(server, "SolveStream", "stream_stream") as solve:
        answers = list(solve(iter([good, b"\xff", pb.SolveStreamRequest(), good])))
    assert [each.outcome.WhichOneof("kind") for each in answers] == [
        "result",
        "error",
        "error",
        "result",
    ]


def test_a_batch_has_a_limit(server):
    with raw(server, "SolveBatch") as solve:
        assert solve(pb.SolveBatchRequest()).outcomes == []
        too_many = pb.SolveBatchRequest(problems=[pb.Problem()] * (MAX_BATCH_PROBLEMS + 1))
        assert refusal(solve, too_many).field == "problems"


def test_server_info_and_reflection(server):
    with raw(server, "GetServerInfo") as ask:
        info = ask(pb.GetServerInfoRequest())
    assert (info.version, info.workers, info.model) == (warmlap.__version__, 2, "rowdual-2")
    with grpc.insecure_channel(server.address) as channel:
        database = ProtoReflectionDescriptorDatabase(channel)
        assert SERVICE in database.get_services()
        assert len(database.FindFileContainingSymbol(SERVICE).service[0].method) == 6
