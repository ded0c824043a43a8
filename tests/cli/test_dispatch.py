"""Capacities, cutoffs and roads on the command line."""

import json

import numpy as np
import pytest

from tests.cli.test_commands import run
from warmlap.cli import files
from warmlap.cli.files.reading import Labelled, Reading
from warmlap.cli.files.rules import Lists

ORDERS = ",North,South\nAl,1,5\nBo,2,9\nCy,3,4\n"
ROADS = "from,to,length\n907,15,1.5\n15,88,2\n88,907,4\n88,907,9\n"


@pytest.fixture
def save(tmp_path):
    def saved(text, name="file.csv"):
        (tmp_path / name).write_text(text)
        return str(tmp_path / name)

    return saved


def pairs(*words, given=ORDERS):
    answer = json.loads(run("solve", *words, "--json", given=given).stdout)
    return [tuple(pair.values()) for pair in answer["pairs"]]


def capacities_in(file):
    problem = Labelled(np.zeros((1, 2)), None, ["North", "South"])
    return Lists({"col_capacity": file}, ("-", "-")).loads(problem, Reading())["col_capacity"]


def test_capacities_and_a_cutoff(save):
    assert pairs("-", "--col-capacity", 2) == [
        ("Al", "North", 1),
        ("Bo", "North", 2),
        ("Cy", "South", 4),
    ]
    flags = "--row-capacity", save("2\n0\n1\n"), "--col-capacity", 9, "--cutoff", 4, "--partial"
    assert pairs("-", *flags) == [("Al", "North", 1), ("Cy", "North", 3)]


def test_priorities_limits_classes_and_forbidden_pairs(save, server):
    priority = save("who,priority\nCy,0\nBo,10.5\nAl,0\n", "priority.csv")
    assert pairs("-", "--row-priority", priority) == [("Bo", "North", -8.5), ("Cy", "South", 4)]
    flags = "--row-priority", priority, "--maximize", "--server", server.address
    assert pairs("-", *flags) == [("Bo", "South", 19.5), ("Cy", "North", 3)]
    assert pairs("-", "--col-limit", save("3\n3.5\n"), "--partial") == [("Al", "North", 1)]
    forbid = save("courier,depot\nAl,North\nCy,South\nCy,South\n")
    assert pairs("-", "--forbid", forbid) == [("Al", "South", 5), ("Bo", "North", 2)]
    classes = (
        "--row-class",
        save("van\nvan\nbike\n"),
        "--col-class",
        save("South,van\nNorth,bike", "b"),
    )
    assert pairs("-", *classes) == [("Al", "South", 5), ("Cy", "North", 3)]
    done = run("solve", "-", "--forbid", save("Al,North\nBo,East\n"), given=ORDERS)
    assert "line 2, column 2: the costs have no column 'East'" in done.stderr


def test_a_shortage_is_told_in_labels():
    done = run("solve", "-", "--col-capacity", 2, "--cutoff", 3, given=ORDERS)
    assert done.returncode == 3
    assert "rows Al, Bo and Cy can only take column North, with room for 2 of the 3" in done.stderr


def test_roads_locally_and_through_a_server(save, server, tmp_path):
    nodes = save("courier,node\nAl,907\nBo,88\n", "a.csv"), save("15\n88\n88\n", "b.csv")
    words = *nodes, "--roads", save(ROADS), "--row-capacity", 2
    expected = [("Al", 0, 1.5), ("Bo", 1, 0), ("Bo", 2, 0)]
    assert pairs(*words, "--plot", tmp_path / "trips.png") == expected
    assert pairs(*words, "--server", server.address) == expected
    assert (tmp_path / "trips.png").stat().st_size


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--col-capacity", "-1"], "--col-capacity: '-1' is no whole number"),
        (["--row-capacity", "1.5"], "--row-capacity: '1.5' is no whole number"),
        (["--roads", "x"], "--roads needs two files"),
        (["--row-capacity", __file__, "--output", __file__], "is the input"),
        (["--row-capacity", "bags"], "'bags', which is no file, and names no column"),
        (["--demand", "North", "--supply", "1"], "'North' has a value for each row"),
    ],
)
def test_bad_flags(words, complaint):
    done = run("solve", "-", *words, given=ORDERS)
    assert (done.returncode, complaint in done.stderr) == (2, True)


