import numpy as np
import pytest

from battflow.graph import Diagram


@pytest.fixture
def drive():
    """drive(model, currents, ...) runs one cell, named `cell`, on a current with a row for each step."""

    def drive(model, currents, dt=0.2, engine="auto", record=(), **settings):
        diagram = Diagram(dt=dt, inputs=["current"]).add("cell", model, **settings).wire("current -> cell.current")
        diagram.record("cell.voltage", *(f"cell.{name}" for name in record))
        return diagram.run(engine=engine, inputs={"current": np.asarray(currents, dtype=float)})

    return drive
