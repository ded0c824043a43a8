"""The maps of --maps. Each is swapped when its file changes, and stays if the new file is bad."""

import asyncio
import logging
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from warmlap.server import logs, metrics
from warmlap.server.settings import Settings
from warmlap.server.workers import LOW_PRIORITY, thread_pool
from warmlap.solver.maps import storage
from warmlap.solver.maps.footprint import bytes_of
from warmlap.solver.maps.roads import Roads, map_of, roads_of
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.known_roads import KnownRoads

_Stamp: TypeAlias = tuple[int, int, int, int]

_SUFFIX = ".roads"
_POLL_SECONDS = 1
# Of the budget. The rest is left to solve in.
_LARGEST_SHARE = 0.75


class MapFolder:
    def __init__(self, settings: Settings, known: KnownRoads) -> None:
        self._folder, self._known = settings.maps, known
        self._room = int(_LARGEST_SHARE * settings.max_inflight_bytes)
        self._stamps: dict[str, _Stamp] = {}  # Of each file, when it was last tried.
        self._complaints: dict[str, str] = {}
        if self._folder:
            self._refresh(self._folder)

    def describe(self) -> list[pb.MapInfo]:
        return [
            pb.MapInfo(
                name=name,
                nodes=roads.nodes,
                edges=len(roads.length),
                is_prepared=roads.is_prepared,
                has_coordinates=roads.coordinates is not None,
                lengths_timestamp_seconds=roads._lengths.set_at,
            )
            for name, roads in sorted(self._known.named.items())
        ]

    async def keep_current(self) -> None:
        loader = thread_pool("maps", 1, LOW_PRIORITY)
        while self._folder:
            await asyncio.sleep(_POLL_SECONDS)
            await asyncio.wrap_future(loader.submit(self._refresh, self._folder))

    def _refresh(self, folder: Path) -> None:
        try:
            stamps = _stamps_in(folder)
        except OSError as error:
            # A shared folder may be away for a while, and its maps are better than none.
            stamps = self._stamps
            self._complain("", error)
        else:
            self._complaints = {
                name: why for name, why in self._complaints.items() if name in stamps
            }
        for name in self._known.named.keys() - stamps.keys():
            self._known.name({k: roads for k, roads in self._known.named.items() if k != name})
            metrics.MAP_LENGTHS.remove(name)
            logs.event(logging.INFO, "map removed", map=name)
        tried, self._stamps = self._stamps, dict(stamps)
        for name in sorted(name for name, stamp in stamps.items() if stamp != tried.get(name)):
            try:
                self._load(name, folder / f"{name}{_SUFFIX}")
            except Exception as error:
                self._complain(name, error)
                if isinstance(error, OSError):
                    del self._stamps[name]
        metrics.MAP_LOAD_FAILED.set(len(self._complaints))

    def _load(self, name: str, path: Path) -> None:
        if path.stat().st_size > self._room:
            raise self._too_large(path.stat().st_size)
        lengths, old = storage.read(path), self._known.named.get(name)
        if old and old._network.digest == lengths.network.digest:
            lengths = replace(lengths, network=old._network)
        maps = {**self._known.named, name: roads_of(lengths)}
        lengths.network.hierarchy()
        if (size := bytes_of(maps.values())) > self._room:
            raise self._too_large(size)
        _make_ready(maps[name])
        self._known.name(maps)
        self._complaints.pop(name, None)
        metrics.MAP_LENGTHS.labels(name).set(lengths.set_at)
        logs.event(logging.INFO, "map loaded", map=name, nodes=maps[name].nodes)

    def _too_large(self, size: int) -> ValueError:
        return ValueError(
            f"with it the maps need {size} bytes or more, and may take {self._room}; "
            "--max-inflight-bytes raises that"
        )

    def _complain(self, name: str, error: Exception) -> None:
        if (why := str(error) or repr(error)) != self._complaints.get(name):
            fault = None if isinstance(error, ValueError | OSError) else error
            is_serving = name in self._known.named
            logs.event(
                logging.ERROR, "map refused", fault, map=name, why=why, has_an_older=is_serving
            )
        self._complaints[name] = why


def _stamps_in(folder: Path) -> dict[str, _Stamp]:
    """A hidden file is one that is still being written."""
    stamps = {}
    for path in folder.iterdir():
        is_a_map = path.suffix == _SUFFIX and path.stem.isprintable() and path.stem[0] != "."
        if is_a_map and path.is_file():
            status = path.stat()
            stamps[path.stem] = (
                status.st_ino,
                status.st_size,
                status.st_mtime_ns,
                status.st_ctime_ns,
            )
    return stamps


def _make_ready(roads: Roads) -> None:
    """So that no call waits for it."""
    map_of(roads)
    if roads.coordinates is not None:
        roads._network.snapper()
        roads._network.index  # noqa: B018
