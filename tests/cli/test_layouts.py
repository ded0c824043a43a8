"""Ranked choices, transportation tables, columns chosen by name, and road networks."""

import json

import pytest
from typer.testing import CliRunner

from warmlap.cli import app

WISHES = "Name,1st choice,2nd choice\nAl,Chess,Golf\nBo,Chess\nCy,Judo,chess\n"
PLANTS = "Plant,York,Hull,Supply\nEly,6,3,5\nRye,7,5,4\nDemand,2,7,\n"
PLACES = {"a": "Al,1", "b": "soup,3"}


@pytest.fixture
def solve(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def solve(*words, **files):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        done = CliRunner().invoke(app, ["solve", *words, "--json"], catch_exceptions=False)
        solve.notes = done.stderr
        return json.loads(done.stdout)

    return solve


def pairs(answer):
    return [(pair["row"], pair["col"]) for pair in answer["pairs"]]


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (WISHES, []),
        (f"```csv\n{WISHES}```\n".replace(",", ", "), []),
        ("Clubs 2027\n\n" + WISHES + "\nSource: the form\n", []),
        (
            "Timestamp,Email Address,Your name,First choice of club,Second choice of club,Notes\n"
            "2026/03/02 9:15:01,a@x.org,Al,Chess,Golf,\n2026/03/02 9:17:44,b@x.org,Bo,Chess,-,ta\n"
            "2026/03/03 10:01:09,c@x.org,Cy,Judo,Chess,\n",
            [],
        ),
        ("Name;Zweitwunsch;Erstwunsch\nAl;Golf;Chess\nBo;;Chess\nCy;Chess;Judo\n", []),
        ("Al,Chess,Golf\nBo,Chess\nCy,Judo,Chess\n", ["--layout", "choices"]),
        ("nimi,eka,toka\nAl,Chess,Golf\nBo,Chess\nCy,Judo,Chess\n", ["--layout", "choices"]),
    ],
)
def test_choices_cost_their_rank(solve, text, flags):
    answer = solve("t", *flags, t=text)
    assert pairs(answer) == [("Al", "Golf"), ("Bo", "Chess"), ("Cy", "Judo")]
    assert (answer["total"], answer["rank_counts"]) == (4, [2, 1])


def test_what_nobody_chose_may_have_room_but_no_minimum(solve):
    sizes = "club,room,min,max\nChess,7,0,2\nGolf,8,0,1\nJudo,9,1,1\nPolo,3,0,5\n"
    flags = "--col-capacity", "s:max", "--col-minimum", "s:min"
    assert solve("t", *flags, t=WISHES, s=sizes)["rank_counts"] == [3]
    with pytest.raises(ValueError, match="no label 'Polo'"):
        solve("t", *flags, s=sizes.replace("3,0", "3,1"))


@pytest.mark.parametrize("flag", ["--col-capacity", "--col-minimum"])
def test_a_least_and_a_most_size_are_both_taken(solve, flag):
    sizes = "club,Min size,Max size\nChess,0,3\nGolf,1,3\nJudo,0,3\n"
    assert solve("t", flag, "s", t=WISHES, s=sizes)["total"] == 4


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (PLANTS, []),
        ("Hull,Supply,York,Plant\n3,5,6,Ely\n5,4,7,Rye\n7,,2,Demand\n", []),
        ("Supply,Hull,York,Plant\n5,3,6,Ely\n4,5,7,Rye\n,7,2,Demand\n", []),
        (PLANTS.replace("7,\n", "7\n"), []),
        (PLANTS.replace("Demand,2,7,", "Total demand,2,7,9"), []),
        (PLANTS.replace("Supply", "Tonnes"), []),
        (PLANTS.replace("Demand", "Orders"), []),
        ("Plant,Capacity,York,Hull\nRequired,,2,7\nEly,5,6,3\nRye,4,7,5\n", []),
        ("Shop,Ely,Rye,Demand\nYork,6,7,2\nHull,3,5,7\nSupply,5,4,\n", []),
        (
            PLANTS.replace("Supply", "a").replace("Demand", "b"),
            ["--supply", "a", "--demand", "t:b"],
        ),
        (
            "from,to,cost,has,wants\nEly,York,6,5,2\nEly,Hull,3,5,7\nRye,York,7,4,2\nRye,Hull,5,4,7",
            ["--supply", "has", "--demand", "wants"],
        ),
    ],
)
def test_a_transportation_table_ships_its_amounts(solve, text, flags):
    answer = solve("t", *flags, t=text)
    assert (answer["total"], sorted(k["amount"] for k in answer["pairs"])) == (39, [2, 2, 5])


