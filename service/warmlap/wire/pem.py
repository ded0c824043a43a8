"""The files for TLS. gRPC takes bad ones, and then says only that it cannot bind or connect."""

import ssl
from pathlib import Path


def read_authority(file: Path, name: str) -> bytes:
    content = file.read_bytes()
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(file)
    except ssl.SSLError:
        raise ValueError(f"{name} must hold certificates as PEM, and {file} does not") from None
    return content


def read_identity(key: Path, certificate: Path, names: str) -> tuple[bytes, bytes]:
    contents = key.read_bytes(), certificate.read_bytes()
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_cert_chain(certificate, key, password="")
    except ssl.SSLError as error:
        if error.reason in ("KEY_VALUES_MISMATCH", "NO_CERTIFICATE_ASSIGNED"):
            raise ValueError(f"{names} do not match: {key} is not {certificate}'s key") from None
        cause = error.reason or "not PEM"
        raise ValueError(f"{names} must hold sound, unencrypted PEM ({cause})") from None
    return contents
