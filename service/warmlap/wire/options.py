"""Options as fields. A Stage has them all, and a Problem shares them with its Constrained."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.options import (
    NO_OPTIONS,
    PER_LINE,
    NanPolicy,
    Options,
    check_bottleneck,
    check_bound,
    check_options,
    has_loads,
)
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.arrays import Declared, Parts, declare
from warmlap.wire.errors import Refusal, invalid, known, refuse_unknown_fields

_NAN_POLICIES: Mapping[int, NanPolicy] = {
    pb.NAN_POLICY_UNSPECIFIED: "raise",
    pb.NAN_POLICY_RAISE: "raise",
    pb.NAN_POLICY_FORBID: "forbid",
}
_AMOUNTS = ("supply", "demand")


def is_constrained(options: Options) -> bool:
    return options.cutoff is not None or options.bottleneck or has_loads(options)


def encode_goal(message: pb.Problem | pb.Stage, options: Options) -> None:
    message.maximize, message.partial = options.maximize, options.partial
    if options.cost_limit is not None:
        message.cost_limit = options.cost_limit
    if options.nan_policy == "forbid":
        message.nan_policy = pb.NAN_POLICY_FORBID


def encode_constraints(message: pb.Constrained | pb.Stage, options: Options) -> Parts:
    if options.cutoff is not None:
        message.cutoff = options.cutoff
    message.bottleneck, message.paths = options.bottleneck, options.paths
    parts: Parts = []
    for name in PER_LINE:
        field, given = getattr(message, name), getattr(options, name)
        if isinstance(given, np.ndarray):
            parts.append((field if name in _AMOUNTS else field.own, given))
        elif isinstance(given, float):
            parts.append((field, np.array([given])))
        elif given != getattr(NO_OPTIONS, name):
            field.each = given
    return parts


def decode_goal(message: pb.Problem | pb.Stage, prefix: str = "") -> Options:
    limit = message.cost_limit if message.HasField("cost_limit") else None
    nan_policy = known(_NAN_POLICIES, message.nan_policy, f"{prefix}nan_policy")
    try:
        return check_options(message.maximize, limit, message.partial, nan_policy)
    except ValueError:
        raise invalid(f"{prefix}cost_limit", f"is {limit}; leave it out for no limit") from None


def declare_constraints(
    message: pb.Constrained | pb.Stage, options: Options, path: str
) -> tuple[Options, dict[str, Declared]]:
    """Also the options that are arrays, by name, which `with_own` puts in once they are read."""
    refuse_unknown_fields(message, path)
    given: dict[str, Any] = {"bottleneck": message.bottleneck, "paths": message.paths}
    with blaming(f"{path}.bottleneck"):
        check_bottleneck(options._replace(**given))
    if message.HasField("cutoff"):
        with blaming(f"{path}.cutoff"):
            given["cutoff"] = check_bound(message.cutoff, "cutoff", options.maximize)
    own = {}
    for name in (field.name for field, _ in message.ListFields() if field.name in PER_LINE):
        capacity, field = getattr(message, name), f"{path}.{name}"
        if name in _AMOUNTS:
            own[name] = declare(capacity, field, 1)
        elif capacity.HasField("own"):
            own[name] = declare(capacity.own, f"{field}.own", 1, "i")
        elif capacity.HasField("each"):
            with blaming(field):
                given[name] = PER_LINE[name].check(capacity.each, name)
        else:
            raise invalid(field, "is empty; set each or own")
    return options._replace(**given), own


def with_own(options: Options, arrays: Mapping[str, NDArray[Any]], path: str) -> Options:
    given: dict[str, Any] = {}
    for name, own in arrays.items():
        with blaming(f"{path}.{name}"):
            is_for_all = name in _AMOUNTS and len(own) == 1
            given[name] = PER_LINE[name].check(own[0] if is_for_all else own, name)
    return options._replace(**given) if given else options


@contextmanager
def blaming(field: str) -> Iterator[None]:
    """The library's own complaint, as the sender's fault."""
    try:
        yield
    except ValueError as error:
        raise Refusal(pb.REASON_INVALID_REQUEST, str(error), field) from None
