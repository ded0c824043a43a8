"""Road networks: their structure, their lengths, their files, and places on them."""

from importlib.util import find_spec


def require_the_extra(purpose: str, module: str) -> None:
    if not find_spec(module):
        raise ImportError(f"{purpose} needs the maps extra: pip install 'warmlap[maps]'")
