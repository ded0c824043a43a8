"""The docs' samples run as written, their links lead somewhere, and their lists are whole."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from warmlap.cli import app
from warmlap.wire import DEFAULT_ADDRESS
from warmlap.wire import assignment_pb2 as pb

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("[bdl]*/*.md"))]


def samples(page, language):
    return "\n".join(re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL))


# Blocks marked "console" install, deploy or run for minutes, and are left to other tests.
@pytest.mark.parametrize(
    ("page", "language"),
    [
        pytest.param(page, k, id=f"{page.name}-{k}")
        for page in PAGES
        for k in ("python", "sh")
        if samples(page, k)
    ],
)
def test_the_samples_run(page, language, server, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    script = samples(page, language).replace(DEFAULT_ADDRESS, server.address)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "WARMLAP_MODEL_STORE": str(tmp_path / "models")}
    command = [language, "-c" if language == "python" else "-ec", script]
    child = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert child.returncode == 0, child.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings
            ]


def test_every_flag_metric_and_reason_is_listed(server):
    commands = typer.main.get_command(app).commands
    names = {
        "server.md": [flag.opts[0] for flag in commands["serve"].params]
        + re.findall(r"# TYPE (warmlap_\w+)", server.get("/metrics")),
        "cli.md": [flag.opts[0] for flag in commands["solve"].params[2:]],
        "grpc.md": [name.removeprefix("REASON_") for name in pb.Reason.keys()[1:]],
    }
    for page, listed in names.items():
        assert [name for name in listed if name not in (ROOT / "docs" / page).read_text()] == []


def test_every_step_of_the_plan_is_explained():
    folders = (ROOT / "solver_ext" / folder for folder in ("plan", "exact"))
    plans = "".join(path.read_text() for folder in folders for path in folder.rglob("*.cpp"))
    steps = set(re.findall(r'"([a-z_]+)"', plans)) - {"rubbish", "finishing"}
    explained = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs" / "engine.md").read_text(), re.M)
    assert steps == set(explained)
