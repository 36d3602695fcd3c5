"""What the editor asks of the server."""

import html
import json
import re
import signal
import subprocess
import sys
import urllib.request
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from scipy.io import loadmat
from typer.testing import CliRunner

from battflow.app.cli import app
from battflow.app.live import inspector
from battflow.app.live.palette import OTHER_NAMES, STARTERS, STRUCTURE
from battflow.app.live.reading import lack, read
from battflow.graph import Simulation, load
from battflow.graph.editing import Document
from battflow.graph.files.reader import read_yaml
from battflow.graph.files.spec import bundled_folder, find_diagram
from battflow.graph.plan.library import block_types

RAMP = """\
dt: 1 s
duration: 3 s
parameters:
  level: 2 V
blocks:
  source: {type: Constant, value: $level}
  gain: {type: Gain, gain: 3, unit: V}
  sum: {type: Integrator}
wires:
  - source -> gain -> sum
plots: [gain]
cases:
  high: {set: {level: 5 V}}
  broken: {set: {gain.gian: 1}}
"""


@pytest.fixture
def served_text():
    return RAMP


def set_gain(client, value):
    client.edit({"op": "set", "block": "gain", "key": "gain", "value": value})


def pinned(client):
    client.until()
    return {curve["name"]: curve["y"][-1] for curve in client.ask("/plots")["charts"][0]["pinned"]}


def test_the_scripts_need_the_token_and_are_all_that_is_served(serve):
    client = serve()
    token = client.server.token
    assert client.request("GET", f"/scripts/{token}/main.js")[0] == 200
    assert client.request("GET", "/scripts/wrong/main.js")[0] == 403
    assert client.request("GET", f"/scripts/{token}/main.js", Host="elsewhere.test")[0] == 403
    for name in ("../live.html", "../__init__.py", "diagram.yaml", ""):
        assert client.request("GET", f"/scripts/{token}/{name}")[0] == 404
    for path in ("/edit", "/type", "/save", "/download"):
        assert client.request("POST", path, "{}")[0] == 403


@pytest.mark.parametrize(
    ("path", "fields"),
    [
        ("/edit", {"edits": [{"op": "set", "key": "python", "value": "[own.py]"}]}),
        ("/edit", {"edits": [{"op": "add", "type": "Log", "settings": {"file": "../log.csv"}}]}),
        ("/edit", {"edits": [{}]}),
        ("/add", {"type": "../part.yaml"}),
        ("/add", {"type": "Plot"}),
        ("/add", {"type": "Gain", "from": "nothing.y"}),
        ("/model", {"block": "gain", "key": "", "value": "../part.yaml"}),
        ("/promote", {"block": "gain", "key": "gain", "text": "../log.csv"}),
        ("/type", {"text": RAMP + "python: [own.py]\n", "before": RAMP}),
        ("/type", {"text": "typed over an older text", "before": ""}),
        ("/parameter", {"name": "level"}),
        ("/metric", {"name": "two words"}),
        ("/save", {"name": "../copy.yaml"}),
        ("/save", {"name": "own.py"}),
        ("/download", {"what": "data", "format": "../csv"}),
        ("/download", {"what": "plots", "format": "png", "chart": 9}),
        ("/overlay", {"cases": ["low"]}),
        ("/repin", {"number": 1}),
    ],
    ids=lambda value: str(value)[:50],
)
def test_a_refused_request_changes_nothing(serve, write, tmp_path, path, fields):
    client = serve(write(RAMP, "work/diagram.yaml"), trust=True)
    status, _ = client.request("POST", path, json.dumps(fields), **{"X-Token": client.server.token})
    assert status == 400 and client.text == RAMP and not client.until()["canUndo"]
    assert [file.name for file in tmp_path.rglob("*.*")] == ["diagram.yaml"]


def test_a_half_built_diagram_is_drawn_and_runs_once_it_is_wired(serve):
    client = serve()
    client.ask("/add", type="Sum")
    state = client.until()
    assert [problem["lacks"] for problem in state["problems"]] == [["wire", "sum2.u1"], ["wire", "sum2.u2"]]
    assert state["hasGoodResult"] and client.ask("/drawing")["svg"].count("data-fault=") == 2
    client.ask("/watch", signals=["sum2"])
    client.edit(*({"op": "connect", "from": "gain.y", "to": f"sum2.{port}"} for port in ("u1", "u2")))
    assert client.last_values()[0] == 12
    client.edit({"op": "rename", "block": "sum2", "name": "both"})
    assert client.until()["watched"] == ["both.y"]


def test_a_block_added_at_the_end_of_a_wire_is_one_step(serve):
    client = serve()
    assert client.ask("/add", type="Saturation", **{"from": "sum.y"})["name"] == "saturation"
    assert "sum -> saturation" in client.text and client.until()["stage"] == "ready"
    client.ask("/undo")
    assert client.text == RAMP
    assert "no free input" in client.ask("/add", type="Sine", **{"from": "sum.y"})["notes"][0]


