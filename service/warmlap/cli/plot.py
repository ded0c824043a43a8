"""Draws an assignment: points joined, trips on streets or by length, or a matrix's cells."""

from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from warmlap.cli.files.reading import Labelled
from warmlap.cli.terminal import printable
from warmlap.solver.arrays import Floats
from warmlap.solver.costs import Table
from warmlap.solver.entries import cost_lookup
from warmlap.solver.expression import Expression
from warmlap.solver.geometry import Points
from warmlap.solver.maps.roads import Roads
from warmlap.solver.result import Result
from warmlap.solver.roads import Routes

_MOST_LABELS = 40
_MOST_PIXELS = 600


def check_the_picture_format(path: Path) -> None:
    if path.suffix[1:].lower() not in ("", *FigureCanvasBase.get_supported_filetypes()):
        raise ValueError(f"--plot cannot draw {path.suffix}; give a .png, .svg or .pdf")


def draw(problem: Labelled, result: Result, pair_costs: list[float], path: Path) -> None:
    # A label with dollar signs is no formula.
    with rc_context({"text.parse_math": False}):
        figure = Figure(figsize=(7, 6), layout="constrained")
        axes = figure.subplots()
        if isinstance(problem.costs, Points) and problem.costs.a.shape[1] == 2:
            _draw_map(axes, problem.costs, result)
        elif isinstance(problem.costs, Routes) and (trips := _trips_of(result)):
            _draw_streets(axes, problem.costs, trips)
        elif isinstance(problem.costs, Routes):
            axes.hist(pair_costs, "sturges")
            axes.set(xlabel="length of the route", ylabel="pairs")
        else:
            assert not isinstance(problem.costs, Expression)
            _draw_matrix(axes, problem.costs, problem, result)
        axes.set_title(f"{len(result.rows):,} pairs, total {result.total:,.6g}")
        figure.savefig(path, dpi=120, format=path.suffix[1:].lower() or "png")


def _draw_map(axes: Axes, points: Points, result: Result) -> None:
    a, b, aspect = points.a, points.b, 1.0
    if points.metric == "haversine":
        a, b, aspect = a[:, ::-1], b[:, ::-1], 1 / np.cos(np.radians(a[:, 0].mean()))
        axes.set(xlabel="longitude", ylabel="latitude")
    size = min(30, 6000 / max(points.shape))
    axes.add_collection(
        LineCollection(
            list(np.stack([a[result.rows], b[result.cols]], 1)), colors="0.5", linewidths=0.8
        )
    )
    axes.scatter(a[:, 0], a[:, 1], size, label="rows")
    axes.scatter(b[:, 0], b[:, 1], size, marker="s", label="columns")
    axes.set_aspect(aspect)
    axes.legend()


def _trips_of(result: Result) -> list[Floats]:
    return [k.coordinates[:, ::-1] for k in result.paths or () if k.coordinates is not None]


def _draw_streets(axes: Axes, routes: Routes, trips: list[Floats]) -> None:
    points = np.concatenate(trips)
    margin = 0.08 * np.ptp(points, axis=0).max() + 1e-3
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    if isinstance(roads := routes._roads, Roads) and roads.coordinates is not None:
        ends, nodes = (roads._network.tail, roads._network.head), roads.coordinates[:, ::-1]
        is_shown = ((low < nodes) & (nodes < high)).all(axis=1)
        shown = np.flatnonzero(is_shown[ends[0]] | is_shown[ends[1]])
        # One line with gaps is drawn far sooner than many.
        gaps = np.full((len(shown), 2), np.nan)
        streets = np.stack([nodes[ends[0][shown]], nodes[ends[1][shown]], gaps], 1).reshape(-1, 2)
        axes.plot(*streets.T, color="0.85", linewidth=0.5, zorder=0)
    axes.add_collection(LineCollection(trips, colors="0.2", linewidths=0.9, zorder=1))
    size = min(30, 3000 / max(routes.shape))
    for side, end, marker, label in ((routes.a, 0, "o", "rows"), (routes.b, -1, "s", "columns")):
        at = side[:, ::-1] if side.ndim == 2 else np.array([trip[end] for trip in trips])
        axes.scatter(at[:, 0], at[:, 1], size, marker=marker, label=label)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel="longitude", ylabel="latitude")
    axes.set_aspect(1 / np.cos(np.radians(points[:, 1].mean())))
    axes.legend()


def _draw_matrix(axes: Axes, costs: Table, problem: Labelled, result: Result) -> None:
    height, width = costs.shape
    rows, cols = (np.arange(0, size, size // _MOST_PIXELS + 1) for size in (height, width))
    shown = np.ma.masked_invalid(cost_lookup(costs)(rows[:, None], cols))
    image = axes.imshow(
        shown, "viridis", aspect="auto", extent=(-0.5, width - 0.5, height - 0.5, -0.5)
    )
    axes.figure.colorbar(image, label="cost (white is forbidden)")
    size = max(min(150, 3000 / max(height, width, 1)), 1)
    axes.scatter(result.cols, result.rows, size, "red", edgecolors="white", linewidths=size / 100)
    axes.set(xlabel="column", ylabel="row")
    for axis, labels, turn in (
        (axes.yaxis, problem.row_labels, 0),
        (axes.xaxis, problem.col_labels, 45),
    ):
        if labels and len(labels) <= _MOST_LABELS:
            names = [printable(str(label))[:24] for label in labels]
            axis.set_ticks(range(len(labels)), names, rotation=turn, ha="right")
