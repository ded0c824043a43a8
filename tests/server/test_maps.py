"""A server's own maps, and clients' roads that it remembers."""

import asyncio
import hashlib
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from google.protobuf.json_format import ParseDict

import warmlap
from examples.local_server import LocalServer
from examples.streets import street_grid
from tests import maps
from tests.serving import eventually, raw, refusal
from warmlap.client.requests import Request
from warmlap.solver.keywords import prepare
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import RoadsUnknown

WAYS = ["call", "stream", "batch", "asynchronous", "asynchronous stream"]


def solve_by(way, client, address, cost, **options):
    async def asynchronously():
        async with warmlap.AsyncClient(address) as other, other.stream() as stream:
            return await (stream if "stream" in way else other).solve(cost, **options)

    if "asynchronous" in way:
        return asyncio.run(asynchronously())
    if way == "batch":
        return client.solve_batch([cost] * 3, **options)[2]
    with client.stream() as stream:
        return (stream if way == "stream" else client).solve(cost, **options)


def info_of(server):
    with raw(server, "GetServerInfo") as ask:
        return ask(pb.GetServerInfoRequest()).maps


def asks_for_digests(server):
    return server.metric("warmlap_requests_total", code="NOT_FOUND")


@pytest.mark.parametrize("way", WAYS)
def test_a_named_map_gives_what_its_file_does(server, client, town, way):
    a, b = np.random.default_rng(0).choice(town.coordinates, (2, 40)) + 1e-4
    named, own = (warmlap.Routes(a, b, roads) for roads in ("town", town))
    result = solve_by(way, client, server.address, named.within(90) - 99, cost_limit=0, paths=True)
    warmlap.verify(own.within(90) - 99, result)
    maps.assert_paths_lead_there(own, result, own[result.rows, result.cols])


@pytest.mark.parametrize("side", [40, 200])
@pytest.mark.parametrize("way", WAYS)
def test_a_clients_roads_travel_once_and_then_only_their_changes(server, client, way, side):
    rng = np.random.default_rng([side, len(way), ord(way[0])])
    places, grid = street_grid(side, rng)
    roads = warmlap.Roads(grid.tail, grid.head, grid.length, coordinates=places / 1e5).prepare()
    jammed = roads.with_lengths(np.inf, [0, 9]).with_lengths(3, [9, 40])
    a, b = rng.choice(roads.coordinates, (2, 20))
    slower = roads.with_lengths(2 * roads.length)
    for each in (roads, jammed, slower.with_lengths(1, [3]), slower, roads.with_lengths(7)):
        routes = warmlap.Routes(a, b, each)
        warmlap.verify(routes, solve_by(way, client, server.address, routes, partial=True))
        asked = asks_for_digests(server)
        warmlap.verify(routes, client.solve(routes, partial=True))
        assert asks_for_digests(server) == asked


def test_each_refusal_makes_a_request_send_just_what_is_lacking(town):
    routes = warmlap.Routes(town.ids[:2], town.ids[:2], town.with_lengths(1, [3]))
    request = Request(*prepare(routes, {}))
    sizes = [request.size]
    while request.adapt_to(RoadsUnknown("", "NOT_FOUND", lacks_the_network=False)):
        sizes.append(request.size)
    assert sizes[:3] == [32, 32 + 12, 32 + 12 + town.length.nbytes] and len(sizes) == 4
    in_full = pb.SolveRequest.FromString(request.whole()).problem.routes.roads
    # An older server would overlook changes beside the edges.
    assert in_full.length.data == routes.roads.length.tobytes()


def test_a_digest_is_as_the_proto_says_and_the_server_makes_its_own(server):
    def digest_of(start, *arrays):
        parts = (np.array([k.size, k.nbytes], "<u8").tobytes() + k.tobytes() for k in arrays)
        return hashlib.sha256(start + b"".join(parts)).digest()

    def packed(array):
        kind = pb.D_TYPE_INT64 if array.dtype.kind == "i" else pb.D_TYPE_FLOAT64
        return pb.Array(shape=array.shape, dtype=kind, data=array.tobytes())

    def request(**roads):
        routes = pb.Routes(a=packed(tail[:1]), b=packed(head[-1:]), roads=pb.Roads(**roads))
        return pb.SolveRequest(problem=pb.Problem(routes=routes))

    tail, head, length, none = np.arange(2000), np.arange(1, 2001), np.full(2000, 2.0), np.zeros(0)
    network = digest_of(bytes(8), tail, head, none, none)
    known = request(network_digest=network, length_digest=digest_of(network, length))
    with raw(server, "Solve") as solve:
        assert refusal(solve, known).field == "routes.roads.network_digest"
        claimed = request(network_digest=network, tail=packed(head), head=packed(tail))
        assert "cannot go beside" in refusal(solve, claimed).message
        assert (
            solve(request(tail=packed(tail), head=packed(head), length=packed(length))).result.total
            == 4000
        )
        assert solve(known).result.total == 4000
        unknown = refusal(solve, request(network_digest=network, length_digest=b"other"))
        assert (unknown.reason, unknown.field) == (
            pb.REASON_UNKNOWN_DIGEST,
            "routes.roads.length_digest",
        )


