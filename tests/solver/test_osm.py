"""What each profile makes of OpenStreetMap's tags, and of files as they come."""

import gzip

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import warmlap
from benchmarks.families import DATA
from tests.shared_data import needs_data
from warmlap.solver.maps.profiles import PROFILES, speeds_on

STEP = 111.195  # Metres between two nodes.


def tags_of(text):
    return dict(each.split("=") for each in text.split(","))


def save(folder, *ways, node_tags="", name="map.osm"):
    """Nodes 1 to 5 lie in a row, and node 3 has the tags. The ways come first."""

    def listed(text):
        return "".join(
            f'<tag k="{k}" v="{v}"/>' for k, v in (tags_of(text) if text else {}).items()
        )

    lines = ['<osm version="0.6">']
    for number, (nodes, tags) in enumerate(ways, 1):
        members = "".join(f'<nd ref="{node}"/>' for node in nodes)
        lines.append(f'<way id="{number}">{members}{listed(tags)}</way>')
    for node in range(1, 6):
        own = listed(node_tags * (node == 3))
        lines.append(f'<node id="{node}" lat="0" lon="{node / 1000}">{own}</node>')
    content = "\n".join([*lines, "</osm>"]).encode()
    (folder / name).write_bytes(gzip.compress(content) if name.endswith("gz") else content)
    return folder / name


@pytest.mark.parametrize(
    ("tags", "car", "bicycle", "foot"),
    [
        ("highway=residential", (25, 25), (15, 15), (5, 5)),
        ("highway=residential,oneway=yes", (25, 0), (15, 0), (5, 5)),
        ("highway=residential,oneway=-1,oneway:bicycle=no", (0, 25), (15, 15), (5, 5)),
        ("highway=residential,oneway=1,cycleway=opposite_lane", (25, 0), (15, 15), (5, 5)),
        ("highway=primary,junction=roundabout", (65, 0), (15, 0), (5, 5)),
        ("highway=primary,junction=roundabout,oneway=no", (65, 65), (15, 15), (5, 5)),
        ("highway=primary,oneway=reversible", (0, 0), (0, 0), (5, 5)),
        ("highway=motorway", (90, 0), (0, 0), (0, 0)),
        ("highway=trunk,motorroad=yes", (85, 85), (0, 0), (0, 0)),
        ("highway=primary,maxspeed=30 mph", (38.624256,) * 2, (15, 15), (5, 5)),
        ("highway=primary,maxspeed=10 knots", (14.816,) * 2, (15, 15), (5, 5)),
        ("highway=primary,maxspeed=100;50,maxspeed:backward=10", (40, 8), (15, 10), (5, 5)),
        ("highway=primary,maxspeed=PT:urban", (40, 40), (15, 15), (5, 5)),
        ("highway=primary,maxspeed=DE:zone:30", (24, 24), (15, 15), (5, 5)),
        ("highway=primary,maxspeed=none", (65, 65), (15, 15), (5, 5)),
        ("highway=primary,maxspeed=0", (65, 65), (15, 15), (5, 5)),
        ("highway=service,access=private", (0, 0), (0, 0), (0, 0)),
        ("highway=service,access=destination", (15, 15), (15, 15), (5, 5)),
        ("highway=service,access=no,motor_vehicle=yes", (15, 15), (0, 0), (0, 0)),
        ("highway=service,vehicle=no,bicycle=yes", (0, 0), (15, 15), (5, 5)),
        ("highway=service,motorcar=agricultural;forestry", (0, 0), (15, 15), (5, 5)),
        ("highway=service,motor_vehicle:backward=no,bicycle=dismount", (15, 0), (5, 5), (5, 5)),
        ("highway=footway,access=yes", (0, 0), (0, 0), (5, 5)),
        ("highway=footway,bicycle=designated", (0, 0), (10, 10), (5, 5)),
        ("highway=cycleway", (0, 0), (15, 15), (0, 0)),
        ("highway=construction,foot=yes", (0, 0), (0, 0), (0, 0)),
        ("route=ferry,motorcar=yes", (10, 10), (10, 10), (10, 10)),
        ("route=bicycle,bicycle=yes", (0, 0), (0, 0), (0, 0)),
    ],
)
def test_directions_access_and_speeds(tags, car, bicycle, foot):
    found = [speeds_on(tags_of(tags), profile) for profile in PROFILES.values()]
    np.testing.assert_allclose(found, [car, bicycle, foot])


@pytest.mark.parametrize(
    ("tags", "seconds"),
    [
        ("highway=traffic_signals", (2, 2, 2)),
        ("barrier=bollard", (np.inf, 0, 0)),
        ("barrier=bollard,motor_vehicle=yes", (0, 0, 0)),
        ("barrier=gate", (0, 0, 0)),
        ("barrier=gate,access=private,foot=yes", (np.inf, np.inf, 0)),
    ],
)
def test_what_a_node_adds(tmp_path, tags, seconds):
    path = save(tmp_path, (range(1, 6), "highway=residential"), node_tags=tags)
    for profile, speed, delay in zip(PROFILES, (25, 15, 5), seconds, strict=True):
        routes = warmlap.Routes([1], [5], warmlap.Roads.from_osm(path, profile))
        assert routes[0, 0] == pytest.approx(4 * STEP * 3.6 / speed + delay, rel=1e-5)


@pytest.mark.parametrize("name", ["map.osm", "map.osm.gz", "no suffix"])
def test_a_way_that_the_extract_has_cut_keeps_its_parts(tmp_path, name):
    ways = (
        ([99, 1, 2, 2, 98, 3, 4], "highway=service,oneway=yes"),
        ([4, 5], "route=ferry,motorcar=yes,duration=1:05"),
    )
    roads = warmlap.Roads.from_osm(save(tmp_path, *ways, name=name))
    assert np.c_[roads.tail, roads.head].tolist() == [[1, 2], [3, 4], [4, 5], [5, 4]]
    assert roads.is_prepared and roads.length[-1] == pytest.approx(3900)


def test_a_bad_file_is_named_with_its_fault(tmp_path):
    path = save(tmp_path, ([1, 2], "highway=footway"))
    with pytest.raises(ValueError, match="no street that the car profile may use"):
        warmlap.Roads.from_osm(path)
    with pytest.raises(ValueError, match="choose one of car, bicycle, foot"):
        warmlap.Roads.from_osm(path, "boat")
    for content in (path.read_bytes()[:-40], b"from,to\n", b""):
        path.write_bytes(content)
        with pytest.raises(ValueError, match=r"map\.osm cannot be read as OpenStreetMap"):
            warmlap.Roads.from_osm(path)
    with pytest.raises(ValueError, match="negative id"):
        warmlap.Roads.from_osm(save(tmp_path, ([1, -2], "highway=service")))
    with pytest.raises(FileNotFoundError):
        warmlap.Roads.from_osm(tmp_path / "none.osm")


@needs_data
@pytest.mark.parametrize("name", ["baltimore", "liechtenstein"])
def test_a_plan_is_nearly_the_best_by_osrms_own_times(name):
    given = np.load(DATA / "osm" / f"{name}.osrm.npz")
    roads, seconds = warmlap.Roads.from_osm(DATA / "osm" / f"{name}.osm.pbf"), given["seconds"]
    plan = warmlap.solve(warmlap.Routes(given["a"][:200], given["b"][:200], roads))
    assert (
        seconds[plan.rows, plan.cols].sum() < 1.03 * seconds[linear_sum_assignment(seconds)].sum()
    )
