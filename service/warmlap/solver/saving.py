"""Writes files whole or not at all, and finds out first whether it can."""

import os
import shutil
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def check_writable(target: Path) -> None:
    if draft := _new_draft(target):
        draft.unlink()


@contextmanager
def drafts() -> Iterator[Callable[[Path], Path]]:
    """Gives a function from a target to a draft, which replaces it only if all goes well."""
    made: dict[Path, Path] = {}

    def draft_of(target: Path) -> Path:
        if draft := _new_draft(target):
            made[draft] = target.resolve()
        return draft or target

    try:
        yield draft_of
        for draft, real in made.items():
            with suppress(FileNotFoundError):
                shutil.copymode(real, draft)
            with draft.open("rb") as written:
                os.fsync(written.fileno())
        for draft, real in made.items():
            draft.replace(real)
    finally:
        for draft in made:
            draft.unlink(missing_ok=True)


def _new_draft(target: Path) -> Path | None:
    """None for a pipe or a device, which cannot be replaced."""
    if target.is_dir():
        raise ValueError(f"{target} is a folder; give a file's name")
    if target.exists() and not target.is_file():
        return None
    draft = target.resolve().with_name(f".{uuid.uuid4().hex}{target.suffix}")
    try:
        if target.exists():
            target.open("ab").close()
        draft.touch(exist_ok=False)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(target)) from None
    return draft
