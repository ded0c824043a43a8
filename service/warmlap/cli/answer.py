"""A result in the user's labels: as a table, JSON, CSV or a workbook."""

import csv
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TextIO

import numpy as np

from warmlap.cli.files.reading import Labelled, Labels
from warmlap.cli.terminal import print_table, printable
from warmlap.cli.xlsx import write_workbook
from warmlap.solver.arrays import Floats, Indices
from warmlap.solver.costs import Costs
from warmlap.solver.entries import cost_lookup
from warmlap.solver.expression import Expression
from warmlap.solver.result import Result
from warmlap.solver.roads import Routes
from warmlap.solver.sparse import Sparse

# A spreadsheet would run a cell that starts with one of these.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
_OTHER_FORMATS = (
    ".xls",
    ".xlsm",
    ".ods",
    ".parquet",
    ".npy",
    ".npz",
    ".jsonl",
    ".pdf",
    ".gz",
    ".zip",
)


class Answer:
    def __init__(
        self,
        problem: Labelled,
        result: Result,
        runners_up: Sequence[Result] = (),
        *,
        are_choices: bool = False,
    ) -> None:
        self.runners_up = [Answer(problem, each, are_choices=are_choices) for each in runners_up]
        costs, row_labels, col_labels = problem
        self.total = result.total
        self.pairs = list(
            zip(
                named(result.rows, row_labels),
                named(result.cols, col_labels),
                _pair_costs(costs, result).tolist(),
                strict=True,
            )
        )
        self._rank_counts: list[int] = []
        if are_choices and isinstance(costs, Sparse):
            # From the table, since a priority changes a pair's cost and not its rank.
            ranks = cost_lookup(costs)(result.rows, result.cols)
            self._rank_counts = np.bincount(ranks.astype(np.int64))[1:].tolist()
        self._more = [] if result.amounts is None else ["amount"]
        amounts = [] if result.amounts is None else result.amounts.tolist()
        self._lines = [(*pair, *amounts[k : k + 1]) for k, pair in enumerate(self.pairs)]
        self.unmatched_rows = named(result.unmatched_rows, row_labels)
        self.unmatched_cols = named(result.unmatched_cols, col_labels)
        self._problem, self._paths = problem, result.paths or []

    def print_text(self, with_pairs: bool) -> None:
        for rank, each in enumerate([self, *self.runners_up], 1):
            if self.runners_up:
                print("\n" * (rank > 1) + f"rank: {rank}")
            if with_pairs:
                each._print_pairs()
            each._print_summary()
        if forbidden := _count_forbidden(self._problem):
            print(f"forbidden pairs: {forbidden}")

    def _print_pairs(self) -> None:
        rows = [(row, col, *(f"{k:.10g}" for k in rest)) for row, col, *rest in self._lines]
        print_table(["row", "column", "cost", *self._more], rows, text_columns=2)
        print()

    def _print_summary(self) -> None:
        print(f"total: {self.total:.15g}")
        print(f"pairs: {len(self.pairs)}")
        for rank, count in enumerate(self._rank_counts, 1):
            print(f"got choice {rank}: {count}")
        for noun, labels in (("rows", self.unmatched_rows), ("columns", self.unmatched_cols)):
            if labels:
                print(printable(f"unmatched {noun}: {', '.join(map(str, labels))}"))

    def print_json(self) -> None:
        print(json.dumps(self._document()))

    def _document(self) -> dict[str, object]:
        document: dict[str, object] = {
            "total": self.total,
            "pairs": self._records(),
            "unmatched_rows": self.unmatched_rows,
            "unmatched_cols": self.unmatched_cols,
        }
        if self._rank_counts:
            document["rank_counts"] = self._rank_counts
        if self.runners_up:
            document["runners_up"] = [each._document() for each in self.runners_up]
        return document

    def _records(self) -> list[dict[str, object]]:
        names = ["row", "col", "cost", *self._more]
        return [dict(zip(names, line, strict=True)) for line in self._lines]

    def _features(self) -> dict[str, object]:
        """As RFC 7946 has them: the longitude first, and a line with at least two points."""
        features: list[tuple[dict[str, object], object]] = []
        for record, path in zip(self._records(), self._paths, strict=True):
            line = None
            if path.coordinates is not None:
                points = path.coordinates[:, ::-1].round(7).tolist()
                line = {"type": "LineString", "coordinates": points * (1 + (len(points) == 1))}
            features.append((record | {"length": path.length}, line))
        features += [({"row": row, "col": None}, None) for row in self.unmatched_rows]
        features += [({"row": None, "col": col}, None) for col in self.unmatched_cols]
        listed = [
            {"type": "Feature", "properties": own, "geometry": line} for own, line in features
        ]
        return {"type": "FeatureCollection", "features": listed}

    def save(self, path: Path, suffix: str) -> None:
        if suffix.lower() == ".xlsx":
            return write_workbook(path, "Pairs", list(self._table()))
        with path.open("w", newline="", encoding="utf-8") as file:
            if suffix.lower() == ".geojson":
                return print(json.dumps(self._features()), file=file)
            if suffix.lower() == ".json":
                return print(json.dumps(self._document()), file=file)
            return self.write_csv(file, "\t" if suffix.lower() == ".tsv" else ",")

    def write_csv(self, file: TextIO, delimiter: str = ",") -> None:
        csv.writer(file, delimiter=delimiter).writerows(map(_as_text, k) for k in self._table())

    def _table(self) -> Iterator[Sequence[object]]:
        yield ["row", "col", "cost", *self._more, *["rank"] * bool(self.runners_up)]
        for rank, each in enumerate([self, *self.runners_up], 1):
            ranks, blanks = [rank] * bool(self.runners_up), [None] * (1 + len(self._more))
            yield from ([*line, *ranks] for line in each._lines)
            yield from ([row, None, *blanks, *ranks] for row in each.unmatched_rows)
            yield from ([None, col, *blanks, *ranks] for col in each.unmatched_cols)


def check_the_format(output: Path) -> None:
    if output.suffix.lower() in _OTHER_FORMATS:
        raise ValueError(f"--output cannot write {output.suffix}; give a .csv, .xlsx or .json")


def named(indices: Indices | list[int], labels: Labels | None) -> list[str | int]:
    return [labels[k] if labels else int(k) for k in indices]


def _pair_costs(costs: Costs, result: Result) -> Floats:
    """An older server does not send them."""
    if result.costs is not None:
        return result.costs
    if isinstance(costs, Routes | Expression):
        return np.asarray(costs[result.rows, result.cols])
    return cost_lookup(costs)(result.rows, result.cols)


def _as_text(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def _count_forbidden(problem: Labelled) -> int:
    costs = problem.costs
    if not isinstance(costs, np.ndarray | Sparse):
        return 0
    allowed = np.count_nonzero(np.isfinite(costs.values if isinstance(costs, Sparse) else costs))
    return int(costs.shape[0] * costs.shape[1] - allowed)
