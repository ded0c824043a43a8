"""Made-up tables of the kinds that planners keep. Their verdicts are model-labelled."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from warmlap.cli import app

FOLDER = Path(__file__).with_name("cases")
CASES = json.loads((FOLDER / "expected.json").read_text())


@pytest.mark.parametrize("name", CASES)
def test_a_case_gives_its_total_or_a_refusal_that_is_allowed(name, monkeypatch):
    case = CASES[name]
    monkeypatch.chdir(FOLDER)
    done = CliRunner().invoke(app, ["solve", *case["args"], "--json"])
    if isinstance(done.exception, ValueError):
        assert case["may_refuse"], done.exception
        assert "--" in str(done.exception) or case["total"] is None or "onecell" in name
        return
    answer = json.loads(done.stdout)
    assert answer["total"] == pytest.approx(case["total"])
    shape = [len(answer["pairs"]) + len(answer[f"unmatched_{side}"]) for side in ("rows", "cols")]
    assert shape == case.get("shape", shape)
    assert done.stderr.startswith("note: read ")
