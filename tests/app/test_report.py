import hashlib
import json
import shlex
from html.parser import HTMLParser

import pytest
from typer.testing import CliRunner

from battflow.app.cli import app
from battflow.graph import Result, load

MARKUP = "</pre></title><marquee>{{ 7 * 7 }}"
DIAGRAM = f"""
title: "{MARKUP}"  # A comment.
about: "{MARKUP}"
dt: 1 s
duration: 3 s
parameters:
  level: {{value: 2 V, about: "{MARKUP}"}}
blocks:
  source: {{type: Constant, value: $level, label: "{MARKUP}"}}
  noise: {{type: parts/noisy.yaml}}
wires: [source -> noise]
plots: [noise]
metrics:
  met: {{of: source, published: {{below: 5 V, where: Table 1}}, note: "{MARKUP}"}}
  missed: {{of: source, published: {{above: 5 V, value: "{MARKUP}"}}}}
cases:
  own: {{about: "{MARKUP}", set: {{seed: 3}}}}
"""
PART = "inputs: [u]\noutputs: {y: noise}\nblocks: {noise: {type: Noise, std: 1}}\nwires: [u -> noise]\n"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.texts = set(), [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href", "xlink:href")]

    def handle_data(self, data):
        self.texts.append(data.strip())


@pytest.fixture
def run(write, tmp_path, monkeypatch):
    write(PART, "parts/noisy.yaml")
    monkeypatch.chdir(tmp_path)

    def run(*arguments, text=DIAGRAM):
        write(text, "my diagram.yaml")
        outcome = CliRunner().invoke(app, ["run", "my diagram.yaml", "--out", "out", *arguments])
        return outcome, Page(tmp_path / "out/report.html")

    return run


def test_the_report_holds_the_run_and_needs_nothing_else(run, tmp_path):
    outcome, page = run("--json")
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        *("report.html", "signals.csv", "summary.json", "plots.png")
    }
    assert json.loads(outcome.stdout) == Result.open(tmp_path / "out").summary()
    assert {"svg", "img"} <= page.tags and not {"script", "marquee"} & page.tags
    assert all(address.startswith("data:") for address in page.addresses)
    assert {"reproduced", "not reproduced", "(Table 1)", "level", "2 V", DIAGRAM.strip()} <= set(page.texts)
    assert page.texts.count(MARKUP) == 6  # The title twice, the description, the claim, the note, the parameter.
    assert hashlib.sha256(PART.encode()).hexdigest() in page.texts


def test_its_command_repeats_the_run(run, tmp_path):
    _, page = run("--case", "own", "--set", "level=3 V")
    (command,) = (text for text in page.texts if text.startswith("battflow run"))
    assert CliRunner().invoke(app, [*shlex.split(command)[1:], "--out", "again"]).exit_code == 0
    assert (tmp_path / "again/signals.csv").read_bytes() == (tmp_path / "out/signals.csv").read_bytes()
    assert Result.open("again").metrics["met"] == 3


def test_a_failed_run_does_not_pose_as_finished(run):
    text = """
        dt: 1 s
        duration: 5 s
        blocks: {t: Clock, f: {type: Formula, expression: 1 / (t - 3)}}
        wires: [t -> f]
        metrics: {most: {of: f, reduce: max, published: {below: 1}}}
    """
    outcome, page = run(text=text)
    assert outcome.exit_code == 1 and Result.open("out").stopped
    assert "The run did not finish, so it has no metrics." in page.texts and "reproduced" not in page.texts


def test_saving_from_python_beside_an_old_report_says_so(run, caplog):
    run()
    load("my diagram.yaml").run().save("out")
    assert "report.html is of an earlier run" in caplog.text
