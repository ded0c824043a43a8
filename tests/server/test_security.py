import asyncio
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timezone
from functools import partial
from urllib.error import HTTPError

import grpc
import numpy as np
import pytest
import trustme
from grpc_health.v1 import health_pb2, health_pb2_grpc

import warmlap
from examples.local_server import LocalServer
from tests.serving import eventually
from warmlap.server.lifecycle import is_exposed
from warmlap.server.settings import Settings


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, authority = tmp_path_factory.mktemp("secrets"), trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca")
    for name, issuer in (("server", authority), ("client", authority), ("stranger", trustme.CA())):
        issued = issuer.issue_cert("127.0.0.1")
        issued.cert_chain_pems[0].write_to_path(folder / f"{name}.pem")
        issued.private_key_pem.write_to_path(folder / f"{name}.key")
    (folder / "token").write_text("open sesame\n")
    (folder / "wrong").write_text("open barley")
    return folder


def tls_flags(files):
    return [
        "--model",
        "none",
        "--tls-cert",
        files / "server.pem",
        "--tls-key",
        files / "server.key",
    ]


def every_call(client):
    with client.stream() as stream:
        yield lambda: stream.solve([[1]])
    yield lambda: client.solve([[1]])
    yield lambda: client.solve(np.ones((1, 200_000)))
    yield lambda: client.solve_batch([[[1]], [[1]]])[0]


def test_tls_with_a_token_and_health_stays_open(files):
    with LocalServer(*tls_flags(files), "--token-file", files / "token") as server:
        right = {"tls_ca": files / "ca", "token_file": files / "token"}
        with warmlap.Client(server.address, **right) as client:
            assert [call().total for call in every_call(client)] == [1] * 4

        async def solve(**options):
            async with warmlap.AsyncClient(server.address, **options) as client:
                return await client.solve(np.ones((1, 200_000)))

        assert asyncio.run(solve(**right)).total == 1
        for token_file in (None, files / "wrong"):
            with warmlap.Client(
                server.address, tls_ca=files / "ca", token_file=token_file
            ) as client:
                for call in [*every_call(client), lambda: asyncio.run(solve(tls_ca=files / "ca"))]:
                    with pytest.raises(warmlap.ServiceError) as raised:
                        call()
                    assert raised.value.code == "UNAUTHENTICATED"

        trusted = grpc.ssl_channel_credentials((files / "ca").read_bytes())
        with grpc.secure_channel(server.address, trusted) as channel:
            assert (
                health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest()).status
                == 1
            )
        assert server.get("/readyz") == "OK\n"
    assert "sesame" not in "".join(server.log)


def test_mutual_tls_admits_only_its_authoritys_clients(files):
    def identity(name):
        return {
            "tls_ca": files / "ca",
            "tls_cert": files / f"{name}.pem",
            "tls_key": files / f"{name}.key",
        }

    with LocalServer(*tls_flags(files), "--tls-client-ca", files / "ca") as server:
        with warmlap.Client(server.address, **identity("client")) as client:
            assert client.solve([[1]]).total == 1
        causes = {
            "a server that uses TLS": {},
            "wanted a client certificate": {"tls_ca": files / "ca"},
            "did not trust this client's": identity("stranger"),
            "certificate is not trusted": {"tls": True},
        }
        with ThreadPoolExecutor() as pool:
            list(pool.map(partial(assert_fails_with, server.address), causes, causes.values()))


def assert_fails_with(address, cause, options):
    with warmlap.Client(address, **options) as client, pytest.raises(ConnectionError, match=cause):
        client.solve([[1]], timeout=30)


def test_tls_against_plaintext_is_named(server):
    assert_fails_with(server.address, "not use TLS", {"tls": True})


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ({"tls_ca": "token"}, "tls_ca must hold certificates as PEM"),
        ({"tls_cert": "client.pem", "tls_key": "stranger.key"}, "tls_key do not match"),
        ({"tls_cert": "client.key", "tls_key": "client.pem"}, "must hold sound, unencrypted PEM"),
    ],
)
def test_a_client_checks_its_files(files, given, complaint):
    with pytest.raises(ValueError, match=complaint):
        warmlap.Client(**{name: files / file for name, file in given.items()})


def test_an_expired_certificate_is_not_ready_and_renewed_secrets_need_no_restart(tmp_path):
    def issue(year):
        expiry = datetime(year, 1, 1, tzinfo=timezone.utc)
        issued = authority.issue_cert("127.0.0.1", not_after=expiry)
        issued.private_key_pem.write_to_path(tmp_path / "server.key")
        issued.cert_chain_pems[0].write_to_path(tmp_path / "server.pem")
        return expiry.timestamp()

    authority, token, gauge = trustme.CA(), tmp_path / "token", "warmlap_certificate_expiry"
    authority.cert_pem.write_to_path(tmp_path / "ca")
    token.write_text("old")
    expiry, options = issue(2020), {"tls_ca": tmp_path / "ca", "token_file": token}
    with (
        LocalServer(*tls_flags(tmp_path), "--token-file", token) as server,
        warmlap.Client(server.address, **options) as client,
    ):
        assert server.metric(f"{gauge}_timestamp_seconds") == expiry
        with pytest.raises(HTTPError, match="503"):
            server.get("/readyz")
        assert_fails_with(server.address, "expired|not trusted", options)

        token.write_text("new")
        expiry = issue(2090)
        eventually(lambda: server.metric(f"{gauge}_timestamp_seconds") == expiry)
        assert (server.get("/readyz"), client.solve([[1]]).total) == ("OK\n", 1)

        (tmp_path / "server.key").write_text("half written")
        assert "--tls-key" in server.wait_for_event("secrets refused")["why"]
        with warmlap.Client(server.address, **options) as another:
            assert another.solve([[1]]).total == 1


@pytest.mark.parametrize(
    ("address", "token_file", "exposed"),
    [
        ("0.0.0.0:1", None, True),
        ("[::]:1", None, True),
        ("0.0.0.0:1", "token", False),
        ("localhost:1", None, False),
        ("[::1]:1", None, False),
    ],
)
def test_the_warning_is_for_an_unguarded_port_beyond_loopback(address, token_file, exposed):
    assert is_exposed(Settings(1, 1, address, token_file=token_file)) == exposed
