"""Made-up tables of the kinds that planners keep. Their verdicts are model-labelled."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from warmlap.cli import app

FOLDER = Path(__file__).with_name("cases")
CASES = {
    name: case | {"folder": path.parent}
    for path in sorted(FOLDER.rglob("expected.json"))
    for name, case in json.loads(path.read_text()).items()
}


@pytest.mark.parametrize("name", CASES)
def test_a_case_gives_its_total_or_a_refusal_that_is_allowed(name, monkeypatch):
    case = CASES[name]
    monkeypatch.chdir(case["folder"])
    done = CliRunner().invoke(app, ["solve", *case["args"], "--json"])
    if isinstance(done.exception, ValueError):
        assert case["may_refuse"], done.exception
        assert "--" in str(done.exception) or case["total"] is None or "onecell" in name
        return
    answer = json.loads(done.stdout)
    assert answer["total"] == pytest.approx(case["total"])
    shape = [len(answer["pairs"]) + len(answer[f"unmatched_{side}"]) for side in ("rows", "cols")]
    assert shape == case.get("shape", shape)
    cols = " ".join(map(str, [k["col"] for k in answer["pairs"]] + answer["unmatched_cols"]))
    assert all(label in cols for label in case.get("cols", []))
    assert done.stderr.startswith("note: read ")
