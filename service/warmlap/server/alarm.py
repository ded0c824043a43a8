"""`asyncio.timeout`, which Python 3.10 lacks. `wait_for` would make a task for every call."""

import asyncio
from collections.abc import Callable


class Alarm:
    """Raises `error()` if its body is still waiting after the seconds."""

    def __init__(self, seconds: float, error: Callable[[], Exception]) -> None:
        self._seconds, self._error, self._has_rung = seconds, error, False

    def __enter__(self) -> None:
        task = asyncio.current_task()
        self._timer = asyncio.get_running_loop().call_later(self._seconds, self._ring, task)

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._timer.cancel()
        if self._has_rung and kind is asyncio.CancelledError:
            raise self._error() from None

    def _ring(self, task: "asyncio.Task[object] | None") -> None:
        self._has_rung = task is not None and task.cancel()
