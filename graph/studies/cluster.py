"""Making a sweep's runs on a Dask cluster, and noticing when it cannot make them."""

import queue
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from importlib import import_module
from itertools import islice
from typing import Any

from ..engine.program.fingerprint import battflow_version
from ..errors import InputError, Problem, RunError, warn
from .identity import Identity
from .journal import Outcome
from .parcel import Parcel, pack, run_batch
from .workers import Task

PATIENCE = 30.0
"""How many seconds a scheduler may have no worker."""
SILENCE = 30.0
"""How many seconds it may take to answer."""

_GO_ON = "With --out (in Python, out=), the same command resumes where it stopped."


def on_cluster(identity: Identity, tasks: Iterable[Task], count: int, cluster: Any) -> Iterator[Outcome]:
    """`cluster` is a dask.distributed Client, or a scheduler's address."""
    try:
        import distributed
    except ImportError:
        raise InputError("running on a cluster needs Dask.", 'Install battflow with its extra: ".[dask]".') from None
    parcel = pack(Parcel.of(identity))
    with ExitStack() as stack:
        client: Any = cluster
        if isinstance(cluster, str):
            try:
                client = distributed.Client(cluster, timeout="10s", set_as_default=False)
            except (OSError, ValueError) as error:
                mend = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
                raise InputError(f"no Dask scheduler answers at {cluster}: {error}", mend) from None
            stack.callback(_close, client)
        try:
            yield from _outcomes(client, parcel, iter(tasks), count)
        except (InputError, RunError):
            raise
        except Exception as error:
            if client.status != "running" or isinstance(error, OSError):
                raise RunError(Problem("the Dask scheduler no longer answers.", f"Start it again. {_GO_ON}")) from error
            cause = f"the cluster failed: {type(error).__name__}: {error}"
            raise RunError(Problem(cause, f"See the workers' logs. {_GO_ON}")) from error


def _close(client: Any) -> None:
    with suppress(OSError):
        client.close(timeout=5)


def _outcomes(client: Any, parcel: bytes, tasks: Iterator[Task], count: int) -> Iterator[Outcome]:
    version_here, run = _sent_functions()
    watch, name = _Watch(client), uuid.uuid4().hex
    for worker, version in client.run(version_here, on_error="ignore", callback_timeout=4 * SILENCE).items():
        _check_version(version, f"the worker {worker}")
    # A task, where scattered data would be lost with its worker, can be made again on another.
    sent = client.submit(bytes, parcel, pure=False)
    running: set[Any] = set()
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    try:
        while True:
            slots = watch.slots()
            size = max(1, min(50, count // (8 * slots)))
            while len(running) < 3 * slots and (batch := list(islice(tasks, size))):
                future = client.submit(run, sent, name, pack(batch), pure=False)
                running.add(future)
                future.add_done_callback(finished.put)
            if not running:
                return
            with suppress(queue.Empty):
                future = finished.get(timeout=0.5)
                running.remove(future)
                version, outcomes = future.result()
                _check_version(version, "a worker")  # It may have joined since the start.
                yield from outcomes
    finally:
        for future in [*running, sent]:
            future.release()


def _sent_functions() -> tuple[Callable[[], str], Callable[..., tuple[str, list[Outcome]]]]:
    """Local functions travel by value, so these two run on a worker whatever battflow it has."""
    ours, fingerprint, parcel = battflow_version(), battflow_version.__module__, run_batch.__module__

    def version_here() -> str:
        try:
            return f"battflow {import_module(fingerprint).battflow_version()}"
        except ImportError as error:
            return f"no battflow that loads ({error})"
        except AttributeError:
            return "an older battflow"

    def run(*arguments: Any) -> tuple[str, list[Outcome]]:
        version = version_here()
        return version, import_module(parcel).run_batch(*arguments) if version == f"battflow {ours}" else []

    return version_here, run


def _check_version(version: str, worker: str) -> None:
    if version != f"battflow {battflow_version()}":
        cause = f"{worker} has {version}, and this is version {battflow_version()}, so its numbers could differ."
        raise InputError(cause, "Install the same battflow on every machine, and restart the workers.")


class _Watch:
    """Asks the scheduler for its workers. Dask itself would wait for them for ever."""

    def __init__(self, client: Any) -> None:
        self.client, self.has_warned = client, False
        self.last_worker = time.monotonic()

    def slots(self) -> int:
        """How many runs the cluster can make at once."""
        if self.client.status != "running":
            raise ConnectionError
        threads = sum(self.client.nthreads(callback_timeout=SILENCE).values())
        # A cluster that adapts starts its workers once it has work, and they may wait long in a queue.
        adapts = getattr(self.client.cluster, "_adaptive", None) is not None
        if threads:
            self.last_worker = time.monotonic()
            return threads
        address = self.client.scheduler.address
        cause, mend = f"the Dask scheduler at {address} has no workers.", f"Start one: dask worker {address}"
        if not self.has_warned:
            self.has_warned = True
            warn(f"{cause} Waiting." if adapts else f"{cause} Waiting for {PATIENCE:g} s.")
        if time.monotonic() - self.last_worker > PATIENCE and not adapts:
            raise RunError(Problem(cause, f"{mend}\n  {_GO_ON}"))
        return 1
