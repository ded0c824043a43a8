import json
import shutil
import socket
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import yaml

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
DOCKERFILE = ROOT / "docker" / "Dockerfile"
COMPONENTS = [
    f"kubernetes/components/{path.name}" for path in (DEPLOY / "kubernetes/components").iterdir()
]


def run(*command, **options):
    child = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert child.returncode == 0, child.stdout + child.stderr
    return child.stdout


def build(folder, overlay, components=()):
    shutil.copytree(DEPLOY, folder / "deploy")
    parts = {
        "resources": [f"deploy/kubernetes/overlays/{overlay}"],
        "components": [f"deploy/{k}" for k in components],
    }
    (folder / "kustomization.yaml").write_text(yaml.safe_dump(parts))
    built = yaml.safe_load_all(run("kubectl", "kustomize", folder))
    return {(each["kind"], each["metadata"]["name"]): each for each in built}


@contextmanager
def running(*command, **options):
    with subprocess.Popen(list(map(str, command)), **options) as child:
        try:
            yield child
        finally:
            child.kill()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as bound:
        return bound.getsockname()[1]


def fetch_json(port, path):
    """None while nothing answers there."""
    with (
        suppress(OSError),
        build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}{path}") as reply,
    ):
        return json.load(reply)
