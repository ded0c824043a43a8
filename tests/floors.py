"""`make lint` runs this: each of the engine's folders may include only the floors below it."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ENGINE = Path(__file__).parents[1] / "solver_ext"
# From the top. Those that share a floor do not include each other.
FLOORS = [
    ["binding"],
    ["wire"],
    ["plan"],
    ["presolve"],
    ["exact", "prices"],
    ["lists"],
    ["sources"],
]
FLOORS += [["kernels"], ["core"]]
DEPTH = {folder: depth for depth, floor in enumerate(FLOORS) for folder in floor}


def faults(engine: Path) -> Iterator[str]:
    for file in sorted(engine.rglob("*.?pp")):
        name = file.relative_to(engine)
        folder = name.parts[0]
        if folder not in DEPTH:
            yield f"{name} is in no floor"
            continue
        for opening, header in re.findall(r'#\s*include\s*(["<])([^">]+)', file.read_text()):
            other = header.split("/")[0]
            if other in ("pybind11", "Python.h"):
                is_allowed = folder == "binding"
            elif opening == '"' or other in DEPTH:
                is_below = other == folder or DEPTH.get(other, -1) > DEPTH[folder]
                is_allowed = is_below and ".." not in header
            else:
                is_allowed = True
            if not is_allowed:
                yield f"{name} may not include {header}"


if __name__ == "__main__":
    sys.exit("\n".join(faults(ENGINE)) or None)
