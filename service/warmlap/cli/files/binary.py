"""NumPy's files, and SciPy's sparse matrices inside them. Nothing is unpickled."""

import io
import math
import zipfile
import zlib
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from warmlap.cli.files import limits
from warmlap.cli.files.reading import Labelled, Reading, sparse_of
from warmlap.solver.arrays import as_floats
from warmlap.solver.costs import as_costs
from warmlap.solver.options import Options

# What a damaged archive or array raises, besides ValueError.
BROKEN = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    TypeError,
    OverflowError,
    RuntimeError,
    SyntaxError,
    TokenError,
)


def read_npy(data: bytes, reading: Reading) -> Labelled:
    try:
        array = _load(io.BytesIO(data), len(data))
    except BROKEN as error:
        raise ValueError(f"it is not a sound .npy file: {error}") from None
    is_list = reading.purpose == "list" and array.ndim == 1
    return Labelled(as_costs(array[:, None] if is_list else array, Options()))


def read_npz(archive: zipfile.ZipFile, reading: Reading) -> Labelled:
    try:
        members = [each for each in archive.infolist() if each.filename.endswith(".npy")]
        arrays = {k.filename[:-4]: _load(archive.open(k), k.file_size) for k in members}
        return _from_arrays(arrays, reading)
    except BROKEN as error:
        raise ValueError(f"it is not a sound .npz file: {error}") from None


def _load(file: IO[bytes], size: int) -> NDArray[Any]:
    """NumPy would take the memory for whatever shape the header gives."""
    is_first_version = npy.read_magic(file) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if math.prod(shape) * dtype.itemsize > size or max(shape, default=0) > max(
        size, limits.SPARSE_SIDE
    ):
        raise ValueError(f"its header gives the shape {shape}, but it has only {size:,} bytes")
    file.seek(0)
    return npy.read_array(file)


def _from_arrays(arrays: dict[str, NDArray[Any]], reading: Reading) -> Labelled:
    if reading.purpose == "edges" and reading.part is None and "tail" in arrays:
        columns = [as_floats(arrays[name], name) for name in ("tail", "head", "length")]
        return Labelled(np.column_stack(columns))
    if reading.part is None and "shape" in arrays and arrays.keys() & {"format", "rows"}:
        height, width = map(int, arrays["shape"])
        return Labelled(sparse_of((height, width), *_entries(arrays)))
    matrices = [name for name, array in arrays.items() if array.ndim == 2]
    chosen = [reading.part] if reading.part else ["cost"] if "cost" in matrices else matrices
    if len(chosen) != 1 or chosen[0] not in arrays:
        raise ValueError(f"its matrices are: {', '.join(matrices) or 'none'}; --part chooses one")
    return Labelled(as_costs(arrays[chosen[0]], Options()))


def _entries(arrays: dict[str, NDArray[Any]]) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    if "rows" in arrays:
        return arrays["rows"], arrays["cols"], arrays["cost"]
    layout = str(arrays["format"].astype(str))
    if layout == "coo":
        rows, cols = arrays["coords"] if "coords" in arrays else (arrays["row"], arrays["col"])
    elif layout in ("csr", "csc"):
        sizes = np.diff(arrays["indptr"])
        if sizes.sum() != len(arrays["indices"]):
            raise ValueError("its row starts do not fit its entries")
        sides = np.repeat(np.arange(len(sizes)), sizes), arrays["indices"]
        rows, cols = sides if layout == "csr" else sides[::-1]
    else:
        raise ValueError(f"it is a sparse matrix in {layout} format; save it as csr, csc or coo")
    return rows, cols, arrays["data"]
