"""Problems on their way out: whole in one message, or as a header and chunks."""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property, partial
from typing import Any, Generic, TypeVar

import numpy as np

from warmlap import _core
from warmlap.client.context import CallContext
from warmlap.solver.arrays import unchanging
from warmlap.solver.cores import check_threads
from warmlap.solver.costs import Costs
from warmlap.solver.problem import CheckedStage, Problem
from warmlap.solver.result import Result
from warmlap.solver.sparse import Sparse
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.arrays import CHUNK_BYTES, Parts, chunk_messages, framing
from warmlap.wire.errors import AnswerTooLarge, RoadsUnknown, ServiceError
from warmlap.wire.frames import Written, written_plainly
from warmlap.wire.problems import encode_problem
from warmlap.wire.results import decode_outcome, decode_outcomes
from warmlap.wire.roads import Sending

# Beyond this, an upload is faster than a message, and the server can refuse it unread.
_LARGEST_MESSAGE = CHUNK_BYTES
# Smaller batches spread over more replicas, and take less of their event loops at a time.
_MOST_IN_A_BATCH, _LARGEST_BATCH = 128, 7 << 20
CONCURRENT_CALLS = 8
# With this many rows and columns in all of its matchings, an answer has several MB.
_LINES_FOR_PARTS = 1 << 19
_LONGEST_TIMEOUT_MS = 2**32 - 1
# A message object would take as long as the rest of a frame's encoding.
_before_an_id = cache(partial(framing, [pb.SolveStreamRequest.REQUEST_ID_FIELD_NUMBER]))


Answer = TypeVar("Answer", Result, list[Result])


class Request(Generic[Answer]):
    def __init__(self, problem: Problem, threads: int | None) -> None:
        self.problem, self._sending = problem, Sending.NOTHING
        self._threads = 0 if threads is None else check_threads(threads)
        answers = problem.k_best * (len(problem.stages) or 1)
        self.is_in_parts = sum(problem.costs.shape) * answers >= _LINES_FOR_PARTS
        self._has_tried_parts = self.is_in_parts
        self._written: Written | None = None
        if plainly := written_plainly(problem, self._threads):
            self._written, self.size = plainly
        else:
            self._measure()

    @property
    def is_large(self) -> bool:
        return self.size > _LARGEST_MESSAGE or self.is_in_parts

    @property
    def is_a_frame(self) -> bool:
        rows, cols = self.problem.costs.shape
        work = max(rows * cols, _core.ENTRIES_PER_LINE * (rows + cols))
        return self._written is not None and not self.is_large and work <= _core.LARGEST_FRAME

    @cached_property
    def _encoded(self) -> tuple[pb.Problem, Parts]:
        """The message with no data in its arrays, and what belongs in them."""
        message = pb.Problem()
        return message, encode_problem(message, self.problem, self._threads, self._sending)

    def adapt_to(self, error: ServiceError) -> bool:
        """Whether it can be sent in another way that may succeed, as it will be from now on."""
        if isinstance(error, AnswerTooLarge) and not self._has_tried_parts:
            self.is_in_parts = self._has_tried_parts = True
            vars(self).pop("_encoded", None)  # Its arrays have been filled in.
            return True
        if self.is_in_parts and error.code == "UNIMPLEMENTED" and type(error) is ServiceError:
            self.is_in_parts = False  # An older server has no such method.
            return True
        if not isinstance(error, RoadsUnknown) or self._sending is Sending.ALL:
            return False
        self._sending = Sending.ALL if error.lacks_the_network else Sending(self._sending + 1)
        vars(self).pop("_encoded", None)
        self._measure()
        return True

    def _measure(self) -> None:
        self.size = sum([array.nbytes for _, array in self._encoded[1]])

    def parts(self) -> Written:
        if self._written:
            return self._written
        message, parts = self._encoded
        for field, array in parts:
            field.data = array.tobytes()
        return Written(message.SerializeToString(), self.problem.options, None)

    def whole(self) -> bytes:
        return _core.write_problems([self.parts()])

    def as_a_frame(self, timeout: float | None, context: CallContext) -> bytes:
        if timeout is None and not context.trace:
            own_id = context.request_id.encode()
            return b"".join([self.whole(), _before_an_id(len(own_id)), own_id])
        rest = pb.SolveStreamRequest(request_id=context.request_id)
        if timeout is not None and 1000 * timeout < _LONGEST_TIMEOUT_MS:
            rest.timeout_ms = int(1000 * timeout) + 1
        if context.trace:
            rest.trace_context.update(context.trace)
        return self.whole() + rest.SerializeToString()

    def header(self) -> bytes:
        return pb.SolveLargeRequest(header=self._encoded[0]).SerializeToString()

    def chunks(self) -> Iterator[bytes]:
        return chunk_messages(array for _, array in self._encoded[1])

    def joined(self, responses: list[bytes]) -> bytes:
        """Of an upload."""
        if not self.is_in_parts:
            return responses.pop()
        return b"".join(pb.SolveInPartsResponse.FromString(each).chunk for each in responses)

    def result(self, response: bytes) -> Answer:
        outcome: Answer | Exception = decode_outcome(response, self.problem)
        return or_raise(outcome)

    def ranking(self, response: bytes) -> list[Result]:
        best: Result = or_raise(decode_outcome(response, self.problem))
        return [best, *_core.read_runners_up(response, best)]

    def frame_result(self, response: bytes) -> Answer:
        outcome: Answer | Exception = decode_outcomes(response, [self.problem])[0]
        return or_raise(outcome)


