"""Ways to write small logs."""

import zipfile
from datetime import datetime, timedelta
from xml.sax.saxutils import escape

import pytest

from battflow.blocks.logs import read_log
from battflow.graph.errors import InputError

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006/relationships"


@pytest.fixture
def read(tmp_path):
    """Read a log with the given content, which is text or bytes."""

    def read(content, **options):
        path = tmp_path / "log.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_log(path, **options)

    return read


@pytest.fixture
def refusal(read):
    """The message with which a log is refused."""

    def refusal(content, **options):
        with pytest.raises(InputError) as caught:
            read(content, **options)
        assert "log.csv" in str(caught.value)
        return str(caught.value)

    return refusal


@pytest.fixture
def workbook(tmp_path):
    """The bytes of an xlsx file with the given rows under each sheet's name."""

    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        if isinstance(value, datetime):
            value = value - datetime(1899, 12, 30)
        if isinstance(value, timedelta):
            return f'<c s="1"><v>{value / timedelta(days=1)!r}</v></c>'
        return f"<c><v>{value!r}</v></c>"

    def workbook(**sheets):
        path = tmp_path / "book.zip"
        with zipfile.ZipFile(path, "w") as book:
            names = links = ""
            for n, (name, rows) in enumerate(sheets.items(), 1):
                names += f'<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>'
                links += f'<Relationship Id="r{n}" Type="{OFFICE}/worksheet" Target="worksheets/{n}.xml"/>'
                data = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
                sheet = f'<worksheet xmlns="{MAIN}"><sheetData>{data}</sheetData></worksheet>'
                book.writestr(f"xl/worksheets/{n}.xml", sheet)
            root = f'<Relationship Id="r" Type="{OFFICE}/officeDocument" Target="xl/workbook.xml"/>'
            for name, content in {"_rels/.rels": root, "xl/_rels/workbook.xml.rels": links}.items():
                book.writestr(name, f'<Relationships xmlns="{PACKAGE}">{content}</Relationships>')
            index = f'<workbook xmlns="{MAIN}" xmlns:r="{OFFICE}"><sheets>{names}</sheets></workbook>'
            book.writestr("xl/workbook.xml", index)
            formats = '<cellXfs><xf numFmtId="0"/><xf numFmtId="21"/></cellXfs>'  # 21 is h:mm:ss
            book.writestr("xl/styles.xml", f'<styleSheet xmlns="{MAIN}">{formats}</styleSheet>')
        return path.read_bytes()

    return workbook
