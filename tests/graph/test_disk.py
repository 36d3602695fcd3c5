"""Text in a legacy code page is read, and the guess is never silent."""

import pytest

from battflow.graph import load
from battflow.graph.disk import read_text

DIAGRAM = "title: {}\ndt: 1 s\nduration: 1 s\nblocks:\n  a: {{type: Constant, value: 1}}\n"


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        (path := tmp_path / "saved.yaml").write_bytes(content)
        return path

    return saved


@pytest.mark.parametrize(
    ("encoding", "title"),
    [
        ("gbk", "电池模型"),
        ("gbk", "磷酸铁锂，25℃"),
        ("cp949", "배터리 셀"),
        ("cp932", "リチウムイオン電池"),
        ("cp932", "放電試験"),
        ("euc_jp", "リチウムイオン電池"),
        ("cp950", "鋰離子電池狀態估計"),
        ("cp950", "溫度"),
        ("cp1251", "Ячейка №2"),
        ("cp1251", "ток разряда"),
        ("cp1253", "Μοντέλο μπαταρίας"),
        ("cp1250", "Próba rozładowania"),
        ("cp1250", "Model článku při zátěži"),
        ("cp1252", "Größe der Zelle"),
        ("cp1252", "Tensão e correção – “ensaio”"),
    ],
)
def test_a_short_title_is_read_and_its_encoding_named(saved, caplog, encoding, title):
    assert load(saved(DIAGRAM.format(title).encode(encoding))).plan().title == title
    (message,) = caplog.messages
    assert all(words in message for words in ("saved.yaml", encoding, "Save it as UTF-8"))


def test_a_longer_text_in_a_rarer_code_page(saved):
    text = "Оценка состояния заряда аккумулятора по напряжению и току. Модель проверена на стенде при разной нагрузке."
    assert read_text(saved(text.encode("cp866"))) == text


@pytest.mark.parametrize(("encoding", "text"), [("cp1250", "Napięcie"), ("gbk", "电池"), ("cp1255", "סוללה")])
def test_what_cannot_be_told_apart_gets_a_warning(saved, caplog, encoding, text):
    read_text(saved(text.encode(encoding)))
    assert "may be wrong" in caplog.text


@pytest.mark.parametrize(
    ("encoding", "text"),
    [("utf-8", "电池 \ufffd"), ("utf-8-sig", "电池"), ("utf-16", "배터리"), ("cp1252", "25 °C ± 1, 5 µs, 10 cm²")],
)
def test_what_is_certain_gets_none(saved, caplog, encoding, text):
    assert (read_text(saved(text.encode(encoding))), caplog.text) == (text, "")


def test_a_marked_file_with_a_foreign_byte(saved, caplog):
    assert read_text(saved(b"\xef\xbb\xbfGr\xf6sse")) == "Gr\ufffdsse"
    assert "may be wrong" in caplog.text
