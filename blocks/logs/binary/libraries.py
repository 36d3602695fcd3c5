"""Calling on the libraries that a user may not have installed, and that a damaged file may crash."""

import pickle
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ....graph import InputError
from ..report import printable

EXTRA = '"battflow[formats]"'
COPY_AGAIN = "Export the log as text, or copy the file again."
# Some damaged files send a library round in circles. The slowest needs under a second for a megabyte.
PATIENCE, PATIENCE_PER_BYTE = 30, 1e-5  # s


@dataclass(frozen=True)
class Format:
    name: str
    suffix: str
    modules: tuple[str, ...]
    requirement: str = EXTRA
    other_way: str = "Export the log as text"

    def require(self) -> None:
        for module in self.modules:
            if find_spec(module) is None:
                raise self.unavailable(f"{module} is not installed")

    def unavailable(self, reason: str) -> InputError:
        cause = f"reading this {self.name} needs a library, and {one_line(reason)}."
        return InputError(cause, f"{self.other_way}, or run: python -m pip install {self.requirement}")

    def unreadable(self, reason: str) -> InputError:
        cause = f"the {self.name} is damaged, or of a version that cannot be read ({one_line(reason)})."
        return InputError(cause, f"{self.other_way}, or copy the file again.")

    def cut_short(self, sign: str) -> InputError:
        mend = "Copy the whole file again once the test has stopped, or export the log as text."
        return InputError(f"the {self.name} is cut short or damaged: {sign}.", mend)

    def load(self, loader: str, data: bytes) -> tuple[Any, list[str]]:
        """What a function of loaders.py makes of the data in a process of its own, and its library's warnings."""
        self.require()
        with tempfile.TemporaryDirectory(prefix="battflow-") as folder:
            log, answer = Path(folder, f"log{self.suffix}"), Path(folder, "answer")
            command = [sys.executable, "-P", Path(__file__).with_name("loaders.py"), loader, log, answer]
            seconds = PATIENCE + PATIENCE_PER_BYTE * len(data)
            try:
                log.write_bytes(data)
                subprocess.run(command, capture_output=True, timeout=seconds, check=True)
            except subprocess.TimeoutExpired:
                raise self.unreadable("its reader does not finish") from None
            except subprocess.CalledProcessError as error:
                last_words = error.stderr.decode(errors="replace").strip().rpartition("\n")[2]
                if last_words.startswith(("ImportError", "ModuleNotFoundError")):
                    raise self.unavailable(f"it cannot be loaded ({last_words})") from None
                reason = last_words or "its reader crashes"
                raise self.unreadable(reason.replace(str(log), "the file")) from None
            except OSError as error:
                cause = f"a working copy of the file cannot be made ({error.strerror})."
                raise InputError(cause, f"Make room in {tempfile.gettempdir()}.") from None
            content, remarks = pickle.loads(answer.read_bytes())
        return content, [f"{self.modules[0]} says: {one_line(remark)}" for remark in list(dict.fromkeys(remarks))[:3]]


def one_line(text: str) -> str:
    return printable(text[:1000])[:200]
