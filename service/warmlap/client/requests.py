"""Problems on their way out: whole in one message, or as a header and chunks."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from warmlap.solver.cores import check_threads
from warmlap.solver.costs import CostsLike
from warmlap.solver.problem import Problem, WarmStart, check, check_options
from warmlap.solver.result import NanPolicy, Result
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.arrays import CHUNK_BYTES, chunk_messages
from warmlap.wire.errors import ServiceError
from warmlap.wire.problems import encode_problem
from warmlap.wire.results import decode_outcome, decode_result

# Beyond this, an upload is faster than a message, and the server can refuse it unread.
_LARGEST_MESSAGE = CHUNK_BYTES
# Smaller batches spread over more replicas.
_MOST_IN_A_BATCH = 256
CONCURRENT_CALLS = 8


class Request:
    def __init__(self, problem: Problem, threads: int | None) -> None:
        self._options = problem.options
        self._message = pb.SolveRequest()
        wanted = 0 if threads is None else check_threads(threads)
        self._parts = encode_problem(self._message.problem, problem, wanted)
        self.size = sum([array.nbytes for _, array in self._parts])
        self.is_large = self.size > _LARGEST_MESSAGE

    @cached_property
    def whole(self) -> bytes:
        """As a SolveRequest, which is also a SolveStreamRequest and a batch of one."""
        for field, array in self._parts:
            field.data = array.tobytes()
        return self._message.SerializeToString()

    def header(self) -> bytes:
        return pb.SolveLargeRequest(header=self._message.problem).SerializeToString()

    def chunks(self) -> Iterator[bytes]:
        return chunk_messages(array for _, array in self._parts)

    def result(self, response: pb.SolveResponse | pb.SolveLargeResponse) -> Result:
        return decode_result(response.result, self._options)

    def outcome(self, outcome: pb.Outcome) -> Result | Exception:
        return decode_outcome(outcome, self._options)

    def frame_result(self, response: pb.SolveStreamResponse) -> Result:
        outcome = self.outcome(response.outcome)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome


def request_of(
    cost: CostsLike,
    maximize: bool,
    cost_limit: float | None,
    partial: bool,
    nan_policy: NanPolicy,
    warm_start: WarmStart,
    threads: int | None,
) -> Request:
    options = check_options(maximize, cost_limit, partial, nan_policy)
    return Request(check(cost, options, warm_start), threads)


def into_calls(requests: Sequence[Request]) -> Iterator[list[Request]]:
    """In order. A large request is alone in its list."""
    group: list[Request] = []
    size = 0
    for request in requests:
        if group and (size + request.size > _LARGEST_MESSAGE or len(group) == _MOST_IN_A_BATCH):
            yield group
            group, size = [], 0
        group.append(request)
        size += request.size
    if group:
        yield group


def was_shed(outcome: Result | Exception) -> bool:
    return isinstance(outcome, ServiceError) and outcome.retry_after is not None
