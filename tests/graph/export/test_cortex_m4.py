"""The commands of docs/export.md, on an emulated Cortex-M4F."""

import re
import shlex
from pathlib import Path

import pytest

from battflow.blocks.cells.identify import identify_cell
from battflow.graph import load

PAGE = (Path(__file__).parents[3] / "docs" / "export.md").read_text(encoding="utf-8")
BUILD, EMULATE = map(
    shlex.split, re.findall(r"(?m)^(?:arm-none-eabi-gcc|qemu-system-arm) .*", PAGE.replace("\\\n", ""))
)
PROCESSOR = [word for word in BUILD if word.startswith("-m")]


@pytest.fixture(params=["simulated", "real"])
def settings(request, tmp_path):
    if request.param == "simulated":
        return {}
    folder = request.getfixturevalue("shared") / "measured" / "panasonic_18650pf"
    identify_cell(folder / "ocv_c20_25C.csv", folder / "hwfet_25C.csv").save(tmp_path / "cell.yaml")
    return {"cell": tmp_path / "cell.yaml", "log": folder / "us06_25C.csv"}


def test_the_filter_follows_the_simulation_over_a_whole_drive(settings, command, tmp_path):
    for name, text in re.findall(r"(?s)<!-- file: (\w+\.c) -->\n```c\n(.*?)```", PAGE):
        (tmp_path / name).write_text(text)
    diagram, settings = load("soc_from_log"), settings | {"filter.split": None}
    options = {"block": "filter", "outputs": ["soc", "soc_std"], "float32": True, "name": "soc", "set": settings}
    replay = diagram.export(tmp_path / "firmware", **options).files[2]
    # Whatever the test program would allow, we allow 0.05 points.
    text, count = re.subn(r"allowed\[\] = \{[^,]*", "allowed[] = {5e-4f", replay.read_text())
    replay.write_text(text)
    command(*BUILD)
    assert count == 1
    assert f"Passed: {len(diagram.run(settings).time)} rows" in command(*EMULATE)

    strict = ["-std=c99", "-O2", "-Wall", "-Wextra", "-pedantic", "-Wdouble-promotion", "-Werror"]
    command("arm-none-eabi-gcc", *PROCESSOR, *strict, "-c", "battery.c", "firmware/soc.c")
    assert not re.search(r"__aeabi_(d|f2d)", command("arm-none-eabi-nm", "soc.o"))  # No double, even in software.
