"""Cascades as messages."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from warmlap import _core
from warmlap.solver.costs import Costs, check_form
from warmlap.solver.errors import InvalidCostError, placed
from warmlap.solver.expression import Array, Form, StoredPairs, as_term
from warmlap.solver.options import Options
from warmlap.solver.problem import CheckedStage, Problem, check_together
from warmlap.solver.stages import as_a_cascade, as_marks
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.arrays import Declared, Parts, declare
from warmlap.wire.costs import DeclaredCosts
from warmlap.wire.errors import invalid, refuse_unknown_fields
from warmlap.wire.expressions import declare_nodes, decode_nodes, encode_nodes
from warmlap.wire.known_roads import KnownRoads
from warmlap.wire.options import (
    blaming,
    declare_constraints,
    decode_goal,
    encode_constraints,
    encode_goal,
    with_own,
)
from warmlap.wire.roads import Sending

_SIDES = ("rows", "cols")


class DeclaredStage(NamedTuple):
    node: int
    options: Options  # But for those among the arrays.
    arrays: dict[str, Declared]  # By their fields' names, in the order of an upload.


def encode_cascade(message: pb.Cascade, stages: Sequence[CheckedStage], sending: Sending) -> Parts:
    forms = {id(stage.costs): as_term(stage.costs) for stage in stages}
    parts, places = encode_nodes(message, [forms[id(stage.costs)] for stage in stages], sending)
    for (_, options, *sides), place in zip(stages, places, strict=True):
        own = message.stages.add(node=place)
        encode_goal(own, options)
        for field, marks in zip((own.rows, own.cols), sides, strict=True):
            if marks is not None:
                parts.append((field, np.flatnonzero(np.frombuffer(marks, np.uint8))))
        parts += encode_constraints(own, options)
    return parts


def declare_cascade(
    message: pb.Cascade, maps: KnownRoads
) -> tuple[DeclaredCosts, list[DeclaredStage]]:
    refuse_unknown_fields(message, "cascade")
    if not 0 < (count := len(message.stages)) <= _core.MOST_STAGES:
        raise invalid("cascade.stages", f"has {count} items, but needs 1 to {_core.MOST_STAGES}")
    stages = []
    for position, stage in enumerate(message.stages):
        path = f"cascade.stages[{position}]"
        if stage.node >= len(message.nodes):
            raise invalid(f"{path}.node", f"is {stage.node}, which is no node")
        options, own = declare_constraints(stage, decode_goal(stage, f"{path}."), path)
        lines = {
            field.name: declare(given, f"{path}.{field.name}", 1, "i")
            for field, given in stage.ListFields()
            if field.name in _SIDES
        }
        stages.append(DeclaredStage(stage.node, options, lines | own))
    return declare_nodes(message, [stage.node for stage in stages], maps), stages


def decode_cascade(
    costs: DeclaredCosts,
    stages: Sequence[DeclaredStage],
    contents: Sequence[NDArray[Any]],
    cancel: _core.CancelFlag | None,
) -> Problem:
    forms, rest = decode_nodes(costs, contents, cancel), iter(contents[len(costs.arrays) :])
    checked = []
    for position, (node, options, declared) in enumerate(stages):
        path, arrays = f"cascade.stages[{position}]", {name: next(rest) for name in declared}
        lines = {name: arrays.pop(name) for name in _SIDES if name in arrays}
        options = with_own(options, arrays, path)
        try:
            own = _as_costs(forms[node], options)
        except InvalidCostError as error:
            raise placed(error, f"stages[{position}]") from None
        with blaming(path):
            rows, cols = (
                as_marks(lines[name], own.shape, axis) if name in lines else None
                for axis, name in enumerate(_SIDES)
            )
            check_together(own, options)
        checked.append(CheckedStage(own, options, rows, cols))
    return as_a_cascade(checked)


def _as_costs(form: Form, options: Options) -> Costs:
    if isinstance(form, Array):
        return np.broadcast_to(form.values, form.shape)
    return form.sparse if isinstance(form, StoredPairs) else check_form(form, options)
