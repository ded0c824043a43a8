"""Whatever valid XML a workbook is written in, it is read as a spreadsheet shows it."""

from zipfile import ZipFile

import pytest

from warmlap.cli.files import read_costs
from warmlap.cli.files.reading import Reading
from warmlap.cli.xlsx import write_workbook

SHEET = "xl/worksheets/sheet1.xml"
TABLE = [[None, "A_x0041_", "B"], ["Al", 1.125, 2], ["Bo", 3, 4]]


@pytest.fixture
def read(tmp_path):
    def read(*changes, table=TABLE, **told):
        write_workbook(tmp_path / "plain", "Costs", table)
        with ZipFile(tmp_path / "plain") as plain, ZipFile(tmp_path / "book", "w") as book:
            for name in plain.namelist():
                xml = plain.read(name).decode()
                for old, new in changes if name == SHEET else ():
                    assert old in xml
                    xml = xml.replace(old, new)
                book.writestr(name.upper() if name == SHEET else name, xml)
        costs, rows, cols = read_costs(str(tmp_path / "book"), Reading(**told))
        return costs.tolist(), rows, cols

    return read


@pytest.mark.parametrize(
    "changes",
    [
        [],
        [("><", ">\n  <")],
        [("<v>2</v>", "<v><![CDATA[2]]></v>"), ("<v>3</v>", "<!-- <v>9</v> --><v>&#51;</v>")],
        [("<v>2</v>", "<f>1+1</f><v>2</v>"), ("<v>4</v>", '<f t="shared" si="0"/><v>4</v>')],
        [("<v>3</v>", "<v>3</v><extLst><ext>7</ext></extLst>")],
        [('<c r="B3">', "<c>"), ('<row r="3">', "<row>")],
        [(">Al</t>", ">A</t><r><rPr><b/></rPr><t>l_x000D_</t></r><rPh><t>no</t></rPh>")],
        [("</sheetData>", '<row r="9" hidden="1"/></sheetData><formula>A1</formula>')],
        [("</", "\0"), ("<", "<x:"), ("\0", "</x:"), ("<x:?", "<?"), ("xmlns=", "xmlns:x=")],
    ],
)
def test_markup_changes_nothing(read, changes):
    assert read(*changes) == ([[1.125, 2], [3, 4]], ["Al", "Bo"], ["A_x0041_", "B"])


def test_only_typed_numbers_have_a_decimal_mark(read):
    assert read(table=[[1.125, "2,5"], [3, "1.000,5"]])[0] == [[1.125, 2.5], [3, 1000.5]]
    assert read(table=[[1.125, "2,500"]], decimal=",")[0] == [[1.125, 2.5]]
    with pytest.raises(ValueError, match="--decimal"):
        read(table=[[1.125, "2,500"]])


def test_a_gap_in_a_row_of_numbers_keeps_its_place(read):
    assert read(table=[[5, 2, 9, 4, 5], [6, 7, 8, None, 9]])[0][1] == [6, 7, 8, float("inf"), 9]


@pytest.mark.parametrize(
    "change", [("</row>", ""), ('r="C2"', 'r="2C"'), ('r="C2"', 'r="ZZZ2"'), ('"inlineStr"', '"s"')]
)
def test_a_broken_sheet_is_refused(read, change):
    with pytest.raises(ValueError, match="book: "):
        read(change)