@pytest.mark.parametrize("name", ["porto", "../town", "town.roads", "/etc/passwd", "\0"])
def test_a_name_is_never_a_path(client, name):
    with pytest.raises(ValueError, match=r"the server has no map .*; it has town"):
        client.solve(warmlap.Routes([0], [0], name))


@pytest.mark.parametrize(
    ("routes", "complaint"),
    [
        ({"a": {"shape": [1], "values": [5]}}, "a[0] is 5, and no road has that node"),
        ({"a": {"shape": [1, 2], "values": [-8.62, 41.15]}}, "with its axes swapped"),
        ({"a": {"shape": [1, 3], "values": [1, 2, 3]}}, "positions need [count, 2]"),
        ({"roads": {}}, "has both roads and a map"),
    ],
)
def test_bad_input_is_named_with_its_place(server, routes, complaint):
    place = {"shape": [1, 2], "values": [41.15, -8.62]}
    fields = {"problem": {"routes": {"map": "town", "a": place, "b": place} | routes}}
    with raw(server, "Solve") as solve:
        assert complaint in refusal(solve, ParseDict(fields, pb.SolveRequest())).message


def test_maps_are_swapped_with_no_call_lost_and_a_bad_file_keeps_the_old_one(town, tmp_path):
    def total():
        return client.solve(warmlap.Routes(town.ids[:9], town.ids[-9:], "live")).total

    def keep_asking():
        while not is_over.is_set():
            totals.add(total())

    town.save(path := tmp_path / "live.roads")
    is_over, totals = threading.Event(), set()
    with (
        LocalServer("--model", "none", "--maps", tmp_path) as server,
        warmlap.Client(server.address) as client,
        ThreadPoolExecutor() as pool,
    ):
        before, asking = total(), pool.submit(keep_asking)
        try:
            (slower := town.with_lengths(2 * town.length)).save(path)
            eventually(lambda: total() != before)
            (tmp_path / "cut").write_bytes(path.read_bytes()[:999])
            (tmp_path / "cut").replace(path)
            eventually(lambda: server.metric("warmlap_map_load_failed") == 1)
        finally:
            is_over.set()
        asking.result()
        assert totals == {before, 2 * before} and total() == 2 * before
        assert "cut short" in server.wait_for_event("map refused")["why"]
        (info,), set_at = info_of(server), slower._lengths.set_at
        assert (info.name, info.nodes, info.lengths_timestamp_seconds) == (
            "live",
            town.nodes,
            set_at,
        )
        assert server.metric("warmlap_map_lengths_timestamp_seconds", map="live") == set_at
        path.unlink()
        eventually(lambda: not (info_of(server) or server.metric("warmlap_map_load_failed")))
        assert server.metric("warmlap_map_bytes") == 0


def test_maps_stay_within_the_budget(tmp_path):
    grids = [street_grid(70, np.random.default_rng(seed))[1] for seed in range(12)]
    street_grid(300, np.random.default_rng(0))[1].save(tmp_path / "huge.roads")
    grids[0].save(tmp_path / "small.roads")
    with (
        LocalServer("--model", "none", "--maps", tmp_path, "--max-inflight-bytes", "12M") as server,
        warmlap.Client(server.address) as client,
    ):
        assert [each.name for each in info_of(server)] == ["small"]
        assert "--max-inflight-bytes" in server.wait_for_event("map refused")["why"]
        for roads in grids:
            routes = warmlap.Routes([0], [99], pickle.loads(pickle.dumps(roads)))
            warmlap.verify(routes, client.solve(routes))
        held = server.metric("warmlap_map_bytes", owner="clients")
        assert 2e6 < held <= 6e6
        client.solve(np.random.default_rng(0).random((850, 850)))
        assert server.metric("warmlap_map_bytes", owner="clients") < held
