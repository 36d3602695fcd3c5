"""Finding block types: in installed packages, and in a diagram's own Python files."""

import ast
import hashlib
import sys
import traceback
from contextlib import suppress
from functools import cache, lru_cache
from importlib import invalidate_caches
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.metadata import entry_points
from importlib.util import module_from_spec
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from ..block.base import Block
from ..block.code import unwrapped
from ..disk import read_bytes
from ..errors import InputError, Place
from ..functions import block_of


def _is_block(value: Any) -> bool:
    return isinstance(value, type) and issubclass(value, Block) and value is not Block


def _blocks_in(module: ModuleType) -> dict[str, type[Block]]:
    names = getattr(module, "__all__", [name for name in vars(module) if not name.startswith("_")])
    return {name: getattr(module, name) for name in names if _is_block(getattr(module, name))}


@cache
def block_types() -> dict[str, type[Block]]:
    """Every installed block type. Each entry point in `battflow.blocks` names a block or a module of them."""
    found: dict[str, type[Block]] = {}
    # Ours come last, so that installing a package never changes what a diagram means.
    for entry in sorted(entry_points(group="battflow.blocks"), key=lambda e: e.module == "battflow.blocks"):
        loaded = entry.load()
        found |= {entry.name: loaded} if _is_block(loaded) else _blocks_in(loaded)
    return found


_sources: dict[Path, dict[Path, bytes]] = {}
"""For each user's file that has been run, what it and its neighbours held then."""
_imported: set[str] = set()
"""The neighbours that they have put in sys.modules. Another folder may have other files of the same names."""


def load_blocks(path: Path) -> dict[str, type[Block]]:
    """Run a Python file, and return the blocks in it. It is run again only if it or a neighbour has changed."""
    source, held = read_bytes(path), _sources.get(path, {})
    name = f"user_blocks_{hashlib.sha256(str(path).encode() + source).hexdigest()[:16]}"
    edited = {file for file in held if not file.is_file() or read_bytes(file) != held[file]}
    if edited or name not in sys.modules:
        if edited - {path}:  # Something else may have imported them first.
            _imported.update(key for key, file in _files_in(path.parent, set(sys.modules)).items() if file in held)
        while _imported:
            sys.modules.pop(neighbour := _imported.pop(), None)
            _imported.update(filter(None, neighbour.rpartition(".")[:1]))  # Its package still holds it.
        before = set(sys.modules)
        try:
            _run(name, path, source)
        finally:
            files = _files_in(path.parent, set(sys.modules) - before - {name})
            _imported.update(files)
        _sources[path] = _with_imports([path, *files.values()]) | {path: source}
    return types_in(sys.modules[name])


def types_in(module: ModuleType) -> dict[str, type[Block]]:
    """The blocks in a user's file, and its own public functions. A function never hides an installed type."""
    public = {name: unwrapped(value) for name, value in vars(module).items() if not name.startswith("_")}
    own = {name: f for name, f in public.items() if isinstance(f, FunctionType) and f.__module__ == module.__name__}
    return {name: block_of(f) for name, f in own.items() if name not in block_types()} | _blocks_in(module)


def sources_of(path: Path) -> list[Path]:
    """A file that `load_blocks` has run, and its neighbours: the files in its folder that it imports."""
    return list(_sources.get(path, {}))


def _run(name: str, path: Path, source: bytes) -> None:
    module = sys.modules[name] = module_from_spec(ModuleSpec(name, SourceFileLoader(name, str(path))))
    module.__file__ = str(path)
    sys.path.insert(0, str(path.parent))  # So that it can import its neighbours.
    invalidate_caches()
    # Python takes a .pyc file for fresh after an edit that keeps the size and falls in the same second.
    usual, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    except Exception as error:
        del sys.modules[name]
        cause = f"this file fails to load: {type(error).__name__}: {error}"
        raise InputError(cause, "Fix the Python code.", place_of_error(error, path)) from error
    finally:
        sys.dont_write_bytecode = usual
        sys.path.remove(str(path.parent))


def _with_imports(files: list[Path]) -> dict[Path, bytes]:
    """What these files hold, and those beside the first that their imports name, even if imported already or later."""
    for file in files:  # The list grows as imports are found.
        with suppress(SyntaxError, ValueError, IndexError):
            for node in ast.walk(ast.parse(read_bytes(file))):
                if isinstance(node, ast.Import | ast.ImportFrom):
                    level, module = (node.level, node.module or "") if isinstance(node, ast.ImportFrom) else (0, "")
                    start = file.parents[level - 1] if level else files[0].parent
                    names = [f"{module}.{alias.name}".strip(".").split(".") for alias in node.names]
                    stems = [start.joinpath(*name[:end]) for name in names for end in range(1, len(name) + 1)]
                    others = [other for stem in stems for other in (Path(f"{stem}.py"), stem / "__init__.py")]
                    files += [other for other in others if other not in files and other.is_file()]
    return {file: read_bytes(file) for file in files}


def _files_in(folder: Path, modules: set[str]) -> dict[str, Path]:
    """Those of these modules that were found in the folder itself, and not in an environment below it."""
    found = {}
    for name in modules:
        top, file = name.partition(".")[0], Path(getattr(sys.modules[name], "__file__", None) or "")
        if top in modules and (file == folder / f"{top}.py" or file.is_relative_to(folder / top)):
            found[name] = file
    return found


def place_of_error(error: BaseException, file: Path | None) -> Place:
    """The last line of `file` that an exception passed through."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if Path(frame.filename) == file]
    return Place(file, lines[-1] if lines else getattr(error, "lineno", None))


def source_file(cls: type) -> Path | None:
    """The file of a user's class. None for the library's own, and for one typed at a prompt."""
    file = getattr(sys.modules.get(cls.__module__), "__file__", None)
    return Path(file) if file and not is_ours(cls) else None


def is_ours(thing: Any) -> bool:
    return str(thing.__module__).startswith("battflow.")


@lru_cache(maxsize=4096)
def users_class(cls: type) -> type | None:
    """The class itself if a user wrote it, or else the user's class that battflow made it from, if any."""
    first = next((base for base in cls.__mro__[:-1] if not is_ours(base)), None)
    return first if first and first.__module__ not in ("abc", "typing") else None