def test_capacities_from_a_column_of_the_costs_or_of_the_points(solve):
    table = "who,slots,A,B,C\nAl,2,1,2,9\nBo,1,5,5,5\n"
    assert solve("t", "--row-capacity", "slots", t=table)["total"] == 8
    vans, stops = "van,east,north,bags\nAl,0,0,2\nBo,9,0,0\n", "east,north\n1,0\n8,0\n"
    assert solve("a", "b", "--row-capacity", "bags", a=vans, b=stops)["total"] == 9


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        ("who,slots,A,B\nAl,2,1,2\nBo,1,5,5\n", "--row-capacity 'slots'"),
        ("who,A,B\nAl,1,2\nBo,5,5\nSeats,1,1\n", "--col-capacity 'Seats'"),
        (PLANTS.replace("Supply", "a").replace("Demand", "b"), "--supply 'a' --demand 'b'"),
        ("who,Choice 1,Choice 2\nAl,1,2\nBo,2,1\n", "--layout matrix or --layout choices"),
        (WISHES + "AL,Golf\n", "lines 2 and 5 are both for"),
        ("Al,Chess,Golf\nBo,Chess,Judo\n", "--layout choices"),
        (",A,B\nAl,1,2\nOwls,,\nBo,5,5\n", "--headings or --no-headings"),
    ],
)
def test_a_doubt_names_its_flag(solve, text, flag):
    with pytest.raises(ValueError, match=flag):
        solve("t", t=text)


def test_a_heading_is_no_row(solve):
    table = ",A,B\nAl,1,\nNight team,,\nBo,5,5\n"
    assert solve("t", t=table)["unmatched_rows"] == []
    assert solve("t", "--no-headings")["unmatched_rows"] == ["Night team"]
    assert solve("t", t=table.replace("Night team", "Cy"))["unmatched_rows"] == ["Cy"]


def test_look_alikes_are_one_label_unless_the_file_or_the_user_says_otherwise(solve):
    listed = "who,job,cost\nMIA,soup,12\n\uff2dia,rice,3\nNoor,soup,27\nNoor,rice,11\n"
    assert solve("t", t=listed)["total"] == 23
    assert solve("t", "--labels", "who,job")["total"] == 15
    assert solve("t", t="who,job,cost\na,x,1\nA,x,2\nA,y,3\n")["total"] == 4


def test_labels_tell_the_rows_apart(solve):
    tracts = "STATE,GEOID,x,y\nOhio,3901,0,0\nOhio,3902,9,9\nOhio,3903,5,5\n"
    assert pairs(solve("a", "b", a=tracts, b="x,y\n9,9\n")) == [(3902, 0)]
    people = "first,last,A,B,C\nAl,Ng,1,9,9\nAl,Li,9,1,9\nBo,Li,9,9,1\n"
    assert [row for row, _ in pairs(solve("t", "--layout", "matrix", t=people))] == [
        "Al Ng",
        "Al Li",
        "Bo Li",
    ]


def test_a_word_alone_drops_no_coordinate(solve):
    genes = ",MYC,IDS,FOS\na,1,4,2\nb,3,4,5\n"
    with pytest.raises(ValueError, match=r"'IDS' could be a coordinate.*--columns 2,3,4"):
        solve("a", "a", a=genes)


def test_a_lone_feature_is_a_point(solve):
    point = json.dumps({"type": "Feature", "geometry": {"type": "Point", "coordinates": [0, 1]}})
    assert solve("a", "b", a=point, b="lat,lon\n1,0\n")["total"] == 0


def test_fortrans_exponents_and_skew_symmetry(solve):
    banner = "%%MatrixMarket matrix coordinate real skew-symmetric\n"
    answer = solve("t", t=f"{banner}2 2 1\n2 1 2.5D+01\n")
    assert [pair["cost"] for pair in answer["pairs"]] == [-25, 25]


def test_no_trip_passes_through_a_zone_of_tntp(solve):
    net = "<NUMBER OF NODES> 4\n<FIRST THRU NODE> 4\n<END OF METADATA>\n"
    net += "~\tInit node\tTerm node\tLength (ft)\tFree Flow Time (min)\t;\n"
    net += "\t1\t2\t1\t1\t;\n\t2\t3\t1\t1\t;\n\t1\t4\t5\t3\t;\n\t4\t3\t5\t3\t;\n"
    with pytest.raises(ValueError, match=r"'Length \(ft\)' or --columns 'Free Flow Time"):
        solve("a", "b", "--roads", "r", r=net, **PLACES)
    assert solve("a", "b", "--roads", "r", "--columns", "Length (ft)")["total"] == 10
    assert solve("a", "a", "--roads", "r", "--columns", "4")["total"] == 0


def test_roads_as_osmnx_saves_them(solve):
    edges = "u,v,key,from,to,length\n1,2,0,2,1,4\n2,3,0,3,2,5\n"
    assert solve("a", "b", "--roads", "r", r=edges, **PLACES)["total"] == 9
    graph = (
        '<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
        '<key id="d1" for="edge" attr.name="length"/><key id="d2" for="edge" attr.name="name"/>'
        '<graph edgedefault="undirected"><node id="1"/><node id="3"/><edge source="3" target="1">'
        '<data key="d2">Quay</data><data key="d1">7.5</data></edge></graph></graphml>'
    )
    assert solve("a", "b", "--roads", "r", r=graph)["total"] == 7.5


@pytest.mark.parametrize("line", ["\n", ",,\r\n"])
def test_millions_of_empty_lines_are_refused_unread(solve, line):
    with pytest.raises(ValueError, match="number of empty lines"):
        solve("t", t=line * 5_000_000 + "1,2")
