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
# Large messages that end together would stall the event loop. So a caller's next is read once
# the last has had this long, or has ended and left the loop about as long as it took.
_HEAD_START_SECONDS, _REST_SECONDS_PER_BYTE = 0.05, 1e-9
# The loop's timers count whole milliseconds.
_TICK_SECONDS = 0.001
_RETRY_SECONDS = 0.25
# A stream keeps its place for this long while nothing comes. Each silent one halves that for the
# caller's next, so that many delay one another little, and a heavy message restores it.
_LONGEST_LEASE, _SHORTEST_LEASE = 0.25, 0.001
_FEWEST_WAITING_STREAMS = 512
# Streams that open this close together are a burst, which may hold reads up for this long.
_BURST_SECONDS, _LONGEST_BURST_SECONDS = 0.005, 0.1


def is_heavy(size: int) -> bool:
    return size > WINDOW_BYTES


class _Peer:
    def __init__(self) -> None:
        self.calls = self.reading = 0
        self.shut_until = self.waiting_since = 0.0
        self.lease, self.has_sent_much = _LONGEST_LEASE, False  # For its streams.
        self.waiting: deque[asyncio.Future[None]] = deque()


class Doorway:
    """Belongs to the event loop. Callers take turns, and one gets at most half of the room."""

    def __init__(self, settings: Settings) -> None:
        room = int(_SHARE * settings.max_inflight_bytes)
        self._most_reading = max(room // (_COPIES * MAX_MESSAGE_BYTES), _FEWEST_READERS)
        self._most_calls = max(room // WINDOW_BYTES, _FEWEST_WAITING)
        self._patience = settings.upload_timeout * (MAX_MESSAGE_BYTES >> 20)
        self._calls = self._reading = 0
        self._peers: dict[str, _Peer] = {}
        self._queue: deque[_Peer] = deque()  # Those with calls that wait.
        self._timer: asyncio.TimerHandle | None = None

    async def read(self, context: Context, caller: str) -> bytes | None:
        peer = self._peers.get(caller) or _Peer()
        if self._is_crowded(peer):
            raise overloaded("unread", _RETRY_SECONDS)
        self._peers[caller] = peer
        self._calls, peer.calls = self._calls + 1, peer.calls + 1
        try:
            if peer.waiting or not self._try_to_enter(peer):
                await self._wait(peer)
            message = await self._read_in_its_place(context, peer)
        finally:
            self._calls, peer.calls = self._calls - 1, peer.calls - 1
            if not peer.calls:
                del self._peers[caller]
        return await self._if_it_came(message)

    def _is_crowded(self, peer: _Peer) -> bool:
        return self._calls >= self._most_calls or 2 * peer.calls >= self._most_calls

    async def _read_in_its_place(self, context: Context, peer: _Peer) -> object:
        message = None
        try:
            with Alarm(self._patience, self._stalled):
                message = await context.read()
        finally:
            self._leave(peer, len(message) if isinstance(message, bytes) else 0)
        return message

    async def _if_it_came(self, message: object) -> bytes | None:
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
        if is_heavy(size):
            # That comes once the message has been parsed, which is slow on fresh pages.
            peer.shut_until = (now := time.monotonic()) + _HEAD_START_SECONDS
            asyncio.get_running_loop().call_soon(self._rest, peer, size, now)
            return
        peer.shut_until = 0
        if self._queue:
            self._let_in()

    def _rest(self, peer: _Peer, size: int, arrival: float) -> None:
        now = time.monotonic()
        peer.shut_until = now + max(_REST_SECONDS_PER_BYTE * size, now - arrival)
        self._let_in()

    async def _wait(self, peer: _Peer) -> None:
        peer.waiting.append(entered := asyncio.get_running_loop().create_future())
        if len(peer.waiting) == 1:
            peer.waiting_since = time.monotonic()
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
            wait = max(min(shut) - time.monotonic(), _TICK_SECONDS)
            self._timer = asyncio.get_running_loop().call_later(wait, self._let_in)

    def _stalled(self) -> Refusal:
        return Refusal(
            pb.REASON_UPLOAD_STALLED,
            f"the request did not arrive within {self._patience:g} s; "
            "the server's --upload-timeout allows more",
        )


class StreamDoorway(Doorway):
    """For a stream's first message, and each that follows a heavy one.

    A stream may be silent for hours, and gRPC shows a message only once it has all of it. So a
    stream that has sent nothing when its lease ends goes on reading with no place.
    """

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._silent = 0

    def note_a_new_stream(self, caller: str) -> None:
        """gRPC takes calls in one at a time, so others' calls wait until a burst of them is in."""
        if (peer := self._peers.get(caller)) and peer.waiting and peer.has_sent_much:
            latest = peer.waiting_since + _LONGEST_BURST_SECONDS
            peer.shut_until = max(peer.shut_until, min(time.monotonic() + _BURST_SECONDS, latest))

    def _is_crowded(self, peer: _Peer) -> bool:
        most = max(self._most_calls, _FEWEST_WAITING_STREAMS)
        return peer.has_sent_much and self._calls - self._silent >= most

    async def _read_in_its_place(self, context: Context, peer: _Peer) -> object:
        message, has_a_place = None, True

        def give_the_place_up() -> None:
            nonlocal has_a_place
            has_a_place, self._silent = False, self._silent + 1
            peer.lease = max(peer.lease / 2, _SHORTEST_LEASE)
            self._leave(peer, 0)

        lease = asyncio.get_running_loop().call_later(peer.lease, give_the_place_up)
        try:
            message = await context.read()
        finally:
            lease.cancel()
            if is_heavy(size := len(message) if isinstance(message, bytes) else 0):
                peer.lease, peer.has_sent_much = _LONGEST_LEASE, True
            if has_a_place:
                self._leave(peer, size)
            else:
                self._silent -= 1
        return message

    async def _if_it_came(self, message: object) -> bytes | None:
        return message if isinstance(message, bytes) else None
