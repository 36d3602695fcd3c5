import numpy as np
import pytest

from battflow.graph import InputError, load

PLAYER = """
    format: 1
    dt: 1
    blocks:
      log: {type: Log, file: log.csv, sign: discharge_positive}
    record: [log.current, log.voltage]
"""
ROWS = "time_s,current_A,voltage_V\n0,1,3.9\n1,2,3.8\n2,3,3.7\n"


@pytest.fixture
def refused(diagram):
    """In this folder, the fixture `refusal` is for the text of a log."""

    def refused(text, **options):
        with pytest.raises(InputError) as caught:
            diagram(text).plan(**options)
        return str(caught.value)

    return refused


def test_a_data_file_is_found_beside_the_diagram(write, tmp_path, monkeypatch, engine):
    write(ROWS, "project/log.csv")
    write(ROWS.replace(",2,", ",9,"), "elsewhere/log.csv")
    write(PLAYER, "project/player.yaml")
    monkeypatch.chdir(tmp_path / "elsewhere")
    assert load("../project/player.yaml").run(engine=engine)["log.current"].tolist() == [1, 2, 3]


def test_a_late_start_a_repeated_time_and_close_rows_conserve_charge(write, diagram, engine):
    time = np.array([30, 30.4, 30.4, 31.5, 31.501, 31.502, 33, 34])
    current = np.array([1, 7, 2, 500, 3, -1, 4, 0])
    rows = "".join(f"{t},{i},{3.8 - i / 1000}\n" for t, i in zip(time, current, strict=True))
    write("time_s,current_A,voltage_V\n" + rows, "log.csv")
    result = diagram(PLAYER).run(engine=engine)
    assert result.time.tolist() == [0, 1, 2, 3, 4]
    assert result["log.current"][:-1].sum() == pytest.approx(current[:-1] @ np.diff(time), rel=1e-9)


def test_a_log_shorter_than_the_run_is_refused_or_held(write, diagram, engine):
    write(ROWS, "log.csv")
    longer = diagram(PLAYER + "    duration: 4\n")
    with pytest.raises(InputError, match="hold"):
        longer.run(engine=engine)
    assert longer.run({"log.hold": True}, engine=engine)["log.current"].tolist() == [1, 2, 3, 3, 3]


def test_start_skips_rows(write, diagram, refused):
    write(ROWS, "log.csv")
    assert diagram(PLAYER).run({"log.start": 1})["log.current"].tolist() == [2, 3]
    assert "Start earlier" in refused(PLAYER, set={"log.start": 5})


def test_a_changed_file_is_read_again(write, diagram):
    write(ROWS, "log.csv")
    player = diagram(PLAYER)
    player.run()
    write(ROWS + "3,4,3.6\n", "log.csv")
    assert player.run()["log.current"].tolist() == [1, 2, 3, 4]


def test_columns_named_like_the_control_inputs_get_a_number(write, diagram):
    write("time_s,current_A,voltage_V,Enable,reset\n0,1,3.9,0,5\n1,2,3.8,1,6\n", "log.csv")
    result = diagram(PLAYER).run(record=["log.enable_2", "log.reset_2"])
    assert (result["log.enable_2"].tolist(), result["log.reset_2"].tolist()) == ([0, 1], [5, 6])


def test_an_error_in_resampling_names_the_file(write, refused):
    write(ROWS, "log.csv")
    message = refused(PLAYER.replace("dt: 1", "dt: 1e-9"))
    assert "log.csv" in message
    assert "longer dt" in message


def simulating(source):
    return f"format: 1\ndt: 1\noutputs: {{y: log.y}}\nblocks:\n  log: {{type: Log, simulate: {{diagram: {source}}}}}\n"


def test_a_simulated_log_plays_a_diagram_and_says_so(write, diagram, caplog):
    write("format: 1\ndt: 1\nduration: 2\noutputs: {y: simulate}\nblocks: {simulate: {type: Clock}}\n", "source.yaml")
    assert diagram(simulating("source.yaml")).run()["y"].tolist() == [0, 1, 2]
    assert "uses a simulated one" in caplog.text


def test_a_simulated_log_cannot_simulate_itself_even_through_a_subsystem(write, refused):
    assert "cannot simulate one itself" in refused(simulating("diagram.yaml"))
    write("format: 1\ndt: 1\noutputs: {y: inner}\nblocks: {inner: {type: diagram.yaml}}\n", "outer.yaml")
    assert "cannot simulate one itself" in refused(simulating("outer.yaml"))


def test_a_log_with_nothing_to_play_is_refused(refused):
    assert "no file to read" in refused("format: 1\ndt: 1\nblocks: {log: {type: Log}}\n")