def test_a_plot_that_is_dropped_on_a_wire_keeps_its_signal(serve):
    client = serve()
    client.ask("/add", type="Plot", onto="gain.u")
    assert client.text == RAMP.replace("plots: [gain]", "plots: [gain, source]")


@pytest.mark.parametrize("type", STARTERS)
def test_a_new_block_lacks_only_its_wires(tmp_path, type):
    document = Document(tmp_path / "new.yaml")
    document.edit({"op": "add", "type": type, "settings": STARTERS[type]})
    assert [fault.text for fault in read(document, None).faults if lack(fault)[0] != "wire"] == []


def test_other_names_are_those_of_blocks():
    assert OTHER_NAMES.keys() <= {*block_types(), *STRUCTURE}


def test_a_new_type_keeps_what_it_takes_and_loses_the_rest(serve):
    client = serve()
    assert client.ask("/model", block="gain", key="", value="Saturation")["notes"] == [
        "A Saturation has no gain, so that has gone."
    ]
    assert "gain: {type: Saturation, unit: V, lower: -1, upper: 1}" in client.text
    assert client.last_values()[0] == 1


def test_a_new_type_keeps_a_setting_that_is_written_by_its_alias(serve):
    client = serve()
    client.edit({"op": "add", "type": "ExtremumSeeking", "name": "seeker", "settings": {"start": [2, 3], "gain": 1}})
    assert client.ask("/model", block="seeker", key="", value="NewtonSeeking")["notes"] == [
        "A NewtonSeeking has no gain, so that has gone."
    ]
    assert "seeker: {type: NewtonSeeking, start: [2, 3]}" in client.text


def test_a_number_becomes_a_control_whose_value_can_be_kept(serve):
    client = serve(settings={"level": "1 V"})
    assert client.ask("/promote", block="gain", key="gain", text="3")["name"] == "k"
    assert client.last_values(k="5", level="4")[0] == 20
    client.ask("/keep")
    assert client.until()["values"] == {} and client.last_values()[0] == 20
    client.ask("/save")
    assert load(client.file).run(engine="python")["gain"][-1] == 20


def test_a_control_that_a_case_sets_is_kept_in_that_case(serve):
    client = serve()
    client.ask("/case", case="high")
    client.until()
    client.last_values(level="6")
    client.ask("/keep")
    assert client.text == RAMP.replace("level: 5 V", "level: 6 V")


def test_another_editors_change_is_taken_unless_it_would_cost_the_pages_own(serve):
    client = serve()
    set_gain(client, 4)
    client.save(theirs := RAMP.replace("2 V", "7 V"))
    client.until(lambda state: state["hasConflict"])
    assert "changed elsewhere" in client.ask("/save")["error"] and client.file.read_text() == theirs
    assert client.last_values()[0] == 8
    client.ask("/undo")
    client.until(lambda state: not state["hasConflict"] and client.text == theirs)
    assert client.last_values()[0] == 21


