"""Expressions, by every way into a real server."""

import asyncio

import numpy as np
import pytest
from google.protobuf.json_format import ParseDict

import warmlap
from tests.serving import raw, refusal
from warmlap import _core
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import decode_error, encode_error, invalid

DENSE = {"dense": {"shape": [2, 2], "values": [4, 1, 2, 8]}}


def vector(*values):
    return {"shape": [len(values)], "values": values}


def operation(name, left, right):
    return {"operation": {"operator": f"OPERATOR_{name}", "left": left, "right": right}}


def request(*nodes):
    problem = {"constrained": {"expression": {"nodes": nodes}}}
    return ParseDict({"problem": problem}, pb.SolveRequest())


def ruled(count):
    rng = np.random.default_rng(0)
    points = warmlap.Points(*rng.random((2, count, 2)))
    classes = warmlap.Classes(*rng.integers(2, size=(2, count)), [[True, False], [True, True]])
    refused = warmlap.Pairs(np.arange(count), rng.permutation(count), np.inf)
    return points.within(0.3) - rng.random(count) / count + classes + refused


def test_every_call_gives_the_librarys_answer_with_its_costs(server, client):
    small, large = ruled(30), ruled(30_000)

    async def in_a_task():
        async with warmlap.AsyncClient(server.address) as other, other.stream() as stream:
            return [await other.solve(small, partial=True), await stream.solve(small, partial=True)]

    with client.stream() as stream:
        results = [
            stream.solve(small, partial=True),
            *client.solve_batch([small] * 2, partial=True),
        ]
    expected = warmlap.solve(small, partial=True).costs.tolist()
    assert [each.costs.tolist() for each in results + asyncio.run(in_a_task())] == [expected] * 5
    ranking = client.k_best(-small, 3, maximize=True, cost_limit=-1)
    assert [each.costs.sum() for each in ranking] == pytest.approx([each.total for each in ranking])
    uploads = server.metric("warmlap_requests_total", method="SolveLarge")
    assert client.solve(large, cost_limit=0).total == warmlap.solve(large, cost_limit=0).total
    assert server.metric("warmlap_requests_total", method="SolveLarge") == uploads + 1


def test_one_can_be_written_by_hand(server):
    pairs = {"pairs": {"rows": vector(0), "cols": vector(1), "costs": vector("Infinity")}}
    nodes = (
        DENSE,
        {"dense": vector(1, 2)},
        operation("SUBTRACT", 0, 1),
        pairs,
        operation("ADD", 2, 3),
    )
    with raw(server, "Solve") as solve:
        assert list(solve(request(*nodes)).result.costs) == [3, 6]


@pytest.mark.parametrize(
    ("nodes", "complaint"),
    [
        ([], "has 0 items"),
        ([{"number": 1}] * 128, "has 128 items, but needs 1 to 127"),
        ([DENSE] + [operation("ADD", k, k) for k in range(100)], "[7] is made of 128 terms"),
        ([DENSE, operation("ADD", 0, 1)], "[1].operation.right is 1, which is no earlier node"),
        ([DENSE, operation("UNSPECIFIED", 0, 0)], "operator is missing"),
        ([DENSE, DENSE], "[0] is used by no later node"),
        ([{}], "[0] is empty"),
        ([DENSE, {"dense": vector(1, 2, 3)}, operation("ADD", 0, 1)], "[1] has 3 columns"),
        ([DENSE, {"number": "NaN"}, operation("MULTIPLY", 0, 1)], "node 2 of the expression"),
        ([DENSE, operation("ADD", 0, 0), operation("WITHIN", 0, 1)], "to be a limit"),
        ([{"classes": {"a": vector(2), "b": vector(0), "table": DENSE["dense"]}}], "a[0] is 2"),
    ],
)
def test_a_bad_one_is_refused_by_its_node(server, nodes, complaint):
    with raw(server, "Solve") as solve:
        assert complaint in refusal(solve, request(*nodes)).message


def test_a_field_of_a_node_that_the_server_does_not_know_is_refused(server):
    message = request(DENSE)
    message.problem.constrained.expression.nodes[0].MergeFromString(b"\xf8\x01\x01")
    with raw(server, "Solve") as solve:
        assert "has a field 31" in refusal(solve, message).message


def test_an_older_server_is_told_apart_by_its_refusal_and_by_its_results():
    refused = encode_error(invalid("constrained.costs", "is missing"), "")
    assert decode_error(refused).code == "UNIMPLEMENTED"
    options = warmlap.solve([[1]]).options
    older = pb.Outcome(result=pb.Result(rows=[0], cols=[0], total=1, u=[1], v=[0]))
    assert _core.read_outcome(older.SerializeToString(), options).costs is None
