"""Errors on their way over the wire: the one place where each gets its status code."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar, get_args

import grpc
from google.protobuf.message import DecodeError, Message
from google.protobuf.unknown_fields import UnknownFieldSet

from warmlap.solver.errors import InfeasibleError, InvalidCostError, Shortage, ShortageKind
from warmlap.wire import assignment_pb2 as pb

_T = TypeVar("_T")

_DETAILS_TRAILER = "grpc-status-details-bin"
# Proxies and clients refuse trailers of more than about 8 KiB.
_LONGEST_MESSAGE = 600
_MOST_LISTED = 400

STATUS_CODES = {code.value[0]: code for code in grpc.StatusCode}
_CODE_OF_REASON = {
    pb.REASON_INVALID_REQUEST: grpc.StatusCode.INVALID_ARGUMENT,
    pb.REASON_INVALID_COST: grpc.StatusCode.INVALID_ARGUMENT,
    pb.REASON_INFEASIBLE: grpc.StatusCode.FAILED_PRECONDITION,
    pb.REASON_OVERLOADED: grpc.StatusCode.RESOURCE_EXHAUSTED,
    pb.REASON_TOO_LARGE: grpc.StatusCode.RESOURCE_EXHAUSTED,
    pb.REASON_UPLOAD_STALLED: grpc.StatusCode.DEADLINE_EXCEEDED,
    pb.REASON_SHUTTING_DOWN: grpc.StatusCode.UNAVAILABLE,
    pb.REASON_UNAUTHENTICATED: grpc.StatusCode.UNAUTHENTICATED,
    pb.REASON_INTERNAL: grpc.StatusCode.INTERNAL,
    pb.REASON_OUT_OF_TIME: grpc.StatusCode.DEADLINE_EXCEEDED,
    pb.REASON_ANSWER_TOO_LARGE: grpc.StatusCode.RESOURCE_EXHAUSTED,
    pb.REASON_UNKNOWN_MAP: grpc.StatusCode.NOT_FOUND,
    pb.REASON_UNKNOWN_DIGEST: grpc.StatusCode.NOT_FOUND,
}
# The library's hints, and the same for a caller in any language.
_HINTS = [
    ('pass nan_policy="forbid"', "set nan_policy to NAN_POLICY_FORBID"),
    ("pass partial=True", "set partial to true"),
    ("pass None for no limit", "leave it out for no limit"),
]
_SHORTAGES: "dict[ShortageKind, pb.ShortageKind.ValueType]" = dict(
    zip(get_args(ShortageKind), pb.ShortageKind.values(), strict=True)
)
_UNKNOWN = "which this server does not know"
_TOO_OLD = "the server is too old for this form of costs, or these options; upgrade it"
# Our clients never get these wrong, so a server that says so has met something that is new to it.
_NEW_TO_THE_SERVER = re.compile(r"(constrained\.)?costs|chunk|.*routes\.[ab]\.shape")


class ServiceError(Exception):
    """A call failed, and not because of the problem in it.

    `code` names the gRPC status, such as "UNAVAILABLE". `retry_after` is in seconds, and is set
    when the server is overloaded. An unreachable server is also a ConnectionError, and a missed
    deadline also a TimeoutError. `request_id` finds the call in the server's log.
    """

    request_id: str | None = None

    def __init__(self, message: str, code: str = "UNKNOWN", retry_after: float | None = None):
        super().__init__(message)
        self.code, self.retry_after = code, retry_after


class _UnavailableError(ServiceError, ConnectionError): ...


class _DeadlineError(ServiceError, TimeoutError): ...


class RoadsUnknown(ServiceError):
    """The call must be sent again, with more of its roads."""

    def __init__(self, message: str, code: str, lacks_the_network: bool = True) -> None:
        super().__init__(message, code)
        self.lacks_the_network = lacks_the_network


class AnswerTooLarge(ServiceError):
    """The call must be sent again, for an answer in parts."""


class Refusal(Exception):
    """The server will not solve this."""

    def __init__(
        self, reason: "pb.Reason.ValueType", message: str, field: str = "", retry_after_ms: int = 0
    ) -> None:
        super().__init__(message)
        self.reason, self.field, self.retry_after_ms = reason, field, retry_after_ms


def invalid(field: str, complaint: str) -> Refusal:
    return Refusal(pb.REASON_INVALID_REQUEST, f"{field} {complaint}", field)


def known(meanings: Mapping[int, _T], number: int, field: str) -> _T:
    if number not in meanings:
        raise invalid(field, f"is {number}, {_UNKNOWN}")
    return meanings[number]


def refuse_unknown_fields(message: Message, field: str) -> None:
    if unknown := UnknownFieldSet(message):
        raise invalid(field, f"has a field {unknown[0].field_number}, {_UNKNOWN}")


def service_error(message: str, code: str, retry_after: float | None = None) -> ServiceError:
    kinds = {"UNAVAILABLE": _UnavailableError, "DEADLINE_EXCEEDED": _DeadlineError}
    return kinds.get(code, ServiceError)(message, code, retry_after)


def encode_error(error: Exception, request_id: str) -> pb.Error:
    message = str(error)
    for in_python, on_the_wire in _HINTS:
        message = message.replace(in_python, on_the_wire)
    encoded = pb.Error(message=message[:_LONGEST_MESSAGE], request_id=request_id)
    if isinstance(error, Refusal):
        encoded.reason, encoded.field = error.reason, error.field
        encoded.retry_after_ms = error.retry_after_ms
    elif isinstance(error, InfeasibleError):
        encoded.reason = pb.REASON_INFEASIBLE
        encoded.rows.extend(error.rows)
        encoded.cols.extend(error.cols)
        if error._shortage:
            encoded.shortage.CopyFrom(_encode_shortage(error._shortage))
    elif isinstance(error, InvalidCostError):
        encoded.reason = pb.REASON_INVALID_COST
    elif isinstance(error, MemoryError):
        encoded.reason, encoded.message = pb.REASON_TOO_LARGE, "the server ran out of memory"
    else:
        encoded.reason = pb.REASON_INTERNAL
        encoded.message = f"the server failed; its log has the cause under request {request_id}"
    encoded.code = _CODE_OF_REASON[encoded.reason].value[0]
    return encoded


def _encode_shortage(shortage: Shortage) -> pb.Shortage:
    are_rows_short, needed, room, kind = shortage
    message = pb.Shortage(are_rows_short=are_rows_short, kind=_SHORTAGES[kind])
    if kind == "amounts":
        message.needed_amount, message.room_amount = needed, room
    else:
        message.needed, message.room = min(int(needed), 2**64 - 1), int(room)
    return message


def _decode_shortage(message: pb.Shortage) -> Shortage:
    kind = {number: k for k, number in _SHORTAGES.items()}.get(message.kind, "capacities")
    needed, room = message.needed or message.needed_amount, message.room or message.room_amount
    return Shortage(message.are_rows_short, needed, room or 0, kind)


def decode_error(error: pb.Error) -> Exception:
    decoded = _exception_of(error)
    if error.request_id:
        vars(decoded)["request_id"] = error.request_id
    return decoded


def _exception_of(error: pb.Error) -> Exception:
    for in_python, on_the_wire in _HINTS:
        error.message = error.message.replace(on_the_wire, in_python)
    if error.reason == pb.REASON_INFEASIBLE:
        shortage = _decode_shortage(error.shortage) if error.HasField("shortage") else None
        infeasible = InfeasibleError(error.rows, error.cols, shortage)
        infeasible.args = (error.message,)
        return infeasible
    if error.reason == pb.REASON_INVALID_COST:
        return InvalidCostError(error.message)
    if error.reason == pb.REASON_ANSWER_TOO_LARGE:
        return AnswerTooLarge(error.message, "RESOURCE_EXHAUSTED")
    if error.reason == pb.REASON_UNKNOWN_DIGEST:
        return RoadsUnknown(error.message, "NOT_FOUND", error.field.endswith("network_digest"))
    if error.reason == pb.REASON_INVALID_REQUEST:
        # An older server knows neither digests nor names, and finds no edges.
        if error.field.endswith("roads.tail.shape"):
            return RoadsUnknown(_TOO_OLD, "UNIMPLEMENTED")
        if _NEW_TO_THE_SERVER.fullmatch(error.field) or error.message.endswith(_UNKNOWN):
            return ServiceError(_TOO_OLD, "UNIMPLEMENTED")
    if error.reason in (pb.REASON_INVALID_REQUEST, pb.REASON_UNKNOWN_MAP):
        return ValueError(error.message)
    code = STATUS_CODES.get(error.code, grpc.StatusCode.UNKNOWN).name
    return service_error(error.message, code, error.retry_after_ms / 1000 or None)


def to_trailers(error: pb.Error) -> tuple[tuple[str, str | bytes], ...]:
    del error.rows[_MOST_LISTED:], error.cols[_MOST_LISTED:]
    status = pb.Status(code=error.code, message=error.message)
    status.details.add().Pack(error)
    details = (_DETAILS_TRAILER, status.SerializeToString())
    if error.retry_after_ms:
        return details, ("grpc-retry-pushback-ms", str(error.retry_after_ms))
    return (details,)


def from_trailers(trailers: Iterable[Any] | None) -> pb.Error | None:
    error = pb.Error()
    try:
        statuses = [pb.Status.FromString(v) for k, v in trailers or () if k == _DETAILS_TRAILER]
        found = any(detail.Unpack(error) for status in statuses for detail in status.details)
    except DecodeError:
        return None
    return error if found else None
