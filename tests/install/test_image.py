"""Runs the Dockerfile's own commands, with no Docker."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import yaml

import warmlap
from tests.deploy.tools import DOCKERFILE, ROOT, free_port, run, running
from tests.serving import eventually


def stages():
    """Each stage's instructions, after those of the stage that it builds on."""
    found = {}
    for line in DOCKERFILE.read_text().replace("\\\n", " ").splitlines():
        if start := re.fullmatch(r"FROM (\S+) AS (\S+)", line):
            current = found[start[2]] = list(found.get(start[1], []))
        elif line and not line.startswith("#"):
            current.append(tuple(line.split(" ", 1)))
    return found


def test_the_cpu_images_own_commands_build_a_server_that_serves_and_stops(tmp_path, extract):
    prefix, source = tmp_path / "opt", tmp_path / "src"
    source.mkdir()
    environment = os.environ | {
        "PATH": os.pathsep.join(
            [f"{prefix}/bin", f"{sys.base_prefix}/bin", os.defpath, "/usr/local/bin"]
        ),
        "PYTHONPATH": "",
        "PIP_NO_COMPILE": "0",  # pip reads this one backwards.
    }
    for word, rest in dict.fromkeys(stages()["wheel"] + stages()["cpu-packages"]):
        if word == "COPY" and not rest.startswith("--from"):
            for name in rest.split()[:-1]:
                copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
                copy(ROOT / name, source / name)
        elif word == "RUN":
            # Where pip is given a folder of wheels, torch comes from there.
            offline = (
                {"PIP_NO_INDEX": "1"}
                if "--index-url" in rest and "PIP_FIND_LINKS" in os.environ
                else {}
            )
            command = rest.replace("/opt/warmlap", str(prefix))
            run("sh", "-c", command, cwd=source, env=environment | offline)
    shutil.rmtree(source)

    final = dict(stages()["cpu"])
    settings = [
        each.split("=", 1)
        for word, rest in stages()["cpu"]
        if word == "ENV"
        for each in shlex.split(rest)
    ]
    environment |= {name: value for name, value in settings if name.startswith("WARMLAP_")}
    compose = yaml.safe_load((ROOT / "docker" / "compose.yaml").read_text())
    environment |= compose["services"]["warmlap"]["environment"]
    environment |= {
        name: f"127.0.0.1:{free_port()}" for name in ("WARMLAP_ADDRESS", "WARMLAP_METRICS_ADDRESS")
    }
    health_check = json.loads(final["HEALTHCHECK"].partition("CMD")[2])

    def is_healthy():
        return subprocess.run(health_check, env=environment, capture_output=True).returncode == 0

    assert not is_healthy()
    with running(
        *json.loads(final["ENTRYPOINT"]), *json.loads(final["CMD"]), env=environment, cwd=tmp_path
    ) as server:
        eventually(is_healthy, 120)
        with warmlap.Client(environment["WARMLAP_ADDRESS"]) as client:
            result = client.solve([[4, 1], [2, 8]], warm_start="neural")
        assert (result.total, result.stats.inference_seconds > 0) == (3, True)
        server.terminate()
        assert server.wait(30) == 0
    assert final["USER"] == "10001"
    assert "+cpu" in run(prefix / "bin" / "pip", "list")
    run(prefix / "bin" / "warmlap", "map", "build", extract, "--output", tmp_path / "town.roads")
