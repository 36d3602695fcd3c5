"""Packing a sweep's job with its files, and opening it on a worker, which may have another system and home."""

import io
import pickle
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

from ..block.paths import Surroundings, below_root, within
from ..disk import read_bytes
from ..errors import InputError
from .identity import Identity, digest_of_blocks
from .journal import Outcome
from .runner import Runner
from .workers import attempt

_ALIKE = (
    "Keep your modules beside a python: file that imports them at its top, "
    "or install the same ones on every worker and restart it."
)


def pack(value: Any) -> bytes:
    """Classes from a notebook go by value, and paths as text: one system cannot make another's."""
    import cloudpickle

    class Packer(cloudpickle.Pickler):
        def reducer_override(self, obj: Any) -> Any:
            return (Path, (obj.as_posix(),)) if isinstance(obj, PurePath) else super().reducer_override(obj)

    packed = io.BytesIO()
    try:
        Packer(packed).dump(value)
    except (pickle.PicklingError, TypeError) as error:
        mend = "Make such things in the block's setup, or put its class in a python: file."
        raise InputError(f"the diagram cannot be sent to a cluster: {error}.", mend) from None
    return packed.getvalue()


@dataclass(frozen=True)
class Parcel:
    """Its paths are the sender's."""

    packed: bytes
    """The job and its code. Only a worker opens them, so that it can say what it lacks."""
    code_digest: str
    files: dict[Path, tuple[tuple[str, ...], bytes]]
    """For each file, the parts of its path and its content."""
    surroundings: Surroundings

    @staticmethod
    def of(identity: Identity) -> "Parcel":
        named = dict(identity.surroundings.named)
        # A subsystem's own paths start from where its file truly is, and a copy does not know of links.
        links = [(file, file.resolve()) for file in identity.files if file != file.resolve()]
        for link, target in links:
            named = {(text, link): path for (text, source), path in named.items() if source == target} | named
        files = {file: (below_root(file), read_bytes(file)) for file in identity.files}
        packed = pack((identity.job, identity.code))
        return Parcel(packed, identity.digests["code"], files, Surroundings(named, Path.cwd()))


class _Opened:
    """A parcel on a worker. Its folder is removed with it."""

    def __init__(self, parcel: Parcel) -> None:
        self.folder = tempfile.TemporaryDirectory(prefix="battflow-", ignore_cleanup_errors=True)
        copies: dict[Any, Path] = {}
        for file, (parts, content) in parcel.files.items():
            copy = copies[file] = Path(self.folder.name).resolve().joinpath(*parts)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
        self.surroundings = Surroundings({}, parcel.surroundings.working_folder)
        for (text, source), path in parcel.surroundings.named.items():
            for written_in in (source, copies.get(source, source)):
                self.surroundings.named[text, written_in] = copies.get(path, path)
        try:
            job, code = pickle.loads(parcel.packed)
            digest = digest_of_blocks(copies.get(item, item) if isinstance(item, Path) else item for item in code)
        except (ImportError, AttributeError, InputError) as error:
            cause = f"a worker cannot load the code of your blocks: {getattr(error, 'cause', error)}."
            raise InputError(cause, _ALIKE) from None
        if digest != parcel.code_digest:
            cause = "on a worker, your blocks use other code or data than here, or another version of Python."
            raise InputError(cause, _ALIKE)
        self.runner = Runner(job)


_opened: dict[str, _Opened] = {}
"""On a worker: the parcels that it has opened lately."""
_lock = threading.Lock()


def run_batch(packed_parcel: bytes, name: str, packed_tasks: bytes) -> list[Outcome]:
    with _lock:
        if name not in _opened:
            _opened[name] = _Opened(pickle.loads(packed_parcel))
            for old in list(_opened)[:-4]:
                del _opened[old]
        opened = _opened[name]
    with within(opened.surroundings):
        return [attempt(opened.runner, task) for task in pickle.loads(packed_tasks)]
