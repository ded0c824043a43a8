"""Expressions as messages. Their size is bounded before anything is built."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warmlap import _core
from warmlap.solver.errors import InvalidCostError
from warmlap.solver.expression import (
    MOST_TERMS,
    OPERATORS,
    Array,
    Expression,
    Form,
    Operation,
    Operator,
    StoredPairs,
    as_term,
    shared_nodes_of,
)
from warmlap.solver.geometry import Boxes, Points
from warmlap.solver.roads import Routes
from warmlap.solver.rules import Classes, Pairs
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.arrays import Parts, declare
from warmlap.wire.costs import (
    DeclaredCosts,
    check_side,
    check_the_box_fields,
    declare_costs,
    decode_costs,
    encode_costs,
)
from warmlap.wire.errors import invalid, known, refuse_unknown_fields
from warmlap.wire.known_roads import KnownRoads
from warmlap.wire.roads import Sending

_FIELDS = {"expression": "constrained.expression.nodes", "cascade": "cascade.nodes"}
_MOST_NODES = 2 * MOST_TERMS - 1
_NUMBERS = {name: pb.Operator.Value(f"OPERATOR_{name.upper()}") for name in OPERATORS}
_OPERATORS: Mapping[int, Operator] = {number: name for name, number in _NUMBERS.items()}


def encode_nodes(
    message: pb.Expression | pb.Cascade, forms: Sequence[Form], sending: Sending
) -> tuple[Parts, list[int]]:
    """Also which node each form is."""
    parts: Parts = []
    nodes, places = shared_nodes_of(forms)
    for node in nodes:
        own = message.nodes.add()
        if isinstance(node, Operation):
            own.operation.operator = _NUMBERS[node.operator]
            own.operation.left, own.operation.right = node.left, node.right
        else:
            parts += _encode_term(own, node, sending)
    return parts, places


def declare_nodes(
    message: pb.Expression | pb.Cascade, roots: Sequence[int], maps: KnownRoads
) -> DeclaredCosts:
    """`roots` are the nodes that are costs."""
    form = "cascade" if isinstance(message, pb.Cascade) else "expression"
    nodes, most = _FIELDS[form], _MOST_NODES * len(roots)
    if not 0 < len(message.nodes) <= most:
        raise invalid(nodes, f"has {len(message.nodes)} items, but needs 1 to {most}")
    parts: list[DeclaredCosts | Operation | float] = []
    terms: list[int] = []
    for position, node in enumerate(message.nodes):
        field = f"{nodes}[{position}]"
        refuse_unknown_fields(node, field)
        check_the_box_fields(node, node.WhichOneof("kind"), f"{field}.")
        if not node.HasField("operation"):
            parts.append(_declare_term(node, field, maps))
            terms.append(1)
            continue
        parts.append(operation := _declare_operation(node.operation, parts, f"{field}.operation"))
        terms.append(terms[operation.left] + terms[operation.right])
        if terms[-1] > MOST_TERMS:
            raise invalid(field, f"is made of {terms[-1]} terms; the most is {MOST_TERMS}")
    used = {k for part in parts if isinstance(part, Operation) for k in (part.left, part.right)}
    if unused := set(range(len(parts))) - used - set(roots):
        raise invalid(f"{nodes}[{min(unused)}]", "is used by no later node")
    forms = [(k, part) for k, part in enumerate(parts) if isinstance(part, DeclaredCosts)]
    arrays = [array for _, term in forms for array in term.arrays]
    shape = _broadcast(forms, 0, nodes), _broadcast(forms, 1, nodes)
    return DeclaredCosts(form, shape, arrays, parts=parts)


def decode_nodes(
    declared: DeclaredCosts, contents: Sequence[NDArray[Any]], cancel: _core.CancelFlag | None
) -> list[Form]:
    """`contents` begins with the declared arrays."""
    forms: list[Form] = []
    for position, part in enumerate(declared.parts):
        try:
            if isinstance(part, Operation):
                forms.append(Expression(part.operator, forms[part.left], forms[part.right]))
            elif isinstance(part, DeclaredCosts):
                forms.append(_decode_term(part, contents, cancel))
                contents = contents[len(part.arrays) :]
            else:
                forms.append(Array(part))
        except InvalidCostError as error:
            raise InvalidCostError(f"node {position} of the {declared.form}: {error}") from None
    return forms


def _encode_term(message: pb.Node, term: Form, sending: Sending) -> Parts:
    if isinstance(term, Array):
        if term.shape == (1, 1):
            message.number = term.values[0, 0]
            return []
        return [(message.dense, np.broadcast_to(term.values, term.shape))]
    if isinstance(term, Classes):
        parts: Parts = [(message.classes.a, term._a), (message.classes.b, term._b)]
        return parts if term._table is None else [*parts, (message.classes.table, term._table)]
    if isinstance(term, Pairs):
        pairs = message.pairs
        return [
            (pairs.rows, term._rows),
            (pairs.cols, term._cols),
            (pairs.costs, term._costs.reshape(-1)),
        ]
    assert isinstance(term, StoredPairs | Points | Boxes | Routes)
    return encode_costs(message, term.sparse if isinstance(term, StoredPairs) else term, sending)


def _declare_operation(
    message: pb.Operation, earlier: Sequence[DeclaredCosts | Operation | float], field: str
) -> Operation:
    if not message.operator:
        raise invalid(f"{field}.operator", "is missing")
    operator = known(_OPERATORS, message.operator, f"{field}.operator")
    for side in ("left", "right"):
        if getattr(message, side) >= len(earlier):
            raise invalid(
                f"{field}.{side}", f"is {getattr(message, side)}, which is no earlier node"
            )
    limit = earlier[message.right]
    is_an_array = isinstance(limit, float) or getattr(limit, "form", None) == "dense"
    if operator == "within" and not is_an_array:
        raise invalid(f"{field}.right", "must be a number or dense, to be a limit")
    return Operation(operator, message.left, message.right)


def _declare_term(message: pb.Node, field: str, maps: KnownRoads) -> DeclaredCosts | float:
    form = message.WhichOneof("kind")
    if form is None:
        raise invalid(field, "is empty; set an operation or a term")
    if form == "number":
        return message.number
    field = f"{field}.{form}"
    if form == "dense" and len(message.dense.shape) == 1:
        arrays = [declare(message.dense, field, 1)]
        shape = 1, arrays[0].shape[0]
    elif form == "classes":
        classes = message.classes
        arrays = [
            declare(classes.a, f"{field}.a", 1, "i"),
            declare(classes.b, f"{field}.b", 1, "i"),
        ]
        arrays += [declare(classes.table, f"{field}.table", 2)] if classes.HasField("table") else []
        shape = arrays[0].shape[0], arrays[1].shape[0]
    elif form == "pairs":
        pairs, shape = message.pairs, (1, 1)
        arrays = [
            declare(pairs.rows, f"{field}.rows", 1, "i"),
            declare(pairs.cols, f"{field}.cols", 1, "i"),
        ]
        arrays.append(declare(pairs.costs, f"{field}.costs", 1))
    else:
        return declare_costs(message, form, field.removesuffix(form), maps)
    check_side(max(side for array in arrays for side in array.shape), field)
    return DeclaredCosts(form, shape, arrays)


def _decode_term(
    declared: DeclaredCosts, contents: Sequence[NDArray[Any]], cancel: _core.CancelFlag | None
) -> Form:
    if declared.form == "classes":
        return Classes(*contents[: len(declared.arrays)])
    if declared.form == "pairs":
        rows, cols, costs = contents[:3]
        return Pairs(rows, cols, costs[0] if len(costs) == 1 else costs)
    return as_term(decode_costs(declared, contents, cancel))


def _broadcast(forms: list[tuple[int, DeclaredCosts]], axis: int, nodes: str) -> int:
    noun = ("rows", "columns")[axis]
    sizes = [(position, form.shape[axis]) for position, form in forms if form.shape[axis] != 1]
    for position, size in sizes:
        if size != sizes[0][1]:
            complaint = f"has {size} {noun}, but node {sizes[0][0]} has {sizes[0][1]}"
            raise invalid(f"{nodes}[{position}]", complaint)
    return sizes[0][1] if sizes else 1
