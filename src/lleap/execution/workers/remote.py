"""The messages to and from a worker process, and the worker's side of the exchange.

A worker keeps the engines of its last few studies by their keys, so a study travels only to one that asks for it.
"""

import os
import pickle
import platform
import sys
import threading
import traceback
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakValueDictionary

from lleap.execution.fingerprints import code_fingerprint
from lleap.execution.runner import Runner, Sampled, Task
from lleap.execution.stand_ins import NoStandInError
from lleap.execution.study import Study
from lleap.model.errors import ModelError

_STUDIES_KEPT = 4  # a validation is three

own_runners: WeakValueDictionary[tuple[int, str], Runner] = WeakValueDictionary()
"""By process and key. A task that never left the study's process uses the study's own engines."""


class RemoteFailure(NamedTuple):
    """An error as text, since what a hook raised may not survive pickling."""

    kind: type[Exception]
    message: str
    traceback: str


class Reply(NamedTuple):
    """A worker's answer. With neither `results` nor a `fault`, it asks for the study."""

    worker: str
    results: Sequence[Sampled | None] = ()
    fault: RemoteFailure | None = None

    def opened(self) -> Sequence[Sampled | None]:
        if self.fault:
            raise self.fault.kind(self.fault.message) from WorkersTraceback(f"\n{self.fault.traceback}")
        return self.results


class WorkersTraceback(Exception):  # noqa: N818
    """Shows where in a worker an error arose."""


class _Call:
    def __init__(self, *arguments: object) -> None:
        self._arguments = arguments

    def __reduce__(self) -> tuple[Callable[..., Reply], tuple[object, ...]]:
        return serve, self._arguments


@dataclass
class _Cached:
    runner: Runner | None = None
    building: threading.Lock = field(default_factory=threading.Lock)


def installation() -> str:
    """Hooks travel as bytecode, so the Python must match too."""
    return f"code {code_fingerprint()} on {sys.implementation.cache_tag}"


def packed(study: Study, engine: str | None) -> bytes:
    """Pickle a study, lambdas and closures included. A user's object may raise anything here."""
    import cloudpickle

    return zlib.compress(cloudpickle.dumps((study, engine)), 1)


def keep(key: str, parcel: bytes | None) -> Runner | None:
    """The study's engines, which are built if they are not here yet and there is a parcel to build them from."""
    if runner := own_runners.get((os.getpid(), key)):
        return runner
    cached = _cached(key)
    with cached.building:
        if cached.runner is None and parcel is not None:
            cached.runner = Runner(*_unpacked(parcel))
    return cached.runner


def request(key: str, parcel: bytes | None, tasks: Sequence[Task]) -> tuple[Callable[[bytes], Reply], bytes]:
    """The arguments of `submit`. The call of `serve` is pickled, and happens as it is loaded.

    So nothing of lleap is imported until the task runs. A Dask worker that lacks it would otherwise die on receipt.
    """
    return pickle.loads, pickle.dumps(_Call(installation(), key, parcel, pickle.dumps(tasks)))


def serve(senders_installation: str, key: str, parcel: bytes | None, pickled_tasks: bytes) -> Reply:
    """Run tasks on a worker. The arguments are plain, so that one with other code can still say so."""
    if senders_installation != installation():
        raise RuntimeError(f"their lleap is not this one ({installation()} there, {senders_installation} here)")
    worker = f"{platform.node()} {os.getpid()} {threading.get_ident()}"
    tasks: list[Task] = pickle.loads(pickled_tasks)
    try:
        runner = keep(key, parcel)
        return Reply(worker, [runner.run(task) for task in tasks] if runner else ())
    except (ModelError, NoStandInError) as error:
        kind = ModelError if isinstance(error, ModelError) else NoStandInError
        return Reply(worker, fault=RemoteFailure(kind, str(error), traceback.format_exc()))


def failure(error: BaseException) -> ModelError:
    detail = " ".join(str(error).split()).rstrip(".")
    return ModelError(
        f"The workers failed with {type(error).__name__}{': ' if detail else ''}{detail}. "
        "Check that they are running, have memory to spare, and have the same lleap and Python as this process."
    )


@lru_cache(maxsize=_STUDIES_KEPT)
def _cached(key: str) -> _Cached:
    return _Cached()


def _unpacked(parcel: bytes) -> tuple[Study, str | None]:
    try:
        study, engine = pickle.loads(zlib.decompress(parcel))
    except (ImportError, AttributeError) as error:
        raise ModelError(f"The workers cannot load the hooks: {error}. Install the hooks' module there.") from error
    return study, engine