def detached(problem: Problem) -> Problem:
    """With a copy of any array that its caller could change while the request waits."""
    if not problem.stages:
        problem.costs = _detached(problem.costs)
        return problem
    copies = {id(stage.costs): stage.costs for stage in problem.stages}
    copies = {key: _detached(costs) for key, costs in copies.items()}
    problem.stages = [CheckedStage(copies[id(each[0])], *each[1:]) for each in problem.stages]
    return problem


def _detached(costs: Costs) -> Costs:
    if isinstance(costs, np.ndarray):
        return unchanging(costs)
    return costs.detached() if isinstance(costs, Sparse) else costs


class Group:
    """Requests that share a call. Those that it cannot answer as they are go into the next."""

    def __init__(self, requests: list[Request[Any]]) -> None:
        self.waiting = requests
        self._all, self._outcomes = requests, dict[Request[Any], Any]()
        self.is_worth_a_call = len(requests) > 1

    def message(self) -> bytes:
        return _core.write_problems([request.parts() for request in self.waiting])

    def take_response(self, response: bytes) -> None:
        sent = self.waiting
        outcomes = decode_outcomes(response, [request.problem for request in sent])
        self._outcomes.update(zip(sent, outcomes, strict=True))
        self.waiting = [k for k, outcome in zip(sent, outcomes, strict=True) if _must_wait(outcome)]
        self.is_worth_a_call = 1 < len(self.waiting) < len(sent)

    def settle(self, requests: list[Request[Any]], outcome: object) -> None:
        self._outcomes.update(dict.fromkeys(requests, outcome))

    def outcomes(self) -> list[Any]:
        return list(map(self._outcomes.__getitem__, self._all))


def into_calls(requests: Sequence[Request[Any]]) -> Iterator[list[Request[Any]]]:
    """In order. A large request is alone in its list."""
    group: list[Request[Any]] = []
    size = 0
    for request in requests:
        is_full = size + request.size > _LARGEST_BATCH or len(group) == _MOST_IN_A_BATCH
        if group and (is_full or request.is_large or group[0].is_large):
            yield group
            group, size = [], 0
        group.append(request)
        size += request.size
    if group:
        yield group


def or_raise(outcome: Answer | Exception) -> Answer:
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _must_wait(outcome: object) -> bool:
    was_shed = isinstance(outcome, ServiceError) and outcome.retry_after is not None
    return was_shed or isinstance(outcome, RoadsUnknown | AnswerTooLarge)
