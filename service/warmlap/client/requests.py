"""Problems on their way out: whole in one message, or as a header and chunks."""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from warmlap.solver.arrays import Matrix
from warmlap.solver.cores import check_threads
from warmlap.solver.options import Options
from warmlap.solver.problem import Mode, Problem
from warmlap.solver.result import Result
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.arrays import CHUNK_BYTES, Parts, chunk_messages, framing
from warmlap.wire.errors import ServiceError
from warmlap.wire.problems import encode_problem, is_constrained
from warmlap.wire.results import decode_outcome, decode_result

# Beyond this, an upload is faster than a message, and the server can refuse it unread.
_LARGEST_MESSAGE = CHUNK_BYTES
# Smaller batches spread over more replicas.
_MOST_IN_A_BATCH = 256
CONCURRENT_CALLS = 8


class Request:
    def __init__(self, problem: Problem, threads: int | None) -> None:
        self._problem = problem
        self._threads = 0 if threads is None else check_threads(threads)
        costs, options, mode = problem.costs, problem.options, problem.warm_start
        self._bare: tuple[Matrix, Mode] | None = None  # A matrix with no other array beside it.
        if isinstance(costs, np.ndarray) and isinstance(mode, str) and not is_constrained(options):
            self._bare, self.size = (costs, mode), costs.nbytes
        else:
            self.size = sum([array.nbytes for _, array in self._encoded[1]])
        self.is_large = self.size > _LARGEST_MESSAGE

    @cached_property
    def _encoded(self) -> tuple[pb.SolveRequest, Parts]:
        """The message with no data in its arrays, and what belongs in them."""
        message = pb.SolveRequest()
        return message, encode_problem(message.problem, self._problem, self._threads)

    def whole(self) -> bytes:
        """As a SolveRequest, which is also a SolveStreamRequest and a batch of one."""
        if self._bare:
            costs, mode = self._bare
            options: Any = self._problem.options  # It holds no array, so it can be hashed.
            prefix = _before_the_matrix(costs.shape, costs.dtype, options, mode, self._threads)
            return prefix + costs.tobytes()
        message, parts = self._encoded
        for field, array in parts:
            field.data = array.tobytes()
        return message.SerializeToString()

    def header(self) -> bytes:
        return pb.SolveLargeRequest(header=self._encoded[0].problem).SerializeToString()

    def chunks(self) -> Iterator[bytes]:
        return chunk_messages(array for _, array in self._encoded[1])

    def result(self, response: Any) -> Result:
        return decode_result(response.result, self._problem)

    def outcome(self, outcome: Any) -> Result | Exception:
        return decode_outcome(outcome, self._problem)

    def frame_result(self, response: Any) -> Result:
        outcome = self.outcome(response.outcome)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome


@lru_cache(maxsize=1024)
def _before_the_matrix(
    shape: tuple[int, ...], dtype: np.dtype[Any], options: Options, mode: Mode, threads: int
) -> bytes:
    """A video's frames repeat a few shapes, so all but their data is encoded only once."""
    message, like = pb.Problem(), np.broadcast_to(dtype.type(), shape)
    encode_problem(message, Problem(like, options, mode), threads)
    data = framing([pb.Problem.DENSE_FIELD_NUMBER, pb.Array.DATA_FIELD_NUMBER], like.nbytes)
    # A message that appears twice is merged, so the data can follow the rest of its Array.
    fields = message.SerializeToString() + data
    return framing([pb.SolveRequest.PROBLEM_FIELD_NUMBER], len(fields) + like.nbytes) + fields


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
