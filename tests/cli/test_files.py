"""Files as people save them give the clean file's problem, or a message that names the cause."""

import csv
import io
import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from warmlap.cli.files import read_costs, read_points
from warmlap.cli.files.reading import Reading
from warmlap.solver.entries import cost_lookup

COST = np.array([[1250.5, 3, np.inf], [0.25, 12, 1000000], [7, np.inf, -2.5], [1, 2, 3]])
ROWS, COLS = ["Zoë", "Ng, Li", "Björn", "Al"], ["Café 1", "Nord", "Süd"]
PAIRS = [[ROWS[i], COLS[j], COST[i, j]] for i, j in np.ndindex(COST.shape)]
TABLES = {
    "labelled": [["who", *COLS], *([name, *row] for name, row in zip(ROWS, COST, strict=True))],
    "bare": COST.tolist(),
    "pairs": [["who", "where", "km"], *PAIRS],
    "pairs_with_no_header": PAIRS,
}


def written(table, delimiter=",", spell="{:.10g}".format, pad="", forbidden="", **dialect):
    def cell(value):
        text = value if isinstance(value, str) else forbidden if value == np.inf else spell(value)
        return f"{pad}{text}{pad}"

    file = io.StringIO()
    csv.writer(file, delimiter=delimiter, **dialect).writerows(map(cell, row) for row in table)
    return file.getvalue()


def german(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def workbook(*tables):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for table in tables:
        sheet = book.create_sheet()
        for row in table:
            sheet.append([None if cell == np.inf else cell for cell in row])
    book.save(file)
    return file.getvalue()


FORMS = {
    "clean": written,
    **{
        encoding: lambda table, encoding=encoding: written(table).encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    **{
        f"ending {ending!r}": lambda table, ending=ending: written(table, lineterminator=ending)
        for ending in ("\n", "\r", "\r\r\n", ",\n", "\n\n")
    },
    "tabs": lambda table: written(table, "\t"),
    "bars": lambda table: written(table, "|", forbidden="∞"),
    "spaces": lambda table: written(table, " ", forbidden="inf"),
    "quoted": lambda table: written(table, quoting=csv.QUOTE_ALL),
    "stray_spaces": lambda table: written(table, pad=" ", forbidden="Infinity"),
    "scientific": lambda table: written(table, spell="{:.8E}".format),
    "decimal_commas": lambda table: written(table, ";", lambda x: f"{x:.10g}".replace(".", ",")),
    "thousands": lambda table: written(table, ",", "{:,.2f}".format),
    "german": lambda table: written(table, ";", german),
    "german_with_commas": lambda table: written(table, ",", german),
    "french": lambda table: written(table, "\t", lambda x: german(x).replace(".", "\u202f")),
    "swiss": lambda table: written(table, ";", lambda x: f"{x:,.2f}".replace(",", "'")),
    "declared": lambda table: "sep=;\n" + written(table, ";"),
    "title": lambda table: "Costs, as of March\n\n" + written(table),
    "padded_title": lambda table: written([["Costs 2026"] + [""] * (len(table[0]) - 1), *table]),
    "empty_rows": lambda table: written([table[0], [""] * len(table[0]), [], *table[1:], []]),
    "margin": lambda table: written([["", *row] for row in table]),
    "all_at_once": lambda table: f"Kosten; März\r\n\r\n{written(table, ';', german, ' ')}".encode(
        "utf-16"
    ),
    "xlsx": workbook,
    "xlsx_with_a_title": lambda table: workbook(
        [[], [None, "Costs"], [], *([None, *r] for r in table)]
    ),
    "json": lambda table: json.dumps(table).replace("Infinity", "null"),
}


@pytest.fixture
def read(tmp_path):
    def read(content, **told):
        path = tmp_path / "file"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        reading = Reading(**told)
        costs, rows, cols = read_costs(str(path), reading)
        matrix = cost_lookup(costs)(*np.indices(costs.shape))
        read.notes = reading.notes
        return np.where(np.isnan(matrix), np.inf, matrix).tolist(), rows, cols

    return read


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("table", TABLES)
def test_every_saved_form_gives_the_clean_files_problem(read, table, form):
    labels = (None, None) if table == "bare" else (ROWS, COLS)
    assert read(FORMS[form](TABLES[table])) == (COST.tolist(), *labels)


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


STORED = scipy.sparse.coo_array((COST[np.inf > COST], np.nonzero(np.inf > COST)))
FRAME = pd.DataFrame(COST, ROWS, COLS)


@pytest.mark.parametrize(
    "write",
    [
        lambda file: np.save(file, COST),
        lambda file: np.savez(file, anything=COST, note=[1]),
        lambda file: np.savez(
            file, shape=COST.shape, rows=STORED.row, cols=STORED.col, cost=STORED.data
        ),
        lambda file: np.savetxt(file, COST),
        lambda file: scipy.io.mmwrite(file, STORED),
        lambda file: scipy.io.mmwrite(file, COST),
        *(
            lambda file, k=k: scipy.sparse.save_npz(file, STORED.asformat(k))
            for k in ("csr", "csc", "coo")
        ),
    ],
)
def test_what_numpy_and_scipy_write(read, write):
    assert read(saved(write)) == (COST.tolist(), None, None)


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.coo_array])
def test_a_symmetric_matrix_market_file_is_mirrored(read, form):
    matrix = [[1, 2, 3], [2, 4, 5], [3, 5, 6]]
    content = saved(lambda file: scipy.io.mmwrite(file, form(matrix), symmetry="symmetric"))
    assert read(content)[0] == matrix