@pytest.mark.parametrize(
    "text",
    [
        "3\n0\n",
        "capacity\r\n3.0\r\n0.0\r\n",
        "South;0\nNorth;3\n",
        "Capacity,Depot\n0,South\n3,North\n",
        "depot,town,room\nSouth,Ely,0\nNorth,Ely,3\n",
    ],
)
def test_files_of_capacities(save, text):
    assert capacities_in(save(text)).tolist() == [3, 0]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("3\n-1\n", "line 2, column 1: '-1' is no whole number"),
        ("1.000\n2\n", "line 1, column 1: '1.000'"),
        ("3x\n2\n1\n", "line 1, column 1: '3x'"),
        ("3\n", "it has 1 capacities, but the costs need 2"),
        ("North,3\nEast,1\n", "line 2, column 2: the costs have no label 'East'"),
        ("North,3\n", "no capacity for 'South'"),
        ("North,3\nNorth,1\n", "is also at line 1"),
    ],
)
def test_bad_files_of_capacities(save, text, complaint):
    with pytest.raises(ValueError, match=complaint):
        capacities_in(save(text))


def edges_of(roads_file, save, two_way=False, node="907"):
    reading = Reading()
    costs = files.read_routes((save(node, "a.csv"),) * 2, roads_file, two_way, reading).costs
    roads = costs.roads
    warnings = [note for note in reading.notes if not note.startswith("read ")]
    return [roads.tail.tolist(), roads.head.tolist(), roads.length.tolist()], warnings


@pytest.mark.parametrize(
    "text",
    [
        "907 15 1.5\n15 907 2\n",
        "a;b;km\n907;15;1,5\n15;907;2\n",
        "name,length_m,to,from\nHigh St,1.5,15,907\nLow St,2,907,15\n",
        "[[907, 15, 1.5], [15, 907, 2]]",
    ],
)
def test_lists_of_edges(save, text):
    assert edges_of(save(text), save) == ([[0, 1], [1, 0], [1.5, 2]], [])


def test_edges_and_nodes_as_numpy_saves_them(tmp_path):
    np.savez(tmp_path / "roads.npz", tail=[7, 3], head=[3, 7], length=[1.5, 2])
    np.save(tmp_path / "nodes.npy", [3, 3, 7])
    nodes, roads = str(tmp_path / "nodes.npy"), str(tmp_path / "roads.npz")
    assert files.read_routes((nodes, nodes), roads, False, Reading()).costs.a.tolist() == [1, 1, 0]


def test_roads_that_never_run_back_are_noted(save):
    roads = save("Mill,Quay,2\n")
    assert "--two-way" in edges_of(roads, save, node="Mill")[1][0]
    assert edges_of(roads, save, True, "Mill") == ([[0, 1], [1, 0], [2, 2]], [])


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("907,15,1\n15,907,-2\n", "line 2, column 3: a length is a number from 0 up"),
        ("907,15,1\n15,907,\n3,4,5\n", "line 2, column 3: a length"),
        ("907,15,1x\n15,907,2\n", "line 1, column 3"),
        ("907,15,1\n15,,2\n", "line 2, column 2: the node is missing"),
        ("907,15,1,7\n15,907,2,7\n", "it has 4 columns"),
        ("906,15,1\n", "a.csv: line 1, column 1: no road has the node '907'"),
    ],
)
def test_bad_lists_of_edges(save, text, complaint):
    with pytest.raises(ValueError, match=complaint):
        edges_of(save(text), save)


def test_minimums_and_amounts(save):
    assert (
        pairs("-", "--col-capacity", 3, "--col-minimum", save("South,2\nNorth,0\n"))[0][1]
        == "South"
    )
    flags = "--supply", "1.5", "--demand", save("town,demand\nNorth,2\nSouth,2.5\n")
    assert pairs("-", *flags) == [
        ("Al", "North", 1, 0.5),
        ("Al", "South", 5, 1),
        ("Bo", "North", 2, 1.5),
        ("Cy", "South", 4, 1.5),
    ]
