"""`warmlap map`, and `warmlap solve` on a map or an extract."""

import json

import numpy as np
import pytest

import warmlap
from tests.cli.test_commands import run

COURIERS = "name,lat,lon\nAl,41.1410,-8.6290\nBo,41.1610,-8.6010\nCy,41.1655,-8.6290\n"
ORDERS = "order,longitude,latitude\nsoup,-8.6050,41.1590\nrice,-8.6200,41.1450\n"


@pytest.fixture
def tables(tmp_path):
    (tmp_path / "a.csv").write_text(COURIERS)
    (tmp_path / "b.csv").write_text(ORDERS)
    return tmp_path / "a.csv", tmp_path / "b.csv"


def test_a_map_is_built_updated_and_shown(extract, town, tmp_path):
    path, speeds = tmp_path / "maps" / "town.roads", tmp_path / "speeds.csv"
    built = run("map", "build", extract, "--output", path)
    assert "Preparing" in built.stderr and "900 nodes" in built.stdout
    ends = np.c_[town.tail, town.head][:2].tolist()
    speeds.write_text(
        "{},{},3.6,1,jam\n{},{},0,1,works\n5,6,50,1,elsewhere\n".format(*ends[0], *ends[1])
    )
    updated = run("map", "update", path, "--speeds", speeds)
    assert "left out 1 of 3 lines" in updated.stderr
    lengths = warmlap.Roads.load(path).length
    assert lengths[:2].tolist() == [pytest.approx(town.length[0] * 40 / 3.6), np.inf]
    assert lengths[2:].tolist() == town.length[2:].tolist()
    assert "closed edges: 1\nprepared: yes" in run("map", "show", path).stdout
    before = path.read_bytes()
    speeds.write_text("speed,from,to\n-5,{},{}\n".format(*ends[0]))
    refused = run("map", "update", path, "--speeds", speeds)
    assert (refused.returncode, path.read_bytes()) == (2, before)
    assert "line 2" in refused.stderr and "no speed" in refused.stderr


@pytest.mark.parametrize("source", ["extract", "map", "server"])
def test_two_tables_of_positions_give_paths_and_a_picture(
    source, tables, extract, town, server, tmp_path
):
    town.save(tmp_path / "town.roads")
    flags = {
        "extract": ["--roads", extract],
        "map": ["--roads", tmp_path / "town.roads"],
        "server": ["--map", "town", "--server", server.address],
    }[source] + ["--plot", tmp_path / "trips.png"] * (source == "map")
    assert run("solve", *tables, *flags, "--output", tmp_path / "trips.geojson").returncode == 0
    first, second, idle = json.loads((tmp_path / "trips.geojson").read_text())["features"]
    eta = warmlap.Routes([[41.141, -8.629]], [[41.145, -8.62]], town)[0, 0]
    assert first["properties"] == pytest.approx(
        {"row": "Al", "col": "rice", "cost": eta, "length": eta}
    )
    assert first["geometry"]["coordinates"][-1] == pytest.approx([-8.62, 41.145], abs=1e-3)
    assert (second["properties"]["col"], idle["properties"]["row"], idle["geometry"]) == (
        "soup",
        "Cy",
        None,
    )
    assert (tmp_path / "trips.png").exists() == (source == "map")


def test_node_ids_and_positions_that_are_on_no_road(tables, extract, town):
    tables[0].write_text(f"courier,node\nAl,{town.ids[0]}\n")
    tables[1].write_text(ORDERS + "cake,-9,40\n")
    refused = run("solve", *tables, "--roads", extract)
    assert refused.returncode == 2 and "for 'cake', b[2]" in refused.stderr
    solved = run("solve", *tables, "--roads", extract, "--nan-policy", "forbid", "--json")
    assert json.loads(solved.stdout)["unmatched_cols"] == ["soup", "cake"]
