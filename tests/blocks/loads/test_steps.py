import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from battflow.blocks.loads.steps import parse_step, read_steps
from battflow.graph import InputError


def plain(text):
    step = parse_step(text)
    return (step.held.value, step.held.unit), [(end.amount.value, end.amount.unit, end.rising) for end in step.limits]


@pytest.mark.parametrize(
    ("text", "held", "limits"),
    [
        ("Charge at 1C until 3.6 V", (-1, "C"), [(3.6, "V", True)]),
        ("Hold at 3.6 V until C/20", (3.6, "V"), [(0.05, "C", False)]),
        ("Discharge at 5 W for 10 min", (5, "W"), [(600, "s", True)]),
        ("Rest for 1 h", (0, "A"), [(3600, "s", True)]),
        ("Discharge at C/4 for 2 hours or until 2.5V", (0.25, "C"), [(7200, "s", True), (2.5, "V", False)]),
        ("charge  at 200mA for 45 Minutes.", (-0.2, "A"), [(2700, "s", True)]),
        ("Charge at 0.5 c until 4.1v", (-0.5, "C"), [(4.1, "V", True)]),
        ("Hold at 4100 mV until 50mA", (4.1, "V"), [(0.05, "A", False)]),
        ("Discharge at 2 Ohm for 1 day", (2, "ohm"), [(86400, "s", True)]),
        ("Discharge at 500 mΩ for 30 seconds", (0.5, "ohm"), [(30, "s", True)]),
        ("Charge at 2C until 80% SOC or until 4.2 V", (-2, "C"), [(80, "%", True), (4.2, "V", True)]),
        ("Rest until > 3.3 V", (0, "A"), [(3.3, "V", True)]),
        ("Discharge at 1 A until 45 °C", (1, "A"), [(318.15, "K", True)]),
        ("Rest until temperature < 300 K or until voltage > 3 V", (0, "A"), [(300, "K", False), (3, "V", True)]),
        ("DISCHARGE AT 1 A FOR 90 S", (1, "A"), [(90, "s", True)]),
    ],
)
def test_wordings(text, held, limits):
    assert plain(text) == (held, limits)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Chrage at 1C until 4 V", "Did you mean charge"),
        ("Charge at 1C", "nothing says when"),
        ("Charge at -1 A for 1 h", "negative"),
        ("Charge at 1,5 A for 1 h", "comma"),
        ("Charge at 2 for 1 h", "no unit"),
        ("Charge at 4.2 V for 1 h", "a C-rate or a current or a power"),
        ("Charge at C/0 for 1 h", "out of range"),
        ("Hold at 4 V until 4.1 V", "holds fixed"),
        ("Charge at 1C until 50 mA", "holds fixed"),
        ("Rest until 3.5 V", "either side"),
        ("Rest until 30 degC", "either side"),
        ("Play city until 3 V", "either side"),
        ("Play", "takes the name"),
        ("Rest until temperature > 3 V", "not a temperature"),
        ("Rest until enable > 0", "already means"),
        ("Rest for 3 V", "not a time"),
        ("Rest for 1 hour (1 minute period)", "period"),
        ("Rest for 0 s", "out of range"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        parse_step(text)


def test_groups():
    steps = read_steps(["Rest for 1 s", {"repeat": 2, "steps": ["Rest for 2 s", ["Rest for 3 s"]]}])
    assert [step.limits[0].amount.value for step in steps] == [1, 2, 3, 2, 3]
    with pytest.raises(InputError, match="over 100,000 steps"):
        read_steps([{"repeat": 10**9, "steps": "Rest for 1 s"}])


WORDS = "Charge Discharge Hold Rest at for until or < > = 1 0 3.6 1e999 . - , / C C/20 A mA V W Ω ohm h min"
WORDS += " % SOC ( ) inf ² ٣"
SOUP = st.lists(st.sampled_from([*WORDS.split(), *" " * 20]), max_size=8).map("".join) | st.text(max_size=12)
AMOUNT = SOUP | st.sampled_from(["1C", "3 V", "5 W", "1 h", "2 A", "50 %"])
STEP = st.builds(
    "{} at {} {} {}".format,
    st.sampled_from(["Charge", "Discharge", "Hold"]),
    AMOUNT,
    st.sampled_from(["for", "until"]),
    AMOUNT,
)


@settings(max_examples=max(600, settings().max_examples))
@given(STEP | SOUP)
def test_any_text_is_a_step_or_is_refused(text):
    try:
        step = parse_step(text)
    except InputError as error:
        assert error.problems[0].mend
    else:
        assert step.limits and all(0 <= limit.amount.value < math.inf for limit in step.limits if not limit.signal)
        assert math.isfinite(step.held.value) and parse_step(step.text) == step


@given(st.floats(1e-6, 1e6), st.floats(1e-3, 1e6), st.sampled_from(["C", " C", "A", " W"]))
def test_numbers_survive(size, seconds, unit):
    assert plain(f"Charge at {size!r}{unit} for {seconds!r} s") == ((-size, unit.strip()), [(seconds, "s", True)])
