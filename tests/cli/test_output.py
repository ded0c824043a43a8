"""What --output writes, and that a failure leaves the old file as it was."""

import json

import openpyxl
import pytest
from typer.testing import CliRunner

from warmlap.cli import app
from warmlap.solver.saving import drafts


@pytest.fixture
def solve(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "costs.csv").write_text(",North,South\n=A1+B1,1,5\nBo,5,2\n")
    return lambda *flags: CliRunner().invoke(app, ["solve", "costs.csv", *flags])


def test_a_workbook_keeps_labels_as_text(solve):
    assert solve("--output", "plan.xlsx").exit_code == 0
    sheet = openpyxl.load_workbook("plan.xlsx").active
    assert list(sheet.values)[1:] == [("=A1+B1", "North", 1), ("Bo", "South", 2)]
    assert sheet["A2"].data_type == "s"


def test_json_and_standard_output(solve, tmp_path):
    solve("--output", "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text()) == json.loads(solve("--json").stdout)
    lines = solve("--output", "-").stdout.splitlines()
    assert [line.split(",")[0] for line in lines] == ["row", "'=A1+B1", "Bo"]


@pytest.mark.parametrize("plot", ["nowhere/plan.png", "plan.unknown"])
def test_a_bad_plot_leaves_the_old_output(solve, tmp_path, plot):
    (tmp_path / "plan.csv").write_text("old")
    assert solve("--output", "plan.csv", "--plot", plot).exit_code
    assert (tmp_path / "plan.csv").read_text() == "old"
    assert {path.name for path in tmp_path.iterdir()} == {"costs.csv", "plan.csv"}


def test_a_write_that_fails_halfway_leaves_the_old_file(tmp_path):
    def write():
        with drafts() as draft_of:
            draft_of(target).write_text("half")
            raise OSError("the disk is full")

    target = tmp_path / "plan.csv"
    target.write_text("old")
    with pytest.raises(OSError, match="full"):
        write()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
