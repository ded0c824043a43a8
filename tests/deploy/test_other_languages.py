import json
import re
import subprocess

import pytest

from tests.deploy.test_scaling_out import envoy
from tests.deploy.tools import ROOT, run


def test_a_client_in_another_language_finds_the_service_and_solves(server):
    result = json.loads(run(ROOT / "examples" / "grpcurl.sh", server.address))["result"]
    assert (result["rows"], result["cols"], result["total"]) == ([0, 1], [1, 0], 3)


def test_one_call_goes_from_positions_to_pairs_etas_and_paths(server):
    result = json.loads(run(ROOT / "examples" / "grpcurl_map.sh", server.address))["result"]
    assert result["cols"] == [1, 0]
    assert [path["length"] for path in result["paths"]] == result["costs"]
    assert result["paths"][0]["coordinates"][:2] == pytest.approx([41.141, -8.629], abs=1e-3)


def test_curl_solves_a_matrix_and_positions_on_a_named_map_through_envoy(server, tmp_path):
    with envoy([server], tmp_path) as address:
        lines = run(ROOT / "examples" / "curl.sh", address).splitlines()
        refused = subprocess.run(
            [ROOT / "examples" / "curl.sh", address, "nowhere"], capture_output=True
        )
    matrix, on_a_map = (json.loads(line)["result"] for line in lines)
    assert (matrix["rows"], matrix["cols"], matrix["total"]) == ([0, 1], [1, 0], 3)
    assert [path["length"] for path in on_a_map["paths"]] == on_a_map["costs"]
    (error,) = json.loads(refused.stdout.splitlines()[1])["details"]
    assert (error["reason"], b"404" in refused.stderr) == ("REASON_UNKNOWN_MAP", True)
    (logged,) = server.calls(error["request_id"])
    assert re.fullmatch(r"127\.0\.0\.1:\d+", logged["caller"])


def test_the_go_tracker_builds_from_debians_packages_and_tracks(server, tmp_path):
    run(ROOT / "examples" / "go" / "build.sh", tmp_path / "tracker")
    assert run(tmp_path / "tracker", "-server", server.address).startswith("1000 of 1000 ")
    assert not run("gofmt", "-l", ROOT / "examples" / "go")


def test_generated_code_keeps_the_names_that_the_last_release_gave_it(tmp_path):
    def names(folder, *source):
        folder.mkdir()
        outputs = [f"--{language}_out={folder}" for language in ("java", "csharp", "go")]
        mapping = "--go_opt=Mwarmlap/v1/assignment.proto=example.com/gen/warmlap/v1"
        run("protoc", *source, *outputs, mapping, "warmlap/v1/assignment.proto")
        return {
            str(file.relative_to(folder)): re.findall(
                r"^(?:package|namespace) .*", file.read_text(), re.M
            )
            for file in folder.rglob("*")
            if file.is_file()
        }

    released = f"--descriptor_set_in={ROOT}/tests/released/e42eeb7/proto.binpb"
    before = names(tmp_path / "before", released)
    assert names(tmp_path / "now", "-I", ROOT / "proto") == before
    assert len(before) == 3