def test_a_bundled_diagram_is_saved_as_a_copy(serve, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    original = (file := find_diagram("feedback")).read_bytes()
    client = serve(file)
    client.edit({"op": "set", "key": "title", "value": "Mine"})
    assert client.until()["isCopy"] and not client.ask("/save", name="mine.yaml")["state"]["isCopy"]
    assert load(tmp_path / "mine.yaml").plan().title == "Mine" and file.read_bytes() == original


def test_running_the_same_text_again_gives_the_same_numbers(serve):
    client = serve()
    client.ask("/watch", signals=["sum"])
    for _ in range(2):
        client.ask("/rerun")
        assert client.last_values() == [18]


def test_a_signal_that_is_clicked_during_a_run_that_skips_it_is_still_plotted(serve, write, monkeypatch):
    client = serve(write(RAMP.replace("plots: [gain]", "")))  # So every signal is recorded.
    run = Simulation.run

    def click_and_run(simulation):
        client.ask("/watch", signals=["sum"])
        run(simulation)

    monkeypatch.setattr(Simulation, "run", click_and_run)
    client.edit({"op": "plot", "signal": "gain"})
    assert client.last_values() == [18]


def test_an_edit_that_changes_no_value_leaves_the_run_before(serve):
    client = serve()
    set_gain(client, 4)
    assert client.last_values() == [8, 6]
    client.edit({"op": "set", "key": "title", "value": "The same"})
    assert client.last_values() == [8, 6]


def test_a_pin_stays_and_an_overlaid_case_follows_the_text(serve):
    client = serve()
    client.last_values(level="1")
    client.ask("/pin")
    client.ask("/overlay", cases=["high", "broken"])
    assert pinned(client) == {"level = 1 V": 3, "high": 15}
    assert ["gian" in pin["fault"] for pin in client.until()["pins"]] == [False, False, True]
    set_gain(client, 4)
    assert pinned(client) == {"level = 1 V": 3, "high": 20}
    client.edit({"op": "set", "key": "plots.0.unit", "value": "mV"})
    assert pinned(client) == pytest.approx({"level = 1 V": 3000, "high": 20_000})
    client.edit({"op": "set", "key": "cases.high"})
    assert list(pinned(client)) == ["level = 1 V"]


def test_a_pinned_run_in_another_unit_is_not_drawn_on_that_axis(serve):
    client = serve()
    client.ask("/pin")
    client.ask("/type", text=RAMP.replace("2 V", "2 A").replace("unit: V", "unit: A"), before=RAMP)
    assert pinned(client) == {}


def test_each_download_is_a_file_of_its_kind(serve, tmp_path):
    client = serve()
    client.ask("/watch", signals=["sum"])
    client.until()

    def download(what, format):
        request = urllib.request.Request(
            client.server.url.partition("?")[0] + "download",
            json.dumps({"what": what, "format": format}).encode(),
            {"X-Token": client.server.token},
        )
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
            (file := tmp_path / f"{what}.{format}").write_bytes(response.read())
        return file

    assert loadmat(download("data", "mat"))["sum_y"].ravel().tolist() == [0, 6, 12, 18]
    with np.load(download("data", "npz")) as arrays:
        assert arrays["gain.y"].tolist() == [6] * 4
    for what in ("plots", "drawing"):
        assert download(what, "png").read_bytes().startswith(b"\x89PNG")
        assert download(what, "pdf").read_bytes().startswith(b"%PDF")
    assert "handle" not in download("drawing", "svg").read_text("utf-8")


@pytest.mark.parametrize("name", ["windup", "thermometer", "cccv", "weakest_cell", "soc_from_log", "two_step_battery"])
def test_everything_in_a_bundled_diagram_has_fields_and_no_model_is_raw_yaml(name):
    reading = read(Document(find_diagram(name)), None)
    for path in reading.sketch.catalogue.elements:
        markup = inspector.of_path(reading, path)["html"]
        ids = re.findall(r' id="([^"]*)"', markup)
        assert len(ids) == len(set(ids)) and "data-edit" in markup, path
        assert not re.search(r"\{(type|blocks):", html.unescape(markup)), path


def test_a_field_has_its_unit_its_help_and_what_holds_while_it_is_empty(serve, write):
    client = serve(write("dt: 1 s\nblocks: {cell: {type: Circuit, cell: example, soc0: 2}}"))
    rows = dict(re.findall(r'(?s)id="field-(\w+)-row"(.*?)</div>', client.ask("/block", path="cell")["html"]))
    assert "(Ω)" in rows["r1"] and "the resistance of each RC pair" in rows["r1"]
    assert "faulty" in rows["soc0"] and "faulty" not in rows["cell"]
    client.edit({"op": "set", "block": "cell", "key": "soc0"})
    capacity = read_yaml(bundled_folder() / "cells" / "example.yaml")["parameters"]["capacity"]
    assert f'placeholder="{capacity}"' in client.ask("/block", path="cell")["html"]


@pytest.mark.parametrize("name", ["windpu", "no_folder/new.yaml"])
def test_a_misspelt_name_starts_no_empty_page(name):
    done = CliRunner().invoke(app, ["serve", name])
    assert done.exit_code == 2 and "there is no diagram file" in done.output


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_warns_once_of_unsaved_work(tmp_path):
    command = [sys.executable, "-m", "battflow.app", "serve", str(tmp_path / "new.yaml"), "--no-browser"]
    options = {"text": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.default_int_handler)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options) as process:
        try:
            address = urlsplit(process.stdout.readline().strip())
            request = urllib.request.Request(
                f"http://{address.netloc}/add", b'{"type": "Gain"}', {"X-Token": parse_qs(address.query)["token"][0]}
            )
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request).close()
            process.send_signal(signal.SIGINT)
            assert any("not saved" in line for line in process.stderr) and process.poll() is None
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 0 and not list(tmp_path.iterdir())
        finally:
            process.kill()


def test_a_trusted_files_own_blocks_are_in_the_palette(serve, write):
    write('def halve(u: float) -> float:\n    """Half of its input."""\n    return u / 2\n', "own.py")
    client = serve(write(RAMP + "python: [own.py]\n"), trust=True)
    assert {block["name"]: block["about"] for block in client.ask("/palette")["blocks"]}[
        "halve"
    ] == "Half of its input."
    client.ask("/add", type="halve", onto="gain.u")
    assert client.last_values()[0] == 3
