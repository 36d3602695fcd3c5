"""One Panasonic cell file for drives from 25 to -20 °C, scored with each drive left out in turn.

    python benchmarks/cold_cell.py FOLDER

FOLDER is that of measured_cells.py. It takes a few minutes.
"""

import argparse
import logging
import tempfile
from pathlib import Path

import numpy as np

from battflow.blocks.cells.identify import identify_cell
from battflow.blocks.logs import read_log
from battflow.graph import Diagram, load

CHAMBERS = {"25": 25, "10": 10, "0": 0, "minus10": -10, "minus20": -20}
DRIVES = {f"{cycle}_{name}C": chamber for name, chamber in CHAMBERS.items() for cycle in ("us06", "hwfet")}
CAPACITY = 2.9973  # Ah, from the slow test
SETTLED = 600  # seconds


def rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))


def true_soc(log: Path) -> np.ndarray:
    return 1 - read_log(log).resample(1)["discharged"] / CAPACITY


def voltage_error(cell: Path, log: Path) -> float:
    """In mV, at an SOC of 15 % and up, given the logged current and temperature."""
    diagram = Diagram(dt=1).add("log", "Log", file=log).add("cell", "Circuit", cell=cell)
    diagram.wire("log.current -> cell.current").wire("log.temperature -> cell.temperature")
    result = diagram.record("cell.voltage", "log.voltage").run()
    return 1e3 * rms((result["cell.voltage"] - result["log.voltage"])[true_soc(log) >= 0.15])


def temperature_error(cell: Path, log: Path, ambient: float) -> float:
    """In kelvin, given only the current and the ambient temperature in °C."""
    diagram = Diagram(dt=1).add("log", "Log", file=log).add("cell", "Circuit", cell=cell)
    diagram.add("body", "Thermal", cell=cell, ambient=f"{ambient} degC").wire("log.current -> cell.current")
    diagram.wire("cell.heat -> body.heat").wire("body.temperature -> cell.temperature")
    result = diagram.record("body.temperature", "log.temperature").run()
    return rms(result["body.temperature"] - 273.15 - result["log.temperature"])


def soc_error(cell: Path, log: Path, soc: float, guess: float) -> tuple[float, float]:
    """In points, and the % of rows within the band, on the log from where it reaches `soc`."""
    truth = true_soc(log)
    cut = int(np.argmax(truth <= soc)) if soc < 1 else 0
    result = load("soc_from_log").run({"log": log, "cell": cell, "soc_guess": guess, "measured.start": cut})
    error, band = (result["filter.soc"] - truth[cut:])[SETTLED:], 2 * result["filter.soc_std"][SETTLED:]
    return 100 * rms(error), 100 * float(np.mean(np.abs(error) <= band))


def scores(cell: Path, log: Path) -> list[str]:
    high, low = (soc_error(cell, log, 0.7, guess) for guess in (0.9, 0.5))
    ambients = DRIVES[log.stem], read_log(log).columns["temperature"][0]
    return [
        f"{voltage_error(cell, log):.1f}",
        f"{high[0]:.1f} / {low[0]:.1f}",
        f"{min(high[1], low[1]):.0f}",
        " / ".join(f"{temperature_error(cell, log, ambient):.2f}" for ambient in ambients),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder.absolute() / "panasonic_18650pf"
    logging.getLogger("battflow").setLevel(logging.ERROR)
    slow, logs = folder / "ocv_c20_25C.csv", [folder / f"{drive}.csv" for drive in DRIVES]
    with tempfile.TemporaryDirectory() as scratch:
        whole, cell = Path(scratch) / "whole.yaml", Path(scratch) / "cell.yaml"
        print("| Identified from | Capacity, Ah | US06, points | HWFET, points |\n|---|---|---|---|")
        for alone in ("hppc_25C", "us06_25C"):
            (fitted := identify_cell(logs=folder / f"{alone}.csv")).save(cell)
            errors = [
                max(soc_error(cell, log, *start)[0] for start in ((1, 0.8), (0.6, 0.4), (0.6, 0.8))) for log in logs[:2]
            ]
            print(f"| {alone} | {fitted.values['capacity']:.2f} | {errors[0]:.1f} | {errors[1]:.1f} |", flush=True)
        identify_cell(slow, logs).save(whole)
        print("\n| Drive | mV | Points | % in band | K | Fitted: mV | Points | % in band | K |\n" + "|---" * 9 + "|")
        for log in logs:
            identify_cell(slow, [other for other in logs if other != log]).save(cell)
            title = f"{log.stem.partition('_')[0].upper()}, {DRIVES[log.stem]} °C"
            print(f"| {' | '.join([title, *scores(cell, log), *scores(whole, log)])} |", flush=True)


if __name__ == "__main__":
    main()
