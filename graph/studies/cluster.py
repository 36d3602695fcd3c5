"""Making a sweep's runs on a Dask cluster. The diagram and its files travel with the job."""

import pickle
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import islice
from pathlib import Path, PurePath
from typing import Any

from ..block.paths import Surroundings, below_root, within
from ..disk import read_bytes
from ..errors import InputError, Problem, RunError
from .journal import Outcome
from .runner import Job, Runner
from .workers import Task, attempt


@dataclass(frozen=True)
class Parcel:
    name: str
    job: Job
    files: dict[tuple[str, ...], bytes]
    """Each file's content, by the parts of its path."""
    working_folder: PurePath


# On a worker: the parcels that it has unpacked lately, each with the folder that holds its files.
_unpacked: dict[str, tuple[Runner, tempfile.TemporaryDirectory[str]]] = {}
_lock = threading.Lock()


def _run_batch(parcel: Parcel, tasks: list[Task]) -> list[Outcome]:
    with _lock:
        if parcel.name not in _unpacked:
            folder = tempfile.TemporaryDirectory(prefix="battflow-", ignore_cleanup_errors=True)
            for parts, content in parcel.files.items():
                file = Path(folder.name).joinpath(*parts)
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(content)
            _unpacked[parcel.name] = Runner(parcel.job), folder
            for name in list(_unpacked)[:-4]:
                del _unpacked[name]
        runner, folder = _unpacked[parcel.name]
    with within(Surroundings(Path(folder.name).resolve(), Path(parcel.working_folder))):
        return [attempt(runner, task) for task in tasks]


def _opened(packed: bytes) -> Parcel:
    return pickle.loads(packed)


def on_cluster(
    job: Job, files: Iterable[Path], name: str, tasks: Iterable[Task], count: int, cluster: Any
) -> Iterator[Outcome]:
    """`cluster` is a dask.distributed Client, or a scheduler's address."""
    try:
        import cloudpickle
        import distributed
    except ImportError:
        raise InputError("running on a cluster needs Dask.", 'Install battflow with its extra: ".[dask]".') from None
    contents = {below_root(file): read_bytes(file) for file in files}
    with ExitStack() as stack:
        client: Any = cluster
        if isinstance(cluster, str):
            try:
                client = stack.enter_context(distributed.Client(cluster, timeout="10s", set_as_default=False))
            except (OSError, ValueError) as error:
                mend = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
                raise InputError(f"no Dask scheduler answers at {cluster}: {error}", mend) from None
        # A task, where scattered data would be lost with its worker, can be made again on another.
        parcel = client.submit(_opened, cloudpickle.dumps(Parcel(name, job, contents, Path.cwd())), pure=False)
        slots = max(sum(client.nthreads().values()), 1)
        size, tasks = max(1, min(50, count // (8 * slots))), iter(tasks)
        running = distributed.as_completed(loop=client.loop)
        stack.callback(lambda: client.cancel(list(running.futures)))

        def fill() -> None:
            while running.count() < 3 * slots and (batch := list(islice(tasks, size))):
                running.add(client.submit(_run_batch, parcel, batch, pure=False))

        fill()
        for future in running:
            try:
                yield from future.result()
            except Exception as error:
                mend = "Check that every worker has this battflow. The same command goes on where it stopped."
                raise RunError(Problem(f"the cluster failed: {type(error).__name__}: {error}", mend)) from error
            slots = max(slots, sum(client.nthreads().values()))
            fill()
