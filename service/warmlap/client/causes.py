"""What most likely lies behind gRPC's account of a connection that failed."""

from warmlap.client.connection import Connection

# The first that fits counts.
_BY_SIGN = {
    "wrong_version_number": "the server does not use TLS; leave the TLS options out",
    "certificate has expired": "the server's certificate has expired",
    "certificate_verify_failed": "the server's certificate is not trusted; give its authority as "
    "tls_ca",
    "hostname verification": "the server's certificate is for another name",
    "not in peer certificate": "the server's certificate is for another name",
}
_HUNG_UP = ("socket closed", "reset by peer", "broken pipe", "end of tcp stream", "alert")


def likely_cause(details: str, connection: Connection) -> str | None:
    text = details.lower()
    if cause := next((cause for sign, cause in _BY_SIGN.items() if sign in text), None):
        return cause
    if connection.has_answered or not any(sign in text for sign in _HUNG_UP):
        return None
    if not connection.credentials:
        return "it hung up at once, as a server that uses TLS would; give tls or tls_ca"
    if connection.has_an_identity:
        return "it hung up at once, as it would if it did not trust this client's certificate"
    return (
        "it hung up at once, as it would if it wanted a client certificate (tls_cert and tls_key), "
        "or did not use TLS"
    )
