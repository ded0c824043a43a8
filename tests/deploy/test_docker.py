import json
from pathlib import Path

from tests.deploy.tools import DOCKERFILE, ROOT, run


def test_hadolint():
    run("hadolint", DOCKERFILE)


def test_compose_publishes_on_loopback_and_mounts_what_exists():
    config = run(
        "docker-compose", "-f", ROOT / "docker" / "compose.yaml", "config", "--format=json"
    )
    for service in json.loads(config)["services"].values():
        assert all(port["host_ip"] == "127.0.0.1" for port in service["ports"])
        assert all(Path(each["source"]).exists() for each in service.get("volumes", []))
