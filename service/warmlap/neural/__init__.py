"""The neural warm start. Importing this package loads no torch; most of its modules do."""

from importlib.util import find_spec


def require_extra(purpose: str, *modules: str) -> None:
    if not all(map(find_spec, ["torch", "safetensors", *modules])):
        raise ImportError(f"{purpose} needs the server extra: pip install 'warmlap[server]'")
