"""The server's model and its device."""

import asyncio
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import torch
from prometheus_client import REGISTRY

import warmlap
from benchmarks.families import FAMILIES
from examples.local_server import LocalServer
from tests import mock_gpu
from tests.serving import eventually, is_idle
from warmlap.neural.store import SHIPPED, Store
from warmlap.server import resident
from warmlap.server.settings import Settings

COST = FAMILIES["euclid"](600, np.random.default_rng(0))


def test_with_device_path_always_large_problems_take_it_and_frames_do_not():
    vectors = warmlap.Points(*np.random.default_rng(0).normal(size=(2, 300, 64)), "cosine")
    costs = [COST, COST[:550].T, vectors, COST[:60, :60]]
    flags = ["--device-path", "always", "--device", "cpu", "--max-inflight-bytes", "40M"]
    with LocalServer(*flags) as server, warmlap.Client(server.address) as client:
        results = client.solve_batch(costs)
        for cost, result in zip(costs, results, strict=True):
            warmlap.verify(cost, result)
        assert ["device" in each.stats.steps for each in results] == [True, True, True, False]
        assert server.metric("warmlap_device_problems_total") == 3
        assert server.metric("warmlap_device_seconds_total") > 0
        assert server.metric("warmlap_worker_seconds_total", lane="large") > 0

        # On a CPU, the device's copy of the matrix counts against the budget.
        many = warmlap.Points(*np.random.default_rng(0).normal(size=(2, 3500, 32)))
        assert client.solve(many).stats.fallback == "out_of_memory"
        eventually(lambda: is_idle(server))


def test_with_no_model_it_never_loads_torch():
    with LocalServer("--model", "none") as server, warmlap.Client(server.address) as client:
        for cost in (COST, COST[:50]):
            assert client.solve(cost, warm_start="neural").stats.warm_start == "none"
        assert server.metric("warmlap_model_info", name="none") == 1
        assert "libtorch" not in Path(f"/proc/{server.process.pid}/maps").read_text()


def test_a_named_model_is_served_whatever_the_store_points_at(tmp_path):
    (tmp_path / "CURRENT").write_text("no-such-model")
    settings = Settings(1, 1 << 30, device="cpu", model="landmark-1", model_store=tmp_path)
    served = resident.ResidentModel(settings)
    served._refresh()
    assert served.model.name == "landmark-1"


@pytest.mark.parametrize("fault", mock_gpu.FAULTS)
def test_auto_serves_from_the_cpu_when_the_gpu_does_not_work(fault):
    program = [sys.executable, "-m", "tests.mock_gpu", fault]
    with LocalServer(program=program) as server, warmlap.Client(server.address) as client:
        assert mock_gpu.MESSAGE in server.wait_for_event("device failed")["why"]
        assert server.metric("warmlap_device_failed") == 1
        assert server.metric("warmlap_model_info", device="cpu") == 1
        assert client.solve(COST, warm_start="neural").stats.warm_start == "neural"


def test_device_cuda_fails_in_one_line_with_cudas_message():
    command = [sys.executable, "-m", "tests.mock_gpu", "busy", "serve", "--device", "cuda"]
    free = {"WARMLAP_ADDRESS": "127.0.0.1:0", "WARMLAP_METRICS_ADDRESS": "127.0.0.1:0"}
    child = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | free, timeout=120
    )
    (line,) = child.stderr.splitlines()
    assert (child.returncode, mock_gpu.MESSAGE in line) == (2, True)


def test_check_device_reports_a_gpu_that_does_not_work():
    command = [sys.executable, "-m", "tests.mock_gpu", "busy", "check-device", "--json"]
    child = subprocess.run(command, capture_output=True, text=True, timeout=120)
    report = json.loads(child.stdout)
    assert (child.returncode, report["checks"]) == (1, {"device": False})
    assert mock_gpu.MESSAGE in report["faults"]["device"]


def watch_until(served, condition):
    async def scenario():
        watching = asyncio.create_task(served.keep_current())
        await asyncio.to_thread(eventually, condition)
        assert not watching.done()

    asyncio.run(scenario())


@pytest.fixture
def served(tmp_path, monkeypatch):
    monkeypatch.setattr(resident, "_POLL_SECONDS", 0.01)
    return resident.ResidentModel(Settings(1, 1 << 30, device="cpu", model_store=tmp_path))


def test_a_gpu_that_fails_later_is_left_for_the_cpu(served, monkeypatch):
    monkeypatch.setattr(torch.cuda, "_lazy_init", mock_gpu.fail)
    monkeypatch.setattr(torch, "ones", lambda *_, **__: mock_gpu.fail())
    served.model.device, served.model.has_failed = torch.device("cuda"), True
    watch_until(served, lambda: REGISTRY.get_sample_value("warmlap_device_failed"))
    assert served.model.device.type == "cpu"


def test_the_watch_on_the_store_outlives_any_fault(served, tmp_path, monkeypatch):
    def is_refused():
        return REGISTRY.get_sample_value("warmlap_model_load_failed")

    shutil.copytree(SHIPPED / "landmark-1", tmp_path / "absurd")
    manifest = json.loads((tmp_path / "absurd" / "manifest.json").read_text())
    manifest["gate"]["min_density"] = 10**400
    (tmp_path / "absurd" / "manifest.json").write_text(json.dumps(manifest))
    (tmp_path / "CURRENT").write_text("absurd")
    watch_until(served, is_refused)
    Store(tmp_path).use("landmark-1")
    watch_until(served, lambda: not is_refused())
    monkeypatch.setattr(Store, "current", lambda _: 1 / 0)
    watch_until(served, is_refused)
    assert served.model.name == "landmark-1"
