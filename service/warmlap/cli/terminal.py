"""Errors, progress and tables, as every subcommand shows them."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from enum import IntEnum
from typing import NoReturn, TypeVar

from rich.cells import cell_len
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.progress import track as rich_track

_T = TypeVar("_T")
_STDERR = Console(stderr=True)


class ExitCode(IntEnum):
    FAILURE = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    UNREACHABLE = 4


def fail(message: str, code: ExitCode) -> NoReturn:
    print(f"warmlap: {printable(message)}", file=sys.stderr)
    sys.exit(code)


def printable(text: str) -> str:
    """Keeps a user's text on one line, and its escape codes from reaching the terminal."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def track(items: Sequence[_T], description: str) -> Iterable[_T]:
    if _STDERR.is_terminal:
        return rich_track(items, description, console=_STDERR)
    print(f"{description} ({len(items)})", file=sys.stderr)
    return items


@contextmanager
def working(description: str) -> Iterator[None]:
    """A spinner, on a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    with _STDERR.status(description):
        yield


@contextmanager
def stages() -> Iterator[Callable[[str], None]]:
    """Shows what is under way. Off a terminal each stage gets one line, with no count."""
    if sys.stderr.isatty():
        with _STDERR.status("") as status:
            yield status.update
        return
    shown: set[str] = set()

    def show(stage: str) -> None:
        if (name := stage.partition(":")[0]) not in shown:
            shown.add(name)
            print(name, file=sys.stderr)

    yield show


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """For a terminal. It is given a stage, and how many of how many rows are done."""
    columns = TextColumn("{task.description}"), BarColumn(), TextColumn("{task.fields[count]}")
    with Progress(*columns, TimeElapsedColumn(), console=_STDERR, transient=True) as bar:
        task = bar.add_task("Solving", total=None, count="")

        def show(stage: str, done: int, rows: int) -> None:
            count = f"{done:,} of {rows:,} rows" if rows else ""
            # A full bar would stop the clock.
            total = rows + 1 if rows else None
            bar.update(task, description=stage, completed=done, total=total, count=count)

        yield show


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int) -> None:
    """The first `text_columns` are aligned left, and the others right."""
    lines = [[printable(str(cell)) for cell in line] for line in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = enumerate(zip(line, gaps, strict=True))
        print("  ".join(c + gap if k < text_columns else gap + c for k, (c, gap) in cells).rstrip())
