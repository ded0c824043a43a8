"""The model store: a folder of entries that never change, and a pointer to the one in use."""

import hashlib
import itertools
import os
import re
import shutil
import uuid
from dataclasses import replace
from pathlib import Path

from warmlap import _core
from warmlap.neural.manifest import Manifest, ModelError

# The build installs it beside the extension, which an editable install keeps out of the checkout.
SHIPPED = Path(_core.__file__).with_name("model_store")

NO_MODEL = "none"

_MANIFEST, _WEIGHTS, _POINTER = "manifest.json", "weights.safetensors", "CURRENT"
_NAME = re.compile(r"[a-z0-9][a-z0-9._-]{0,63}")


class Store:
    """A user's folder, on top of the entries that ship with warmlap."""

    def __init__(self, folder: Path | None = None) -> None:
        data = os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share")  # noqa: PTH111
        self.folder = folder or Path(
            os.environ.get("WARMLAP_MODEL_STORE") or f"{data}/warmlap/models"
        )

    def names(self) -> list[str]:
        entries = [path for folder in (self.folder, SHIPPED) for path in folder.glob("*")]
        return sorted(
            {path.name for path in entries if path.is_dir() and _NAME.fullmatch(path.name)}
        )

    def current(self) -> str:
        for folder in (self.folder, SHIPPED):
            try:
                return (folder / _POINTER).read_text(errors="replace").strip()
            except FileNotFoundError:
                continue
            except OSError as error:
                raise ModelError(f"the model in use is unknown: {error}") from None
        raise ModelError(f"neither {self.folder} nor {SHIPPED} names a model in use")

    def read(self, name: str) -> tuple[Manifest, bytes]:
        """The manifest, and the weights once they have passed its checksum."""
        if name not in (names := self.names()):
            raise ModelError(f"there is no model {name!r:.80}; there are: {', '.join(names)}")
        entry = (self.folder if (self.folder / name).is_dir() else SHIPPED) / name
        try:
            manifest = Manifest.from_json((entry / _MANIFEST).read_text(encoding="utf-8"))
            weights = (entry / _WEIGHTS).read_bytes()
        except (OSError, ValueError) as error:
            raise ModelError(f"model {name!r} is refused: {error}") from None
        if hashlib.sha256(weights).hexdigest() != manifest.sha256:
            raise ModelError(f"model {name!r} is refused: its weights do not match their checksum")
        return manifest, weights

    def check_new_name(self, name: str | None) -> str:
        if name is None:
            numbered = (f"custom-{number}" for number in itertools.count(1))
            return next(name for name in numbered if name not in self.names())
        if name == NO_MODEL:
            raise ModelError(
                f"{name!r} cannot name a model, since --model {name} means none at all"
            )
        if not _NAME.fullmatch(name):
            raise ModelError(f"{name!r} cannot name a model; use a-z, 0-9, '.', '_' and '-'")
        if (self.folder / name).exists():
            raise ModelError(f"model {name!r} exists, and entries never change; choose a new name")
        return name

    def add(self, name: str, manifest: Manifest, weights: bytes) -> None:
        self.check_new_name(name)
        manifest = replace(manifest, sha256=hashlib.sha256(weights).hexdigest())
        draft = self.folder / f".{uuid.uuid4().hex}"
        try:
            write_atomically(draft / _WEIGHTS, weights)
            write_atomically(draft / _MANIFEST, manifest.to_json().encode())
            draft.rename(self.folder / name)
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    def use(self, name: str) -> None:
        self.read(name)
        write_atomically(self.folder / _POINTER, f"{name}\n".encode())


def write_atomically(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
