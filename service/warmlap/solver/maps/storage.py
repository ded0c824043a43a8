"""Map files. Each is a header, little-endian arrays, and the CRC-32 of all that.

A file has the order of the nodes, and no shortcuts. Any order gives right answers.
"""

import math
import os
import struct
import zlib
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.errors import InvalidCostError
from warmlap.solver.maps.inputs import as_lengths, as_positions, check_count
from warmlap.solver.maps.lengths import Lengths
from warmlap.solver.maps.network import Network
from warmlap.solver.saving import drafts

MAGIC = b"warmlap roads\r\n\0"
VERSION = 1

_HEADER, _CHECKSUM = struct.Struct("<16sQ???5xQQQQd"), struct.Struct("<I")


class _Header(NamedTuple):
    magic: bytes
    version: int
    has_ids: bool
    has_coordinates: bool
    has_order: bool
    id_limit: int
    nodes: int
    edges: int
    ordered: int
    lengths_set_at: float

    def layout(self) -> dict[str, tuple[str, int]]:
        """Each array's type and size."""
        return {
            "length": ("<f8", self.edges),
            "ids": ("<i8", self.nodes * self.has_ids),
            "coordinates": ("<f8", 2 * self.nodes * self.has_coordinates),
            "tail": ("<i4", self.edges),
            "head": ("<i4", self.edges),
            "order": ("<i4", self.ordered),
        }


def write(lengths: Lengths, path: Path) -> None:
    network = lengths.network
    has = [each is not None for each in (network.ids, network.coordinates, network.order)]
    ordered = 0 if network.order is None else len(network.order)
    sizes = network.id_limit, network.size, len(network.tail), ordered
    header = _Header(MAGIC, VERSION, has[0], has[1], has[2], *sizes, lengths.set_at)
    parts: list[Any] = [_HEADER.pack(*header)]
    for name, (dtype, size) in header.layout().items():
        array = lengths.values if name == "length" else getattr(network, name)
        parts += [np.ascontiguousarray(array, dtype).reshape(-1).data] if size else []
    checksum = 0
    with drafts() as draft_of, draft_of(path).open("wb") as file:
        for part in parts:
            file.write(part)
            checksum = zlib.crc32(part, checksum)
        file.write(_CHECKSUM.pack(checksum))


def read(path: Path) -> Lengths:
    with path.open("rb") as file:
        try:
            return _checked(*_read_arrays(file))
        except ValueError as error:
            raise ValueError(f"{path} cannot be read as a map: {error}") from None


def _read_arrays(file: BinaryIO) -> tuple[_Header, dict[str, NDArray[Any]]]:
    start = file.read(_HEADER.size)
    if not start or not MAGIC.startswith(start[: len(MAGIC)]):
        raise ValueError("it is no map file; `warmlap map build` makes one from an OSM extract")
    if len(start) < _HEADER.size:
        raise ValueError("it is cut short")
    header = _Header(*_HEADER.unpack(start))
    if header.version != VERSION:
        raise ValueError(
            f"it has format {header.version}, and this warmlap reads format {VERSION}; "
            "it is corrupt, or needs a newer warmlap"
        )
    sizes = {name: np.dtype(kind).itemsize * size for name, (kind, size) in header.layout().items()}
    due, actual = (
        _HEADER.size + sum(sizes.values()) + _CHECKSUM.size,
        os.fstat(file.fileno()).st_size,
    )
    if actual != due:
        raise ValueError(f"it is cut short or corrupt, with {actual:,} bytes where {due:,} are due")
    checksum, contents = zlib.crc32(start), {}
    for name, size in sizes.items():
        contents[name] = file.read(size)
        checksum = zlib.crc32(contents[name], checksum)
    if file.read() != _CHECKSUM.pack(checksum):
        raise ValueError("it is corrupt, since its checksum is wrong")
    return header, {k: np.frombuffer(contents[k], kind) for k, (kind, _) in header.layout().items()}


def _checked(header: _Header, arrays: dict[str, NDArray[Any]]) -> Lengths:
    """A checksum shows only that a file is as it was written."""
    check_count("its header", header.nodes, "nodes")
    check_count("its header", header.id_limit, "nodes")
    check_count("its header", header.edges, "edges")
    tail, head, ids = arrays["tail"], arrays["head"], arrays["ids"]
    if any(len(ends) and not 0 <= ends.min() <= ends.max() < header.nodes for ends in (tail, head)):
        raise InvalidCostError("an edge ends at no node")
    if header.has_ids:
        is_sound = (ids[1:] > ids[:-1]).all() and ids.min(initial=0) >= 0
        is_sound &= not header.id_limit or ids.max(initial=0) < header.id_limit
    else:
        is_sound = header.id_limit == header.nodes
    if not is_sound or not math.isfinite(header.lengths_set_at):
        raise InvalidCostError("its ids or its header are unsound")
    network = Network(tail, head, header.nodes, ids if header.has_ids else None, header.id_limit)
    if header.has_coordinates:
        network.coordinates = as_positions(arrays["coordinates"].reshape(-1, 2), "coordinates")
        if np.isnan(network.coordinates[network.is_touched()]).any():
            raise InvalidCostError("a node has no position")
    if header.has_order:
        network = network.in_order(arrays["order"])
    return Lengths(network, as_lengths(arrays["length"], "length", True), header.lengths_set_at)