@pytest.mark.parametrize(
    "content",
    [
        FRAME.to_csv(),
        FRAME.to_csv(index_label=False),
        FRAME.to_json(orient="index"),
        FRAME.to_json(orient="split"),
        pd.DataFrame(PAIRS, columns=["a", "b", "cost"]).to_csv(),
        pd.DataFrame(PAIRS, columns=["a", "b", "cost"]).iloc[:, [2, 0, 1]].to_csv(index=False),
        pd.DataFrame(PAIRS, columns=["a", "b", "time"]).iloc[:, [0, 2, 1]].to_csv(index=False),
        FRAME.to_csv(index_label="cost"),
        pd.DataFrame(PAIRS, columns=["row", "col", "cost"]).iloc[:, ::-1].to_json(orient="records"),
    ],
)
def test_what_pandas_writes(read, content):
    assert read(content) == (COST.tolist(), ROWS, COLS)


@pytest.mark.parametrize(
    ("content", "flag", "told", "expected"),
    [
        (
            "Woche,10,20\nAl,5,6\nBo,7,8",
            "--header",
            {"header": True},
            ([[5, 6], [7, 8]], ["Al", "Bo"], [10, 20]),
        ),
        (
            "Al,5,6\nBo,7,8",
            "--no-header",
            {"header": False},
            ([[5, 6], [7, 8]], ["Al", "Bo"], None),
        ),
        (
            "Wache,A,B\n17,5,6\n42,7,8",
            "--row-labels",
            {"row_labels": True},
            ([[5, 6], [7, 8]], [17, 42], ["A", "B"]),
        ),
        (
            "0,1,2\n5,6,7\n8,9,1\n2,3,4",
            "--header",
            {"header": True, "row_labels": False},
            ([[5, 6, 7], [8, 9, 1], [2, 3, 4]], None, [0, 1, 2]),
        ),
        (
            "0,0,5\n0,1,6\n1,0,7\n1,1,8",
            "--layout",
            {"layout": "pairs"},
            ([[5, 6], [7, 8]], [0, 1], [0, 1]),
        ),
        (
            "a,b,km,minutes\nAl,P,5,1\nBo,P,7,2\nAl,Q,6,3\nBo,Q,8,4",
            "--columns",
            {"columns": "km"},
            ([[5, 6], [7, 8]], ["Al", "Bo"], ["P", "Q"]),
        ),
        (
            ",A,B\nAl,5,6\nBo,7,8\nTotal,1,2",
            "--no-totals",
            {"totals": False},
            ([[5, 6], [7, 8], [1, 2]], ["Al", "Bo", "Total"], ["A", "B"]),
        ),
        ("2,2\n5,6\n7,8", "--range", {"cell_range": "A2:B3"}, ([[5, 6], [7, 8]], None, None)),
        ("1.234;5\n6;7", "--decimal", {"decimal": ","}, ([[1234, 5], [6, 7]], None, None)),
        ("1,234\t5\n6\t7", "--decimal", {"decimal": ","}, ([[1.234, 5], [6, 7]], None, None)),
        ("1,n/a\n2,3", "--nan-policy", {"forbid_nan": True}, ([[1, np.inf], [2, 3]], None, None)),
        (workbook([[1]], [[2]]), "--part", {"part": "Sheet2"}, ([[2]], None, None)),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(read, content, flag, told, expected):
    with pytest.raises(ValueError, match=flag):
        read(content)
    assert read(content, **told) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,2\n\n3,q", "line 3, column 2: 'q' is not a number"),
        ("9,2x,4\n3,4,5", "line 1, column 2: '2x' is not a number"),
        ("1.5,2\nq,4\n5,6", "line 2, column 1: 'q' is not a number"),
        ("Al,x,1O\nAl,y,2\nBo,x,3", "line 1, column 3: '1O' is not a number"),
        ("1,2\n3,1_0", "line 2, column 2: '1_0'"),
        ("1,2\n3,1e999", "line 2, column 2: '1e999' is more than float64 holds"),
        ("1,2\n3,9007199254740993", "line 2, column 2: .* more than float64 holds"),
        ("1,2\n3,-inf", "line 2, column 2: '-inf' would beat any cost"),
        ("1,5;2\n3.5;4", "line 2, column 1: '3.5' does not fit the decimal mark"),
        ("1,2,3\n4,5\n6,7,8", r"line 2 has 2 cell\(s\), but the table has 3"),
        ("1,2\n4,5,6\n7,8,9", r"line 1 has 2 cell\(s\)"),
        ('1,2\n"3,4\n', "line 2 opens a quote"),
        (",A,B\nAl,1 km,2 km\nBo,3 mi,4 km", "mixed"),
        ("Al,x,1\nBo,x,2\nAl,x,3", "lines 1 and 3 are for the same pair"),
        ("Zoë,x,1\nZoë,y,1\n".encode() + b"B\xe9,x,2", "line 3 is not UTF-8"),
        ("", "it is empty"),
        (b"\xd0\xcf\x11\xe0\0\0\1", "an .xls workbook"),
        (
            "%%MatrixMarket matrix coordinate real general\n400000000 400000000 1\n1 1 5",
            "the most is",
        ),
        ("[[1, 2],\n [3, 4", "line 2, column 7"),
        ('{"Al": {"x": 1, "x": 2}}', "the key 'x' appears twice"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n3 1 5", "none of the 2 rows"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 5", "does not fit 1 entries"),
        (workbook([[1, "=A1"]]), "line 1, column B: the formula has no saved value"),
        (saved(lambda file: np.save(file, np.array([[None]]))), "allow_pickle"),
        (b"PK\3\4 junk", "not a sound"),
    ],
    ids=lambda value: re.sub(r"\W", "_", str(value)[:20]),
)
def test_a_bad_file_is_refused_with_its_name_and_the_place(read, content, message):
    with pytest.raises(ValueError, match=f"file: .*{message}"):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        ",0,1\n0,5,6\n1,7,8",
        "who,10,20\nAl,5,6\nBo,7,8",
        "van,A,B\n17,5,6\n42,7,8",
        "cost,van,stop\n5,0,0\n6,0,1\n7,1,0\n8,1,1",
        ",A,B\nAl,5,6\nAl,7,8",
        "who,A,B\n,-,-\nAl,5,6\nBo,7,8",
        "who,A,B\n,5,6\n,7,8",
        "Total,A,B,who\n11,5,6,Al\n15,7,8,Bo",
        pytest.param(workbook([["Read me"]], [[5, 6], [7, 8]]), id="a sheet of notes"),
        "\x0c,\n5,6\n\u2003\n7,8",
        ",A,B\nAl,5,6\nBo,7,8\nTotal,12,14",
        "a,b,cost,note\nAl,P,5,ok\nAl,Q,6,\nBo,P,7,ok\nBo,Q,8,late",
    ],
)
def test_roles_that_have_evidence_need_no_flag(read, content):
    assert read(content)[0] == [[5, 6], [7, 8]]


