"""A cascade: problems of one shape, each solved on what the earlier ones have left unmatched."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from warmlap import _core
from warmlap.solver.arrays import unwrapped
from warmlap.solver.costs import CostsLike, axes_of
from warmlap.solver.errors import InvalidCostError
from warmlap.solver.expression import NO_LABELS
from warmlap.solver.keywords import options_for, spelled_out
from warmlap.solver.labels import Axes, in_order, order_of
from warmlap.solver.options import NO_OPTIONS, OptionKeywords
from warmlap.solver.problem import CheckedStage, Problem, checked_costs
from warmlap.solver.whole_numbers import as_indices

if TYPE_CHECKING:
    from typing_extensions import Unpack

_NOUNS = ("rows", "columns")


class Stage:
    """One step of a `cascade`. It takes the costs and the options of `solve`.

    `rows` and `cols` are those that may take part, as masks or as indices. By default all may.
    """

    __slots__ = ("_checked", "_labels")

    @spelled_out(OptionKeywords)
    def __init__(
        self,
        cost: CostsLike,
        rows: ArrayLike | None = None,
        cols: ArrayLike | None = None,
        **keywords: "Unpack[OptionKeywords]",
    ) -> None:
        options = options_for(cost, keywords)
        costs, self._labels = checked_costs(cost, options), axes_of(cost)
        self._checked = CheckedStage(
            costs,
            options,
            None if rows is None else as_marks(rows, costs.shape, 0, self._labels),
            None if cols is None else as_marks(cols, costs.shape, 1, self._labels),
        )

    def __repr__(self) -> str:
        costs, options, *marks = self._checked
        what = (
            "array({} x {})".format(*costs.shape) if isinstance(costs, np.ndarray) else repr(costs)
        )
        lines = [
            f"{sum(map(bool, own))} {noun}" for own, noun in zip(marks, _NOUNS, strict=True) if own
        ]
        given = [
            f"{k}={own!r}"
            for k, own in options._asdict().items()
            if np.any(own != getattr(NO_OPTIONS, k))
        ]
        return f"Stage({', '.join([what, *lines, *given])})"


def as_marks(lines: Any, shape: tuple[int, ...], axis: int, labels: Axes = NO_LABELS) -> bytes:
    count = shape[axis]
    if type(lines) is np.ndarray and lines.dtype.char == "?" and lines.shape == (count,):
        return lines.tobytes()
    name, noun = ("rows", "cols")[axis], _NOUNS[axis]
    if np.ma.is_masked(lines) or np.asarray(lines := unwrapped(lines)).dtype != bool:
        marks = np.zeros(count, bool)
        marks[as_indices(lines, name, count - 1, f"the costs have {count} {noun}, from 0")] = True
        return marks.tobytes()
    marks = np.asarray(in_order(lines, labels[axis], name, f"the costs' {noun}"))
    if marks.shape != (count,):
        raise InvalidCostError(
            f"{name} is a mask of shape {marks.shape}, but the costs have {count} {noun}"
        )
    return marks.tobytes()


def prepare_cascade(stages: Iterable[Stage]) -> Problem:
    checked: list[CheckedStage] = []
    labels = NO_LABELS
    for stage in stages:
        if not isinstance(stage, Stage):
            raise TypeError(f"stages[{len(checked)}] is {stage!r:.60}; pass a warmlap.Stage")
        if stage._labels is not NO_LABELS:
            labels = _in_one_order(stage._labels, labels, len(checked))
        checked.append(stage._checked)
    return as_a_cascade(checked)


def as_a_cascade(stages: Sequence[CheckedStage]) -> Problem:
    if not 0 < len(stages) <= _core.MOST_STAGES:
        raise ValueError(f"there are {len(stages)} stages; a cascade has 1 to {_core.MOST_STAGES}")
    shape = stages[0].costs.shape
    for position, stage in enumerate(stages):
        if position and stage.costs.shape != shape:
            raise InvalidCostError(
                f"stages[{position}] has shape {stage.costs.shape}, but stages[0] has {shape}; "
                "give each the whole problem's costs, and choose from them with rows and cols"
            )
    return Problem(stages[0].costs, NO_OPTIONS, "auto", 1, stages)


def _in_one_order(own: Axes, earlier: Axes, position: int) -> Axes:
    """An index means the same line in every result, so no stage can be reordered."""
    for axis, noun in enumerate(_NOUNS):
        name = f"the {noun} of stages[{position}]"
        if order_of(own[axis], earlier[axis], name, "an earlier stage's") is not None:
            raise InvalidCostError(f"{name} are in another order than an earlier stage's")
    rows, cols = (
        mine if other is None else other for mine, other in zip(own, earlier, strict=True)
    )
    return rows, cols
