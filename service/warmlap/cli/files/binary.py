"""NumPy's files, and SciPy's sparse matrices inside them. Nothing is unpickled."""

import io
import zipfile
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warmlap.cli.files.reading import Labelled, Reading, sparse_of
from warmlap.solver.arrays import as_floats
from warmlap.solver.costs import as_costs
from warmlap.solver.options import Options


def read_npy(data: bytes, reading: Reading) -> Labelled:
    array = np.load(io.BytesIO(data))
    is_list = reading.purpose == "list" and array.ndim == 1
    return Labelled(as_costs(array[:, None] if is_list else array, Options()))


def read_npz(data: bytes, reading: Reading) -> Labelled:
    try:
        with np.load(io.BytesIO(data)) as stored:
            return _from_arrays({name: np.asarray(stored[name]) for name in stored}, reading)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError) as error:
        raise ValueError(f"it is not a sound .npz or .xlsx file: {error}") from None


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
        sides = np.repeat(np.arange(len(sizes)), sizes), arrays["indices"]
        rows, cols = sides if layout == "csr" else sides[::-1]
    else:
        raise ValueError(f"it is a sparse matrix in {layout} format; save it as csr, csc or coo")
    return rows, cols, arrays["data"]
