"""Dask: reaching a scheduler, and knowing whether it has workers. Only `connected` imports it."""

import logging
import re
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from typing import Any, Protocol, runtime_checkable

from lleap.model.errors import ModelError, shown

_ADDRESS = re.compile(r"((tcp|tls|wss?)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):(?P<port>\d{1,5})", re.ASCII)
_DASKS_LOGGERS = ("distributed", "distributed.client", "tornado.application")
_SECONDS_TO_CONNECT = 5
_SECONDS_FOR_A_WORKER = 10.0  # enough for one that died to be replaced


@runtime_checkable
class Client(Protocol):
    """What is used of a `distributed.Client`."""

    def get_executor(self, **options: Any) -> Executor: ...

    def nthreads(self) -> Mapping[str, int]: ...


@contextmanager
def connected(address: str | None) -> Iterator[Client | None]:
    if address is None:
        yield None
        return
    if not (parts := _ADDRESS.fullmatch(address)) or not 0 < int(parts["port"]) < 2**16:
        raise ModelError(f"--cluster is {shown(address)}. Give a Dask scheduler's address, such as tcp://HOST:8786.")
    try:
        import distributed
    except ImportError:
        raise ModelError('--cluster needs Dask. Install lleap with the extra "cluster": lleap[cluster].') from None
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except Exception as error:  # what listens there may be anything
        raise ModelError(
            f"No Dask scheduler answers at {address}{_reason(error)}. Check the address, and that it is running."
        ) from None
    with _without_dasks_logs(), closing(client):
        yield client


def require_workers(client: Client, should_stop: Callable[[], bool]) -> None:
    deadline = time.monotonic() + _SECONDS_FOR_A_WORKER
    while not should_stop() and not _has_workers(client):
        if time.monotonic() > deadline:
            raise ModelError(
                f"The Dask scheduler has had no workers for {_SECONDS_FOR_A_WORKER:g} seconds. "
                "Start some with: dask worker ADDRESS"
            )
        time.sleep(0.1)


@contextmanager
def _without_dasks_logs() -> Iterator[None]:
    """A client that loses its scheduler logs tracebacks, which would bury the command's own message."""
    levels = {logger: logger.level for logger in map(logging.getLogger, _DASKS_LOGGERS)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def _has_workers(client: Client) -> bool:
    try:
        return bool(client.nthreads())
    except Exception as error:
        raise ModelError(f"The Dask scheduler does not answer{_reason(error)}. Check that it is running.") from error


def _reason(error: Exception) -> str:
    text = " ".join(str(error).split()).rstrip(".")
    return f" ({text})" if text else ""
