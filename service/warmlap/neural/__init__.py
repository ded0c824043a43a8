"""The neural warm start. Importing this package loads no torch; most of its modules do."""

from importlib.util import find_spec


def require_extra(purpose: str, *modules: str, with_torch: bool = True) -> None:
    if not all(map(find_spec, [*modules, *["torch", "safetensors"] * with_torch])):
        raise ImportError(f"{purpose} needs the server extra: pip install 'warmlap[server]'")
