"""Bounds the request messages that are being read, since their size is unknown until they are.

An unread message waits in its sender's memory, but for one HTTP/2 window.
"""

import asyncio
import time
from collections import deque

from warmlap.server.alarm import Alarm
from warmlap.server.call import Context, blame_the_sender
from warmlap.server.limits import overloaded
from warmlap.server.settings import Settings
from warmlap.wire import MAX_MESSAGE_BYTES
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import Refusal

# A larger window takes more memory for each waiting call, and speeds up uploads over long links.
WINDOW_BYTES = 256 << 10
# Beside the budget, those being read may take this share of it, and so may those that wait.
_SHARE = 0.25
_COPIES = 3  # That gRPC makes of a message.
_FEWEST_READERS, _FEWEST_WAITING = 4, 128
# Large messages that end together would stall the event loop. So a connection's next is read once
# the last has had this long, or has ended and left the loop about as long as it took.
_HEAD_START_SECONDS, _REST_SECONDS_PER_BYTE = 0.05, 1e-9
_RETRY_SECONDS = 0.25


class _Peer:
    def __init__(self) -> None:
        self.calls = self.reading = 0
        self.shut_until = 0.0
        self.waiting: deque[asyncio.Future[None]] = deque()


class Doorway:
    """Belongs to the event loop. Connections take turns, and one gets at most half of the room."""

    def __init__(self, settings: Settings) -> None:
        room = int(_SHARE * settings.max_inflight_bytes)
        self._most_reading = max(room // (_COPIES * MAX_MESSAGE_BYTES), _FEWEST_READERS)
        self._most_calls = max(room // WINDOW_BYTES, _FEWEST_WAITING)
        self._patience = settings.upload_timeout * (MAX_MESSAGE_BYTES >> 20)
        self._calls = self._reading = 0
        self._peers: dict[str, _Peer] = {}
        self._queue: deque[_Peer] = deque()  # Those with calls that wait.
        self._timer: asyncio.TimerHandle | None = None

    async def read(self, context: Context) -> bytes | None:
        """The call's first message."""
        name = context.peer()
        peer = self._peers.get(name) or _Peer()
        if self._calls >= self._most_calls or 2 * peer.calls >= self._most_calls:
            raise overloaded("unread", _RETRY_SECONDS)
        self._peers[name] = peer
        self._calls, peer.calls = self._calls + 1, peer.calls + 1
        message = None
        try:
            if peer.waiting or not self._try_to_enter(peer):
                await self._wait(peer)
            try:
                with Alarm(self._patience, self._stalled):
                    message = await context.read()
            finally:
                self._leave(peer, len(message) if isinstance(message, bytes) else 0)
        finally:
            self._calls, peer.calls = self._calls - 1, peer.calls - 1
            if not peer.calls:
                del self._peers[name]
        if isinstance(message, bytes):
            return message
        await blame_the_sender()
        return None

    def _try_to_enter(self, peer: _Peer) -> bool:
        now = time.monotonic()
        is_full = self._reading >= self._most_reading or 2 * peer.reading >= self._most_reading
        if is_full or now < peer.shut_until:
            return False
        self._reading, peer.reading = self._reading + 1, peer.reading + 1
        peer.shut_until = now + _HEAD_START_SECONDS
        return True

    def _leave(self, peer: _Peer, size: int) -> None:
        self._reading, peer.reading = self._reading - 1, peer.reading - 1
        peer.shut_until = time.monotonic() + _REST_SECONDS_PER_BYTE * size * (size > WINDOW_BYTES)
        if self._queue:
            self._let_in()

    async def _wait(self, peer: _Peer) -> None:
        peer.waiting.append(entered := asyncio.get_running_loop().create_future())
        if len(peer.waiting) == 1:
            self._queue.append(peer)
            self._let_in()
        try:
            await entered
        except asyncio.CancelledError:
            if not entered.cancelled():
                self._leave(peer, 0)
            raise

    def _let_in(self) -> None:
        for _ in range(len(self._queue)):
            if self._reading >= self._most_reading:
                return
            peer = self._queue.popleft()
            while peer.waiting and peer.waiting[0].cancelled():
                peer.waiting.popleft()
            if peer.waiting and self._try_to_enter(peer):
                peer.waiting.popleft().set_result(None)
            if peer.waiting:
                self._queue.append(peer)
        if self._timer:
            self._timer.cancel()
        shut = [peer.shut_until for peer in self._queue if 2 * peer.reading < self._most_reading]
        if shut and self._reading < self._most_reading:
            # The loop's timers count whole milliseconds.
            wait = max(min(shut) - time.monotonic(), 0.001)
            self._timer = asyncio.get_running_loop().call_later(wait, self._let_in)

    def _stalled(self) -> Refusal:
        return Refusal(
            pb.REASON_UPLOAD_STALLED,
            f"the request did not arrive within {self._patience:g} s; "
            "the server's --upload-timeout allows more",
        )
