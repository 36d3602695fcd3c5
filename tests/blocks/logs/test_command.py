"""`battflow log`."""

import pytest
import typer
from typer.testing import CliRunner

from battflow.app.log import log
from battflow.graph.errors import InputError

EXPORT = "Zeit/s;Shunt;Ecell/V\n30,5;0;3,7\n31,5;-1500;3,64\n;;3,6\n32,25;-1500;3,63\n"
OPTIONS = ["--columns", "current=Shunt", "--units", "current=mA"]


def run(*arguments):
    app = typer.Typer()
    app.command()(log)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def export(tmp_path):
    path = tmp_path / "export.txt"
    path.write_text(EXPORT)
    return path


def test_it_says_how_it_read_and_writes_the_plain_form(export, tmp_path):
    out = tmp_path / "new" / "plain.csv"
    result = run(export, *OPTIONS, "--out", out)
    assert "Current: 'Shunt' in mA." in result.stdout
    assert "line 4" in result.stderr
    assert out.read_text() == "time_s,current_A,voltage_V\n30.5,0,3.7\n31.5,1.5,3.64\n32.25,1.5,3.63\n"


def test_it_will_not_write_over_its_input(export, tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(InputError, match="the log itself"):
        run(export, *OPTIONS, "--out", tmp_path / "folder" / ".." / export.name)
    with pytest.raises(InputError, match="the log itself"):
        run(export, *OPTIONS, "--out", tmp_path / "absent" / ".." / export.name)
    assert export.read_text() == EXPORT


def test_a_flag_that_is_not_a_pair(export):
    with pytest.raises(InputError, match="--units current=mA"):
        run(export, "--units", "mA")
