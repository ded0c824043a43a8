"""The roads that a call may refer to: maps by their names, and clients' own by their digests."""

import threading
from collections.abc import Mapping

from warmlap.solver.maps.footprint import bytes_of
from warmlap.solver.maps.network import Network
from warmlap.solver.maps.roads import Roads

# Traffic soon outdates a set of lengths, so only the latest few of each network are worth memory.
_MOST_OF_A_NETWORK, _MOST_REMEMBERED = 8, 256


class KnownRoads:
    """Threads may share it. A solve holds its own roads, whatever happens to them here."""

    def __init__(self, room: int = 0) -> None:
        """`room` is for those of clients, in bytes."""
        self.named: Mapping[str, Roads] = {}
        self.named_bytes = self.remembered_bytes = 0
        self._room, self._lock = room, threading.Lock()
        self._remembered: dict[bytes, Roads] = {}  # The longest unused first.

    def name(self, maps: Mapping[str, Roads]) -> None:
        self.named, self.named_bytes = maps, bytes_of(maps.values())

    def network(self, digest: bytes) -> Network | None:
        with self._lock:
            networks = (roads._network for roads in self._remembered.values())
            return next((each for each in networks if each.digest == digest), None)

    def roads(self, digest: bytes) -> Roads | None:
        with self._lock:
            if roads := self._remembered.pop(digest, None):
                self._remembered[digest] = roads
            return roads

    def remember(self, roads: Roads) -> None:
        if bytes_of([roads]) > self._room:
            return
        with self._lock:
            self._remembered[roads._lengths.digest] = roads
            alike = [k for k, each in self._remembered.items() if each._network is roads._network]
            for digest in alike[:-_MOST_OF_A_NETWORK] + [*self._remembered][:-_MOST_REMEMBERED]:
                self._remembered.pop(digest, None)
        self.shrink_to(self._room)

    def shrink_to(self, size: float) -> None:
        with self._lock:
            while (held := bytes_of(self._remembered.values())) > max(size, 0):
                del self._remembered[next(iter(self._remembered))]
            self.remembered_bytes = held
