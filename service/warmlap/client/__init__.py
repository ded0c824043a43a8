"""Clients with the options, results and errors of the library."""

from warmlap.client.asynchronous import AsyncClient
from warmlap.client.blocking import Client
from warmlap.wire.errors import ServiceError

__all__ = ["AsyncClient", "Client", "ServiceError"]
