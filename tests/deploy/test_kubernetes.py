import os

import pytest
import trustme
import typer

import warmlap
from examples.local_server import LocalServer
from tests.deploy.tools import COMPONENTS, build
from warmlap.cli import app
from warmlap.server.settings import parse_bytes


def pod_of(objects):
    pod = objects["Deployment", "warmlap"]["spec"]["template"]["spec"]
    (container,) = pod["containers"]
    return pod, container, {each["name"]: each["value"] for each in container["env"]}


@pytest.mark.parametrize("components", [[], [*COMPONENTS, "envoy"]], ids=len)
@pytest.mark.parametrize("overlay", ["cpu", "gpu"])
def test_each_overlay_has_limits_that_agree(tmp_path, overlay, components):
    objects = build(tmp_path, overlay, components)
    pod, container, settings = pod_of(objects)
    assert container["image"].startswith(f"warmlap:{warmlap.__version__}-")
    assert set(settings) <= {
        flag.envvar for flag in typer.main.get_command(app).commands["serve"].params
    }
    needed = 1.5 * parse_bytes(settings["WARMLAP_MAX_INFLIGHT_BYTES"]) + 2**30
    assert parse_bytes(container["resources"]["limits"]["memory"]) >= needed
    drain = int(settings["WARMLAP_DRAIN_DELAY"]) + int(settings["WARMLAP_DRAIN_TIMEOUT"])
    assert pod["terminationGracePeriodSeconds"] > drain


def test_the_proxy_has_time_to_drain_and_a_disruption_budget(tmp_path):
    objects = build(tmp_path, "cpu", ["envoy"])
    pod = objects["Deployment", "warmlap-proxy"]["spec"]["template"]["spec"]
    *_, delay, timeout = pod["containers"][0]["lifecycle"]["preStop"]["exec"]["command"]
    assert pod["terminationGracePeriodSeconds"] > int(delay) + int(timeout)
    assert objects["PodDisruptionBudget", "warmlap-proxy"]["spec"]["maxUnavailable"] == 1


def test_a_rollout_on_gpus_needs_no_spare_one(tmp_path):
    strategy = build(tmp_path, "gpu")["Deployment", "warmlap"]["spec"]["strategy"]
    assert strategy["rollingUpdate"] == {"maxSurge": 0, "maxUnavailable": 1}


def test_the_real_server_takes_the_manifests_settings_and_answers_their_probes(tmp_path):
    _, container, settings = pod_of(build(tmp_path, "gpu", COMPONENTS))
    settings = {
        name: value.replace("/secrets/", f"{tmp_path}/").replace("/maps", str(tmp_path))
        for name, value in settings.items()
    }
    authority, token = trustme.CA(), tmp_path / "token" / "token"
    issued = authority.issue_cert("127.0.0.1")
    for folder in ("tls", "token"):
        (tmp_path / folder).mkdir()
    issued.cert_chain_pems[0].write_to_path(settings["WARMLAP_TLS_CERT"])
    issued.private_key_pem.write_to_path(settings["WARMLAP_TLS_KEY"])
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    token.write_text("secret")
    with LocalServer("--device", "auto", env=os.environ | settings) as server:
        for probe in ("startupProbe", "readinessProbe", "livenessProbe"):
            assert server.get(container[probe]["httpGet"]["path"]) == "OK\n"
        assert server.metric("warmlap_max_inflight_bytes") == 4 * 2**30
        with warmlap.Client(server.address, tls_ca=tmp_path / "ca.pem", token_file=token) as client:
            assert client.solve([[3]]).total == 3
