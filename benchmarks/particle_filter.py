"""Whether the particle filter's band covers the truth of a cell, beside a bank of EKFs: python particle_filter.py"""

from typing import Any

import numpy as np

from battflow.graph import Diagram, load

SEEDS = range(20)
FLAT = {"ocv": load("flat_cell").spec["blocks"]["flat"]["ocv"]}
AGED = {"r0": 0.05, "capacity": 2.4}
CASES = {
    "SOC 0.9, guessed 0.5": {},
    "SOC 0.95, guessed 0.2; 0.1 mV": {"soc": 0.95, "guess": 0.2, "noise": 1e-4},
    "Three readings off by 1 V": {"glitch": 1},
    "With r0 and capacity": {"aged": AGED},
    "The same; 0.1 mV": {"aged": AGED, "noise": 1e-4},
    "LFP at 0.85, guessed 0.4": {"cell": FLAT, "soc": 0.85, "guess": 0.4},
    "LFP with r0 and capacity": {"cell": FLAT, "soc": 0.75, "aged": AGED},
}


def experiment(
    kind: str,
    soc: float = 0.9,
    guess: float = 0.5,
    noise: float = 1e-3,
    glitch: float = 0,
    cell: Any = (),
    aged: Any = (),
) -> Diagram:
    circuit = {"type": "Circuit", "cell": "example", **dict(cell)}
    estimate = {"r0": {"std": 0.02}, "capacity": {"std": 0.5}} if aged else {}
    d = Diagram(dt=2, duration="40 min", blocks={"battery": {**circuit, "soc0": soc, **dict(aged)}})
    d.add("load", "PRBS", hold=10, amplitude=2).add("current", "Formula", expression="1.5 + u", unit="A")
    d.add("meter", "Noise", std=noise).add("time", "Clock")
    d.add("fault", "Formula", expression=f"v + ({glitch} if t == 100 or 600 <= t < 604 else 0)")
    d.add("f", kind, model={**circuit, "soc0": guess}, estimate=estimate, measure={"voltage": noise}, split={"soc": 41})
    d.wire("load -> current -> battery.current, f.current", "battery.voltage -> meter -> fault.v", "time -> fault.t")
    names = [f"f.{name}{end}" for name in ("soc", *aged) for end in ("", "_std")]
    return d.wire("fault -> f.voltage").record("battery.soc", *names)


def scores(kind: str, case: dict[str, Any]) -> str:
    """The share of rows within two std, for the state that does worst; and the last row's SOC error and std."""
    runs = [experiment(kind, **case).run(set={"seed": seed}, engine="compiled") for seed in SEEDS]
    truths = {"soc": runs[0]["battery.soc"], **case.get("aged", {})}
    errors = {name: np.array([run[f"f.{name}"] - truth for run in runs]) for name, truth in truths.items()}
    stds = {name: np.array([run[f"f.{name}_std"] for run in runs]) for name in truths}
    covered = min(np.mean(np.abs(errors[name]) < 2 * stds[name]) for name in truths)
    error, std = (100 * np.sqrt(np.mean(values["soc"][:, -1] ** 2)) for values in (errors, stds))
    return f"{100 * covered:.0f} % | {error:.2f}, {std:.2f}"


if __name__ == "__main__":
    for title, case in CASES.items():
        print(f"| {title} | {scores('ParticleFilter', case)} | {scores('EKF', case)} |", flush=True)
