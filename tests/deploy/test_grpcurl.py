import json

from tests.deploy.tools import ROOT, run


def test_a_client_in_another_language_finds_the_service_and_solves(server):
    result = json.loads(run(ROOT / "examples" / "grpcurl.sh", server.address))["result"]
    assert (result["rows"], result["cols"], result["total"]) == ([0, 1], [1, 0], 3)
