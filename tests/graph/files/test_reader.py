import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from battflow.graph import InputError, load
from battflow.graph.errors import NOWHERE, Place
from battflow.graph.files.reader import parse_yaml
from battflow.graph.files.writer import to_yaml


def test_scalars_follow_yaml_1_2():
    data = parse_yaml("[1e-6, on, no, y, 010, 1_000, 1:30, true, ~, '1', -.inf, 2026-01-01, +3]", NOWHERE)
    assert data == [1e-6, "on", "no", "y", 10, "1_000", "1:30", True, None, "1", -math.inf, "2026-01-01", 3]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("a: 1\nb: 2\na: 3", 3, "given twice; the first is on line 1"),
        ("a:\n\tb: 1", 2, "tab"),
        ("a: 1\nb: {gain: 0,5}", 2, "decimal comma"),
        ("a: {expression: max(a, b)}", 1, "needs quotes"),
        ("a: 1\nb: [x.theta[0], y]", 2, "needs quotes"),
        ("a: {type: Gain\nb: 2", 1, "Close the bracket"),
        ("a: {type:Gain}", 1, "space after the colon"),
        ("title: One: two", 1, "colon"),
        ("a: !!python/object/apply:os.getcwd []", 1, "tags"),
        ("a: &a [*a]", 1, "anchor"),
        ("a: 1\n---\nb: 2", 2, "second document"),
        ("a: 1\nb: \x00", 2, "not text"),
        ("a: " + "[" * 100 + "]" * 100, 1, "nested"),
        ("a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40)), 18, "aliases"),
    ],
)
def test_refusals(text, line, words, tmp_path):
    with pytest.raises(InputError, match=words) as caught:
        parse_yaml(text, Place(tmp_path / "d.yaml"))
    assert caught.value.problems[0].place.line == line


TEXT = "title: Résumé ±\ndt: 1 µs\nduration: 2 µs\nblocks:\n  débit: {type: Constant, value: 2 mV}\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_files_as_people_save_them(tmp_path, encoding, line_end):
    file = tmp_path / "my diagram é.yaml"
    file.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    result = load(file).run()
    assert (result.plan.title, result["débit"].tolist()) == ("Résumé ±", [0.002] * 3)


values = st.recursive(
    st.none() | st.booleans() | st.integers(-(10**15), 10**15) | st.floats(allow_nan=False) | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=20), inner, max_size=3),
    max_leaves=8,
)


@given(st.dictionaries(st.sampled_from(["title", "about", "blocks", "wires", "dt"]), values, min_size=1))
def test_what_is_written_reads_back(data):
    assert parse_yaml(to_yaml(data), NOWHERE) == data


def test_no_break_spaces_in_text_read_back():
    data = {"title": "Essai\xa0:\xa0cellule,\xa0froid", "about": "one\n\xa0two", "note": "\n\x85"}
    assert parse_yaml(to_yaml(data), NOWHERE) == data
