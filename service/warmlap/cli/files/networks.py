"""Road networks in TNTP and GraphML, as tables of edges."""

import re
from typing import BinaryIO
from xml.etree import ElementTree

from warmlap.cli.files.grid import JOIN, Grid, Line
from warmlap.cli.files.reading import Reading


def read_tntp(text: list[str], reading: Reading) -> Grid:
    """The last comment before the links names their columns."""
    header = Line.of(0, JOIN.join(["from", "to", "capacity", "length", "time"]))
    links: list[Line] = []
    declared: dict[str, int] = {}
    for number, line in enumerate((each.strip("\t ;") for each in text), 1):
        if fact := re.match(r"<([^>]*)>\s*(\d{1,18})?", line):
            declared[fact[1].upper()] = int(fact[2] or 0)
        elif line.startswith("~") and not links:
            names = re.split(r"\s*\t\s*" if "\t" in line else r"\s+", line.lstrip("~\t "))
            header = Line.of(number, JOIN.join(names)) if len(names) > 2 else header
        elif line and not line.startswith("~"):
            links.append(Line.of(number, JOIN.join(line.split()[: header.width])))
    if (count := declared.get("NUMBER OF LINKS", len(links))) != len(links):
        raise ValueError(f"it declares {count} links, but has {len(links)}")
    reading.zones = range(1, declared.get("FIRST THRU NODE", 0))
    return Grid([header, *links], "\t", reading)


def read_graphml(source: BinaryIO, reading: Reading) -> Grid:
    """An edge's number stands for its line."""
    names: dict[str | None, str] = {}
    edges, is_directed = [], True
    try:
        for event, each in ElementTree.iterparse(source, ("start", "end")):
            if (tag := each.tag.rpartition("}")[2]) == "graph":
                is_directed = each.get("edgedefault") != "undirected"
            elif tag == "key" and each.get("for") == "edge":
                names[each.get("id")] = each.get("attr.name", "")
            elif tag in ("node", "edge") and event == "end":
                values = {data.get("key"): (data.text or "")[:100] for data in each}
                cells = [each.get("source", ""), each.get("target", "")]
                edges += [cells + [values.get(key, "") for key in names]] * (tag == "edge")
                each.clear()
    except (ElementTree.ParseError, LookupError) as error:
        raise ValueError(f"it is not sound GraphML: {error}") from None
    edges += [] if is_directed else [[head, tail, *rest] for tail, head, *rest in edges]
    rows = [["u", "v", *names.values()], *edges]
    return Grid((Line.of(k, JOIN.join(row)) for k, row in enumerate(rows)), ",", reading)
