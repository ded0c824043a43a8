import gc
import os

import numpy as np
import pytest

import warmlap
from examples.local_server import LocalServer
from examples.streets import write_a_town


def pytest_configure():
    # Tests run side by side, and torch's idle threads spin. It reads this as it is imported.
    os.environ["OMP_NUM_THREADS"] = "1"


@pytest.fixture(scope="session", autouse=True)
def isolated_from_the_users_settings(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in set(os.environ) - {"WARMLAP_DATA", "WARMLAP_KERNELS"}:
            if name.startswith("WARMLAP_"):
                patch.delenv(name)
        patch.setenv("WARMLAP_MODEL_STORE", str(tmp_path_factory.mktemp("models")))
        yield


@pytest.fixture(scope="session")
def extract(tmp_path_factory):
    path = tmp_path_factory.mktemp("osm") / "town.osm"
    write_a_town(path, 30, np.random.default_rng(0))
    return path


@pytest.fixture(scope="session")
def town(extract):
    return warmlap.Roads.from_osm(extract)


@pytest.fixture(scope="session")
def server(isolated_from_the_users_settings, town, tmp_path_factory):
    town.save((maps := tmp_path_factory.mktemp("maps")) / "town.roads")
    with LocalServer("--workers", 2, "--max-inflight-bytes", "2G", "--maps", maps) as running:
        yield running


@pytest.fixture
def no_collector():
    """What only a garbage collection would free then stays."""
    gc.disable()
    yield
    gc.enable()


@pytest.fixture
def client(server):
    with warmlap.Client(server.address) as connected:
        yield connected