@pytest.mark.parametrize("end", ["", "\nKaikki,16,20"])
def test_the_sums_of_groups_are_left_out_whatever_their_names(read, end):
    content = ",A,B\nAl,1,2\nBo,3,4\nTeam 1,4,6\nCy,5,6\nDi,7,8\nTeam 2,12,14" + end
    assert read(content)[1] == ["Al", "Bo", "Cy", "Di"]


def test_a_row_may_start_with_hundreds_of_empty_cells(read):
    cost = np.full((3, 300), 7.5)
    cost[0, :250] = np.inf
    assert read(written(cost))[0] == cost.tolist()


def test_rows_of_a_workbook_that_differ_only_in_style_are_read_by_their_own(read):
    book = openpyxl.Workbook()
    for row, style in enumerate(["0%", "0%", "0.0%", "0.00%", "0.00%"], 1):
        for column in (1, 2):
            book.active.cell(row, column, row / 4 + column).number_format = style
    assert read(saved(book.save))[0] == [[25 * row + 100, 25 * row + 200] for row in range(1, 6)]
    book.active["B5"].number_format = "h:mm"
    with pytest.raises(ValueError, match="mixed"):
        read(saved(book.save))


def test_formatting_never_makes_a_table_larger(read):
    book = openpyxl.Workbook()
    for row in ([5, 6], [7, 8]):
        book.active.append(row)
    book.active["XFD1048576"].font = openpyxl.styles.Font(bold=True)
    assert read(saved(book.save))[0] == [[5, 6], [7, 8]]
    assert read(f"5,6{',' * 16_000}\n" * 200)[0] == [[5, 6]] * 200


