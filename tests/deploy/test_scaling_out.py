import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest
import yaml

import warmlap
from examples.local_server import LocalServer
from load_tests.faults import under_load
from load_tests.waits import slow_upload
from tests.deploy.tools import DEPLOY, fetch_json, free_port, running
from tests.serving import eventually


def on_loopback(port):
    return {"socket_address": {"address": "127.0.0.1", "port_value": int(port)}}


@contextmanager
def envoy(replicas, folder, admin=None):
    """The shipped configuration, with only its addresses changed."""
    config = yaml.safe_load((DEPLOY / "envoy" / "envoy.yaml").read_text())
    proxy = next(yaml.safe_load_all((DEPLOY / "envoy" / "proxy.yaml").read_text()))
    flags = proxy["spec"]["template"]["spec"]["containers"][0]["args"]
    port, admin = free_port(), admin or free_port()
    config["admin"]["address"] = on_loopback(admin)
    config["static_resources"]["listeners"][0]["address"] = on_loopback(port)
    (group,) = config["static_resources"]["clusters"][0]["load_assignment"]["endpoints"]
    group["lb_endpoints"] = [
        {"endpoint": {"address": on_loopback(each.address.split(":")[1])}} for each in replicas
    ]
    (folder / "envoy.yaml").write_text(
        yaml.safe_dump(config).replace("/config/", f"{DEPLOY}/envoy/")
    )

    def sees_every_replica():
        reply = fetch_json(admin, "/stats?format=json&filter=warmlap.membership_healthy")
        return reply and [each.get("value") for each in reply["stats"]][:1] == [len(replicas)]

    with running("envoy", "-c", folder / "envoy.yaml", *flags, "-l", "warn"):
        eventually(sees_every_replica)
        yield f"127.0.0.1:{port}"


@contextmanager
def address_list(replicas, _):
    yield [replica.address for replica in replicas]


@contextmanager
def one_name(replicas, _):
    """gRPC's own round robin, as over the addresses of a DNS name."""
    yield ["ipv4:" + ",".join(replica.address for replica in replicas)]


@pytest.mark.parametrize("balancer", [envoy, address_list, one_name])
def test_three_replicas_share_the_load_and_outlive_a_kill_and_a_restart(balancer, tmp_path):
    def serves(replica):
        eventually(lambda: replica.metric("warmlap_solves_total") >= 10)

    def fault():
        for replica in replicas:
            serves(replica)
        replicas[0].process.kill()
        assert replicas[1].stop() == 0
        serves(stack.enter_context(LocalServer("--address", replicas[1].address)))

    with ExitStack() as stack, ThreadPoolExecutor() as pool:
        replicas = list(pool.map(lambda _: stack.enter_context(LocalServer()), range(3)))
        samples = under_load(stack.enter_context(balancer(replicas, tmp_path)), fault)
    assert {sample.code for sample in samples} == {"OK"}


def test_rounds_on_named_and_own_maps_outlive_a_restart_behind_envoy(town, tmp_path):
    town.save(tmp_path / "town.roads")
    rng, flags = np.random.default_rng(0), ("--model", "none", "--maps", tmp_path)
    a, b = rng.choice(town.coordinates, (2, 40))
    jammed = town.with_lengths(500, range(0, 300, 3))

    def has_served(replica):
        for roads, same in (("town", town), (jammed, jammed)):
            result = client.solve(warmlap.Routes(a, b, roads), paths=True, timeout=60)
            assert result.total == warmlap.solve(warmlap.Routes(a, b, same)).total
        knows_the_roads = replica.metric("warmlap_map_bytes", owner="clients") > 0
        return knows_the_roads and replica.metric("warmlap_solves_total") >= 10

    with ExitStack() as stack:
        replicas = [stack.enter_context(LocalServer(*flags)) for _ in range(3)]
        client = stack.enter_context(warmlap.Client(stack.enter_context(envoy(replicas, tmp_path))))
        eventually(lambda: all(map(has_served, replicas)))
        replicas[1].process.kill()
        assert has_served(replicas[0])
        restarted = stack.enter_context(LocalServer(*flags, "--address", replicas[1].address))
        eventually(lambda: has_served(restarted))


def test_envoys_hook_waits_for_the_calls_in_flight(tmp_path):
    admin, hurry = free_port(), threading.Event()
    with (
        LocalServer("--model", "none") as server,
        envoy([server], tmp_path, admin) as address,
        slow_upload(address, 4000, hurry) as call,
        running("bash", DEPLOY / "envoy" / "drain.sh", admin, 0, 600) as hook,
    ):
        with pytest.raises(subprocess.TimeoutExpired):
            hook.wait(4)
        with warmlap.Client(address) as late, pytest.raises(ConnectionError):
            late.solve([[1]])
        hurry.set()
        assert call.result()
        assert hook.wait(60) == 0


def test_envoy_lets_a_2_gb_upload_and_a_long_stream_through(tmp_path):
    line = np.random.default_rng(0).random(2 * 16384)
    cost = np.lib.stride_tricks.sliding_window_view(line, 16384)[:16384]
    with (
        LocalServer("--max-inflight-bytes", "3G") as server,
        envoy([server], tmp_path) as address,
        warmlap.Client(address) as client,
        client.stream() as stream,
    ):
        stream.solve([[1]])
        past_envoys_default_timeout = time.monotonic() + 16
        assert client.solve(cost, cost_limit=0.001).total == pytest.approx(
            warmlap.solve(cost, cost_limit=0.001).total
        )
        time.sleep(max(past_envoys_default_timeout - time.monotonic(), 0))
        assert server.metric("warmlap_open_streams") == 1
