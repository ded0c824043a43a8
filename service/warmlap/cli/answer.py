"""A result in the user's labels: as a table, JSON or CSV."""

import csv
import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from warmlap.cli.files.reading import Labelled, Labels
from warmlap.cli.terminal import print_table, printable
from warmlap.solver.arrays import Floats, Indices
from warmlap.solver.costs import Costs
from warmlap.solver.entries import cost_lookup
from warmlap.solver.proof.on_roads import trip_lengths
from warmlap.solver.result import Result
from warmlap.solver.roads import Routes
from warmlap.solver.sparse import Sparse

# A spreadsheet would run a cell that starts with one of these.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


class Answer:
    def __init__(
        self, problem: Labelled, result: Result, runners_up: Sequence[Result] = ()
    ) -> None:
        self.runners_up = [Answer(problem, each) for each in runners_up]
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
        self.unmatched_rows = named(result.unmatched_rows, row_labels)
        self.unmatched_cols = named(result.unmatched_cols, col_labels)
        self._problem = problem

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
        rows = [(row, col, f"{cost:.10g}") for row, col, cost in self.pairs]
        print_table(["row", "column", "cost"], rows, text_columns=2)
        print()

    def _print_summary(self) -> None:
        print(f"total: {self.total:.15g}")
        print(f"pairs: {len(self.pairs)}")
        for noun, labels in (("rows", self.unmatched_rows), ("columns", self.unmatched_cols)):
            if labels:
                print(printable(f"unmatched {noun}: {', '.join(map(str, labels))}"))

    def print_json(self) -> None:
        print(json.dumps(self._document()))

    def _document(self) -> dict[str, object]:
        document: dict[str, object] = {
            "total": self.total,
            "pairs": [{"row": row, "col": col, "cost": cost} for row, col, cost in self.pairs],
            "unmatched_rows": self.unmatched_rows,
            "unmatched_cols": self.unmatched_cols,
        }
        if self.runners_up:
            document["runners_up"] = [each._document() for each in self.runners_up]
        return document

    def write_csv(self, path: Path) -> None:
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(["row", "col", "cost", "rank"][: 3 + bool(self.runners_up)])
            for rank, each in enumerate([self, *self.runners_up], 1):
                ranks = [rank] * bool(self.runners_up)
                writer.writerows([*line, *ranks] for line in each._lines())

    def _lines(self) -> Iterator[Sequence[object]]:
        yield from ([_as_text(row), _as_text(col), cost] for row, col, cost in self.pairs)
        yield from ([_as_text(row), "", ""] for row in self.unmatched_rows)
        yield from (["", _as_text(col), ""] for col in self.unmatched_cols)


def named(indices: Indices | list[int], labels: Labels | None) -> list[str | int]:
    return [labels[k] if labels else int(k) for k in indices]


def _pair_costs(costs: Costs, result: Result) -> Floats:
    if isinstance(costs, Routes):
        return trip_lengths(costs, result)
    return cost_lookup(costs)(result.rows, result.cols)


def _as_text(label: str | int) -> str | int:
    return f"'{label}" if str(label).startswith(_FORMULA_STARTS) else label


def _count_forbidden(problem: Labelled) -> int:
    costs = problem.costs
    if not isinstance(costs, np.ndarray | Sparse):
        return 0
    allowed = np.count_nonzero(np.isfinite(costs.values if isinstance(costs, Sparse) else costs))
    return int(costs.shape[0] * costs.shape[1] - allowed)