def test_forbidden_cells_stay_forbidden_when_maximising(read):
    assert read("1,\n-inf,inf", maximize=True)[0] == [[1, -np.inf], [-np.inf, -np.inf]]


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("Plan\n1,2\n3,4", "skipped line 1 as a title"),
        ("1,2\n,\n3,4", "skipped line 2"),
        ("1,2,\n3,4,", "1 empty column"),
        ('"1,250",2\n3,4', "separates thousands"),
        ("Al,x,1\nal,y,2", "took 'al' for 'Al'"),
        (",é\nx,1".encode("cp1252"), "Windows-1252"),
    ],
)
def test_whatever_is_skipped_or_assumed_is_said(read, content, note):
    read(content)
    assert note in " ".join(read.notes)


@pytest.mark.parametrize(
    ("second", "labels"),
    [
        ("30.5,104\n31,105", None),
        ("name;Latitude;Longitude\nP;30,5;104\nQ;31;105", ["P", "Q"]),
        ("id,lng,lat\n7,104,30.5\n9,105,31", [7, 9]),
        ("P,30.5,104\nQ,31,105", ["P", "Q"]),
        ("P,30.5,104\nQ,31,105\nTotal,61.5,209", ["P", "Q"]),
    ],
)
def test_points_are_found_by_their_columns_names(tmp_path, second, labels):
    (tmp_path / "a").write_text("lat,lon\n1,2")
    (tmp_path / "b").write_text(second)
    problem = read_points(
        (str(tmp_path / "a"), str(tmp_path / "b")), "haversine", (Reading(), Reading())
    )
    assert (problem.costs.b.tolist(), problem.col_labels) == ([[30.5, 104], [31, 105]], labels)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_is_known_by_its_start_and_refused_unread_if_too_long(tmp_path, encoding):
    path = tmp_path / "costs"
    path.write_text("\n [[4, 1], [2, 5]]", encoding)
    assert read_costs(str(path), Reading()).costs.tolist() == [[4, 1], [2, 5]]
    with path.open("r+b") as file:
        file.truncate(2**28 + 1)
    with pytest.raises(ValueError, match="size in bytes is 268,435,457"):
        read_costs(str(path), Reading())
