"""Bounds the request messages that are being read, since their size is unknown until they are.

An unread message waits in its sender's memory, but for one HTTP/2 window.
"""

import asyncio
from contextlib import suppress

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
# A connection's messages are read one at a time, since large ones that end together stall the event
# loop. The next may begin beside one that takes this long.
_HEAD_START_SECONDS = 0.05
_RETRY_SECONDS = 0.25


class _Peer:
    def __init__(self, readers: int) -> None:
        self.calls, self.door, self.readers = 0, asyncio.Lock(), asyncio.Semaphore(readers)


class Doorway:
    """Belongs to the event loop. Connections take turns, and one gets at most half of the room."""

    def __init__(self, settings: Settings) -> None:
        room = int(_SHARE * settings.max_inflight_bytes)
        self._most_readers = max(room // (_COPIES * MAX_MESSAGE_BYTES), _FEWEST_READERS)
        self._most_calls = max(room // WINDOW_BYTES, _FEWEST_WAITING)
        self._patience = settings.upload_timeout * (MAX_MESSAGE_BYTES >> 20)
        self._readers, self._calls = asyncio.Semaphore(self._most_readers), 0
        self._peers: dict[str, _Peer] = {}

    async def read(self, context: Context) -> bytes | None:
        """The call's first message."""
        name = context.peer()
        peer = self._peers.get(name) or _Peer(self._most_readers // 2)
        if self._calls >= self._most_calls or 2 * peer.calls >= self._most_calls:
            raise overloaded("unread", _RETRY_SECONDS)
        self._peers[name] = peer
        self._calls, peer.calls = self._calls + 1, peer.calls + 1
        try:
            async with peer.readers:
                return await self._read_in_turn(context, peer.door)
        finally:
            self._calls, peer.calls = self._calls - 1, peer.calls - 1
            if not peer.calls:
                del self._peers[name]

    async def _read_in_turn(self, context: Context, door: asyncio.Lock) -> bytes | None:
        await door.acquire()
        held = [door]

        def let_the_next_in() -> None:
            with suppress(IndexError):
                held.pop().release()

        head_start = asyncio.get_running_loop().call_later(_HEAD_START_SECONDS, let_the_next_in)
        try:
            async with self._readers:
                with Alarm(self._patience, self._stalled):
                    message = await context.read()
        finally:
            head_start.cancel()
            let_the_next_in()
        if isinstance(message, bytes):
            return message
        await blame_the_sender()
        return None

    def _stalled(self) -> Refusal:
        return Refusal(
            pb.REASON_UPLOAD_STALLED,
            f"the request did not arrive within {self._patience:g} s; "
            "the server's --upload-timeout allows more",
        )
