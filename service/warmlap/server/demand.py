"""What a problem will ask of the server, judged from its header alone."""

from typing import NamedTuple

from warmlap.wire.problems import Header

# In entries. A tiny problem is solved sooner than it could be handed to another thread.
_TINY = 160 * 160
_SMALL = 512 * 512
# Whatever its entries, each row and column costs about as much time as this many.
_ENTRIES_PER_LINE = 8
_SPARSE_ENTRY = 4

# In bytes.
_LIST = 64 * 12  # One row's candidates.
_LINE = 500  # Prices, search state, row buffers and the answer, for one row or column.
_NETWORK_ROW, _NETWORK_COLUMN = 4000, 1000
# Points are checked, embedded and sorted into cells. Sparse entries are listed, and transposed.
_COPIES = {"dense": 1, "points": 6, "boxes": 4, "sparse": 4}


class Demand(NamedTuple):
    bytes: int
    is_tiny: bool
    is_small: bool


def reserves_a_copy(header: Header) -> bool:
    """The engine solves a tall matrix transposed, and makes a copy if that proves hard."""
    return header.form == "dense" and header.shape[0] > header.shape[1]


def demand_of(header: Header) -> Demand:
    rows, cols = header.shape
    has_limit = header.options.cost_limit is not None
    listed_rows = max(rows, cols) if has_limit else min(rows, cols)
    payload = sum([array.nbytes for array in header.arrays])
    copies, lists = _COPIES[header.form], _LIST * listed_rows
    if header.form == "sparse":
        work, lists = _SPARSE_ENTRY * header.arrays[2].shape[0], 0
    elif header.form == "points":
        work = rows * cols * (1 + header.arrays[0].shape[1] // 8)
    else:
        work = rows * cols
        copies += reserves_a_copy(header)
    work = max(work, payload // 9, _ENTRIES_PER_LINE * (rows + cols))
    memory = copies * payload + lists + _LINE * (rows + cols)
    if header.mode == "neural":
        memory += _NETWORK_ROW * min(rows, cols) + _NETWORK_COLUMN * max(rows, cols)
    return Demand(memory, work <= _TINY and header.mode != "neural", work <= _SMALL)
