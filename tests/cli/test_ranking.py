import json

import pytest

from tests.cli.test_commands import run

TABLE = "1,6\n6,10\n"


def test_bottleneck():
    assert (
        json.loads(run("solve", "-", "--bottleneck", "--json", given=TABLE).stdout)["total"] == 12
    )


def test_k_best_in_each_output(tmp_path):
    words = "solve", "-", "--k-best", 5, "--output", tmp_path / "plan.csv"
    document = json.loads(run(*words, "--json", given=TABLE).stdout)
    assert [each["total"] for each in (document, *document["runners_up"])] == [11, 12]
    assert (tmp_path / "plan.csv").read_text().splitlines()[-1] == "1,0,6.0,2"
    assert "rank: 2\ntotal: 12" in run(*words, given=TABLE).stdout


def test_boxes(tmp_path):
    (tmp_path / "a.csv").write_text("x1,y1,x2,y2\n0,0,1,1\n")
    (tmp_path / "b.csv").write_text("x1,y1,x2,y2\n9,0,10,1\n3,0,4,1\n")
    child = run("solve", tmp_path / "a.csv", tmp_path / "b.csv", "--metric", "giou", "--json")
    assert json.loads(child.stdout)["total"] == pytest.approx(1.5)
