"""Capacities, cutoffs and routes, by every way into a real server."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import numpy as np
import pytest
from google.protobuf import descriptor_pb2, message_factory
from google.protobuf.json_format import ParseDict

import warmlap
from examples.streets import street_grid
from load_tests.traffic import endless_problem
from tests.flows import assert_allocates, random_routes, random_table
from tests.serving import eventually, is_idle, raw, refusal
from warmlap.wire import SERVICE
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import encode_error, invalid, to_trailers

DENSE = {"shape": [2, 2], "values": [4, 1, 2, 8]}


def vector(*values):
    return {"shape": [len(values)], "values": values}


def routes(a=(0,), nodes=2, length=(3,)):
    roads = {"nodes": nodes, "tail": vector(0), "head": vector(1), "length": vector(*length)}
    return {"a": vector(*a), "b": vector(1), "roads": roads}


def constrained(**fields):
    return {"constrained": {"dense": DENSE, **fields}}


def request(fields):
    return ParseDict({"problem": fields}, pb.SolveRequest())


def town(side, rows, cols):
    rng = np.random.default_rng(0)
    _, roads = street_grid(side, rng)
    return warmlap.Routes(*(rng.integers(roads.nodes, size=size) for size in (rows, cols)), roads)


@pytest.mark.parametrize("way", ["call", "stream", "batch", "asynchronous"])
def test_every_way_in_agrees_with_linprog(server, client, way):
    async def asynchronously(cost, **options):
        async with warmlap.AsyncClient(server.address) as other:
            return await other.solve(cost, **options)

    with client.stream() as stream:
        solve = {
            "call": client.solve,
            "stream": stream.solve,
            "batch": lambda cost, **options: client.solve_batch([cost] * 2, **options)[1],
            "asynchronous": lambda cost, **options: asyncio.run(asynchronously(cost, **options)),
        }[way]
        for seed in range(15):
            rng = np.random.default_rng([seed, len(way)])
            cost, options = random_table(rng, 30)
            assert_allocates(solve, cost, **options)
            cost, matrix, options = random_routes(rng, 30)
            assert_allocates(solve, cost, matrix, **options)


def test_uploads_carry_capacities_roads_and_the_last_round(client):
    cost = np.random.default_rng(0).random((3000, 60))
    options = {"col_capacity": np.arange(60) * 2, "row_capacity": np.arange(3000) % 3}
    assert client.solve(cost, **options).total == pytest.approx(
        warmlap.solve(cost, **options).total
    )
    earlier = "none"
    for couriers in (200, 210):
        problem = town(160, couriers, 3 * couriers)
        earlier = client.solve(problem, row_capacity=np.full(couriers, 3), warm_start=earlier)
        warmlap.verify(problem, earlier)
    assert earlier.stats.warm_start == "given"


def test_a_shortage_reads_as_in_process(client):
    errors = []
    for solve in (client.solve, warmlap.solve):
        with pytest.raises(warmlap.InfeasibleError) as raised:
            solve([[1, 9], [1, 9], [1, 9]], col_capacity=2, cutoff=5)
        errors.append((str(raised.value), vars(raised.value) | {"request_id": None}))
    assert errors[0] == errors[1]


@pytest.mark.parametrize(
    ("fields", "total"),
    [
        ({"routes": routes()}, 3),
        ({"routes": routes(nodes=2**26)}, 3),
        (constrained(row_capacity={"own": vector(2, 0)}), 5),
    ],
)
def test_a_call_written_by_hand(server, fields, total):
    with raw(server, "Solve") as solve:
        assert solve(request(fields)).result.total == total


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"constrained": {"cutoff": 1}}, "constrained.costs is missing"),
        (constrained(col_capacity={"each": -1}), "col_capacity is -1"),
        (constrained(col_capacity={}), "constrained.col_capacity is empty"),
        (constrained(row_capacity={"own": vector(1, -3)}), "row_capacity[1] is -3"),
        (constrained(row_capacity={"own": vector(1, 0.5)}), "number 1 is 0.5"),
        (constrained(row_capacity={"own": vector(1)}), "row_capacity has 1 numbers"),
        (constrained(row_capacity={"each": 2**62}), "row_capacity adds up to"),
        (constrained(cutoff="NaN"), "cutoff is nan"),
        ({"routes": routes(a=(0, 2))}, "a[1] is 2"),
        ({"routes": routes(length=(-1,))}, "length[0] is -1"),
        ({"routes": routes(length=("NaN",))}, "length[0] is nan"),
        ({"routes": routes(nodes=2**40)}, "routes.roads.nodes makes for"),
        ({"routes": routes(), "seed": {"v": vector(0), "nodes": vector(5)}}, "have no node 5"),
        ({"dense": DENSE, "seed": {"v": vector(0), "nodes": vector(0)}}, "goes with routes"),
    ],
)
def test_bad_input_is_named_with_its_place(server, fields, complaint):
    with raw(server, "Solve") as solve:
        error = refusal(solve, request(fields))
    assert complaint in error.message
    assert error.code == grpc.StatusCode.INVALID_ARGUMENT.value[0]


def test_a_constraint_from_a_later_release_is_refused(server):
    message = request(constrained())
    message.problem.constrained.MergeFromString(bytes([15 << 3, 1]))
    with raw(server, "Solve") as solve:
        assert "has a field 15" in refusal(solve, message).message


def test_what_is_small_to_send_but_too_large_to_hold_is_refused(server, client):
    points, room = np.zeros((9000, 1)), np.full(9000, 9000)
    with pytest.raises(warmlap.ServiceError, match="max-inflight-bytes"):
        client.solve(warmlap.Points(points, points), row_capacity=room, col_capacity=room)
    eventually(lambda: is_idle(server))


@pytest.mark.parametrize("form", ["points", "routes"])
def test_a_client_that_leaves_stops_its_solve(server, form):
    cost = endless_problem() if form == "points" else town(300, 40_000, 40_000)
    with ThreadPoolExecutor() as pool:
        with warmlap.Client(server.address) as leaving:
            call = pool.submit(leaving.solve, cost, row_capacity=3, col_capacity=3)
            eventually(lambda: server.metric("warmlap_busy_workers", lane="large"))
        assert call.exception()
        eventually(lambda: is_idle(server), timeout=20)


@pytest.mark.parametrize(
    ("cost", "options"),
    [([[1]], {"cutoff": 0}), ([[1]], {"col_capacity": 2}), (town(2, 1, 1), {})],
)
def test_a_released_server_finds_no_costs_and_the_client_says_why(cost, options):
    released = Path(__file__).parents[1] / "released/86faa18/proto.binpb"
    files = descriptor_pb2.FileDescriptorSet.FromString(released.read_bytes()).file
    old_request = message_factory.GetMessages(files)["warmlap.v1.SolveRequest"]

    def solve_as_released(message, context):
        assert message.problem.WhichOneof("costs") is None
        context.set_trailing_metadata(to_trailers(encode_error(invalid("costs", "is missing"), "")))
        context.abort(grpc.StatusCode.INVALID_ARGUMENT, "costs is missing")

    handler = grpc.unary_unary_rpc_method_handler(solve_as_released, old_request.FromString)
    service = grpc.method_handlers_generic_handler(SERVICE, {"Solve": handler})
    old = grpc.server(ThreadPoolExecutor(1), [service])
    port = old.add_insecure_port("127.0.0.1:0")
    old.start()
    try:
        with (
            warmlap.Client(f"127.0.0.1:{port}") as client,
            pytest.raises(warmlap.ServiceError, match="too old") as raised,
        ):
            client.solve(cost, **options)
    finally:
        old.stop(None)
    assert raised.value.code == "UNIMPLEMENTED"
