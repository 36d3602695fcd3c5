"""FMUs, as FMPy validates and runs them."""

import zipfile
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu
from numpy.testing import assert_allclose, assert_array_equal

from battflow.graph import Diagram, load

CURRENT = 2 * np.sin(np.arange(41) / 3) + 1


def cell():
    outputs = {"voltage": "sensor", "soc": "cell.soc", "is_low": "low"}
    d = Diagram(dt=0.5, duration=20, title="A <cell> & its sensor", inputs={"current": "A"}, outputs=outputs)
    d.add("cell", "Circuit", cell="example", soc0=0.8).add("sensor", "Sensor", std="1 mV")
    d.add("low", "Compare", threshold="3.9 V")
    return d.wire("current -> cell.current", "cell.voltage -> sensor, low")


@pytest.fixture(scope="module", params=[2, 3])
def file(request, tmp_path_factory):
    out = tmp_path_factory.mktemp("fmu") / "cell.fmu"
    return cell().export(out, name="cell", fmi=request.param, inputs={"current": CURRENT}).files[0]


class Instance:
    def __init__(self, file, folder):
        description = fmpy.read_model_description(file)
        self.references = {variable.name: [variable.valueReference] for variable in description.modelVariables}
        self.fmu, self.time = fmpy.instantiate_fmu(folder, description), 0.0
        self.real = "Real" if description.fmiVersion == "2.0" else "Float64"
        self.state = "FMUstate" if description.fmiVersion == "2.0" else "FMUState"
        if description.fmiVersion == "2.0":
            self.fmu.setupExperiment(startTime=0)
        self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()

    def __getitem__(self, name):
        return getattr(self.fmu, f"get{self.real}")(self.references[name])[0]

    def __setitem__(self, name, value):
        getattr(self.fmu, f"set{self.real}")(self.references[name], [value])

    def step(self, current, span=0.5):
        """The voltage at the start of the step."""
        self["current"] = current
        voltage = self["voltage"]
        self.fmu.doStep(self.time, span)
        self.time += span
        return voltage


@pytest.fixture
def start(file, tmp_path):
    folder = fmpy.extract(file, tmp_path / "unzipped")
    return lambda: Instance(file, folder)


def test_it_is_valid_and_has_units(file):
    assert validate_fmu(str(file)) == []
    description = fmpy.read_model_description(file)
    variables = {variable.name: variable for variable in description.modelVariables}
    assert (variables["voltage"].unit, variables["is_low"].type) == ("V", "Boolean")
    assert (variables["cell.capacity"].unit, variables["cell.capacity"].causality) == ("Ah", "parameter")
    ampere_hour = next(unit.baseUnit for unit in description.unitDefinitions if unit.name == "Ah")
    assert (ampere_hour.A, ampere_hour.s, ampere_hour.factor) == (1, 1, 3600)
    assert description.description == "A <cell> & its sensor"


def test_it_gives_the_numbers_of_the_simulation(file):
    settings, time = {"cell.capacity": 0.1}, 0.5 * np.arange(41)
    given = np.array(list(zip(time, CURRENT, strict=True)), [("time", float), ("current", float)])
    found = fmpy.simulate_fmu(file, input=given, start_values=settings, output_interval=0.5)
    expected = cell().run(settings, inputs={"current": CURRENT})
    assert_allclose(found["soc"], expected["soc"], rtol=1e-12)
    assert found["soc"][-1] < 0.76


def test_two_instances_at_once_one_with_a_longer_step(start):
    short, long, held = start(), start(), np.repeat(CURRENT[::4], 4)[:41]
    found = [
        ([short.step(current) for current in CURRENT[k : k + 4]], long.step(held[k], 2.0)) for k in range(0, 40, 4)
    ]
    assert_array_equal(np.ravel([four for four, _ in found]), cell().run(inputs={"current": CURRENT})["voltage"][:40])
    assert_array_equal([one for _, one in found], cell().run(inputs={"current": held})["voltage"][:40:4])


def test_a_step_shorter_than_dt_changes_nothing(start):
    unit = start()
    found = [unit.step(current, 0.1) for current in np.repeat(CURRENT, 5)]
    assert_array_equal(found[::5], cell().run(inputs={"current": CURRENT})["voltage"])


def test_a_restored_state_goes_on_alike_also_in_another_instance(start):
    one, other = start(), start()
    one["cell.r0"] = 0.2
    one.step(3.0, 5.0)
    state = getattr(one.fmu, f"get{one.state}")()
    stored = getattr(one.fmu, f"serialize{one.state}")(state)
    first = [one.step(current) for current in CURRENT]
    revive = other.fmu.deSerializeFMUstate if one.real == "Real" else other.fmu.deserializeFMUState
    for unit, saved in ((one, state), (other, revive(stored))):
        getattr(unit.fmu, f"set{unit.state}")(saved)
        unit.time = 5.0
        assert [unit.step(current) for current in CURRENT] == first


def test_faults_are_errors(start):
    unit = start()
    with pytest.raises(FMICallException):
        unit["cell.capacity"] = -1
    with pytest.raises(FMICallException):
        unit.step(float("nan"))


def test_its_sources_build_against_the_standards_own_header(file, command, tmp_path):
    zipfile.ZipFile(file).extractall(tmp_path)
    header = Path(fmpy.__file__).parent / "c-code" / f"fmi{fmpy.read_model_description(file).fmiVersion[0]}Functions.h"
    strict = ["gcc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-c", "sources/cell_fmi.c"]
    assert command(*strict, "-include", header) == command(*strict) == ""


@pytest.mark.parametrize("version", [2, 3])
def test_a_run_that_a_block_ends(version, tmp_path):
    d = Diagram(dt=1, outputs={"t": "clock"}).add("clock", "Clock").add("late", "Compare", threshold=4.5)
    file = d.add("stop", "Stop").wire("clock -> late -> stop").export(tmp_path / "ends.fmu", fmi=version).files[0]
    assert fmpy.simulate_fmu(file, stop_time=20, output_interval=1)["t"][-1] == 5


@pytest.mark.parametrize("version", [2, 3])
def test_a_filter_that_measures_and_gives_a_voltage(version, tmp_path):
    file = load("kalman_soc").export(tmp_path, "fmu", block="filter", outputs=["soc", "voltage"], fmi=version).files[0]
    assert validate_fmu(str(file)) == []
