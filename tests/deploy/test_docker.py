from tests.deploy.tools import COMPOSE, DOCKERFILE, ROOT, run


def test_hadolint():
    run("hadolint", DOCKERFILE)


def test_compose_publishes_on_loopback_and_mounts_what_exists():
    for service in COMPOSE["services"].values():
        assert all(port.startswith("127.0.0.1:") for port in service["ports"])
        assert all(
            (ROOT / "docker" / each.split(":")[0]).exists() for each in service.get("volumes", [])
        )
