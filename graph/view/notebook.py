"""A result as a notebook shows it."""

import base64
from html import escape

from .scores import Score


def png_address(png: bytes) -> str:
    """An address that holds the picture itself."""
    return "data:image/png;base64," + base64.b64encode(png).decode()


def result_html(brief: str, scores: list[Score], png: bytes) -> str:
    rows = []
    for score in scores:
        expected = f"{'ok' if score.holds else 'FAILED'}: {score.expected}" if score.expected else ""
        rows.append([score.name, score.value, expected, score.published, score.verdict])
    columns = zip(["metric", "value", "expected", "published", "verdict"], *rows, strict=True)
    table = zip(*(column for column in columns if any(column[1:])), strict=True)
    lines = [
        "".join(f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in row)
        for tag, row in zip(["th", *["td"] * len(rows)], table, strict=False)
    ]
    return (
        f'<div><img src="{png_address(png)}" alt="The plots of the run" style="width:100%;max-width:900px">'
        f"<p>{escape(brief)}</p><table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table></div>"
    )
