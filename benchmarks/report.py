"""Writes measured tables and plots into the docs."""

import argparse
import math
import os
import platform
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from warmlap import _core

Parts = Mapping[str, Callable[[], None]]

DOCS = Path(__file__).parents[1] / "docs"


def run_parts(description: str | None, parts: Parts, slow: Parts | None = None) -> None:
    """Runs those that the command line names, or all but the slow ones."""
    every = {**parts, **(slow or {})}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", choices=[*every, "all"], default="all")
    chosen = parser.parse_args().parts
    for name in parts if "all" in chosen else chosen:
        every[name]()


def publish(page: str, name: str, text: str) -> None:
    """Prints `text`, and puts it between the page's markers <!-- name --> and <!-- /name -->."""
    print(f"\n{text}\n", flush=True)
    path = DOCS / page
    content, found = _between_markers(name).subn(lambda _: f"{text}\n", path.read_text())
    if not found:
        raise SystemExit(f"{path} has no markers for {name}")
    path.write_text(content)


def published(page: str, name: str) -> str:
    return str(_between_markers(name).findall((DOCS / page).read_text())[0])


def _between_markers(name: str) -> re.Pattern[str]:
    return re.compile(f"(?<=<!-- {name} -->\n).*?(?=<!-- /{name} -->)", re.DOTALL)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def figure(value: float) -> str:
    """About three significant digits, never in exponent form."""
    decimals = 2 - math.floor(math.log10(abs(value))) if value else 0
    return f"{value:,.{min(max(decimals, 0), 3)}f}"


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, "
        f"the `{_core.KERNELS}` kernels, Python {platform.python_version()}"
    )
