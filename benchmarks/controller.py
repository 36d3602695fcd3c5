"""An estimator on a Cortex-M4F.

The filter of `soc_from_log`, without `split`, exported in single precision and built as [its page](export.md) says.
QEMU counts the instructions of each step, to the nearest 40. Flash includes what it takes from the C and maths
libraries, and RAM is for one instance. The difference is the largest in SOC from the simulation, over a whole drive.
The real cells are identified from another drive, and are left out where `../shared` is missing.
"""

import logging
import re
import shlex
import subprocess
import tempfile
from pathlib import Path

import yaml

from battflow.blocks.cells.identify import identify_cell
from battflow.graph import load

MEASURED = Path(__file__).resolve().parents[2] / "shared" / "measured"
CELLS = {
    "Panasonic 18650PF": ("panasonic_18650pf", "ocv_c20_25C.csv", "hwfet_25C.csv", "us06_25C.csv"),
    "A123 (LFP)": ("a123_18650_calce", "ocv_c22_20C.csv", "dst_20C.csv", "us06_20C.csv"),
}
PAGE = (Path(__file__).parents[1] / "docs" / "export.md").read_text(encoding="utf-8")
BUILD, EMULATE = map(
    shlex.split, re.findall(r"(?m)^(?:arm-none-eabi-gcc|qemu-system-arm) .*", PAGE.replace("\\\n", ""))
)
COUNTER = r"""
#include <stdio.h>
#include <stdlib.h>
#include "firmware/soc.h"

static volatile unsigned *const timer = (volatile unsigned *)0xE000E010;
static unsigned steps, total, most;

static void tell(void) { printf("instructions %u %u\n", 40 * (total / steps), 40 * most); }

soc_status __real_soc_step(soc_t *, const soc_inputs *, soc_outputs *);

soc_status __wrap_soc_step(soc_t *self, const soc_inputs *inputs, soc_outputs *outputs)
{
    if (steps++ == 0) {
        timer[1] = 0xFFFFFF, timer[2] = 0, timer[0] = 5;
        atexit(tell);
    }
    const unsigned before = timer[2];
    const soc_status status = __real_soc_step(self, inputs, outputs);
    const unsigned ticks = (before - timer[2]) & 0xFFFFFF;
    total += ticks, most = ticks > most ? ticks : most;
    return status;
}
"""


def measure(folder: Path, settings: dict[str, Path]) -> str:
    def run(*words: str) -> str:
        return subprocess.check_output(words, cwd=folder, text=True, stdin=subprocess.DEVNULL, stderr=subprocess.STDOUT)

    options = {"block": "filter", "outputs": ["soc", "soc_std"], "float32": True, "name": "soc"}
    export = load("soc_from_log").export(folder / "firmware", set={**settings, "filter.split": None}, **options)
    (folder / "start.c").write_text(re.findall(r"(?s)file: start\.c -->\n```c\n(.*?)```", PAGE)[0])
    (folder / "counter.c").write_text(COUNTER)
    run(*BUILD, "counter.c", "-Wl,--wrap=soc_step")
    mean, most = map(int, run(*EMULATE, "-icount", "shift=0").split()[-2:])

    # Linked alone, with all that it takes from the libraries.
    kept = [f"-Wl,-u,soc_{name}" for name in ("init", "save", "restore", "get_parameters", "set_parameters")]
    alone = ["--specs=nano.specs", "-nostartfiles", "-Wl,--gc-sections,-e,soc_step", *kept, "firmware/soc.c", "-lm"]
    run(BUILD[0], *(word for word in BUILD if word.startswith(("-m", "-O", "-std"))), *alone, "-o", "alone.elf")
    flash = sum(map(int, run("arm-none-eabi-size", "alone.elf").splitlines()[1].split()[:2]))
    sizes = flash, export.memory["RAM for each instance"], export.memory["Stack there, at most"], mean, most
    return " | ".join([*(f"{size:,}" for size in sizes), f"{100 * export.differences['soc']:.4f}"])


def main() -> None:
    logging.disable(logging.WARNING)
    print("| Cell | Flash, bytes | RAM | Stack | Instructions a step | At most | Difference, points |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print(f"| The bundled `example` | {measure(folder, {})} |")
        for title, (place, *files) in CELLS.items() if MEASURED.is_dir() else ():
            slow, fitted, unseen = (MEASURED / place / file for file in files)
            identify_cell(slow, fitted).save(cell := folder / "cell.yaml")
            print(f"| {title} | {measure(folder, {'cell': cell, 'log': unseen})} |")
            data = yaml.safe_load(cell.read_text(encoding="utf-8"))
            del data["parameters"]["sustained_range"]
            cell.write_text(yaml.safe_dump(data), encoding="utf-8")
            print(f"| The same without `sustained_range` | {measure(folder, {'cell': cell, 'log': unseen})} |")


if __name__ == "__main__":
    main()
