import pickle
import struct
import warnings
import zlib

import numpy as np
import pytest

import warmlap
from tests.solver.test_maps import NE, SE, SQUARE, SW

KINDS = [
    SQUARE,
    SQUARE.prepare().with_lengths(np.inf, [1]),
    warmlap.Roads([0, 1], [1, 2], [0.1, 0.2], nodes=5).prepare(),
    warmlap.Roads([0, 5_000_000], [5_000_000, 1], [1, 2]).prepare(),
    warmlap.Roads([], [], []),
]


def facts_of(roads):
    ids, coordinates = roads.ids[:5], np.asarray(roads.coordinates).tolist()
    arrays = roads.tail, roads.head, roads.length, np.asarray(warmlap.Routes(ids, ids, roads))
    return repr(roads), coordinates, roads._lengths.set_at, [each.tolist() for each in arrays]


@pytest.mark.parametrize("roads", KINDS, ids=repr)
def test_a_file_and_a_pickle_keep_everything(roads, tmp_path):
    roads.save(tmp_path / "map.roads")
    assert [path.name for path in tmp_path.iterdir()] == ["map.roads"]
    for copy in (warmlap.Roads.load(tmp_path / "map.roads"), pickle.loads(pickle.dumps(roads))):
        assert facts_of(copy) == facts_of(roads)
        assert copy._lengths.network.digest == roads._lengths.network.digest


def test_a_file_that_is_cut_changed_or_newer_is_refused_by_name(tmp_path):
    KINDS[1].save(path := tmp_path / "map.roads")
    sound = path.read_bytes()
    spoilt = [sound[:size] for size in range(len(sound))] + [sound + b"\0"]
    spoilt += [sound[:k] + bytes([sound[k] ^ 1]) + sound[k + 1 :] for k in range(len(sound))]
    for content in spoilt:
        path.write_bytes(content)
        with pytest.raises(ValueError, match=r"map\.roads cannot be read"):
            warmlap.Roads.load(path)
    path.write_bytes(sound[:16] + b"\2" + sound[17:])
    with pytest.raises(ValueError, match=r"format 2.*newer warmlap"):
        warmlap.Roads.load(path)


def test_any_content_with_a_right_checksum_is_refused_or_solved_provably(tmp_path):
    KINDS[1].save(path := tmp_path / "map.roads")
    sound, rng, solved = path.read_bytes()[:-4], np.random.default_rng(0), 0
    for _ in range(600):
        content = bytearray(sound)
        for place in rng.integers(24, len(sound), rng.integers(1, 3)):
            content[place] = rng.choice([0, 1, 2, 3, 0x7F, 0xF0, 0xFF])
        path.write_bytes(content + struct.pack("<I", zlib.crc32(content)))
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "these lengths")
                routes = warmlap.Routes(
                    [[0, 0.0005], [0.0005, 0]], [NE, SE, SW], warmlap.Roads.load(path)
                )
        except ValueError:
            continue
        warmlap.verify(routes, warmlap.solve(routes, partial=True, nan_policy="forbid", paths=True))
        solved += 1
    assert solved > 50
