"""The bearer token, which server and client read from a file alike."""

from pathlib import Path


def authorization(token_file: Path) -> str:
    """The value of the "authorization" header."""
    token = token_file.read_text(encoding="utf-8-sig", errors="replace").strip()
    if not (token and token.isascii() and token.isprintable()):
        raise ValueError(f"{token_file} must hold a token: one line of ASCII")
    return f"Bearer {token}"
