"""A run in files: a folder that battflow opens again, and .csv, .npz and .mat for other programs."""

import csv
import json
import re
import unicodedata
import warnings
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from ..block.ports import Port
from ..disk import as_spreadsheet_text, read_text, replacing
from ..engine.recording import Recording
from ..errors import InputError, Place, warn

FORMAT = 1
REPORT = "report.html"
_KINDS = {"float": float, "int": int, "bool": bool}


def column_names(recording: Recording) -> list[str]:
    return [
        name if port.size == 1 else f"{name}[{index}]"
        for name, port in recording.types.items()
        for index in range(port.count)
    ]


def _header(recording: Recording) -> list[str]:
    return ["time", *map(as_spreadsheet_text, column_names(recording))]


def write_csv(path: Path, recording: Recording) -> None:
    """Every number is written with the digits that read back as the same float."""
    header, at_once = _header(recording), max(1, 100_000 // (recording.width + 1))
    # Without a byte-order mark, Excel misreads a name that is not ASCII.
    with path.open("w", encoding="utf-8" if "".join(header).isascii() else "utf-8-sig", newline="\n") as file:
        csv.writer(file, lineterminator="\n").writerow(header)
        for start in range(0, recording.length, at_once):
            rows = enumerate(recording.rows_between(start, min(start + at_once, recording.length)).tolist(), start)
            file.writelines(",".join([f"{k * recording.dt:.15g}", *map(repr, row)]) + "\n" for k, row in rows)


def write_npz(path: Path, recording: Recording) -> None:
    names = _distinct(recording, {"time", "file", "allow_pickle"})  # The last two are savez's own arguments.
    arrays: dict[str, Any] = {names[name]: values for name, values in recording.items()}
    with path.open("wb") as file:
        np.savez(file, time=recording.time, **arrays)


def write_mat(path: Path, recording: Recording, units: Mapping[str, str], metrics: Mapping[str, float]) -> None:
    """A column for each signal, and the structs `units` and `metrics`. In a name, a dot becomes _."""
    from scipy.io import savemat

    names = _distinct(recording, {"time", "units", "metrics"}, for_matlab=True)
    content: dict[str, Any] = {"time": recording.time, **{names[name]: values for name, values in recording.items()}}
    content["units"] = {"time": "s", **{names[name]: unit for name, unit in units.items()}}
    content["metrics"] = {new: metrics[name] for name, new in _distinct(metrics, set(), for_matlab=True).items()}
    with path.open("wb") as file:
        savemat(file, content, long_field_names=True, oned_as="column")


def _distinct(names: Iterable[str], taken: set[str], for_matlab: bool = False) -> dict[str, str]:
    """A name for each that no other has."""
    given = {}
    for name in names:
        stem = name
        if for_matlab:
            unaccented = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
            stem = re.sub(r"\W", "_", unaccented, flags=re.ASCII)[:56]
            stem = stem if stem[:1].isalpha() else f"x{stem}"
        candidates = (stem if number == 1 else f"{stem}_{number}" for number in range(1, len(taken) + 2))
        given[name] = next(candidate for candidate in candidates if candidate not in taken)
        taken.add(given[name])
    return given


def write_folder(folder: Path, recording: Recording, summary: Mapping[str, Any], others: Mapping[str, bytes]) -> None:
    """Write summary.json, signals.csv and the `others`, which are given by name."""
    # No file takes its name until all are written, so a failure leaves an earlier result whole.
    with ExitStack() as drafts:
        text = json.dumps(summary, indent=2, ensure_ascii=False) + "\n"
        for name, content in {"summary.json": text.encode(errors="replace"), **others}.items():
            drafts.enter_context(replacing(folder / name)).write_bytes(content)
        write_csv(drafts.enter_context(replacing(folder / "signals.csv")), recording)
    if REPORT not in others and (folder / REPORT).exists():
        warn(f"{folder / REPORT} is of an earlier run than the files beside it.")


def _check_kinds(summary: dict[str, Any]) -> None:
    kinds = {"title": str, "case": str, "parameters": dict, "plots": list}
    entries = [(summary[key], kind) for key, kind in kinds.items() if summary.get(key) is not None]
    entries += [(unit, str) for unit in summary["units"].values()]
    entries += [(value, int | float | None) for value in summary["metrics"].values()]
    if not all(isinstance(value, kind) for value, kind in entries) or not 0 < summary["dt"] < np.inf:
        raise TypeError(summary)


def read_folder(folder: Path) -> tuple[Recording, dict[str, Any]]:
    """The rows and the summary that `write_folder` wrote."""
    path, mend = folder / "summary.json", "Name a folder that `battflow run --out` or Result.save wrote."
    try:
        summary = json.loads(read_text(path))
        if summary["format"] != FORMAT:
            cause = f"the result has format {summary['format']}, and this battflow reads format {FORMAT}."
            raise InputError(cause, "Upgrade battflow.", Place(path))
        types = {name: Port(None, int(t["size"]), _KINDS[t["kind"]]) for name, t in summary["signals"].items()}
        empty, length = Recording(float(summary["dt"]), types), int(summary["rows"])
        _check_kinds(summary)
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError("this is not the summary of a run.", mend, Place(path)) from None
    path = folder / "signals.csv"
    try:
        with path.open(encoding="utf-8-sig", newline="") as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", message=".*no data")
            header = next(csv.reader([file.readline()]), [])
            rows = np.loadtxt(file, delimiter=",", ndmin=2).reshape(length, empty.width + 1)
        if header != _header(empty):
            raise ValueError(header)
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}.", mend, Place(path)) from None
    except (ValueError, csv.Error):
        cause = f"this is not the table of {length:,} rows that summary.json describes."
        raise InputError(cause, "It was changed, or is from another run. Run the diagram again.", Place(path)) from None
    return Recording(empty.dt, types, rows[:, 1:]), summary
