import json

import pytest

from tests.deploy.tools import ROOT, run


def test_a_client_in_another_language_finds_the_service_and_solves(server):
    result = json.loads(run(ROOT / "examples" / "grpcurl.sh", server.address))["result"]
    assert (result["rows"], result["cols"], result["total"]) == ([0, 1], [1, 0], 3)


def test_one_call_goes_from_positions_to_pairs_etas_and_paths(server):
    result = json.loads(run(ROOT / "examples" / "grpcurl_map.sh", server.address))["result"]
    assert result["cols"] == [1, 0]
    assert [path["length"] for path in result["paths"]] == result["costs"]
    assert result["paths"][0]["coordinates"][:2] == pytest.approx([41.141, -8.629], abs=1e-3)
